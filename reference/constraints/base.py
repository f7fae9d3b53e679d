"""What every constraint can do, and the one constraint that is not closed under subsets."""

from abc import ABC, abstractmethod
from collections.abc import Container, Iterable

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import as_count, call_source
from submodcheck.reference.subsets import (
    LOOP_LIMIT,
    TABLE_LIMIT,
    Subset,
    all_subsets,
    as_subset,
    fill_subset_sums,
    require_small,
)


class Constraint(ABC):
    """A family of feasible subsets of ``0 .. n-1``."""

    def __init__(self, n: int) -> None:
        self.n = as_count(n, "n")

    def is_feasible(self, S: Iterable[int]) -> bool:
        return self._allows(as_subset(S, self.n))

    def feasible_table(self) -> NDArray[np.bool_]:
        """Whether each set is feasible, by mask. Raises :class:`LimitExceeded` at once if n is too large."""
        return np.fromiter(map(self._allows, all_subsets(self.n)), np.bool_)

    @property
    def _table_limit(self) -> int:
        """The largest n that :meth:`feasible_table` accepts."""
        return LOOP_LIMIT

    @abstractmethod
    def _allows(self, S: Subset) -> bool: ...


def counts_within(members: Container[int], n: int) -> NDArray[np.uint8]:
    """How many of ``members`` each set holds, by mask."""
    require_small(n, TABLE_LIMIT, "a table")
    return fill_subset_sums(np.empty(1 << n, np.uint8), [int(e in members) for e in range(n)])


class ExactCardinality(Constraint):
    """Exactly ``k`` of the n elements."""

    _table_limit = TABLE_LIMIT

    def __init__(self, n: int, k: int) -> None:
        super().__init__(n)
        self.k = as_count(k, "k")
        if self.k > self.n:
            raise InvalidInput(f"no set has exactly k = {k} of n = {n} elements")

    def _allows(self, S: Subset) -> bool:
        return len(S) == self.k

    def feasible_table(self) -> NDArray[np.bool_]:
        return np.equal(counts_within(range(self.n), self.n), self.k)

    def __repr__(self) -> str:
        return call_source(self, self.n, self.k)
