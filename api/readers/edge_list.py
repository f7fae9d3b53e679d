"""Edge lists: a row for each edge, with its two ends and perhaps a weight. SNAP, KONECT, CSV and TSV."""

import re
import unicodedata
from itertools import pairwise

from submodcheck.readers import column_names, directions, edge_columns
from submodcheck.readers.data import ENTRY_LIMIT, NODE_LIMIT, Edge, Graph
from submodcheck.readers.options import ReadOptions
from submodcheck.readers.table import TextTable
from submodcheck.readers.text import is_digits, node_name
from submodcheck.reference.scalars import Exact
from submodcheck.reports.text import count

_DIRECTION = re.compile(r"(undirected|directed|sym|asym)\b", re.IGNORECASE)
_SIZES = re.compile(r"nodes:\s*([0-9]+)\s+edges:\s*([0-9]+)", re.IGNORECASE)
_KONECT_SIZES = re.compile(r"([0-9]{1,12})\s+[0-9]+\s+[0-9]+")
_UNIX_TIMES = range(631_152_000, 2**31)  # from 1990 to 2038


def is_marked(table: TextTable) -> bool:
    """Whether a header, a comment or networkx's attributes say that this is an edge list."""
    return (
        bool(column_names.end_columns(table.head[0].words))
        or edge_columns.has_attributes(table)
        or edge_columns.two_sided_line(table) is not None
        or any(
            _DIRECTION.match(comment)
            or _SIZES.match(comment)
            or column_names.end_columns(re.split(r"[\s,;]+", comment))
            for _, comment in table.comments
        )
    )


def read(table: TextTable, options: ReadOptions) -> Graph:
    text = table.text
    declared = _declared_edges(table)
    columns = edge_columns.find(table, options)
    if (at := columns.weight) is not None:
        table.settle_decimal(
            (row.number, word) for row in columns.body(table) for word in row.words[at : at + 1]
        )

    two_sided = edge_columns.two_sided_line(table)
    sides = ("L", "R") if two_sided else ("", "")
    index: dict[str, int] = {}  # by spelling
    nodes: dict[str, int] = {}
    entries: list[Edge] = []
    lines: list[int] = []
    kinds: dict[str, int] = {}
    unweighted = 0
    for line, cells in columns.body(table):
        if len(cells) > columns.width:
            raise text.error(
                line, f"this row has {len(cells)} cells, but the table has {columns.width} columns"
            )
        ends = []
        for side, j in zip(sides, columns.ends, strict=True):
            word = cells[j] if j < len(cells) else ""
            if side + word not in index:
                if not word:
                    raise text.error(line, f"an edge needs two nodes, got {' '.join(cells)[:60]!r}")
                index[side + word] = nodes.setdefault(side + node_name(text.label(line, word)), len(nodes))
                text.require_at_most(line, len(nodes), NODE_LIMIT, "the number of nodes")
            ends.append(index[side + word])
        weight: Exact = 1
        if at is not None and at < len(cells) and cells[at]:
            weight = text.number(line, cells[at], "a weight")
        elif at is not None:
            if options.format is None:
                raise text.error(
                    line,
                    "this edge has no weight, though others do; if the file is not truncated, "
                    "give --format edge-list to let it weigh 1",
                )
            unweighted += 1
        if columns.kind is not None and columns.kind < len(cells):
            kinds.setdefault(cells[columns.kind].casefold(), line)
        entries.append((ends[0], ends[1], weight))
        lines.append(line)
        text.require_at_most(line, len(entries), ENTRY_LIMIT, "the number of edges")
    if not entries:
        raise text.error(table.head[0].number, "no edges follow the header")
    if declared and len(entries) < declared[1]:
        raise text.truncated(lines[-1], len(entries), declared[1], "edges", declared[0])

    unnamed = at is not None and not columns.named and options.format is None
    if unnamed and all(isinstance(weight, int) and weight in _UNIX_TIMES for _, _, weight in entries):
        raise text.error(
            lines[0],
            "the third column may hold Unix times; give --format edge-list if they are weights, "
            "or else add the header 'source target time'",
        )

    labels = list(nodes)
    prefix = len(sides[0])
    if all(is_digits(label[prefix:]) for label in labels):
        labels.sort(key=lambda label: (label[:prefix], int(label[prefix:])))
        place = {nodes[label]: i for i, label in enumerate(labels)}
        entries = [(place[u], place[v], weight) for u, v, weight in entries]

    weights = directions.totals(entries)
    both = sum(u < v and (v, u) in weights for u, v in weights)
    directed, why = _direction(table, options, kinds, weights, both)
    remarks = [why, *columns.remarks, _lookalikes(labels), _shortfall(table, len(entries))]
    if two_sided:
        remarks.insert(0, f"Line {two_sided} says that each side has its own numbering, so L1 and R1 differ.")
    if unweighted:
        remarks.append(f"Gave weight 1 to {count(unweighted, 'row')} with none.")
    if both and not directed:
        if at is not None and (pair := directions.unequal_pair(weights)):
            line = next(line for line, entry in zip(lines, entries, strict=True) if entry[:2] == pair[::-1])
            raise text.error(line, directions.unequal(labels, pair))
        entries = directions.one_way(entries, weights)
        remarks.insert(1, f"A pair listed both ways is one edge ({count(both, 'pair')}).")
    return Graph.of(
        labels, entries, f"an edge list {table.origin}", *remarks, text.caution, directed=directed
    )


def _direction(
    table: TextTable, options: ReadOptions, kinds: dict[str, int], weights: directions.Totals, both: int
) -> tuple[bool, str]:
    if options.directed is not None:
        return options.directed, f"{'Directed' if options.directed else 'Undirected'}, as asked."
    said = {kind: line for kind, line in kinds.items() if kind in ("directed", "undirected")}
    if len(said) > 1:
        raise table.text.error(
            max(said.values()), "edges and arcs are mixed; give --directed or --undirected"
        )
    said |= {
        match[1].lower(): line for line, comment in table.comments if (match := _DIRECTION.match(comment))
    }
    if said:
        word, line = next(iter(said.items()))
        directed, why = word in ("directed", "asym"), f"line {line} says so"
    elif not both:
        directed, why = False, "no pair is listed both ways"
    elif directions.mirrors_itself(weights):
        directed, why = False, "every pair is listed both ways"
    elif 2 * both == len(weights):
        directed, why = True, "the two directions of a pair differ in weight"
    else:
        verb = "is" if both == 1 else "are"
        directed, why = True, f"{both:,} of the {len(weights) - both:,} pairs {verb} listed both ways"
    taken, other = ("directed", "undirected") if directed else ("undirected", "directed")
    return directed, f"Taken as {taken}, since {why}; --{other} overrides this."


def _declared_edges(table: TextTable) -> tuple[int, int] | None:
    """The line of SNAP's ``# Nodes: 5 Edges: 9``, and its number of edges."""
    for line, comment in table.comments:
        if sizes := _SIZES.match(comment):
            table.text.whole(line, sizes[1], "the number of nodes", least=0, limit=NODE_LIMIT)
            return line, table.text.whole(line, sizes[2], "the number of edges", least=0, limit=ENTRY_LIMIT)
    return None


def _shortfall(table: TextTable, rows: int) -> str:
    """KONECT's second line counts the edges, and then the nodes of each side."""
    for (_, before), (line, comment) in pairwise(table.comments):
        sizes = _KONECT_SIZES.fullmatch(comment)
        if sizes and rows < int(sizes[1]) and before.startswith(("sym", "asym", "bip")):
            return (
                f"Line {line} declares {int(sizes[1]):,} edges, and {rows:,} follow: check that it is whole."
            )
    return ""


def _lookalikes(labels: list[str]) -> str:
    seen: dict[str, str] = {}
    for label in labels:
        folded = unicodedata.normalize("NFKC", label).casefold().lstrip("0").rstrip(".")
        if (other := seen.setdefault(folded, label)) != label:
            return f"{other[:40]!r} and {label[:40]!r} are different nodes."
    return ""
