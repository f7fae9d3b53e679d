"""Whether listed pairs are edges or arcs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from submodcheck.readers.data import Edge, Graph
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import Exact

Totals = dict[tuple[int, int], Exact]


def totals(entries: Iterable[Edge]) -> Totals:
    """The weight of each ordered pair, less loops."""
    weights: Totals = {}
    for u, v, weight in entries:
        if u != v:
            weights[u, v] = weights.get((u, v), 0) + weight
    return weights


def mirrors_itself(weights: Totals) -> bool:
    return all(weight == weights.get((v, u), 0) for (u, v), weight in weights.items())


def unequal_pair(weights: Totals) -> tuple[int, int] | None:
    """A pair that is listed both ways, with two weights."""
    return next(((u, v) for (u, v), weight in weights.items() if weights.get((v, u), weight) != weight), None)


def one_way(entries: Iterable[Edge], weights: Totals) -> list[Edge]:
    """``entries`` with each pair in one direction only: of two, the heavier."""
    return [
        (u, v, weight)
        for u, v, weight in entries
        if (v, u) not in weights or (weights[u, v], u) > (weights[v, u], v)
    ]


def unequal(labels: Sequence[str], pair: tuple[int, int]) -> str:
    return (
        f"the two arcs between {labels[pair[0]][:40]!r} and {labels[pair[1]][:40]!r} have different weights, "
        "so they are not one edge; give --directed, or make the weights equal"
    )


def adjacency(labels: Sequence[str], entries: list[Edge], origin: str, remark: str) -> Graph:
    """The graph of a whole matrix, which is undirected if the matrix is symmetric."""
    if not mirrors_itself(totals(entries)):
        return Graph.of(labels, entries, origin, remark, directed=True)
    origin += ", where an entry and its equal mirror image are one edge"
    lower = ((u, v, weight) for u, v, weight in entries if u >= v)
    return Graph.of(labels, lower, origin, remark, directed=False)


def redirect(graph: Graph, directed: bool | None) -> Graph:
    """``graph`` as the user wants it, whatever its source declares."""
    if directed is None or directed == graph.directed:
        return graph
    if directed:
        edges = (*graph.edges, *((v, u, weight) for u, v, weight in graph.edges))
        remark = "As asked, each edge is two opposite arcs."
    else:
        weights = totals(graph.edges)
        if pair := unequal_pair(weights):
            raise InvalidInput(unequal(graph.labels, pair))
        edges = tuple((min(u, v), max(u, v), weight) for u, v, weight in one_way(graph.edges, weights))
        remark = (
            f"As asked, directions are ignored and opposite arcs are one edge, which leaves {len(edges):,}."
        )
    return replace(graph, edges=edges, directed=directed, note=f"{graph.note} {remark}")
