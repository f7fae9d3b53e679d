"""A networkx graph of any of its four classes."""

from dataclasses import replace
from numbers import Real
from typing import Any

from submodcheck.readers import column_names
from submodcheck.readers.data import ENTRY_LIMIT, NODE_LIMIT, Graph
from submodcheck.readers.options import ReadOptions, distinct
from submodcheck.reference.errors import InvalidInput, LimitExceeded
from submodcheck.reference.scalars import as_exact


def read_networkx(graph: Any, options: ReadOptions, file: str = "") -> Graph:
    """A float means the decimal that it prints as. ``file`` is the format that the graph came from, if any.

    In a program's own graph, as for networkx's algorithms, only an attribute called a weight is one.
    """
    import networkx  # slow to import, and needless for a file

    if not isinstance(graph, networkx.Graph):
        raise InvalidInput(
            f"the source must be a path, a networkx graph, a NumPy array or a SciPy sparse matrix, "
            f"got {type(graph).__name__}"
        )
    if not len(graph):
        raise InvalidInput("the graph has no nodes")
    if len(graph) > NODE_LIMIT or graph.number_of_edges() > ENTRY_LIMIT:
        raise LimitExceeded(f"a graph is limited to {NODE_LIMIT:,} nodes and {ENTRY_LIMIT:,} edges")

    name, weighing = column_names.weight_attribute(
        (attributes for _, _, attributes in graph.edges(data=True)),
        options.weights,
        "the graph",
        lambda value: bool(file) and isinstance(value, Real),
    )
    index = {node: i for i, node in enumerate(graph)}
    entries = [
        (index[u], index[v], as_exact(attributes.get(name, 1), f"the weight of edge ({u!r}, {v!r})"))
        for u, v, attributes in graph.edges(data=True)
    ]
    labels = distinct(_attribute(graph, options.labels).values() if "labels" in options.columns else graph)
    costs, remark = None, ""
    if "costs" in options.columns:
        given = _attribute(graph, options.costs).items()
        costs = tuple(as_exact(cost, f"the cost of node {node!r}", least=0) for node, cost in given)
        remark = f"The costs are the node attribute {options.costs!r}."
    read = Graph.of(
        labels, entries, file or "a networkx graph", weighing, remark, directed=graph.is_directed()
    )
    return replace(read, costs=costs)


def _attribute(graph: Any, name: object) -> dict[object, object]:
    values = dict(graph.nodes(data=name))
    for node, value in values.items():
        if value is None:
            raise InvalidInput(f"node {node!r} has no attribute {name!r}")
    return values
