"""New submodular functions from old. Each keeps its parts' closed forms."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import add

import numpy as np

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.functions.base import SetFunction, Table
from submodcheck.reference.functions.weights import Weights
from submodcheck.reference.scalars import Number, as_number, call_source, require_type
from submodcheck.reference.subsets import Subset, as_sequence, as_subset, integer_dtype, require_small
from submodcheck.reference.vectors import Vector


def _combination(factors: Sequence[Number], functions: Sequence[SetFunction]) -> Table:
    """The table of a linear combination, in integers wide enough for it."""
    require_small(functions[0].n, min(f._table_limit for f in functions), "a table of these parts")
    tables = [f.table() for f in functions]
    weights = Weights(factors, exact=all(table.exact for table in tables))
    scales = Vector.over(weights.integers, weights.denominator)
    scales = Vector(scale / table.denominator for scale, table in zip(scales, tables, strict=True))
    terms = list(zip(scales.numerators, (table.numerators for table in tables), strict=True))
    if not weights.exact:
        return Table._wrap(reduce(add, (p / scales.denominator * t.astype(np.float64) for p, t in terms)))
    dtype = integer_dtype(tables[0].n, sum((p + 1) * (int(np.abs(t).max()) + 1) for p, t in terms))
    return Table._wrap(reduce(add, (p * t.astype(dtype) for p, t in terms)), scales.denominator)


class Sum(SetFunction):
    """The sum of functions on one ground set."""

    def __init__(self, *parts: SetFunction) -> None:
        for part in parts:
            require_type(part, SetFunction, "each part of a sum")
        sizes = sorted({part.n for part in parts})
        if len(sizes) != 1:
            raise InvalidInput(f"a sum needs one or more functions with the same n, got sizes {sizes}")
        super().__init__(sizes[0])
        self.parts = parts

    def _value(self, S: Subset) -> Number:
        return sum(part._value(S) for part in self.parts)

    @property
    def _table_limit(self) -> int:
        return min(part._table_limit for part in self.parts)

    def table(self) -> Table:
        return _combination([1] * len(self.parts), self.parts)

    @property
    def _has_closed_form(self) -> bool:
        return all(part._has_closed_form for part in self.parts)

    def _multilinear(self, x: Vector) -> Number:
        return sum(part._multilinear(x) for part in self.parts)

    def _gradient(self, x: Vector) -> Vector:
        return reduce(add, (part._gradient(x) for part in self.parts))

    def __repr__(self) -> str:
        return call_source(self, *self.parts)


class _Derived(SetFunction):
    def __init__(self, f: SetFunction, n: int) -> None:
        super().__init__(n)
        self.f = f

    @property
    def _has_closed_form(self) -> bool:
        return self.f._has_closed_form


class Scaled(_Derived):
    """``f`` times a non-negative ``factor``."""

    def __init__(self, f: SetFunction, factor: Number) -> None:
        require_type(f, SetFunction, "f")
        super().__init__(f, f.n)
        self.factor = as_number(factor, "factor", least=0)

    def _value(self, S: Subset) -> Number:
        return self.factor * self.f._value(S)

    @property
    def _table_limit(self) -> int:
        return self.f._table_limit

    def table(self) -> Table:
        return _combination([self.factor], [self.f])

    def _multilinear(self, x: Vector) -> Number:
        return self.factor * self.f._multilinear(x)

    def _gradient(self, x: Vector) -> Vector:
        return self.f._gradient(x) * self.factor

    def __repr__(self) -> str:
        return call_source(self, self.f, self.factor)


class Complement(_Derived):
    """S -> f(everything outside S)."""

    def __init__(self, f: SetFunction) -> None:
        require_type(f, SetFunction, "f")
        super().__init__(f, f.n)
        self._everything = frozenset(range(f.n))

    def _value(self, S: Subset) -> Number:
        return self.f._value(self._everything - S)

    @property
    def _table_limit(self) -> int:
        return self.f._table_limit

    def table(self) -> Table:
        table = self.f.table()
        return Table._wrap(table.numerators[::-1], table.denominator)

    def _multilinear(self, x: Vector) -> Number:
        return self.f._multilinear(Vector.ones(self.n) - x)

    def _gradient(self, x: Vector) -> Vector:
        return self.f._gradient(Vector.ones(self.n) - x) * -1

    def __repr__(self) -> str:
        return call_source(self, self.f)


class Restriction(_Derived):
    """S -> f(``given`` ∪ S) on the subsets of ``elements``, which are renumbered from 0 in increasing order.

    Unlike a :class:`Contraction`, it is non-negative whenever f is.
    """

    def __init__(self, f: SetFunction, elements: Iterable[int], *, given: Iterable[int] = ()) -> None:
        require_type(f, SetFunction, "f")
        self.given = as_subset(given, f.n)
        self.elements = as_sequence(elements, f.n, apart_from=self.given)
        super().__init__(f, len(self.elements))

    def lift(self, S: Iterable[int]) -> Subset:
        """The elements of f's ground set that ``S`` stands for."""
        return frozenset(self.elements[e] for e in as_subset(S, self.n))

    def _embed(self, x: Vector) -> Vector:
        numerators = [0] * self.f.n
        for e in self.given:
            numerators[e] = x.denominator
        for e, p in zip(self.elements, x.numerators, strict=True):
            numerators[e] = p
        return Vector.over(numerators, x.denominator)

    def _value(self, S: Subset) -> Number:
        return self.f._value(self.given.union([self.elements[e] for e in S]))

    def _multilinear(self, x: Vector) -> Number:
        return self.f._multilinear(self._embed(x))

    def _gradient(self, x: Vector) -> Vector:
        return self.f._gradient(self._embed(x)).take(self.elements)

    def __repr__(self) -> str:
        return call_source(self, self.f, self.elements, **({"given": self.given} if self.given else {}))


class Contraction(Restriction):
    """The paper's f_A: S -> f(A ∪ S) - f(A), on the other elements, renumbered from 0. It can be negative."""

    def __init__(self, f: SetFunction, A: Iterable[int]) -> None:
        require_type(f, SetFunction, "f")
        given = as_subset(A, f.n)
        super().__init__(f, (e for e in range(f.n) if e not in given), given=given)
        self._base = f._value(given)

    def _value(self, S: Subset) -> Number:
        return super()._value(S) - self._base

    def _multilinear(self, x: Vector) -> Number:
        return super()._multilinear(x) - self._base

    def __repr__(self) -> str:
        return call_source(self, self.f, self.given)
