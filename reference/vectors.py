"""Exact vectors: points of the cube, directions and gradients."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import overload

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import (
    Exact,
    Number,
    as_exact,
    as_list,
    call_source,
    over_common_denominator,
)


class Vector:
    """An immutable vector of rationals.

    ``x + y``, ``x - y``, ``t * x`` and ``x @ y`` mean what they do in NumPy. ``x | y`` and ``x & y`` are the
    coordinate-wise maximum and minimum, the paper's ∨ and ∧, and ``x <= y`` holds if it does in every
    coordinate. The entries are integers over one denominator, which is many times faster than Fractions.
    """

    __slots__ = ("denominator", "numerators")
    numerators: tuple[int, ...]
    denominator: int

    def __init__(self, entries: Iterable[Number]) -> None:
        exact = [as_exact(entry, "a coordinate") for entry in as_list(entries, "a vector")]
        numerators, self.denominator = over_common_denominator(exact)
        self.numerators = tuple(numerators)

    @classmethod
    def over(cls, numerators: Iterable[int], denominator: int) -> "Vector":
        """The vector of ``numerators`` divided by a positive ``denominator``."""
        vector = object.__new__(cls)
        entries = tuple(numerators)
        common = math.gcd(denominator, *entries)
        vector.numerators = entries if common == 1 else tuple([p // common for p in entries])
        vector.denominator = denominator // common
        return vector

    @classmethod
    def zeros(cls, n: int) -> "Vector":
        return cls.over([0] * n, 1)

    @classmethod
    def ones(cls, n: int) -> "Vector":
        return cls.over([1] * n, 1)

    @classmethod
    def indicator(cls, subset: Iterable[int], n: int) -> "Vector":
        """One on ``subset`` and zero elsewhere."""
        members = frozenset(subset)
        return cls.over([int(i in members) for i in range(n)], 1)

    def replace(self, changes: Mapping[int, Exact]) -> "Vector":
        """A copy with the given coordinates changed."""
        denominator = math.lcm(self.denominator, *(value.denominator for value in changes.values()))
        numerators = self._numerators_over(denominator)
        for i, value in changes.items():
            numerators[i] = value.numerator * (denominator // value.denominator)
        return Vector.over(numerators, denominator)

    def take(self, indices: Iterable[int]) -> "Vector":
        """The coordinates at ``indices``, in that order."""
        return Vector.over([self.numerators[i] for i in indices], self.denominator)

    def total(self, indices: Iterable[int]) -> Fraction:
        """The sum of the coordinates at ``indices``."""
        return Fraction(sum([self.numerators[i] for i in indices]), self.denominator)

    def support(self) -> frozenset[int]:
        """The indices of the non-zero coordinates."""
        return frozenset(i for i, p in enumerate(self.numerators) if p)

    def fractional(self) -> list[int]:
        """The indices of the coordinates that are not whole."""
        return [i for i, p in enumerate(self.numerators) if p % self.denominator]

    def in_cube(self) -> bool:
        """Whether every coordinate lies between 0 and 1."""
        return not self.numerators or 0 <= min(self.numerators) <= max(self.numerators) <= self.denominator

    def _numerators_over(self, denominator: int) -> list[int]:
        factor = denominator // self.denominator
        return list(self.numerators) if factor == 1 else [p * factor for p in self.numerators]

    def _require_length_of(self, other: "Vector") -> None:
        if len(self) != len(other):
            raise InvalidInput(f"vectors of lengths {len(self)} and {len(other)} cannot be combined")

    def _combine(self, other: "Vector", operation: Callable[[int, int], int]) -> "Vector":
        self._require_length_of(other)
        common = math.lcm(self.denominator, other.denominator)
        return Vector.over(
            map(operation, self._numerators_over(common), other._numerators_over(common)), common
        )

    def __add__(self, other: "Vector") -> "Vector":
        return self._combine(other, operator.add)

    def __sub__(self, other: "Vector") -> "Vector":
        return self._combine(other, operator.sub)

    def __or__(self, other: "Vector") -> "Vector":
        return self._combine(other, max)

    def __and__(self, other: "Vector") -> "Vector":
        return self._combine(other, min)

    def __mul__(self, factor: Number) -> "Vector":
        p, q = factor.as_integer_ratio()
        return Vector.over([p * entry for entry in self.numerators], q * self.denominator)

    __rmul__ = __mul__

    def __matmul__(self, other: "Vector") -> Fraction:
        self._require_length_of(other)
        total = sum(map(operator.mul, self.numerators, other.numerators))
        return Fraction(total, self.denominator * other.denominator)

    def __le__(self, other: "Vector") -> bool:
        return min((other - self).numerators, default=0) >= 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Vector):
            return NotImplemented
        return self.denominator == other.denominator and self.numerators == other.numerators

    def __hash__(self) -> int:
        return hash((self.numerators, self.denominator))

    def __len__(self) -> int:
        return len(self.numerators)

    @overload
    def __getitem__(self, i: int) -> Fraction: ...

    @overload
    def __getitem__(self, i: slice) -> "Vector": ...

    def __getitem__(self, i: int | slice) -> "Fraction | Vector":
        if isinstance(i, slice):
            return Vector.over(self.numerators[i], self.denominator)
        return Fraction(self.numerators[i], self.denominator)

    def __iter__(self) -> Iterator[Fraction]:
        return (Fraction(p, self.denominator) for p in self.numerators)

    def __repr__(self) -> str:
        return call_source(self, list(self))

    def __str__(self) -> str:
        return "(" + ", ".join(map(str, self)) + ")"


def as_vector(entries: Iterable[Number], n: int, name: str) -> Vector:
    """``entries`` as a vector of length ``n``."""
    vector = entries if isinstance(entries, Vector) else Vector(as_list(entries, name))
    if len(vector) != n:
        raise InvalidInput(f"{name} must have {n} coordinates, got {len(vector)}")
    return vector


def as_point(entries: Iterable[Number], n: int, name: str = "the point") -> Vector:
    """``entries`` as a point of the cube [0, 1]^n."""
    point = as_vector(entries, n, name)
    if not point.in_cube():
        i = next(i for i, value in enumerate(point) if not 0 <= value <= 1)
        raise InvalidInput(f"{name} must lie in [0, 1]^{n}, but coordinate {i} is {point[i]}")
    return point
