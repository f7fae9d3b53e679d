"""Enclosures of irrational numbers, and of sampled means."""

import math
import random
from fractions import Fraction
from itertools import islice, product

import pytest

from submodcheck import reference as ref
from submodcheck.verify.numbers.confidence import mean_enclosures
from submodcheck.verify.numbers.intervals import Interval, exp
from submodcheck.verify.paper.claims.support.continuous import THEOREM3_RATIO, maximum_over
from submodcheck.verify.paper.claims.support.roundings import total_exceeds


@pytest.mark.parametrize("power", [1, -1, Fraction(-1, 3), Fraction(7, 5), -10])
def test_exp_encloses_the_series(power):
    series = sum(Fraction(power) ** i / math.factorial(i) for i in range(120))
    enclosure = exp(power)
    assert enclosure.low < series < enclosure.high < enclosure.low * (1 + Fraction(1, 10**20))


def test_a_tiny_power_is_enclosed_without_being_computed():
    assert exp(-(10**30)).low == 0 < exp(-(10**30)).high < Fraction(1, 10**100)


def test_interval_arithmetic_keeps_the_ends_in_order():
    x = Interval(Fraction(1), Fraction(2))
    assert (1 - x, x * -3, 1 / x) == (Interval(-1, 0), Interval(-6, -3), Interval(Fraction(1, 2), 1))
    assert float(THEOREM3_RATIO) == pytest.approx((2 * math.e - 2) / (13 * math.e - 9))


@pytest.mark.parametrize("mean", [0, 0.02, 0.5, 1])
def test_confidence_bounds_hold_the_mean_and_narrow(mean):
    for seed in range(20):
        rng = random.Random(seed)
        looks = list(islice(mean_enclosures(lambda rng=rng: Fraction(rng.random() < mean), error=1e-3), 10))
        assert all(bounds.low <= mean <= bounds.high for bounds, _ in looks)
        assert looks[-1][0].high - looks[-1][0].low < 0.16
        assert 1000 < looks[-1][1].total() < 2000


@pytest.mark.parametrize(("threshold", "strict"), list(product([0, 2, Fraction(9, 4), 6, 7], [False, True])))
def test_convolved_tail_matches_a_plain_count(threshold, strict):
    chances = {frozenset(): Fraction(1, 6), frozenset({0}): Fraction(1, 2), frozenset({0, 1}): Fraction(1, 3)}
    weights, expected = ref.Vector([Fraction(1, 2), 1]), 0
    for draws in product(chances, repeat=4):
        total = sum(map(weights.total, draws))
        expected += math.prod(map(chances.get, draws)) * (total > threshold if strict else total >= threshold)
    assert total_exceeds(chances, weights, 4, Fraction(threshold), strict=strict) == expected


def test_the_maximum_over_a_polytope_can_exceed_the_best_set_and_is_enclosed():
    half = Fraction(1, 2)
    best = maximum_over(ref.Cut(2, [(0, 1)]), ref.PackingPolytope(upper=[half, half]), ref.Vector([0, 0]))
    assert best == Interval(half, 1)
