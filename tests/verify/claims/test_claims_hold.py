"""The paper under pytest: one test for each registered claim."""

from dataclasses import replace

import pytest

from submodcheck.reports import describe
from submodcheck.verify.inequalities.decide import decide
from submodcheck.verify.model.encoding import decode
from submodcheck.verify.paper.checking.deciding import decisive
from submodcheck.verify.paper.registry import all_claims
from submodcheck.verify.replaying.evidence import recheck


@pytest.mark.parametrize("claim", all_claims(), ids=lambda claim: claim.name)
def test_claim(verified, claim):
    result = verified[claim.name]
    assert result.verdict == ("refuted" if claim.expected else "proved" if claim.prove else "passed"), (
        describe(result)
    )
    assert 0 < result.evidence.met <= result.evidence.tried
    assert result.exit_status == 0

    if result.proof:
        assert recheck(result).verdict == "proved", describe(recheck(result))
        return
    stored = result.counterexample or result.tightest
    again = decisive(claim, {name: decode(value) for name, value in stored.inputs.items()})
    assert again.sides == (stored.left, stored.right)


@pytest.mark.parametrize(
    ("name", "left", "right"),
    [
        ("erratum.algorithm1-overflow", "6/5", "1"),
        ("erratum.negative-residual", "1", "5/4"),
        ("erratum.lemma3-direction", "0", "1/2"),
        ("erratum.box-ignored", "3/5", "1/2"),
        ("erratum.box-division", "0", "1"),
        ("erratum.theorem4-overflow", "6/5", "1"),
        ("erratum.set-difference", "175", "160"),
        ("erratum.greedy-scope", "0", "1/2"),
    ],
)
def test_witness_has_the_known_values(verified, name, left, right):
    case = verified[name].counterexample
    assert (str(case.left), str(case.right)) == (left, right)


def test_errata_point_at_claims_that_exist_and_gaps_are_not_called_refuted(verified):
    names = {claim.name for claim in all_claims() if not claim.erratum}
    errata = [result for result in verified.results if result.erratum]
    assert {result.erratum.kind for result in errata} == {"statement", "proof-step", "gap"}
    for result in errata:
        assert result.erratum.checked_by
        assert names >= set(result.erratum.checked_by)
        assert (result.verdict == "refuted") == result.expected == (result.erratum.kind != "gap")


def test_witness_functions_are_non_negative_and_submodular():
    checks = [
        claim for claim in all_claims() if claim.name in ("definition1.lattice", "definition1.non-negative")
    ]
    functions = [case["f"] for claim in all_claims() for case in claim.examples if "f" in case]
    assert functions
    for f in functions:
        assert all(each.holds for claim in checks for each in claim.check(f.table()))


def test_a_proof_of_something_else_does_not_replay_as_the_papers(verified):
    easier = decide("f(A) >= 0").proof
    assert recheck(replace(verified["lemma1"], proof=easier)).verdict == "inconclusive"
    for name in ("theorem1.proved", "known.double-greedy"):
        borrowed = replace(verified["known.local-search"], name=name)
        assert recheck(borrowed).verdict == "inconclusive"
