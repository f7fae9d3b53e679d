"""Randomised pipage rounding."""

from collections.abc import Iterable
from fractions import Fraction

from submodcheck.reference.constraints.matroid import Matroid, as_matroid_point
from submodcheck.reference.randomness import Rng
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import Subset
from submodcheck.reference.vectors import Vector


def pipage_round(x: Iterable[Number], matroid: Matroid, rng: Rng) -> Subset:
    """Round any point of the matroid polytope to a random independent set R.

    Each step moves one coordinate, or two in opposite directions, and is 0 in expectation. So
    Pr[i ∈ R] = x_i, the elements are negatively correlated, and E[f(R)] >= F(x) for every submodular f.
    On the free matroid the elements are independent.
    """
    y = as_matroid_point(x, matroid)
    if matroid._limits == []:
        fractional = y.fractional()
        return y.support() - {i for i in fractional if not rng.random() < y[i]}
    while fractional := y.fractional():
        i = fractional[0]
        room, tight = matroid._headroom(y, i)
        if room:
            y = y.replace({i: y[i] + _fair_step(room, y[i], rng)})
        else:
            y = _round_within(y, tight or frozenset(), matroid, rng)
    return y.support()


def _round_within(y: Vector, tight: Subset, matroid: Matroid, rng: Rng) -> Vector:
    """Trade between the fractional members of a tight set, narrowing it, until it has none."""
    while fractional := [i for i in y.fractional() if i in tight]:
        i, j = fractional[:2]  # a tight set sums to an integer, so there are two
        up, stops_rise = matroid._headroom(y, i, j)
        down, stops_fall = matroid._headroom(y, j, i)
        step = _fair_step(up, down, rng) if up and down else Fraction(0)
        y = y.replace({i: y[i] + step, j: y[j] - step})
        if stop := (stops_rise if step == up else stops_fall):
            tight &= stop
    return y


def _fair_step(up: Fraction, down: Fraction, rng: Rng) -> Fraction:
    """``up`` or ``-down``, with mean 0."""
    return up if rng.random() < down / (up + down) else -down
