"""Edge lists: a row for each edge, with its two ends and perhaps a weight. SNAP, KONECT, CSV and TSV."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from submodcheck.readers import column_names, directions
from submodcheck.readers.data import ENTRY_LIMIT, NODE_LIMIT, Edge, Graph
from submodcheck.readers.options import ReadOptions
from submodcheck.readers.table import TextTable
from submodcheck.readers.text import NUMBER, NumberedLine, is_digits, is_number
from submodcheck.reference.scalars import Exact
from submodcheck.reports.text import count

_DIRECTION = re.compile(r"(undirected|directed|sym|asym)\b", re.IGNORECASE)
_SIZES = re.compile(r"nodes:\s*([0-9]+)\s+edges:\s*([0-9]+)", re.IGNORECASE)
_ATTRIBUTE = re.compile(r"'weight': (?:np\.\w+\()?([^,})]*)")
_UNIX_TIMES = range(631_152_000, 2**31)  # from 1990 to 2038


@dataclass
class _Columns:
    width: int
    header: NumberedLine | None = None
    ends: tuple[int, int] = (0, 1)
    weight: int | None = None
    kind: int | None = None
    named: bool = False
    remarks: list[str] = field(default_factory=list)


def is_marked(table: TextTable) -> bool:
    """Whether a header, a comment or networkx's attributes say that this is an edge list."""
    return (
        bool(column_names.end_columns(table.head[0].words))
        or _has_attributes(table)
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
    columns = _columns(table, options)
    if (at := columns.weight) is not None:
        table.settle_decimal(
            (row.number, word) for row in _body(table, columns) for word in row.words[at : at + 1]
        )

    index: dict[str, int] = {}  # by spelling
    nodes: dict[str, int] = {}
    entries: list[Edge] = []
    lines: list[int] = []
    kinds: dict[str, int] = {}
    unweighted = 0
    for line, cells in _body(table, columns):
        if len(cells) > columns.width:
            raise text.error(
                line, f"this row has {len(cells)} cells, but the table has {columns.width} columns"
            )
        ends = []
        for j in columns.ends:
            word = cells[j] if j < len(cells) else ""
            if word not in index:
                if not word:
                    raise text.error(line, f"an edge needs two nodes, got {' '.join(cells)[:60]!r}")
                index[word] = nodes.setdefault(node_name(text.label(line, word)), len(nodes))
                text.require_at_most(line, len(nodes), NODE_LIMIT, "the number of nodes")
            ends.append(index[word])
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
    if all(map(is_digits, labels)):
        labels.sort(key=int)
        place = {nodes[label]: i for i, label in enumerate(labels)}
        entries = [(place[u], place[v], weight) for u, v, weight in entries]

    weights = directions.totals(entries)
    both = sum(u < v and (v, u) in weights for u, v in weights)
    directed, why = _direction(table, options, kinds, weights, both)
    remarks = [why, *columns.remarks, _lookalikes(labels)]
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


def _columns(table: TextTable, options: ReadOptions) -> _Columns:
    first = table.head[0]
    if _has_attributes(table):
        return _Columns(3, weight=2 if "'weight'" in table.text.content else None)
    header = first if (_has_header(table) if options.header is None else options.header) else None
    names = header.words if header else []
    if not header and table.comments:
        names = table.split(table.comments[-1][0], table.comments[-1][1].replace('"', ""))
        names = names if column_names.end_columns(names) and len(names) == table.width else []
    width = len(names) or (max(len(row.words) for row in table.head) if options.format else table.width)
    columns = _Columns(max(width, 2), header, column_names.end_columns(names) or (0, 1))
    others = [j for j in range(width) if j not in columns.ends]
    if names:
        columns.named = True
        columns.kind = column_names.find(names, ["type"])
        columns.weight = column_names.find(names, column_names.WEIGHT)
        if columns.weight in columns.ends:
            columns.weight = None
        others = [j for j in others if names[j]]
    if columns.weight is None and others and (not names or len(others) == 1):
        j = others[0]
        numeric = any(
            re.search(r"^\W{0,2}[0-9]", word) for row in table.head for word in row.words[j : j + 1]
        )
        if numeric and not (names and column_names.key(names[j]) in column_names.NOT_WEIGHT):
            columns.weight = j

    def called(j: int) -> str:
        return repr(names[j][:40]) if names else str(j + 1)

    if header:
        columns.remarks.append(f"Line {header.number} is the header.")
    if columns.weight is not None:
        columns.remarks.append(f"The weights are column {called(columns.weight)}.")
    if ignored := [called(j) for j in others if j != columns.weight]:
        columns.remarks.append(f"Ignored {count(len(ignored), 'column')}: {', '.join(ignored[:8])}.")
    return columns


def _has_header(table: TextTable) -> bool:
    first, *rest = table.head
    cells, known = first.words, column_names.end_columns(first.words)
    if any(map(is_number, cells)):
        return False
    if not rest:
        return bool(known) or len(cells) > 2
    below = [row.words for row in rest if row.words != cells]
    if below and any(all(j < len(row) and is_number(row[j]) for row in below) for j in range(len(cells))):
        return True
    ends = {cells[j] for j in known or (0, 1) if j < len(cells)}
    if known and len(cells) > 2 and column_names.find(cells, column_names.WEIGHT) is not None:
        return True
    if any(not ends.isdisjoint(row.words) for row in table.rows() if row.words != cells):
        return False
    stem = cells[0][:-1].casefold()  # node1 and node2 are nodes if node3 is
    if known and (known != (0, 1) or not stem or not any(row[0].casefold()[:-1] == stem for row in below)):
        return True
    raise table.text.error(
        first.number, f"{' '.join(cells)[:60]!r} may be a header or an edge; give --header or --no-header"
    )


def _has_attributes(table: TextTable) -> bool:
    """``networkx.write_edgelist`` ends each line with a dictionary."""
    cells = table.head[0].words
    return len(cells) > 2 and cells[2].startswith(("{'", "{}"))


def _body(table: TextTable, columns: _Columns) -> Iterator[NumberedLine]:
    attributes = _has_attributes(table)
    for row in table.rows():
        if attributes:
            dictionary = " ".join(row.words[2:])
            if not dictionary.endswith("}"):
                raise table.text.error(row.number, "expected two nodes and a whole {dictionary}")
            weight = _ATTRIBUTE.search(dictionary)
            yield NumberedLine(row.number, [*row.words[:2], weight[1] if weight else "1"])
        elif not columns.header or row.words != columns.header.words:
            yield row


def node_name(name: str) -> str:
    """NumPy and pandas write node 3 as 3.0 or 3.000e+00."""
    if re.fullmatch(r"[0-9]+\.0+|[0-9]\.[0-9]+e\+[0-9]{2}", name) and NUMBER.fullmatch(name):
        value = Fraction(name)
        return str(value) if value.denominator == 1 else name
    return name


def _lookalikes(labels: list[str]) -> str:
    seen: dict[str, str] = {}
    for label in labels:
        folded = unicodedata.normalize("NFKC", label).casefold().lstrip("0").rstrip(".")
        if (other := seen.setdefault(folded, label)) != label:
            return f"{other[:40]!r} and {label[:40]!r} are different nodes."
    return ""
