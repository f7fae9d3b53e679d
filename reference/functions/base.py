"""What every set function can do, and the explicit table that any small one can become."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import (
    Number,
    all_exact,
    as_count,
    as_number,
    as_numbers,
    call_source,
    callable_source,
    over_common_denominator,
    quotient,
    require_type,
)
from submodcheck.reference.subsets import (
    LOOP_LIMIT,
    TABLE_LIMIT,
    Subset,
    all_subsets,
    as_subset,
    integer_dtype,
    mask_of,
    require_small,
)
from submodcheck.reference.vectors import Vector


class SetFunction(ABC):
    """A function on the subsets of ``0 .. n-1``.

    Values are ints or Fractions when the data is, and floats otherwise.
    """

    def __init__(self, n: int) -> None:
        self.n = as_count(n, "n")

    def __call__(self, S: Iterable[int]) -> Number:
        return self._value(as_subset(S, self.n))

    def marginal(self, e: int, S: Iterable[int]) -> Number:
        """The gain f(S + e) - f(S)."""
        subset = as_subset(S, self.n)
        return self(subset | {e}) - self(subset)

    def marginals(self, S: Iterable[int]) -> list[Number]:
        """The gain of every element over ``S``."""
        subset = as_subset(S, self.n)
        base = self._value(subset)
        return [0 if e in subset else self._value(subset | {e}) - base for e in range(self.n)]

    def table(self) -> "Table":
        """All 2^n values. Raises :class:`LimitExceeded` at once if n is too large."""
        require_small(self.n, LOOP_LIMIT, f"tabulating {type(self).__name__}")
        return Table([self._value(S) for S in all_subsets(self.n)])

    @property
    def _table_limit(self) -> int:
        """No n above this can be tabulated. It lets callers refuse before they start on anything else."""
        return LOOP_LIMIT

    @abstractmethod
    def _value(self, S: Subset) -> Number: ...

    # Subclasses that know their multilinear extension at any n override these three.

    @property
    def _has_closed_form(self) -> bool:
        return False

    def _multilinear(self, x: Vector) -> Number:
        raise NotImplementedError

    def _gradient(self, x: Vector) -> Vector:
        raise NotImplementedError


class Table(SetFunction):
    """The function whose value on the set with bit mask ``m`` is ``values[m]``.

    Any values are accepted, submodular or not. They are kept as the array ``numerators`` over one
    ``denominator``; for floats the array is float64 and the denominator 1.
    """

    numerators: NDArray[Any]
    denominator: int
    _table_limit = TABLE_LIMIT

    def __init__(self, values: Iterable[Number]) -> None:
        numbers = as_numbers(values, "values")
        if len(numbers).bit_count() != 1:
            raise InvalidInput(f"a table must have 2^n values, got {len(numbers)}")
        super().__init__(len(numbers).bit_length() - 1)
        if all_exact(numbers):
            integers, self.denominator = over_common_denominator(numbers)
            self.numerators = np.array(integers, integer_dtype(self.n, max(map(abs, integers))))
        else:
            self.numerators, self.denominator = np.array(numbers, np.float64), 1

    @classmethod
    def _wrap(cls, numerators: NDArray[Any], denominator: int = 1) -> "Table":
        table = object.__new__(cls)
        table.n = len(numerators).bit_length() - 1
        table.numerators, table.denominator = numerators, denominator
        return table

    @property
    def exact(self) -> bool:
        """Whether the values are rationals rather than floats."""
        return bool(self.numerators.dtype != np.float64)

    @cached_property
    def values(self) -> tuple[Number, ...]:
        """The values by mask."""
        if not self.exact:
            return tuple(self.numerators.tolist())
        return tuple(quotient(p, self.denominator) for p in self.numerators.tolist())

    def table(self) -> "Table":
        return self

    def _value(self, S: Subset) -> Number:
        entry = self.numerators[mask_of(S)]
        return quotient(int(entry), self.denominator) if self.exact else float(entry)

    def __repr__(self) -> str:
        return call_source(self, self.values) if self.n <= 10 else f"<Table on {self.n} elements>"


class FromCallable(SetFunction):
    """A Python function from a frozenset of ``0 .. n-1`` to a number."""

    def __init__(self, n: int, function: Callable[[Subset], Number]) -> None:
        super().__init__(n)
        if not callable(function):
            raise InvalidInput(f"function must be callable, got {function!r}")
        self.function = function

    def _value(self, S: Subset) -> Number:
        value = self.function(S)
        return value if type(value) is int else as_number(value, f"the value of {sorted(S)}")

    def __repr__(self) -> str:
        return f"FromCallable({self.n}, {callable_source(self.function)})"


class QueryCounter(SetFunction):
    """``f``, counting the values asked of it: ``queries`` in all, on ``distinct`` different sets."""

    def __init__(self, f: SetFunction) -> None:
        require_type(f, SetFunction, "f")
        super().__init__(f.n)
        self.f = f
        self.queries = 0
        self._seen: set[Subset] = set()

    @property
    def distinct(self) -> int:
        return len(self._seen)

    def _value(self, S: Subset) -> Number:
        self.queries += 1
        self._seen.add(S)
        return self.f._value(S)

    def __repr__(self) -> str:
        return call_source(self, self.f)
