"""The results say what kind of number they hold, survive storage, and cannot be tampered with."""

import copy
import math
from dataclasses import replace
from fractions import Fraction

import pytest

import submodcheck
from submodcheck import reference as ref
from submodcheck import reports
from submodcheck.verify.inequalities.decide import decide
from submodcheck.verify.paper.worst_cases.theorem1 import theorem1_worst_cases
from submodcheck.verify.results import Run


@pytest.fixture(scope="module")
def run():
    return Run(results=theorem1_worst_cases("quick"))


def replayed(result):
    return submodcheck.replay(result).results[0]


def with_certificates(result, certificates):
    return replace(result, proof=replace(result.proof, certificates=tuple(certificates)))


def test_the_three_results_bracket_the_limit(run):
    limit, exact, family = run.results
    assert {(each.verdict, each.group, each.role) for each in run.results} == {
        ("proved", "Open question", "strengthening")
    }
    assert 0.279 < limit.proof.lower < (math.e - 1) / (3 * math.e - 2) < family.proof.upper < 0.29
    assert (limit.proof.upper, family.proof.lower) == (None, None)
    assert exact.proof.lower == exact.proof.upper == Fraction(10249, 29105)
    points = [[(size.n, size.k, size.worst_ratio) for size in each.evidence.sizes] for each in run.results]
    assert points[1][:3] == [(6, 2, Fraction(1, 2)), (9, 3, Fraction(53, 129)), (12, 4, Fraction(673, 1804))]
    assert points[1] == points[2][:4]


def test_an_unknown_effort_is_refused():
    with pytest.raises(ref.InvalidInput, match="quick, default, thorough, got 'fast'"):
        theorem1_worst_cases("fast")


def test_stored_results_replay(run, tmp_path):
    reports.write_json(run, tmp_path / "question.json")
    again = submodcheck.replay(tmp_path / "question.json")
    assert [replace(each, reason="") for each in again.results] == list(run.results)


def test_the_page_calls_only_exact_ratios_exact(run, tmp_path):
    for result in run.results:
        reports.write_html(Run(results=(result,)), tmp_path / "page.html")
        page = (tmp_path / "page.html").read_text(encoding="utf-8")
        assert ("The exact worst ratio" in page) == (result.name == "theorem1.exact")
        assert "Nothing is proved for any other n" not in page


def test_replay_writes_the_words_afresh(run):
    stored = run["theorem1.limit"]
    boast = replace(stored, statement="It is optimal.", proof=replace(stored.proof, steps=("Trivial.",)))
    assert replace(replayed(boast), reason="") == stored


@pytest.mark.parametrize("position", range(3))
@pytest.mark.parametrize(
    "change",
    [
        lambda result: replace(result, worst_ratio=Fraction(1, 3)),
        lambda result: replace(result, verdict="refuted"),
        lambda result: replace(result, proof=None),
        lambda result: replace(result, name="theorem1.other"),
        lambda result: replace(result, name="theorem1.proved"),
        lambda result: replace(result, proof=replace(result.proof, lower=Fraction(1, 3))),
        lambda result: with_certificates(result, result.proof.certificates[1:]),
        lambda result: with_certificates(result, result.proof.certificates[::-1]),
        lambda result: with_certificates(result, [{} for _ in result.proof.certificates]),
        lambda result: with_certificates(result, [c | {"kind": "ratio"} for c in result.proof.certificates]),
    ],
)
def test_a_changed_result_is_not_confirmed(run, position, change):
    assert replayed(change(run.results[position])).verdict == "inconclusive"


@pytest.mark.parametrize("name", ["theorem1.exact", "theorem1.family"])
@pytest.mark.parametrize("field", [{"ratio": "1/4"}, {"ratio": "1"}, {"k": 1}, {"k": 10**9}, {"k": "2"}])
def test_a_changed_certificate_is_not_confirmed(run, name, field):
    first = run[name].proof.certificates[0]
    result = replayed(with_certificates(run[name], [first | field]))
    assert result.verdict == "inconclusive"
    assert "not the certified ones" not in result.reason  # the certificate itself is at fault


def test_instances_do_not_pass_for_exact_worst_cases(run):
    assert "rejected" in replayed(replace(run["theorem1.family"], name="theorem1.exact")).reason


def test_a_changed_point_of_the_plot_is_not_confirmed(run):
    stored = run["theorem1.family"]
    first, *rest = stored.evidence.sizes
    evidence = replace(stored.evidence, sizes=(replace(first, worst_ratio=Fraction(1, 3)), *rest))
    assert "not the certified ones" in replayed(replace(stored, evidence=evidence)).reason


def test_the_limit_needs_its_own_three_inequalities_proved(run):
    stored = run["theorem1.limit"]
    first, *rest = copy.deepcopy(stored.proof.certificates)
    other = decide("f(A) + f(B) >= f(A | B)").proof.certificates[0]
    assert "another inequality" in replayed(with_certificates(stored, [other, *rest])).reason
    first["proofs"][0].pop()
    assert "certificate 1 is rejected" in replayed(with_certificates(stored, [first, *rest])).reason
