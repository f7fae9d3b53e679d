"""The audit as a command, as a test, on the page, and replayed."""

import json
import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import submodcheck
from submodcheck import reference as ref

SUBJECTS = """
from hypothesis import strategies as st
from submodcheck.reference import Cardinality, Modular

def capped(S):
    return min(len(S), 2)

def square(S):
    return len(S) ** 2

def best(S):
    return max(S)

def one(e, S):
    return 1

def path(S):
    return not ({0, 1} <= S or {1, 2} <= S)

weights, uniform, several = Modular([1, 2]), Cardinality(4, 2), st.sampled_from([capped, square])
number = 3
"""


@pytest.fixture
def subjects(write, own_imports):
    write(SUBJECTS, "mine.py")


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("capped --n 5", 0, "PROVED: capped is submodular"),
        ("weights", 0, "Curvature: 0"),
        ("square --elements x,y", 1, "Element y gains 1 on A = ∅, but 3 on B = {x}."),
        ("several --n 3", 1, "The strategy drew square."),
        ("best --n 3", 3, "return max(S)"),
        ("capped --n 3 --marginal mine.py:one", 3, "is 1, but the values differ by 0"),
        ("uniform", 0, "PROVED: uniform is a matroid"),
        ("path --n 3 --matroid", 1, "A = {1} and the larger B = {0, 2}"),
        ("capped --n 500 --seconds 0.2", 0, "Sampled, so not a proof"),
    ],
)
def test_the_command(command, subjects, arguments, status, said):
    done = command("audit", *f"mine.py:{arguments} --json a.json --html a.html".split())
    assert done.status == status
    assert said in " ".join(done.out.split())
    (result,) = submodcheck.load("a.json").results
    assert result.command == f"submodcheck audit mine.py:{arguments}"
    assert ("counterexample" in json.loads(Path("a.json").read_text("utf-8"))["results"][0]) == (status == 1)
    assert result.audit.guarantees[0] in Path("a.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("capped", "give its size n"),
        ("capped --n -1", "at least 0"),
        ("capped --n 1000000000000", "limited to 100,000"),
        ("capped --elements a,b,a", "'a' equals an earlier one"),
        ("capped --elements a,,b", "empty label"),
        ("capped --elements a,b --n 3", "there are 2 elements"),
        ("capped --n 3 --seconds 0", "must be positive"),
        ("capped --n 3 --tolerance 2", "below 1"),
        ("one --n 3", "must take one argument"),
        ("capped --n 3 --marginal mine.py:capped", "(element, frozenset)"),
        ("number --n 3", "not a function"),
        ("weights --n 3", "range(2)"),
        ("uniform --tolerance 0.1", "needs no tolerance"),
    ],
)
def test_bad_input_is_named(command, subjects, arguments, said):
    done = command("audit", *f"mine.py:{arguments}".split())
    assert done.status == 2
    assert said in done.err


def test_labels_stay_text(tmp_path):
    run = submodcheck.audit(lambda S: len(S) ** 2, elements=["<script>x", "[red]\x1b[2J"])
    submodcheck.report(run, html=tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "&lt;script&gt;x" in page
    assert "<script>x" not in page
    assert "\x1b" not in page


def test_the_assertions():
    assert submodcheck.assert_submodular(lambda S: -len(S), n=3).verdict == "proved"
    assert submodcheck.assert_matroid(ref.Cardinality(3, 1)).verdict == "proved"
    with pytest.raises(AssertionError, match="Element 1 gains 1"):
        submodcheck.assert_submodular(lambda S: len(S) ** 2, n=3)
    with pytest.raises(AssertionError, match="NaN"):
        submodcheck.assert_submodular(lambda S: math.nan, n=3)
    with pytest.raises(AssertionError, match="The empty set is not independent"):
        submodcheck.assert_matroid(bool, n=3)


def test_the_plugin_collects_audits(write, own_imports):
    write(
        "import submodcheck\n"
        "def test_f():\n    submodcheck.assert_submodular(lambda S: len(S) ** 2, n=3)\n"
        "def test_m():\n    submodcheck.assert_matroid(lambda S: len(S) < 2, n=3)\n",
        "test_audited_by_a_user.py",
    )
    options = ["--submodcheck-json=a.json", "--submodcheck-html=a.html", "--submodcheck-seed=7"]
    assert pytest.main(["test_audited_by_a_user.py", "-p", "no:cacheprovider", *options]) == 1
    run = submodcheck.load("a.json")
    assert ([result.verdict for result in run.results], run.seed) == (["refuted", "proved"], 7)


STORED = {
    "proved": (lambda S: Fraction(min(len(S), 2), 3), {"elements": ["a", "b", "c"]}),
    "passed": (lambda S: math.sqrt(len(S)), {"n": 4}),
    "refuted": (lambda S: len(S) ** 2, {"n": 3}),
    "refuted by sampling": (lambda S: len(S) ** 1.5, {"n": 50}),
    "proved matroid": (ref.Cardinality(4, 2), {}),
    "refuted matroid": (ref.Knapsacks([[2, 1, 1]], [2]), {}),
}


def stored(name):
    return submodcheck.audit(STORED[name][0], **STORED[name][1]).results[0]


@pytest.mark.parametrize("name", STORED)
def test_replay_confirms(name, tmp_path):
    run = submodcheck.Run(results=(stored(name),))
    submodcheck.save(run, tmp_path / "a.json")
    assert submodcheck.load(tmp_path / "a.json") == run
    assert submodcheck.replay(tmp_path / "a.json").results[0].verdict == name.split()[0]


def with_audit(result, **changes):
    return replace(result, audit=replace(result.audit, **changes))


@pytest.mark.parametrize(
    ("name", "tamper"),
    [
        ("proved", lambda r: with_audit(r, table=(*r.audit.table[:-1], Fraction(9)))),
        ("proved", lambda r: with_audit(r, table=())),
        ("proved", lambda r: with_audit(r, n=10**9)),
        ("proved", lambda r: replace(r, verdict="refuted")),
        ("passed", lambda r: replace(r, verdict="proved")),
        ("refuted", lambda r: replace(r, verdict="proved")),
        ("refuted", lambda r: with_audit(r, table=(Fraction(0),) * 8)),
        (
            "refuted by sampling",
            lambda r: with_audit(r, violation=replace(r.audit.violation, values=(0,) * 4)),
        ),
        ("proved matroid", lambda r: with_audit(r, table=(*r.audit.table[:-1], Fraction(1)))),
        ("refuted matroid", lambda r: with_audit(r, table=(Fraction(1),) * 8)),
    ],
)
def test_replay_catches_tampering(name, tamper):
    assert submodcheck.replay(tamper(stored(name))).results[0].verdict == "inconclusive"
