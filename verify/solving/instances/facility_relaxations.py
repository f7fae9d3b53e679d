"""Facility location and coverage with fractions of elements: a bound, and the multilinear extension."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference import Vector
from submodcheck.verify.solving.instances.entries import Entries
from submodcheck.verify.solving.instances.limits import Limits

_WORK = 200_000_000
"""The entries that the search for prices may read."""

_MOST_STEPS = 300
_PATIENCE = 8
_GRID = 1 << 40


def lagrangian_bound(entries: Entries, costs: Sequence[int], limits: Limits, reached: Fraction) -> Fraction:
    """A bound, in the entries' unit, on the best entries of a feasible set less its ``costs``.

    Whatever price u each column has, its best entry is at most u plus every chosen entry's excess over u.
    That is modular, so ``limits`` bounds it. The prices are searched for in floats; the bound is exact.
    """
    scale = max(int(entries.values.max(initial=1)), *costs)
    found = _prices(
        entries, np.array([cost / scale for cost in costs]), scale, limits, float(reached / scale)
    )
    # Small entries, such as coverage's ones, need prices finer than their unit.
    finer, largest = max(_GRID // (scale * entries.width + 1), 1), int(entries.values.max(initial=0))
    whole = [min(round(price * _GRID) * scale * finer // _GRID, largest * finer) for price in found.tolist()]
    prices = np.array(whole, entries.values.dtype)
    excess = _by_row(entries, np.maximum(entries.values * finer - prices[entries.columns], 0)).tolist()
    gains = [gain - cost * finer for gain, cost in zip(excess, costs, strict=True)]
    return (int(prices.sum()) + limits.most_gain(gains)) / finer


def _by_row(entries: Entries, numbers: NDArray[Any]) -> NDArray[Any]:
    sums = np.zeros(entries.height, numbers.dtype)
    filled = np.flatnonzero(np.diff(entries.starts))
    sums[filled] = np.add.reduceat(numbers, entries.starts[filled])
    return sums


def _prices(
    entries: Entries, costs: NDArray[np.float64], scale: int, limits: Limits, reached: float
) -> NDArray[np.float64]:
    """Subgradient descent, from half of each column's best entry."""
    values, lengths = _shares(entries.values, scale), np.diff(entries.starts)
    prices = np.zeros(entries.width)
    np.maximum.at(prices, entries.columns, values / 2)
    best, least, pace, stalled = prices, np.inf, 1.5, 0
    for _ in range(min(_WORK // (len(values) + 20 * entries.height), _MOST_STEPS)):
        excess = (values - prices[entries.columns]).clip(0)
        gains = _by_row(entries, excess) - costs
        point = limits.best_point(gains)
        bound = prices.sum() + (gains * point).sum()
        if bound < least:
            best, least, stalled = prices, bound, 0
        elif (stalled := stalled + 1) == _PATIENCE:
            pace, stalled = pace / 2, 0
        slope = 1 - np.bincount(entries.columns, np.repeat(point, lengths) * (excess > 0), entries.width)
        slope[(prices == 0) & (slope > 0)] = 0
        if bound <= reached or (steepness := (slope**2).sum()) < 1e-12:
            break
        prices = (prices - pace * (bound - reached) / steepness * slope).clip(0, 1)
    return best


def _shares(integers: NDArray[Any], scale: int) -> NDArray[np.float64]:
    return np.asarray((integers if scale < 1 << 62 else integers.astype(object)) / scale, np.float64)


class FacilityExtension:
    """The multilinear extension, in floats: a column earns an entry if that row is the first one drawn.

    Columns of like length are padded into one array, so a sparse matrix at most doubles.
    """

    def __init__(
        self, n: int, starts: NDArray[Any], elements: NDArray[Any], values: NDArray[Any], unit: Fraction
    ) -> None:
        scale, lengths = int(values.max(initial=1)), np.diff(starts)
        self._n, self._unit = n, unit * scale
        shares, elements = np.append(_shares(values, scale), 0), np.append(elements, n)
        self._blocks = []
        classes = np.frexp(lengths)[1]
        for size in np.unique(classes[lengths > 0]):
            columns = np.flatnonzero(classes == size)
            offsets = np.arange(lengths[columns].max())
            at = np.where(offsets < lengths[columns, None], starts[columns, None] + offsets, -1)
            self._blocks.append((elements[at], shares[at]))

    def value(self, x: Vector) -> Fraction:
        return Fraction(self._evaluate(x)[0]) * self._unit

    def gradient(self, x: Vector) -> Vector:
        return Vector.over(map(round, (self._evaluate(x)[1] * _GRID).tolist()), _GRID) * self._unit

    def _evaluate(self, x: Vector) -> tuple[float, NDArray[np.float64]]:
        chances = np.array([*(p / x.denominator for p in x.numerators), 0.0])
        total, slopes = 0.0, np.zeros(self._n + 1)
        for elements, shares in self._blocks:
            drawn = chances[elements]
            missed = np.maximum(1 - drawn, 1e-30)  # never zero, so that it can be divided out again
            earned = np.cumprod(missed, axis=1) / missed * shares
            later = np.zeros_like(earned)
            later[:, :-1] = np.cumsum((earned * drawn)[:, :0:-1], axis=1)[:, ::-1]
            total += float((earned * drawn).sum())
            slopes += np.bincount(elements.ravel(), (earned - later / missed).ravel(), self._n + 1)
        return total, slopes[:-1]
