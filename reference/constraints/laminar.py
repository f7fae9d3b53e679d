"""Matroids given by limits on nested or disjoint sets: free, uniform, partition and laminar."""

from collections.abc import Iterable, Sequence, Sized
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.constraints.base import counts_within
from submodcheck.reference.constraints.matroid import Limit, Matroid
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import as_count, as_list, call_source
from submodcheck.reference.subsets import TABLE_LIMIT, Subset, as_subset, require_small


def _as_limit(limit: tuple[Iterable[int], int], n: int) -> Limit:
    if not isinstance(limit, Sized) or len(limit) != 2:
        raise InvalidInput(f"a limit must be (members, most), got {limit!r}")
    members, most = limit
    return as_subset(members, n), as_count(most, "a limit")


def _require_laminar(family: list[Subset]) -> None:
    smallest: dict[int, Subset] = {}  # for each element, the smallest set so far that holds it
    for members in sorted(family, key=len, reverse=True):
        for other in {smallest[e] for e in members if e in smallest}:
            if not members <= other:
                raise InvalidInput(
                    f"sets must be nested or disjoint, got {sorted(other)} and {sorted(members)}"
                )
        smallest.update(dict.fromkeys(members, members))


class LaminarMatroid(Matroid):
    """At most ``most`` of each ``(members, most)`` in ``limits``. Sets are nested or disjoint."""

    _table_limit = TABLE_LIMIT

    def __init__(self, n: int, limits: Iterable[tuple[Iterable[int], int]]) -> None:
        super().__init__(n)
        self.limits = tuple(_as_limit(limit, self.n) for limit in as_list(limits, "limits"))
        _require_laminar([members for members, _ in self.limits])

    @cached_property
    def _limits(self) -> Sequence[Limit]:
        return [(members, most) for members, most in self.limits if most < len(members)]

    def _allows(self, S: Subset) -> bool:
        return all(len(S & members) <= most for members, most in self._limits)

    def _rank(self, S: Subset) -> int:
        for members, most in sorted(self._limits, key=lambda limit: len(limit[0])):
            S -= frozenset(sorted(S & members)[most:])
        return len(S)

    def _minor(self, elements: Sequence[int], given: Subset) -> Matroid:
        limits = [
            ([i for i, e in enumerate(elements) if e in members], most - len(given & members))
            for members, most in self._limits
        ]
        return LaminarMatroid(len(elements), limits)

    def feasible_table(self) -> NDArray[np.bool_]:
        require_small(self.n, TABLE_LIMIT, "a table")
        table = np.ones(1 << self.n, np.bool_)
        for members, most in self._limits:
            table &= counts_within(members, self.n) <= most
        return table

    def __repr__(self) -> str:
        return call_source(self, self.n, self.limits)


class FreeMatroid(LaminarMatroid):
    """No constraint: every set is feasible."""

    def __init__(self, n: int) -> None:
        super().__init__(n, [])

    def __repr__(self) -> str:
        return call_source(self, self.n)


class UniformMatroid(LaminarMatroid):
    """The matroid of all sets of at most ``k`` elements."""

    def __init__(self, n: int, k: int) -> None:
        self.k = as_count(k, "k")
        super().__init__(n, [(range(as_count(n, "n")), k)])

    def __repr__(self) -> str:
        return call_source(self, self.n, self.k)


class Cardinality(UniformMatroid):
    """At most ``k`` of the n elements."""


class PartitionMatroid(LaminarMatroid):
    """At most ``capacities[b]`` elements of ``blocks[b]``. The blocks hold each of ``0 .. n-1`` once."""

    def __init__(self, blocks: Iterable[Iterable[int]], capacities: Iterable[int]) -> None:
        parts = [as_list(block, "a block") for block in as_list(blocks, "blocks")]
        limits = as_list(capacities, "capacities")
        if len(parts) != len(limits):
            raise InvalidInput(f"capacities must have one entry a block, {len(parts)}, got {len(limits)}")
        elements = [as_count(e, "an element") for part in parts for e in part]
        if set(elements) != set(range(len(elements))):
            raise InvalidInput(f"blocks must hold each of 0 .. n-1 exactly once, got {parts}")
        super().__init__(len(elements), zip(parts, limits, strict=True))

    def __repr__(self) -> str:
        return call_source(self, [block for block, _ in self.limits], [most for _, most in self.limits])
