"""Faults that depend on the scale of f are found, and shown at the plainest scale that has them."""

import contextlib
import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from submodcheck import assert_guarantee
from submodcheck import reference as ref
from submodcheck.verify.judging.trial import Instance
from submodcheck.verify.model.domain import Domain
from submodcheck.verify.model.encoding import decode
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.results import Guarantee

CLASS = {"monotone": True, "normalized": True}


def witness(result):
    """Its values, which must be in the class with no allowance for rounding."""
    values = decode(result.counterexample.inputs["f"]).values
    cone = Specification(result.guarantee).cone(len(values).bit_length() - 1)
    assert cone.violation([Fraction(value) for value in values]) is None
    return values


def trusts_its_ranking(slack, plain=lambda value: value):
    """Greedy, but it keeps to the order of the singletons unless that costs more than ``slack``."""

    def algorithm(f, constraint):
        waiting, chosen = sorted(range(f.n), key=lambda e: -plain(f([e]))), []
        for _ in range(constraint.k):
            gains = [plain(f.marginal(e, chosen)) for e in waiting]
            chosen.append(waiting.pop(0 if gains[0] + slack >= max(gains) else gains.index(max(gains))))
        return chosen

    return algorithm


@pytest.mark.parametrize(
    ("slack", "plain"),
    [(0.05, lambda value: value), pytest.param(0.3, float, marks=pytest.mark.slow)],
)
def test_an_absolute_slack_is_refuted_at_an_ordinary_scale(fuzz, slack, plain):
    code = trusts_its_ranking(slack, plain)
    result = fuzz(code, "cardinality", "1-1/e", k=2, cases=1500, **CLASS)
    assert (result.fault, "extreme" in result.reason) == ("ratio", False)
    assert 0.01 <= max(witness(result)) <= 4 * slack
    inputs = {name: decode(part) for name, part in result.counterexample.inputs.items()}
    with pytest.raises(AssertionError, match="Ratio too low"):
        assert_guarantee(code, ratio="1-1/e", **inputs, **CLASS)


def test_a_mismatch_keeps_its_scale_while_its_ties_are_broken(fuzz, greedy):
    code = trusts_its_ranking(0.05)
    result = fuzz(code, "cardinality", other=greedy, same_as="greedy", n=3, k=2, cases=1500, **CLASS)
    assert (result.fault, "extreme" in result.reason) == ("mismatch", False)
    inputs = {name: decode(part) for name, part in result.counterexample.inputs.items()}
    with pytest.raises(AssertionError, match="Different values"):
        assert_guarantee(code, same_as=greedy, **inputs, **CLASS)


def blind_where(test):
    return lambda f, constraint: [] if test(f([0])) else [0]


@pytest.mark.parametrize(
    ("test", "top"),
    [
        (lambda value: value > 1.5, 2),
        (lambda value: int(value) == 0, 0.5),
        (lambda value: round(value, 1) == 0, 1 / 32),
        (lambda value: 0.2 < value < 0.3, 0.25),
        (lambda value: value and abs(math.log2(value)) > 4, 17),
    ],
)
def test_a_fault_is_shown_at_the_plainest_scale(fuzz, test, top):
    result = fuzz(blind_where(test), "none", "1", n=1, cases=300, **CLASS)
    assert (witness(result), "extreme" in result.reason) == ((0, top), False)


@pytest.mark.parametrize(
    ("test", "least", "most"), [(lambda v: v < 1e-7, 1e-9, 1e-7), (lambda v: v > 1e14, 1e14, 1e16)]
)
def test_a_fault_at_extreme_scales_alone_is_shown_near_their_edge(fuzz, test, least, most):
    result = fuzz(blind_where(test), "none", "1", n=1, cases=300, **CLASS)
    assert "only at an extreme scale" in result.reason
    assert least < max(witness(result)) < most


def test_the_scale_is_not_blamed_before_the_ordinary_ones_are_tried(fuzz):
    def stop(cases, status):
        if "refuted" in status:
            raise KeyboardInterrupt

    result = fuzz(blind_where(lambda v: v < 0.5), "none", "1", n=1, progress=stop, **CLASS)
    assert (max(witness(result)) < 1e-9, "extreme" in result.reason) == (True, False)


def test_a_walk_in_floats_does_not_refute_code_for_ints_only(fuzz):
    def algorithm(f, constraint):
        return [0] if f([0]) > 0.5 and f([0]) >> 1 >= 0 else []

    result = fuzz(algorithm, "none", "0", n=2, cases=150, **CLASS)
    assert (result.verdict, "as floats" in result.warnings[0]) == ("passed", True)


@settings(max_examples=60)
@given(
    st.lists(st.integers(0, 2**60), min_size=2, max_size=2), st.floats(1e-320, 1e300), st.floats(1e-3, 1e3)
)
def test_scaling_never_rounds(weights, level, scale):
    problem = Domain(Specification(Guarantee(target="", constraint="none"))).any_problem(ref.FreeMatroid(2))
    base = ref.Modular(weights).table()
    for instance in (Instance(base, problem).at_level(level), Instance(base, problem, scale)):
        factor = Fraction(instance.scale or 1)
        assert [Fraction(value) for value in instance.f.values] == [value * factor for value in base.values]


@pytest.mark.parametrize("number", [10**400, 1e308, 5e-324, Fraction(1, 10**400)], ids=range(4))
def test_no_constant_is_too_large_or_small_to_aim_at(fuzz, number):
    def algorithm(f, constraint):
        with contextlib.suppress(OverflowError):
            assert f([0]) * number * number + number >= 0
            assert f([0]) + number >= 0
        return [0] if f([0]) > 0.5 else []

    assert fuzz(algorithm, "none", "0", n=2, cases=50, **CLASS).verdict == "passed"
