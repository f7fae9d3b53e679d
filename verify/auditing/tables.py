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
from submodcheck.verify.auditing.rounding import Rounding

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

    def __init__(self, values: Sequence[Number | None], rounding: Rounding) -> None:
        self.values, self.rounding = values, rounding
        self.n = len(values).bit_length() - 1
        self.exact = rounding.oracle.exact
        self.known = np.array([value is not None for value in values])
        self.masks = np.arange(len(values))
        self.array, self.unit = _as_array([value or 0 for value in values], self.exact)
        self._allowed: dict[Exact, Array] = {}

    def __getitem__(self, S: Subset) -> Exact | None:
        value = self.values[mask_of(S)]
        return Fraction(value) if isinstance(value, float) else value

    @property
    def allowed(self) -> Array:
        """What rounding can explain on the subsets of each set."""
        if (level := self.rounding.level) not in self._allowed:
            if self.exact:
                self._allowed[level] = np.zeros(len(self.array), np.int64)
            else:
                sizes = np.where(self.known, np.abs(self.array - float(level / self.unit)), 0)
                largest = fold_subsets(sizes, np.maximum)
                self._allowed[level] = self.rounding.allowances(largest, set_sizes(self.n), self.unit)
        return self._allowed[level]

    def allowance(self, S: Subset) -> Exact:
        return 0 if self.exact else Fraction(float(self.allowed[mask_of(S)])) * self.unit

    @cached_property
    def _above_every_gain(self) -> Any:
        return 4 * np.abs(self.array).max() + 1

    def _gains(self, e: int) -> tuple[Array, Array, Array, Array]:
        """Over the sets without ``e``: their masks, its gain, whether that is known, and the allowance."""
        self.rounding.oracle.tick()
        without, with_it = split(self.array, e)
        known = np.logical_and(*split(self.known, e)).ravel()
        allowed = split(self.allowed, e)[1].ravel()
        return split(self.masks, e)[0].ravel(), (with_it - without).ravel(), known, allowed

    def rising_gain(self) -> tuple[tuple[Subset, Subset, int] | None, float]:
        """A ⊆ B and an element that gains more on B, with B as small and A as near it as they can be.

        Also returns the largest rise, as a share of its allowance.
        """
        found: list[tuple[int, int, int, int, int]] = []
        closest = 0.0
        for e in range(self.n):
            masks, gains, known, allowed = self._gains(e)
            rise = np.where(
                known, gains - fold_subsets(np.where(known, gains, self._above_every_gain), np.minimum), 0
            )
            if not self.exact:
                closest = max(closest, float(np.max(rise / allowed, where=allowed > 0, initial=0)))
            if len(places := np.flatnonzero(rise > allowed)):
                B = int(masks[place := smallest(places)])
                below = masks[known & (masks & ~B == 0) & (gains[place] - gains > allowed[place])]
                apart = smallest(below ^ B)
                found.append((B.bit_count(), apart.bit_count(), B, B ^ apart, e))
        if not found:
            return None, closest
        *_, B, A, e = min(found)
        return (subset_of(A), subset_of(B), e), closest

    def negative(self) -> Subset | None:
        masks = np.flatnonzero(self.known & (self.array < -self.allowed))
        return subset_of(smallest(masks)) if len(masks) else None

    def falling(self) -> tuple[Subset, int] | None:
        """A smallest set on which some element has a negative gain."""
        found = []
        for e in range(self.n):
            masks, gains, known, allowed = self._gains(e)
            if len(masks := masks[known & (gains < -allowed)]):
                found.append((subset_of(smallest(masks)), e))
        return min(found, key=lambda pair: len(pair[0]), default=None)

    def asymmetric(self) -> Subset | None:
        differs = np.abs(self.array - self.array[::-1]) > self.allowed[-1]
        masks = np.flatnonzero(differs & self.known & self.known[::-1])
        return subset_of(smallest(masks)) if len(masks) else None

    def ratio(self) -> Fraction:
        """Of a monotone function: the least sum of the gains of a set's members, over the set's own gain."""
        least = Fraction(1)
        array = self.array.astype(object) if self.exact else self.array
        for base in range(len(array)):
            rest = [1 << e for e in range(self.n) if not base >> e & 1]
            masks = fill_subset_sums(np.empty(1 << len(rest), np.int64), rest, base)
            gains = [max(array[base | bit] - array[base], 0) for bit in rest]
            apart = fill_subset_sums(np.empty(len(masks), array.dtype), gains)
            together = array[masks] - array[base]
            worse = together - apart > self.allowed[masks]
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
