"""Gset and rudy files: ``n m``, then m lines ``u v weight``. Nodes count from 1."""

from submodcheck.readers import directions
from submodcheck.readers.data import ENTRY_LIMIT, NODE_LIMIT, Edge, Graph, numbered
from submodcheck.readers.options import ReadOptions
from submodcheck.readers.table import TextTable
from submodcheck.readers.text import NumberedLine, Text


def read(table: TextTable, options: ReadOptions) -> Graph:
    text, rows = table.text, table.rows()
    size = next(rows)
    text.require_words(size, "nodes", "edges")
    n, m = sizes(text, size)
    table.settle_decimal((row.number, word) for row in table.rows() for word in row.words[2:])
    names = ("node", "node") if options.format and table.width == 2 else ("node", "node", "weight")
    entries = []
    for row in text.exactly(rows, m, size, "edges"):
        text.require_words(row, *names)
        entries.append(edge(text, row, n))
    remark, weights = "", directions.totals(entries)
    if weights and not options.directed and directions.mirrors_itself(weights):
        entries = directions.one_way(entries, weights)
        remark = "Every pair is listed both ways, and is one edge."
    return Graph.of(
        numbered(n), entries, "a Gset (rudy) file", remark, text.caution, directed=bool(options.directed)
    )


def sizes(text: Text, line: NumberedLine) -> tuple[int, int]:
    """The numbers of nodes and of edges, which end ``line``."""
    return (
        text.whole(line.number, line.words[-2], "the number of nodes", least=1, limit=NODE_LIMIT),
        text.whole(line.number, line.words[-1], "the number of edges", least=0, limit=ENTRY_LIMIT),
    )


def edge(text: Text, line: NumberedLine, n: int) -> Edge:
    """Two nodes from 1 to n, and perhaps a weight."""
    u, v = (text.whole(line.number, word, "a node", least=1) for word in line.words[:2])
    if max(u, v) > n:
        raise text.error(
            line.number, f"node {str(max(u, v))[:40]} is beyond the {n:,} that the file declares"
        )
    return u - 1, v - 1, text.number(line.number, line.words[2], "a weight") if len(line.words) > 2 else 1
