"""Damage to any part of a certificate or a counterexample is caught."""

import ast
import json
import sys
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from submodcheck.verify.certificates import inequality as checker
from submodcheck.verify.certificates.inequality import Rejected, check
from submodcheck.verify.inequalities.decide import decide
from submodcheck.verify.inequalities.parsing import parse
from submodcheck.verify.model.result_kinds import result_kind
from submodcheck.verify.replaying.inequalities import recheck
from submodcheck.verify.results import Result

LEMMA1 = "f(S1|C) + f(S1&C) + f(S2|(C-S1)) >= f(C)"


@pytest.fixture(scope="module")
def lemma():
    return decide(LEMMA1, "S2 <= X - S1")


@pytest.fixture(scope="module")
def refutation():
    return decide(
        "f(A) + f(B) <= f(A | B)", ["disjoint(A, B)", "f(A) >= f(B)"], monotone=True, normalized=True
    )


def places(value, path=()):
    """The path to every part of a JSON value, with that part."""
    for key, part in value.items() if isinstance(value, dict) else enumerate(value):
        yield (*path, key), part
        if isinstance(part, dict | list):
            yield from places(part, (*path, key))


def changed(value, path, *replacement):
    """A copy with the part at ``path`` replaced, or deleted."""
    holder = copy = deepcopy(value)
    for key in path[:-1]:
        holder = holder[key]
    if replacement:
        holder[path[-1]] = replacement[0]
    else:
        del holder[path[-1]]
    return copy


def accepted(certificate):
    try:
        check(certificate)
    except Rejected:
        return False
    return True


@pytest.mark.parametrize(
    ("inequality", "given", "flag"),
    [
        (LEMMA1, ["S2 <= X - S1"], None),
        ("f(A | B) <= 3", ["f(A) <= 1", "f(B) == 1"], None),
        ("f(A | B) >= f(A)", [], "monotone"),
        ("f(A) == f(~A)", [], "symmetric"),
        ("f(A) >= f(A) + f(empty)", [], "normalized"),
    ],
)
def test_every_part_of_a_certificate_matters(inequality, given, flag):
    (certificate,) = decide(inequality, given, **({flag: True} if flag else {})).proof.certificates
    assert json.loads(json.dumps(certificate)) == certificate
    assert accepted(certificate)
    swaps = {"|": "&", "&": "|", "-": "&", ">=": "<=", "<=": ">=", "==": ">=", "X": "empty", True: False}
    for path, part in places(certificate):
        for junk in (1.0, {"a": 1}, "1/0", "1e9", [[]]):
            assert not accepted(changed(certificate, path, junk)), (path, junk)
        if isinstance(part, dict) or isinstance(path[-1], str):
            assert not accepted(changed(certificate, path)), path
        if type(part) is int:
            others = [part + 1, part - 1, True]
        elif isinstance(part, str) and part.lstrip("-").isdigit():
            others = [str(int(part) + 1), str(-int(part)), 0]
        elif "conditions" in path and part in ("S1", "S2", "X"):
            others = ["empty"] * (part != "X")  # a stronger condition rightly keeps the proof valid
        elif isinstance(part, str | bool) and part in swaps:
            others = [swaps[part]]
        else:
            others = ["X"] * isinstance(part, str)
        for other in others:
            assert not accepted(changed(certificate, path, other)), (path, other)


@pytest.mark.parametrize(
    ("false", "flag", "rule", "sets", "weight", "fault"),
    [
        ("f(A) <= 0", None, "non-negative", ["A"], "-1", "negative weight"),
        ("f(A) + f(B) >= 2 f(X)", None, "submodular", ["A", "B", "X", "X"], "1", "wrong union"),
        ("f(A) >= f(B)", "monotone", "monotone", ["A", "B"], "1", "not nested"),
        ("f(A) >= f(B)", "symmetric", "symmetric", ["A", "B"], "1", "not complements"),
        ("f(X) >= f(B)", "symmetric", "monotone", ["X", "B"], "1", "needs a monotone"),
        ("f(A) >= f(A) + 1", None, "constant", [], "-1", "negative weight"),
        ("f(A) >= f(B)", None, "hypothesis", [], "1", "cites nothing"),
        ("f(A) >= f(B)", None, "obvious", ["A", "B"], "1", "no known rule"),
        ("f(A) == 0", None, "non-negative", ["A"], "1", "each direction"),
    ],
)
def test_a_forged_step_that_adds_up_is_rejected(false, flag, rule, sets, weight, fault):
    statement = parse(false, **({flag: True} if flag else {})).stored()
    step = {"rule": rule, "sets": sets, "weight": weight, "index": 0}
    with pytest.raises(Rejected, match=fault):
        check({"kind": "inequality", "statement": statement, "proofs": [[step]]})


def test_the_checker_imports_the_standard_library_alone():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {module.partition(".")[0] for module in modules} <= sys.stdlib_module_names


def test_replay_shows_what_was_checked(lemma):
    shown = replace(lemma.proof, steps=("Trivial.",), latex="", scope="everything")
    forged = replace(lemma, statement="$P = NP$", title="P = NP", hypotheses="", expected=True, proof=shown)
    assert recheck(forged) == lemma
    assert recheck(replace(forged, name="theorem2", role="claim", group="Theorem 2")) == lemma


def test_lemma1_gets_the_papers_wording_whatever_is_stored(lemma):
    wording = {
        "name": "lemma1",
        "title": "Three sets",
        "group": "Lemma 1",
        "role": "claim",
        "statement": "$x$",
    }
    stored = Result(verdict="proved", proof=lemma.proof, **wording)
    fresh = recheck(stored)
    assert result_kind(stored) == "inequality"
    assert result_kind(replace(stored, proof=None)) != "inequality"
    assert fresh.verdict == "proved"
    assert (fresh.name, fresh.role, fresh.title) == ("lemma1", "claim", "Two disjoint sets and a third")
    assert r"\ge f(C)" in fresh.statement
    assert "f(S2 ∪ (C ∖ S1)) ≥ f(C) for every non-negative submodular f, given S2 ⊆ X ∖ S1" in fresh.reason


def test_a_verdict_without_its_evidence_is_inconclusive(lemma, refutation):
    loosened = changed(lemma.proof.certificates[0], ("statement", "conditions"), [])
    for stored, fault in [
        (replace(lemma, proof=replace(lemma.proof, certificates=(loosened,))), "step 1"),
        (replace(lemma, proof=None), "0 certificates"),
        (replace(lemma, verdict="refuted"), "no counterexample"),
        (replace(lemma, verdict="passed"), "marked as passed"),
        (replace(refutation, verdict="proved", proof=lemma.proof), "has a counterexample"),
        (
            replace(refutation, counterexample=replace(refutation.counterexample, left=Fraction(9))),
            "left side",
        ),
    ]:
        assert result_kind(stored) == "inequality"
        fresh = recheck(stored)
        assert (fresh.verdict, fresh.proof, fresh.counterexample) == ("inconclusive", None, None)
        assert fault in fresh.reason


def with_inputs(result, inputs):
    return replace(result, counterexample=replace(result.counterexample, inputs=inputs))


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        (("f", "values"), ["0", "1", "1", "3"], "not submodular"),
        (("f", "values"), ["0", "1", "1", "0"], "not monotone"),
        (("f", "values"), ["1", "1", "1", "1"], "not normalised"),
        (("f", "values"), ["0", "1", "1", "-1"], "not non-negative"),
        (("f", "values"), ["0", "1", "1", "2"], "inequality holds"),
        (("f", "exact"), False, "exact table"),
        (("inequality", "statement", "symmetric"), True, "not symmetric"),
        (("inequality", "statement", "hypotheses", 0, 2, 0, 0), "2", "breaks the hypothesis"),
        (("A", "elements"), [0, 1], "break the side condition"),
        (("A", "elements"), [2], "not a subset"),
    ],
)
def test_a_damaged_counterexample_is_named(refutation, path, value, fault):
    fresh = recheck(with_inputs(refutation, changed(refutation.counterexample.inputs, path, value)))
    assert fresh.verdict == "inconclusive"
    assert fault in fresh.reason


def test_junk_in_a_counterexample_never_crashes(refutation):
    inputs = refutation.counterexample.inputs
    for path, _ in places(inputs):
        for junk in ([1.5], [{"a": 1}], ["$x"], [[[]]]) if len(path) > 1 else ([],):
            verdict = recheck(with_inputs(refutation, changed(inputs, path, *junk))).verdict
            assert (
                verdict == "inconclusive" or path[-1] in ("text", "exact") or path == ("inequality", "type")
            )
