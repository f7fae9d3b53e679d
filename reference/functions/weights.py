"""A family's weights as integers, so that one exact formula serves rational and float data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.functions.base import Table
from submodcheck.reference.scalars import Number, all_exact, over_common_denominator, quotient
from submodcheck.reference.subsets import TABLE_LIMIT, integer_dtype, integer_limit, require_small

_ROUNDED_ONCE_LIMIT = 16
"""Up to this n a table of floats is summed in integers, so that cancellation loses nothing."""


class Weights:
    """``numbers`` as ``integers`` over one ``denominator``."""

    def __init__(self, numbers: Sequence[Number], *, exact: bool = True) -> None:
        self.exact = exact and all_exact(numbers)
        self.integers, self.denominator = over_common_denominator(numbers)

    @property
    def table_limit(self) -> int:
        """The largest n that :meth:`empty_table` accepts."""
        return integer_limit(sum(map(abs, self.integers))) if self.exact else TABLE_LIMIT

    def value(self, numerator: int, extra_denominator: int = 1) -> Number:
        """An integer combination of the integers, as a value: exact, or rounded once to a float."""
        return quotient(numerator, self.denominator * extra_denominator, exact=self.exact)

    def empty_table(self, n: int) -> tuple[NDArray[Any], Sequence[Any]]:
        """An array of 2^n zeros that holds any signed sum of the weights, and the weights in its terms."""
        if self.exact or n <= _ROUNDED_ONCE_LIMIT:
            dtype = integer_dtype(n, sum(map(abs, self.integers)))
            return np.zeros(1 << n, dtype), self.integers
        require_small(n, TABLE_LIMIT, "a table")
        return np.zeros(1 << n), [p / self.denominator for p in self.integers]

    def table(self, filled: NDArray[Any]) -> Table:
        """The function that an array from :meth:`empty_table` now holds."""
        if self.exact:
            return Table._wrap(filled, self.denominator)
        if filled.dtype != np.float64:
            filled = np.array([p / self.denominator for p in filled.tolist()])
        return Table._wrap(filled)
