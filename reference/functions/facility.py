"""Facility location."""

from collections.abc import Iterable

import numpy as np

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.functions.base import SetFunction, Table
from submodcheck.reference.functions.weights import Weights
from submodcheck.reference.scalars import Number, as_matrix, call_source
from submodcheck.reference.subsets import Subset


class FacilityLocation(SetFunction):
    """Each customer takes the best facility in S: f(S) = Σ_c max_{e∈S} ``benefits[c][e]``, and f(∅) = 0."""

    def __init__(self, benefits: Iterable[Iterable[Number]]) -> None:
        self.benefits = as_matrix(benefits, "benefits", least=0)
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
        table, benefits = self._weights.empty_table(self.n)
        best = np.zeros_like(table)
        for at in self._starts:
            for e in range(self.n):
                np.maximum(best[: 1 << e], benefits[at + e], out=best[1 << e : 2 << e])
            table += best
        return self._weights.table(table)

    def __repr__(self) -> str:
        return call_source(self, self.benefits)
