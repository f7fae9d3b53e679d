"""A networkx graph of any of its four classes."""

from typing import Any

from submodcheck.readers.data import ENTRY_LIMIT, NEGATIVE, NODE_LIMIT, Graph
from submodcheck.reference.errors import InvalidInput, LimitExceeded
from submodcheck.reference.scalars import as_exact


def read_networkx(graph: Any) -> Graph:
    """An edge weighs its ``weight`` attribute, or 1. A float means the decimal that it prints as."""
    import networkx  # slow to import, and needless for a file

    if not isinstance(graph, networkx.Graph):
        raise InvalidInput(f"the source must be a path or a networkx graph, got {type(graph).__name__}")
    if not len(graph):
        raise InvalidInput("the graph has no nodes")
    if len(graph) > NODE_LIMIT or graph.number_of_edges() > ENTRY_LIMIT:
        raise LimitExceeded(f"a graph is limited to {NODE_LIMIT:,} nodes and {ENTRY_LIMIT:,} edges")

    index = {node: i for i, node in enumerate(graph)}
    entries = []
    for u, v, given in graph.edges(data="weight", default=1):
        weight = as_exact(given, f"the weight of edge ({u!r}, {v!r})")
        if weight < 0 and u != v:
            raise InvalidInput(f"edge ({u!r}, {v!r}) has the negative weight {given}, and {NEGATIVE}")
        entries.append((index[u], index[v], weight))
    labels = [str(node) for node in graph]
    if len(set(labels)) < len(labels):  # such as 1 and "1"
        labels = [repr(node) for node in graph]
    return Graph.of(labels, entries, directed=graph.is_directed(), origin="a networkx graph")
