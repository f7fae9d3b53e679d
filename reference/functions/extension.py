"""The multilinear extension F(x) = E[f(a set holding each i with probability x_i)], and its gradient."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.functions.base import SetFunction, Table
from submodcheck.reference.scalars import Number, as_count, quotient, require_type
from submodcheck.reference.subsets import LOOP_LIMIT, Subset
from submodcheck.reference.vectors import Vector, as_point


class Extension(ABC):
    """A multilinear extension. ``method`` is "closed form", "table" or "sampled"; the first two are exact."""

    method: ClassVar[str]

    def __init__(self, n: int) -> None:
        self.n = n

    def __call__(self, x: Iterable[Number]) -> Number:
        return self._value(as_point(x, self.n))

    def gradient(self, x: Iterable[Number]) -> Vector:
        return self._gradient(as_point(x, self.n))

    @abstractmethod
    def _value(self, x: Vector) -> Number: ...

    @abstractmethod
    def _gradient(self, x: Vector) -> Vector: ...


class _ClosedForm(Extension):
    method = "closed form"

    def __init__(self, f: SetFunction) -> None:
        super().__init__(f.n)
        self._f = f

    def _value(self, x: Vector) -> Number:
        return self._f._multilinear(x)

    def _gradient(self, x: Vector) -> Vector:
        return self._f._gradient(x)


class _Tabulated(Extension):
    """Averages out one element at a time, halving the table each time: O(2^n) in all."""

    method = "table"

    def __init__(self, table: Table) -> None:
        super().__init__(table.n)
        self._exact, self._denominator = table.exact, table.denominator
        self._entries = table.numerators.astype(object) if table.exact else table.numerators

    def _odds(self, x: Vector) -> list[tuple[Any, Any]]:
        """For each element, the weights of leaving it out and of taking it."""
        q = x.denominator
        return [(q - p, p) if self._exact else ((q - p) / q, p / q) for p in x.numerators]

    def _folds(self, odds: list[tuple[Any, Any]]) -> list[NDArray[Any]]:
        """Entry i is the table on the first i elements, with the later ones averaged out."""
        folds = [self._entries]
        for i in reversed(range(self.n)):
            folds.append(folds[-1][: 1 << i] * odds[i][0] + folds[-1][1 << i :] * odds[i][1])
        return folds[::-1]

    def _value(self, x: Vector) -> Number:
        total = self._folds(self._odds(x))[0][0]
        return quotient(total, self._denominator * x.denominator**self.n) if self._exact else float(total)

    def _gradient(self, x: Vector) -> Vector:
        odds = self._odds(x)
        folds = self._folds(odds)
        chances = np.ones(1, self._entries.dtype)
        slopes = []
        for i, (out, within) in enumerate(odds):
            slopes.append(chances @ (folds[i + 1][1 << i :] - folds[i + 1][: 1 << i]))
            chances = np.concatenate([chances * out, chances * within])
        if self._exact:
            return Vector.over(slopes, self._denominator * x.denominator ** max(self.n - 1, 0))
        return Vector(map(Fraction, slopes))  # read as decimals, they would not scale with f


class _Sampled(Extension):
    """Uses the same random numbers at every point, so that it is a function and searches on it end."""

    method = "sampled"

    def __init__(self, f: SetFunction, samples: int, seed: int) -> None:
        super().__init__(f.n)
        self._f, self._samples, self._seed = f, samples, seed

    def _draws(self, x: Vector) -> Iterator[Subset]:
        generator = np.random.default_rng(self._seed)
        chances = np.array([p / x.denominator for p in x.numerators])
        for _ in range(self._samples):
            yield frozenset(np.flatnonzero(generator.random(self.n) < chances).tolist())

    def _value(self, x: Vector) -> float:
        return float(sum(map(self._f, self._draws(x))) / Fraction(self._samples))

    def _gradient(self, x: Vector) -> Vector:
        totals: list[Number] = [0] * self.n
        for S in self._draws(x):
            value = self._f(S)
            for e in range(self.n):
                totals[e] += value - self._f(S - {e}) if e in S else self._f(S | {e}) - value
        return Vector(totals) * Fraction(1, self._samples)


def multilinear(f: SetFunction, *, samples: int = 200, seed: int = 0) -> Extension:
    """The multilinear extension of ``f``.

    It is in closed form for cuts, coverage, modular functions and what the operations make of them, at any n.
    Otherwise it comes from the table for n <= 20, and beyond that is estimated from ``samples`` random sets.
    """
    require_type(f, SetFunction, "f")
    samples, seed = as_count(samples, "samples", least=1), as_count(seed, "seed")
    if f._has_closed_form:
        return _ClosedForm(f)
    if f.n <= LOOP_LIMIT or isinstance(f, Table):
        return _Tabulated(f.table())
    return _Sampled(f, samples, seed)
