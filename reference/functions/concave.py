"""Concave functions of a modular one."""

from collections.abc import Callable, Iterable

import numpy as np

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.functions.base import SetFunction, Table
from submodcheck.reference.functions.weights import Weights
from submodcheck.reference.scalars import (
    Number,
    as_matrix,
    as_number,
    as_numbers,
    call_source,
    callable_source,
)
from submodcheck.reference.subsets import LOOP_LIMIT, Subset, require_small, subset_sums


class LowerEnvelope:
    """The concave function t -> the least ``slope * t + intercept`` over ``lines`` of (slope, intercept)."""

    def __init__(self, lines: Iterable[Iterable[Number]]) -> None:
        self.lines = as_matrix(lines, "lines")
        if not self.lines or len(self.lines[0]) != 2:
            raise InvalidInput(f"lines must be one or more (slope, intercept) pairs, got {self.lines!r}")

    def __call__(self, t: Number) -> Number:
        return min(slope * t + intercept for slope, intercept in self.lines)

    def __repr__(self) -> str:
        return call_source(self, self.lines)


class ConcaveOfModular(SetFunction):
    """f(S) = ``concave``(the total weight of S), for non-negative weights.

    ``concave`` is any concave function of one number: ``math.sqrt``, or a :class:`LowerEnvelope` to stay
    exact.
    """

    def __init__(self, weights: Iterable[Number], concave: Callable[[Number], Number]) -> None:
        self.weights = as_numbers(weights, "weights", least=0)
        if not callable(concave):
            raise InvalidInput(f"concave must be callable, got {concave!r}")
        self.concave = concave
        self._weights = Weights(self.weights)
        super().__init__(len(self.weights))

    def _at(self, load: int) -> Number:
        return as_number(self.concave(self._weights.value(load)), "the concave function's value")

    def _value(self, S: Subset) -> Number:
        return self._at(sum(self._weights.integers[e] for e in S))

    def table(self) -> Table:
        require_small(self.n, LOOP_LIMIT, "tabulating ConcaveOfModular")
        loads, positions = np.unique(subset_sums(self._weights.integers), return_inverse=True)
        values = [self._at(load) for load in loads.tolist()]
        return Table([values[position] for position in positions.tolist()])

    def __repr__(self) -> str:
        return f"{call_source(self, self.weights)[:-1]}, {callable_source(self.concave)})"
