"""Facility location."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.functions.base import SetFunction, Table
from submodcheck.reference.functions.weights import Weights
from submodcheck.reference.scalars import Number, as_matrix, call_source
from submodcheck.reference.subsets import Subset, fold_subsets, subset_of

_FLOAT_BITS = 53

_SPLIT_SIZES = range(7, 21)
"""The n at which floats are summed in two parts. Below, integers are as fast; above, memory counts."""


class FacilityLocation(SetFunction):
    """Each customer takes the best facility in S: f(S) = Σ_c max_{e∈S} ``benefits[c][e]``, and f(∅) = 0."""

    def __init__(self, benefits: Iterable[Iterable[Number]]) -> None:
        rows = benefits.tolist() if isinstance(benefits, np.ndarray) else benefits
        self.benefits = as_matrix(rows, "benefits", least=0)
        if not self.benefits:
            raise InvalidInput("benefits must have a row for at least one customer")
        super().__init__(len(self.benefits[0]))
        self._weights = Weights([benefit for row in self.benefits for benefit in row])
        self._starts = [customer * self.n for customer in range(len(self.benefits))]

    def _value(self, S: Subset) -> Number:
        benefits = self._weights.integers
        return self._weights.value(sum(max([benefits[at + e] for e in S], default=0) for at in self._starts))

    @property
    def _table_limit(self) -> int:
        return self._weights.table_limit

    def table(self) -> Table:
        if not self._weights.exact and self.n in _SPLIT_SIZES and (floats := self._split_table()) is not None:
            return Table._wrap(floats)
        table, benefits = self._weights.empty_table(self.n)
        best = np.zeros_like(table)
        for at in self._starts:
            for e in range(self.n):
                np.maximum(best[: 1 << e], benefits[at + e], out=best[1 << e : 2 << e])
            table += best
        return self._weights.table(table)

    def _steps(self) -> dict[int, int]:
        """f as a coverage: by mask, what S earns for touching the best few facilities of some customer."""
        steps: dict[int, int] = defaultdict(int)
        for at in self._starts:
            row = self._weights.integers[at : at + self.n]
            mask, below = (1 << self.n) - 1, 0
            for e in sorted(range(self.n), key=row.__getitem__):
                steps[mask] += row[e] - below
                mask, below = mask ^ 1 << e, row[e]
        return steps

    def _split_table(self) -> NDArray[np.float64] | None:
        """Every value, rounded once. None if that takes big integers.

        The steps' high bits add up without error in floats. So do their low bits, unless the benefits span
        a wide range; then the few values whose rounding that error could change are computed exactly.
        """
        steps, denominator = self._steps(), self._weights.denominator
        if denominator.bit_count() != 1:
            return None
        masks, bits = np.array(list(steps)), sum(steps.values()).bit_length()
        if bits < 64:  # machine integers hold every sum, and a power of two scales it without error
            whole = touched_table(self.n, masks, np.array(list(steps.values()), np.int64))
            return np.asarray(whole * (1 / denominator))
        low_bits = (1 << bits - _FLOAT_BITS) - 1
        lows = [step & low_bits for step in steps.values()]
        parts = np.array(
            [
                complex((step - low) / denominator, low / denominator)  # one pass sums both parts
                for step, low in zip(steps.values(), lows, strict=True)
            ]
        )
        sums = touched_table(self.n, masks, parts)
        if sum(lows).bit_length() <= _FLOAT_BITS:
            return np.asarray(sums.real + sums.imag)
        error = sum(lows) / denominator * 2.0**-46  # each sum has at most n + 1 roundings
        table: NDArray[np.float64] = sums.real + (sums.imag - error)
        doubtful = np.flatnonzero(table != sums.real + (sums.imag + error))
        if len(doubtful) > len(table) // 32:
            return None
        table[doubtful] = [self._value(subset_of(mask)) for mask in doubtful.tolist()]
        return table

    def __repr__(self) -> str:
        return call_source(self, self.benefits)


def touched_table(n: int, masks: NDArray[np.int64], weights: NDArray[Any]) -> NDArray[Any]:
    """For every set, the weight of the distinct ``masks`` that it meets.

    The table is a matrix of high bits by low bits. Sums over the low bits are taken only for the rows in use.
    """
    low = n // 2
    rows, row_of = np.unique(masks >> low, return_inverse=True)
    used = np.zeros((1 << low, len(rows)), weights.dtype)
    used[masks & (1 << low) - 1, row_of] = weights
    inside = np.zeros((1 << n - low, 1 << low), weights.dtype)
    inside[rows] = fold_subsets(used).T
    outside = fold_subsets(inside).ravel()
    np.subtract(outside[-1], outside, out=outside)
    return outside[::-1]
