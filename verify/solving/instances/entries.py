"""A matrix's non-zero entries as integers, so that sums of them are exact."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.scalars import Exact, as_exact, in_units, over_common_denominator
from submodcheck.verify.solving.instances.grid import MACHINE, Grid

EXACT_FLOATS = 50_000
"""Up to this many floats keep all their digits, in big integers."""


@dataclass(frozen=True, eq=False)
class Entries:
    """Row i has ``unit`` · ``values[p]`` in column ``columns[p]``, for each p in its span of ``starts``.

    ``in_floats`` is set if the source had all the digits of a float, and ``rounded`` if some were dropped.
    """

    starts: NDArray[Any]
    columns: NDArray[Any]
    values: NDArray[Any]
    width: int
    unit: Fraction = Fraction(1)
    in_floats: bool = False
    rounded: bool = False

    @classmethod
    def of(cls, matrix: Any) -> "Entries":
        """From a NumPy array or a SciPy sparse one. A float means the decimal that it prints as."""
        from scipy.sparse import csr_array

        sparse = csr_array(matrix)
        entries = cls(sparse.indptr, sparse.indices, sparse.data, sparse.shape[1])
        return entries._from_floats() if sparse.data.dtype.kind == "f" else entries._widened()

    @classmethod
    def of_lists(cls, columns: Sequence[Sequence[int]], width: int) -> "Entries":
        """Ones, in the distinct ``columns`` listed for each row."""
        flat = np.array([column for row in columns for column in row], np.intp)
        return cls(np.cumsum([0, *map(len, columns)]), flat, np.ones(len(flat), np.int64), width)

    @classmethod
    def of_triples(cls, n: int, triples: Iterable[tuple[int, int, Exact]]) -> "Entries":
        """A square matrix, from its distinct (row, column, value)."""
        rows, columns, numbers = zip(*sorted(triples), strict=True)
        integers, denominator = over_common_denominator(numbers)
        starts, values = np.searchsorted(rows, np.arange(n + 1)), np.array(integers, object)
        return cls(starts, np.array(columns), values, n, Fraction(1, denominator))._widened()

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[Exact]], others: Sequence[Exact] = ()) -> "Entries":
        """From a full matrix of rationals, in a unit that divides ``others`` too."""
        numbers = [number for row in rows for number in row]
        integers, unit = in_units([*numbers, *others])
        return cls.of_array(np.array(integers[: len(numbers)], object).reshape(len(rows), -1), unit)

    @classmethod
    def of_array(cls, integers: NDArray[Any], unit: Fraction) -> "Entries":
        stored = integers != 0
        starts = np.concatenate([[0], np.cumsum(stored.sum(axis=1))])
        return cls(starts, np.nonzero(stored)[1], integers[stored], integers.shape[1], unit)._widened()

    @property
    def height(self) -> int:
        return len(self.starts) - 1

    @property
    def rows(self) -> NDArray[np.intp]:
        """The row of each entry."""
        return np.repeat(np.arange(self.height), np.diff(self.starts))

    def full(self) -> NDArray[Any]:
        matrix = np.zeros((self.height, self.width), self.values.dtype)
        matrix[self.rows, self.columns] = self.values
        return matrix

    def triples(self) -> list[tuple[int, int, int]]:
        return list(zip(self.rows.tolist(), self.columns.tolist(), self.values.tolist(), strict=True))

    def _widened(self) -> "Entries":
        """In machine integers if no sum of one entry a column can overflow them."""
        largest = max(int(self.values.max(initial=0)), -int(self.values.min(initial=0)))
        dtype = np.int64 if largest * self.width < MACHINE else object
        return replace(self, values=self.values.astype(dtype, copy=False))

    def _from_floats(self) -> "Entries":
        floats = self.values.astype(np.float64, copy=False)
        grid = Grid.of([floats], self.width)
        if grid.rounded and len(floats) <= EXACT_FLOATS:
            exact, denominator = over_common_denominator(as_exact(x, "an entry") for x in floats.tolist())
            values, unit = np.array(exact, object), Fraction(1, denominator)
            return replace(self, values=values, unit=unit, in_floats=True)._widened()
        values, rounded = grid.multiples(floats).astype(np.int64), grid.rounded
        return replace(self, values=values, unit=grid.unit, in_floats=rounded, rounded=rounded)._widened()
