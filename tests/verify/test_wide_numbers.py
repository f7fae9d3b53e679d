"""Huge and tiny constants get their true verdict, or a reason why not."""

import sys
from fractions import Fraction

import pytest

import submodcheck
from submodcheck import reference as ref


def picking(start=None, scale=1, floor=None, factor=1):
    """Greedy. A gain must exceed ``factor`` times the best so far, and the best must reach ``floor``."""

    def greedy(f, constraint):
        chosen = set()
        for _ in range(constraint.k):
            best, most = None, start
            for e in sorted(set(range(f.n)) - chosen):
                gain = f.marginal(e, chosen) * scale
                if most is None or gain > most * factor:
                    best, most = e, gain
            if floor is None or most >= floor:
                chosen.add(best)
        return chosen

    return greedy


def proved(algorithm, k=2, **options):
    (result,) = submodcheck.prove(
        algorithm, constraint="cardinality", monotone=True, n=3, k=k, **options
    ).results
    return result


HARMLESS = {
    "the least float": {"start": -sys.float_info.max},
    "a start beyond floats": {"start": -(10**400)},
    "times 1e15": {"scale": 10**15},
    "times 10^200": {"scale": 10**200},
    "times 1e-300": {"scale": 1e-300},
    "a floor that every gain reaches": {"start": -(10**400), "floor": -1e-300, "scale": 10**15},
}


@pytest.mark.parametrize("name", HARMLESS)
def test_a_constant_that_changes_nothing_leaves_greedys_ratio(name):
    result = proved(picking(**HARMLESS[name]))
    assert (result.verdict, result.worst_ratio) == ("proved", Fraction(3, 4))


def test_a_worst_function_on_which_floats_round_is_said_to_be_one():
    result = proved(picking(factor=1 + 1e-9))
    assert (result.verdict, result.value > 0.8 * result.optimum > 0) == ("proved", True)
    assert result.worst_ratio < 0.75
    assert "round at a tie" in result.warnings[0]
    assert not proved(picking(factor=1 + Fraction(1, 10**9))).warnings


def test_the_worst_function_is_of_ordinary_size_beside_a_sentinel():
    assert 1e-3 < proved(picking(start=-sys.float_info.max)).optimum < 1e3


@pytest.mark.parametrize("factor", [1 + Fraction(1, 10**12), 1 + Fraction(1, 10**40), 10**30, 10**200])
@pytest.mark.slow_if(factor=[1 + Fraction(1, 10**12), 10**30])
def test_a_factor_that_floats_cannot_see_gives_its_exact_ratio(factor):
    result = proved(picking(factor=factor), k=1)
    assert (result.verdict, result.worst_ratio) == ("proved", 1 / Fraction(factor))


@pytest.mark.parametrize("floor", [5e-324, 1e-300, 10**400])
@pytest.mark.slow_if(floor=[1e-300, 10**400])
def test_any_positive_floor_is_refuted_even_beside_a_sentinel(floor):
    result = proved(picking(start=-1e18, floor=floor), ratio="1/2")
    assert (result.verdict, result.value, 0 < result.optimum < 3 * Fraction(floor)) == ("refuted", 0, True)


def test_a_product_that_no_float_survives_is_the_codes_fault():
    result = proved(picking(scale=10**400))
    assert (result.verdict, "OverflowError" in result.reason) == ("refuted", True)


def test_the_witness_does_not_make_a_float_overflow():
    result = proved(picking(factor=1e-300))
    assert (result.verdict, 0 < result.worst_ratio < 1e-299) == ("proved", True)


@pytest.mark.parametrize("digits", [3000, 5000])
def test_numbers_too_long_to_store_are_named(digits):
    result = proved(picking(scale=10**digits))
    assert (result.verdict, "2,000 digits" in result.reason) == ("inconclusive", True)


@pytest.mark.parametrize("name", ["times 1e15", "times 1e-300", "a start beyond floats"])
@pytest.mark.slow_if(name=["times 1e-300", "a start beyond floats"])
def test_the_adversary_still_finds_greedys_worst_case(name):
    (result,) = submodcheck.fuzz(
        picking(**HARMLESS[name]), constraint="cardinality", monotone=True, n=3, k=2, ratio="0.7", cases=100
    ).results
    assert (result.verdict, result.worst_ratio) == ("passed", pytest.approx(0.75, abs=1e-3))


@pytest.mark.parametrize("heavy", [10**30, 10**400])
@pytest.mark.slow_if(heavy=[10**30])
def test_huge_weights(heavy):
    def densest(f, constraint):
        return [max(range(2), key=lambda e: Fraction(1, constraint.weights[0][e]) * f({e}))]

    options = {"constraint": ref.Knapsacks([[1, heavy]], [heavy]), "monotone": True}
    assert submodcheck.prove(densest, **options).results[0].worst_ratio == Fraction(1, heavy)
    assert submodcheck.fuzz(densest, ratio="1/100", cases=100, **options).results[0].verdict == "refuted"


H = 10**17


@pytest.mark.parametrize(
    ("text", "given", "verdict"),
    [
        (f"{H}*f(A) + f(B) >= f(A | B)", [], "proved"),
        (f"{H}*f(A) >= f(A | B)", [], "refuted"),
        (f"{H + 1}*f(A) + {H + 1}*f(B) >= {H}*f(A | B)", [], "proved"),
        (f"{H}*f(A) + {H}*f(B) >= {H + 1}*f(A | B)", [], "refuted"),
        (f"f(A | B) <= {H}", [f"f(A) <= {H}", f"f(B) <= 1/{H}"], "refuted"),
        (f"{H}*f(A) <= 1/{H}*f(C)", [f"{H}*f(A) <= f(B)", f"{H}*f(B) <= f(C)"], "proved"),
        (f"{H + 1}*f(A) <= 1/{H}*f(C)", [f"{H}*f(A) <= f(B)", f"{H}*f(B) <= f(C)"], "refuted"),
    ],
)
def test_an_inequality_with_long_coefficients_is_decided(text, given, verdict):
    assert submodcheck.prove_inequality(text, given=given).results[0].verdict == verdict
