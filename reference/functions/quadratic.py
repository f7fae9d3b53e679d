"""Functions that are a constant, plus a term for each element, plus a term for each pair."""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Sized
from fractions import Fraction
from typing import Any

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.functions.base import SetFunction, Table
from submodcheck.reference.functions.weights import Weights
from submodcheck.reference.scalars import (
    Exact,
    Number,
    all_exact,
    as_count,
    as_list,
    as_matrix,
    as_number,
    as_numbers,
    call_source,
)
from submodcheck.reference.subsets import Subset, as_subset, fill_subset_sums
from submodcheck.reference.vectors import Vector

Edge = tuple[int, int, Number]


def _rational(number: Number) -> Exact:
    return Fraction(number) if isinstance(number, float) else number


class _Quadratic(SetFunction):
    """f(S) = constant + the ``linear`` terms of S + the terms of the ``pairs`` inside S."""

    _has_closed_form = True

    def __init__(
        self,
        constant: Exact,
        linear: Sequence[Exact],
        pairs: Iterable[tuple[int, int, Exact]],
        *,
        exact: bool,
    ) -> None:
        super().__init__(len(linear))
        merged: dict[tuple[int, int], Exact] = defaultdict(int)
        for u, v, term in pairs:
            merged[(u, v) if u > v else (v, u)] += term
        self._weights = Weights([constant, *linear, *merged.values()], exact=exact)
        self._ends = list(merged)
        self._constant, self._linear, self._pairs = self._split(self._weights.integers)

    def _split(self, terms: Sequence[Any]) -> tuple[Any, Sequence[Any], list[tuple[int, int, Any]]]:
        pairs = [(u, v, term) for (u, v), term in zip(self._ends, terms[self.n + 1 :], strict=True)]
        return terms[0], terms[1 : self.n + 1], pairs

    def _value(self, S: Subset) -> Number:
        inside = sum([term for u, v, term in self._pairs if u in S and v in S])
        return self._weights.value(self._constant + sum([self._linear[e] for e in S]) + inside)

    def marginals(self, S: Iterable[int]) -> list[Number]:
        subset = as_subset(S, self.n)
        slopes = self._gradient_numerators(Vector.indicator(subset, self.n))
        return [0 if e in subset else self._weights.value(slope) for e, slope in enumerate(slopes)]

    @property
    def _table_limit(self) -> int:
        return self._weights.table_limit

    def table(self) -> Table:
        table, terms = self._weights.empty_table(self.n)
        table[0], linear, pairs = self._split(terms)
        earlier = [[0] * i for i in range(self.n)]
        for u, v, term in pairs:
            earlier[u][v] = term
        # The gain of i over the sets of earlier elements is modular: write it in place, then add the sets.
        for i in range(self.n):
            with_i = fill_subset_sums(table[1 << i : 2 << i], earlier[i], linear[i])
            with_i += table[: 1 << i]
        return self._weights.table(table)

    def _multilinear(self, x: Vector) -> Number:
        p, q = x.numerators, x.denominator
        linear = sum([term * p_i for term, p_i in zip(self._linear, p, strict=True)])
        pairs = sum([term * p[u] * p[v] for u, v, term in self._pairs])
        return self._weights.value((self._constant * q + linear) * q + pairs, q * q)

    def _gradient_numerators(self, x: Vector) -> list[int]:
        p = x.numerators
        slopes = [term * x.denominator for term in self._linear]
        for u, v, term in self._pairs:
            slopes[u] += term * p[v]
            slopes[v] += term * p[u]
        return slopes

    def _gradient(self, x: Vector) -> Vector:
        return Vector.over(self._gradient_numerators(x), x.denominator * self._weights.denominator)


class Modular(_Quadratic):
    """f(S) = ``offset`` + the total weight of S. Weights may be negative."""

    def __init__(self, weights: Iterable[Number], *, offset: Number = 0) -> None:
        self.weights = as_numbers(weights, "weights")
        self.offset = as_number(offset, "offset")
        linear = [_rational(weight) for weight in self.weights]
        super().__init__(_rational(self.offset), linear, [], exact=all_exact([self.offset, *self.weights]))

    def __repr__(self) -> str:
        return call_source(self, self.weights, **({"offset": self.offset} if self.offset else {}))


def _as_edges(edges: Iterable[Sequence[Any]], n: int) -> tuple[Edge, ...]:
    checked = []
    for edge in as_list(edges, "edges"):
        if not isinstance(edge, Sized) or len(edge) not in (2, 3):
            raise InvalidInput(f"an edge must be (u, v) or (u, v, weight), got {edge!r}")
        u, v = as_count(edge[0], "an edge's end"), as_count(edge[1], "an edge's end")
        if max(u, v) >= n:
            raise InvalidInput(f"edge {edge!r} has an end outside range({n})")
        weight = as_number(edge[2], f"the weight of edge ({u}, {v})", least=0) if len(edge) == 3 else 1
        checked.append((u, v, weight))
    return tuple(checked)


class _GraphCut(_Quadratic):
    _directed: bool

    def __init__(self, n: int, edges: Iterable[Sequence[Any]]) -> None:
        self.edges = _as_edges(edges, as_count(n, "n"))
        arcs = [(u, v, _rational(weight)) for u, v, weight in self.edges if u != v]
        if not self._directed:
            arcs += [(v, u, weight) for u, v, weight in arcs]
        leaving: list[Exact] = [0] * n
        for u, _, weight in arcs:
            leaving[u] += weight
        exact = all_exact(weight for _, _, weight in self.edges)
        super().__init__(0, leaving, ((u, v, -weight) for u, v, weight in arcs), exact=exact)

    def __repr__(self) -> str:
        return call_source(self, self.n, self.edges)


class Cut(_GraphCut):
    """The weight of the edges with exactly one end in S.

    An edge is ``(u, v)`` or ``(u, v, weight)``. Repeated edges add up, and loops count for nothing.
    """

    _directed = False


class DirectedCut(_GraphCut):
    """The weight of the edges ``(u, v)`` or ``(u, v, weight)`` with u in S and v outside."""

    _directed = True


class GraphCutSummary(_Quadratic):
    """The similarity of everything to S, less ``penalty`` times the similarity within S.

    f(S) = Σ_{i, j∈S} s[i][j] - penalty · Σ_{i∈S, j∈S} s[i][j], where the first i ranges over all elements.
    It is non-negative for a penalty of at most 1, and monotone for a symmetric s and at most 1/2.
    """

    def __init__(self, similarity: Iterable[Iterable[Number]], *, penalty: Number = 1) -> None:
        self.similarity = as_matrix(similarity, "similarity", least=0, square=True)
        self.penalty = as_number(penalty, "penalty", least=0)
        s = [[_rational(entry) for entry in row] for row in self.similarity]
        rate, elements = _rational(self.penalty), range(len(s))
        super().__init__(
            0,
            [sum(s[i][j] for i in elements) - rate * s[j][j] for j in elements],
            ((i, j, -rate * s[i][j]) for i in elements for j in elements if i != j and s[i][j]),
            exact=all(map(all_exact, [[self.penalty], *self.similarity])),
        )

    def __repr__(self) -> str:
        return call_source(self, self.similarity, penalty=self.penalty)
