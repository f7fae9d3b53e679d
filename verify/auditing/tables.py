"""Every set of a small function at once, in arrays."""

import math
import random
import time
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.scalars import Exact, Number
from submodcheck.reference.subsets import (
    LOOP_LIMIT,
    Subset,
    fill_subset_sums,
    fold_subsets,
    mask_of,
    subset_of,
)
from submodcheck.verify.auditing.oracle import AuditOracle
from submodcheck.verify.auditing.rounding import Rule

Array = NDArray[Any]

RATIO_LIMIT = 12
"""The largest n at which the submodularity ratio is computed over all 3^n pairs of sets."""

_LONGEST_DENOMINATOR = 2048  # bits
_MOST_REPEATS = 4096


def every_subset(n: int) -> Iterator[Subset]:
    """In the order of their masks, at one union a set."""
    low = [subset_of(mask) for mask in range(1 << n // 2)]
    for mask in range(1 << n - n // 2):
        high = subset_of(mask << n // 2)
        yield from (high | S for S in low)


def tabulate(oracle: AuditOracle, ask: Callable[[Subset], Any]) -> list[Any] | None:
    """The answer for every set, or None as soon as it is clear that they would take too long."""
    if oracle.n > LOOP_LIMIT:
        return None
    answers: list[Any] = []
    budget, started = 0.7 * oracle.left, time.monotonic()
    with oracle.stage("trying every set", budget):
        for S in every_subset(oracle.n):
            answers.append(ask(S))
            spent = time.monotonic() - started
            if spent > budget / 10 and spent / len(answers) * (1 << oracle.n) > 1.5 * budget:
                break
    return answers if len(answers) == 1 << oracle.n else None


def masks_to_repeat(n: int, rng: random.Random) -> list[int]:
    """The sets of a table that are asked for again. Those of a tiny one are asked for several times over."""
    return rng.sample(range(1 << n), min(1 << n, _MOST_REPEATS)) * max(32 >> n, 1)


def split(array: Array, e: int) -> tuple[Array, Array]:
    """Views of the entries whose sets lack ``e``, and of the same sets with it."""
    cube = array.reshape(-1, 2, 1 << e)
    return cube[:, 0], cube[:, 1]


def set_sizes(n: int) -> Array:
    return np.bitwise_count(np.arange(1 << n))


def smallest(masks: Array) -> int:
    return int(masks[np.argmin(np.bitwise_count(masks))])


class ValueTable:
    """A function's table: ``array`` times ``unit``. Sets with no value are not ``known``, and are skipped."""

    def __init__(self, values: Sequence[Number | None], oracle: AuditOracle) -> None:
        self.values, self._oracle = values, oracle
        self.n = len(values).bit_length() - 1
        self.exact = oracle.exact
        self.known = np.array([value is not None for value in values])
        self.masks = np.arange(len(values))
        self.array, self.unit = _as_array([value or 0 for value in values], self.exact)

    def __getitem__(self, S: Subset) -> Exact | None:
        value = self.values[mask_of(S)]
        return Fraction(value) if isinstance(value, float) else value

    @cached_property
    def _scales(self) -> Array:
        """The largest |f| on the non-empty subsets of each set."""
        sizes = np.where(self.known, np.abs(self.array), 0)
        sizes[0] = 0
        return fold_subsets(sizes, np.maximum)

    def scale(self, S: Subset) -> Exact:
        return Fraction(float(self._scales[mask_of(S)])) * self.unit

    def _allowed(self, *rules: Rule) -> Array:
        """What every one of the ``rules`` allows on the subsets of each set."""
        if self.exact:
            return np.zeros(len(self.array), np.int64)
        allowed: Array = np.min(
            [each.allowances(self._scales, set_sizes(self.n), self.unit) for each in rules], 0
        )
        return allowed

    @cached_property
    def _above_every_gain(self) -> Any:
        return 4 * np.abs(self.array).max() + 1

    def _gains(self, e: int, allowed: Array) -> tuple[Array, Array, Array, Array]:
        """Over the sets without ``e``: their masks, its gain, whether that is known, and the allowance."""
        self._oracle.tick()
        without, with_it = split(self.array, e)
        known = np.logical_and(*split(self.known, e)).ravel()
        allowed = split(allowed, e)[1].ravel()
        return split(self.masks, e)[0].ravel(), (with_it - without).ravel(), known, allowed

    def rising_gain(self, *rules: Rule) -> tuple[Subset, Subset, int] | None:
        """A ⊆ B and an element that gains more on B, with B as small and A as near it as they can be."""
        found: list[tuple[int, int, int, int, int]] = []
        by_set = self._allowed(*rules)
        for e in range(self.n):
            masks, gains, known, allowed = self._gains(e, by_set)
            rise = np.where(
                known, gains - fold_subsets(np.where(known, gains, self._above_every_gain), np.minimum), 0
            )
            if len(places := np.flatnonzero(rise > allowed)):
                B = int(masks[place := smallest(places)])
                below = masks[known & (masks & ~B == 0) & (gains[place] - gains > allowed[place])]
                apart = smallest(below ^ B)
                found.append((B.bit_count(), apart.bit_count(), B, B ^ apart, e))
        if not found:
            return None
        *_, B, A, e = min(found)
        return subset_of(A), subset_of(B), e

    def negative(self, rule: Rule) -> Subset | None:
        masks = np.flatnonzero(self.known & (self.array < -self._allowed(rule)))
        return subset_of(smallest(masks)) if len(masks) else None

    def falling(self, rule: Rule) -> tuple[Subset, int] | None:
        """A smallest set on which some element has a negative gain."""
        found, by_set = [], self._allowed(rule)
        for e in range(self.n):
            masks, gains, known, allowed = self._gains(e, by_set)
            if len(masks := masks[known & (gains < -allowed)]):
                found.append((subset_of(smallest(masks)), e))
        return min(found, key=lambda pair: len(pair[0]), default=None)

    def asymmetric(self, rule: Rule) -> Subset | None:
        differs = np.abs(self.array - self.array[::-1]) > self._allowed(rule)[-1]
        masks = np.flatnonzero(differs & self.known & self.known[::-1])
        return subset_of(smallest(masks)) if len(masks) else None

    def ratio(self, *rules: Rule) -> Fraction:
        """Of a monotone function: the least sum of the gains of a set's members, over the set's own gain."""
        least, allowed = Fraction(1), self._allowed(*rules)
        array = self.array.astype(object) if self.exact else self.array
        for base in range(len(array)):
            rest = [1 << e for e in range(self.n) if not base >> e & 1]
            masks = fill_subset_sums(np.empty(1 << len(rest), np.int64), rest, base)
            gains = [max(array[base | bit] - array[base], 0) for bit in rest]
            apart = fill_subset_sums(np.empty(len(masks), array.dtype), gains)
            together = array[masks] - array[base]
            worse = together - apart > allowed[masks]
            if self.exact:
                worse &= apart * least.denominator < together * least.numerator
                least = min([least, *map(Fraction, apart[worse], together[worse])])
            elif worse.any():
                least = min(least, Fraction(float(np.min(apart[worse] / together[worse]))))
        return least


def _as_array(values: list[Any], exact: bool) -> tuple[Array, Fraction]:
    if not exact:
        largest = max(map(abs, values))
        if largest < 1e300:
            return np.array(values, np.float64), Fraction(1)
        unit = Fraction(2) ** (int(largest).bit_length() - 990)  # so that no difference overflows
        return np.array([float(Fraction(value) / unit) for value in values]), unit
    common = 1
    for denominator in {value.denominator for value in values}:
        if (common := math.lcm(common, denominator)).bit_length() > _LONGEST_DENOMINATOR:
            return np.array(values, object), Fraction(1)
    whole = [value.numerator * (common // value.denominator) for value in values]
    return np.array(whole, np.int64 if max(map(abs, whole)) < 1 << 59 else object), Fraction(1, common)
