"""Coverage and hypergraph cuts: weighted groups of elements that count when S touches or splits them."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import accumulate
from operator import mul
from typing import Any

from numpy.typing import NDArray

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.functions.base import SetFunction, Table
from submodcheck.reference.functions.weights import Weights
from submodcheck.reference.scalars import (
    Number,
    as_count,
    as_labels,
    as_list,
    as_number,
    as_numbers,
    call_source,
    source,
)
from submodcheck.reference.subsets import Subset, as_subset, fold_subsets, mask_of
from submodcheck.reference.vectors import Vector


class _Groups(SetFunction):
    """Non-empty weighted groups. Both families are written through "the weight of the groups inside S"."""

    _has_closed_form = True

    def __init__(self, n: int, groups: Sequence[Subset], weights: Sequence[Number]) -> None:
        super().__init__(n)
        self._groups = [group for group in groups if group]
        self._weights = Weights([weight for group, weight in zip(groups, weights, strict=True) if group])
        self._total = sum(self._weights.integers)
        self._degree = max(map(len, self._groups), default=1)

    def _weighted(self) -> Iterable[tuple[Subset, int]]:
        return zip(self._groups, self._weights.integers, strict=True)

    @property
    def _table_limit(self) -> int:
        return self._weights.table_limit

    def _inside_table(self) -> NDArray[Any]:
        table, weights = self._weights.empty_table(self.n)
        for group, weight in zip(self._groups, weights, strict=True):
            table[mask_of(group)] += weight
        return fold_subsets(table)

    def _inside(self, x: Vector) -> int:
        """The expected weight inside a set drawn from x, times the denominator of x to the degree."""
        p, q = x.numerators, x.denominator
        return sum(
            weight * math.prod(p[i] for i in group) * q ** (self._degree - len(group))
            for group, weight in self._weighted()
        )

    def _inside_gradient(self, x: Vector) -> Vector:
        p, q = x.numerators, x.denominator
        slopes = [0] * self.n
        for group, weight in self._weighted():
            members = list(group)
            before = list(accumulate((p[i] for i in members), mul, initial=1))
            after = weight * q ** (self._degree - len(members))
            for position in reversed(range(len(members))):
                slopes[members[position]] += before[position] * after
                after *= p[members[position]]
        return Vector.over(slopes, q ** (self._degree - 1) * self._weights.denominator)


class Coverage(_Groups):
    """The weight of the items that the elements of S cover.

    ``covers[e]`` lists the items of element e, under any hashable labels. ``weights[item]`` defaults to 1.
    """

    def __init__(
        self,
        covers: Iterable[Iterable[Hashable]],
        weights: Mapping[Any, Number] | Sequence[Number] | None = None,
    ) -> None:
        self.covers = tuple(
            tuple(dict.fromkeys(as_labels(items, f"covers[{e}]")))
            for e, items in enumerate(as_list(covers, "covers"))
        )
        coverers: dict[Hashable, set[int]] = {}
        for e, items in enumerate(self.covers):
            for item in items:
                coverers.setdefault(item, set()).add(e)
        given: Mapping[Any, Number] = dict.fromkeys(coverers, 1)
        if weights is not None:
            given = weights if isinstance(weights, Mapping) else dict(enumerate(as_list(weights, "weights")))
        if missing := [item for item in coverers if item not in given]:
            raise InvalidInput(f"weights has no entry for item {missing[0]!r}")
        self.weights = {item: as_number(given[item], f"weights[{item!r}]", least=0) for item in coverers}
        groups = [frozenset(group) for group in coverers.values()]
        super().__init__(len(self.covers), groups, list(self.weights.values()))

    def _value(self, S: Subset) -> Number:
        return self._weights.value(
            sum(weight for group, weight in self._weighted() if not group.isdisjoint(S))
        )

    def table(self) -> Table:
        inside = self._inside_table()
        return self._weights.table(inside[-1] - inside[::-1])

    def _multilinear(self, x: Vector) -> Number:
        scale = x.denominator**self._degree
        return self._weights.value(self._total * scale - self._inside(Vector.ones(self.n) - x), scale)

    def _gradient(self, x: Vector) -> Vector:
        return self._inside_gradient(Vector.ones(self.n) - x)

    def __repr__(self) -> str:
        weights = ", ".join(f"{item!r}: {source(weight)}" for item, weight in self.weights.items())
        return f"{type(self).__name__}({[list(items) for items in self.covers]}, {{{weights}}})"


class HypergraphCut(_Groups):
    """The weight of the hyperedges with members both in and outside S. ``weights`` default to 1."""

    def __init__(
        self, n: int, hyperedges: Iterable[Iterable[int]], weights: Iterable[Number] | None = None
    ) -> None:
        n = as_count(n, "n")
        self.hyperedges = tuple(as_subset(members, n) for members in as_list(hyperedges, "hyperedges"))
        count = len(self.hyperedges)
        self.weights = (1,) * count if weights is None else as_numbers(weights, "weights", least=0)
        if len(self.weights) != count:
            raise InvalidInput(f"weights must have one entry a hyperedge, {count}, got {len(self.weights)}")
        super().__init__(n, self.hyperedges, self.weights)

    def _value(self, S: Subset) -> Number:
        split = (weight for group, weight in self._weighted() if not (group <= S or group.isdisjoint(S)))
        return self._weights.value(sum(split))

    def table(self) -> Table:
        inside = self._inside_table()
        table = inside[-1] - inside[::-1]
        table -= inside
        return self._weights.table(table.clip(0, None, out=table))  # floats can round an exact 0 below it

    def _multilinear(self, x: Vector) -> Number:
        scale = x.denominator**self._degree
        unsplit = self._inside(x) + self._inside(Vector.ones(self.n) - x)
        return self._weights.value(self._total * scale - unsplit, scale)

    def _gradient(self, x: Vector) -> Vector:
        return self._inside_gradient(Vector.ones(self.n) - x) - self._inside_gradient(x)

    def __repr__(self) -> str:
        return call_source(self, self.n, self.hyperedges, self.weights)
