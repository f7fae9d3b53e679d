"""Matroids given by a graph or a matrix."""

from collections.abc import Hashable, Iterable, Sequence
from operator import mul

from submodcheck.reference.constraints.matroid import Matroid
from submodcheck.reference.elimination import Echelon
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import Number, as_labels, as_list, as_matrix, call_source
from submodcheck.reference.subsets import Subset
from submodcheck.reference.vectors import Vector


class GraphicMatroid(Matroid):
    """Element e is the edge ``edges[e]``, and a set is independent if it has no cycle."""

    def __init__(self, edges: Iterable[Sequence[Hashable]]) -> None:
        self.edges = tuple(as_labels(edge, "an edge") for edge in as_list(edges, "edges"))
        if odd := [edge for edge in self.edges if len(edge) != 2]:
            raise InvalidInput(f"an edge must be (u, v), got {odd[0]!r}")
        super().__init__(len(self.edges))

    def _rank(self, S: Subset) -> int:
        parent: dict[Hashable, Hashable] = {}
        for e in S:
            u, v = self.edges[e]
            while u in parent:
                u = parent[u]
            while v in parent:
                v = parent[v]
            if u != v:
                parent[u] = v
        return len(parent)

    def _allows(self, S: Subset) -> bool:
        return self._rank(S) == len(S)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({list(self.edges)})"


class LinearMatroid(Matroid):
    """Element e is ``vectors[e]``, and a set is independent if its vectors are, over the rationals."""

    def __init__(self, vectors: Iterable[Iterable[Number]]) -> None:
        self.vectors = tuple(Vector(row) for row in as_matrix(vectors, "vectors"))
        super().__init__(len(self.vectors))

    def _rank(self, S: Subset) -> int:
        rows: list[Sequence[int]] = [self.vectors[e].numerators for e in S]
        if rows and len(rows[0]) > 4 * len(rows):  # their Gram matrix has the same rank, and is much smaller
            rows = [[sum(map(mul, row, other)) for other in rows] for row in rows]
        return Echelon((dict(enumerate(row)), 0) for row in rows).rank

    def _allows(self, S: Subset) -> bool:
        return self._rank(S) == len(S)

    def __repr__(self) -> str:
        return call_source(self, [list(vector) for vector in self.vectors])
