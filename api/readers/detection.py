"""Which format a text file is in. Where two readings are plausible, it asks."""

from collections.abc import Sequence
from itertools import islice

from submodcheck.readers import (
    column_names,
    dimacs,
    edge_columns,
    edge_list,
    graphml,
    gset,
    matrix_market,
    matrix_table,
    networkx_files,
    or_library,
    pisinger,
)
from submodcheck.readers.data import ENTRY_LIMIT, Data
from submodcheck.readers.options import MATRICES, ReadOptions
from submodcheck.readers.table import TextTable
from submodcheck.readers.text import Text, is_digits, is_number, is_whole, node_name
from submodcheck.reference.errors import InvalidInput

_NAMES = {
    "edge-list": "an edge list",
    "gset": "a Gset file",
    "dimacs": "a DIMACS graph",
    "knapsack": "an OR-Library multi-knapsack file",
    "pisinger": "a Pisinger knapsack file",
    "set-cover": "an OR-Library set-cover file",
    "facility": "an OR-Library facility file",
    "similarity": "a similarity matrix",
    "features": "a feature matrix",
}


def read_text(text: Text, options: ReadOptions) -> Sequence[Data]:
    kind = options.format
    if kind == "matrix-market" or (kind in (None, *MATRICES) and matrix_market.recognises(text)):
        options.refuse("a Matrix Market file", "header", "weights")
        return [matrix_market.read(text, options)]
    if kind == "graphml" or (kind is None and graphml.recognises(text)):
        options.refuse("GraphML", "header")
        return [graphml.read(text, options)]
    if kind == "gml" or (kind is None and networkx_files.is_gml(text)):
        options.refuse("GML", "header")
        return [networkx_files.read_gml(text, options)]
    if kind == "pajek" or (kind is None and networkx_files.is_pajek(text)):
        options.refuse("a Pajek network", "header")
        return [networkx_files.read_pajek(text, options)]
    if kind in (None, "pisinger") and pisinger.is_collection(text):
        _refuse_columns("pisinger", options)
        return pisinger.read_collection(text)
    if kind == "dimacs" or (kind is None and (dimacs.recognises(text) or dimacs.is_cut_short(text))):
        _refuse_columns("dimacs", options)
        return [dimacs.read(text, options)]
    table = TextTable(text)
    if kind:
        return _read(kind, table, options)
    if edge_list.is_marked(table):
        return _read("edge-list", table, options)
    if _is_pisinger(table, options):
        return _read("pisinger", table, options)
    if found := _read_counted(table, options):
        return found
    return _read(_table_kind(table, options), table, options)


def _read(kind: str, table: TextTable, options: ReadOptions) -> Sequence[Data]:
    if kind in (*MATRICES, "matrix"):
        options.refuse("a matrix", "weights")
        return [matrix_table.read(table, options)]
    _refuse_columns(kind, options)
    if kind == "edge-list":
        return [edge_list.read(table, options)]
    if kind == "gset":
        return [gset.read(table, options)]
    if kind == "pisinger":
        return [pisinger.read(table)]
    if kind == "knapsack":
        return or_library.read_knapsacks(table)
    return [or_library.read_set_cover(table) if kind == "set-cover" else or_library.read_facilities(table)]


def _refuse_columns(kind: str, options: ReadOptions) -> None:
    if kind == "edge-list":
        options.refuse(_NAMES[kind], *(name for name in options.columns if name != "labels"))
    else:
        options.refuse(_NAMES[kind], *options.columns, "header", "weights")


def _is_pisinger(table: TextTable, options: ReadOptions) -> bool:
    """Pairs alone are also an edge list or features, whose first number may happen to count the rest."""
    if options.header is not None or options.directed is not None or options.for_cut or options.columns:
        return False
    if (found := pisinger.layout(table)) is None:
        return False
    n, numbers = len(found.items), [found.capacity.words[-1], *(row.words[-1] for row in found.items)]
    if len(table.head[0].words) == 1 or (found.solution and n > 2):
        return n > 1
    whole = all(is_digits(word) for row in found.items for word in row.words) and is_digits(numbers[0])
    if n > 3 or (
        whole and n > 1 and max(map(int, numbers[1:])) <= int(numbers[0]) < sum(map(int, numbers[1:]))
    ):
        cause = f"this line may declare {n:,} items and a capacity"
        raise _ambiguous(table, cause, "pisinger", "edge-list" if whole else "features")
    return False


def _read_counted(table: TextTable, options: ReadOptions) -> Sequence[Data]:
    """The formats that start with their own sizes. Their rows differ in length, and the sizes add up."""
    (_, first), *rest = table.head
    widths = [len(row.words) for row in rest]
    if not is_digits(first[0]) or options.header is not None:
        return []
    if len(first) == 2 and is_digits(first[1]) and rest:
        n = min(int(first[0]), ENTRY_LIMIT)
        if all(width == 2 for width in widths) and rest[0].words[0].lower() != "capacity":
            longer = next((row for row in islice(table.rows(), n + 1, n + 2) if len(row.words) != 2), None)
            if longer is None or n < len(rest):
                return []
        facility = widths[0] == 2
        kinds = ["gset"] * (widths[0] == 3) + ["facility"] * facility + ["set-cover"]
        if widths.count(3) >= len(widths) - 1 and 3 in widths:
            likeliest = "gset"
        elif (
            facility
            and all(width == 2 for width in widths[:n])
            and (len(widths) <= n + 1 or widths[n] != 2)
            and n > 1
        ) or (
            facility and (rest[0].words[0].lower() == "capacity" or not all(map(is_digits, rest[0].words)))
        ):
            likeliest = "facility"
        else:
            likeliest = "set-cover" if table.width != 2 and table.separator == " " else ""
        if not all(is_number(word) or word.lower() == "capacity" for word in rest[0].words):
            return []
    elif len(first) == 1 or (len(first) > 3 and table.separator == " " and set(widths) != {len(first)}):
        kinds, likeliest = ["knapsack"], "knapsack" if len(first) == 1 or not rest else ""
    else:
        return []

    found, errors, remarks, decimal = {}, {}, list(table.text.remarks), table.text.decimal
    for kind in dict.fromkeys([*kinds, *filter(None, [likeliest])]):
        try:
            found[kind] = _read(kind, table, options)
        except InvalidInput as error:
            errors[kind] = error
        table.text.remarks, table.text.decimal = list(remarks), decimal
    if len(found) > 1:
        raise _ambiguous(table, "the sizes on this line fit more than one format", *found)
    if not found and likeliest:
        other = (
            "--format edge-list if its first line is an edge with no weight"
            if likeliest == "gset"
            else "--format if it is not"
        )
        raise type(errors[likeliest])(f"{errors[likeliest]}. It looks like {_NAMES[likeliest]}; give {other}")
    return next(iter(found.values()), [])


def _table_kind(table: TextTable, options: ReadOptions) -> str:
    """An edge list, or a matrix."""
    (line, first), *rest = table.head
    if table.width < 2:
        raise table.text.error(line, "the format is not recognised; give --format, or see docs/files.md")
    if options.weights is not None:
        return "edge-list"
    if options.columns:
        return "matrix"
    if skip := edge_columns.index_width(table):
        return _indexed_kind(table, options, skip)
    if not rest and len(first) > 2 and not any(map(is_number, first)):
        raise table.text.error(line, "no rows follow the header")
    worded = not all(map(is_number, first[1:])) and not all(map(is_number, first[:2]))
    worded = worded or bool(column_names.are_years(first, [row.words for row in rest]))
    worded = worded or (column_names.counts(first) and not any(is_number(row.words[0]) for row in rest))
    titled = bool(rest) and (worded if options.header is None else options.header)
    is_graph = options.directed is not None or (options.for_cut and table.width <= 3)
    body = [row.words for row in (rest if titled else table.head) if len(row.words) > 1]
    if 2 * sum(not is_number(row[1]) and not is_number(row[0]) for row in body) > len(body):
        if table.width > 3 and options.directed is None and any(is_number(row[-1]) for row in body):
            raise _ambiguous(table, "two columns of names come before the numbers", "edge-list", "features")
        if titled and not is_graph and table.width == 3 and _is_category(body):
            raise _ambiguous(table, "the second column may hold nodes or categories", "edge-list", "features")
        if (
            table.separator == " "
            and table.width > 2
            and not any(is_number(row[2]) for row in body if row[2:])
        ):
            raise table.text.error(line, "the format is not recognised; give --format, or see docs/files.md")
        return "edge-list"

    seconds = {row[1] for row in body}
    if not all(is_whole(row[0]) and is_whole(row[1]) for row in body):
        named = [row[0] for row in body if not is_number(row[0])]
        if table.width <= 3 and named and all(is_whole(word) or not is_number(word) for word in seconds):
            if any(not is_number(word) for word in seconds) and not seconds.isdisjoint(
                row[0] for row in body
            ):
                return "edge-list"
            if not titled or len(set(named)) < len(named):
                if is_graph:
                    return "edge-list"
                raise _ambiguous(
                    table, "the second column may hold nodes or numbers", "edge-list", "features"
                )
        if (
            table.width == 2
            and table.separator == " "
            and all(map(is_digits, first))
            and 0 < len(rest) <= int(first[0])
        ):
            raise _ambiguous(
                table, "this line may give the sizes of a truncated file", "facility", "features"
            )
        return "matrix"

    square = len(body) == table.width
    if table.width > 4 or (table.width == 4 and (square or titled)) or not first[0]:
        return "matrix"
    if not titled:
        _require_no_sizes(table)
    if is_graph and not square:
        return "edge-list"
    if titled:
        if len(first) == len(body) + 1 or column_names.is_label(first[0]):
            return "matrix"
        raise _ambiguous(
            table,
            f"the header {' '.join(first)[:60]!r} does not say what the numbers are",
            "edge-list",
            "similarity" if square else "features",
        )
    if square and (table.width == 3 or (body[0][1] == body[1][0] and body[0][0] == body[1][1])):
        raise _ambiguous(
            table, f"this is a {len(body)} by {len(body)} table of numbers", "edge-list", "similarity"
        )
    if table.width == 4:
        raise _ambiguous(table, "the first two of the four columns may be nodes", "edge-list", "features")
    return "edge-list"


def _indexed_kind(table: TextTable, options: ReadOptions, skip: int) -> str:
    """What follows the ``skip`` columns of an index."""
    first, *rest = (row.words for row in table.head)
    rows = [first, *rest] if is_digits(first[0]) else rest
    body, width = [row[skip:] for row in rows if len(row) > skip + 1], table.width - skip
    tails, heads = ({row[j] for row in body} for j in (0, 1))
    is_graph = options.directed is not None or options.for_cut
    if _are_names(table, skip):
        if is_graph or width == 2 or (width == 3 and not _is_category(body)):
            return "edge-list"
    elif (
        width > 3
        or not all(map(is_whole, tails | heads))
        or column_names.are_years(first[skip:], body)
        or (len(body) == width and body == [list(column) for column in zip(*body, strict=False)])
        or (len(body) == width and is_graph and all(row[i : i + 1] == ["0"] for i, row in enumerate(body)))
    ):
        return "matrix"
    elif is_graph:
        return "edge-list"
    if tails.isdisjoint(heads) or [name.lower() for name in first[skip : skip + 2]] == ["x", "y"]:
        return "matrix"
    other = "similarity" if len(body) == width and not _are_names(table, skip) else "features"
    raise _ambiguous(table, "the two columns after the index may be nodes", "edge-list", other)


def _are_names(table: TextTable, j: int) -> bool:
    """Whether column ``j`` and the next hold no number below the first row."""
    return not any(is_number(cell) for row in table.head[1:] for cell in row.words[j : j + 2])


def _is_category(body: list[list[str]]) -> bool:
    """Whether each row has a name of its own, then a word that others share, and then a number."""
    names, words = ({row[j] for row in body} for j in (0, 1))
    numeric = all(row[2:] and is_number(row[2]) for row in body)
    return numeric and len(words) < len(names) == len(body) and names.isdisjoint(words)


def _require_no_sizes(table: TextTable) -> None:
    """A first line of sizes would pass for an edge."""
    (_, first), *rest = table.head
    if not all(map(is_digits, first)) or len(first) > 3 or (len(first) == 3 and first[0] != first[1]):
        return
    n, m = int(first[0]), int(first[-1])
    capacities = {row.words[0] for row in rest}
    if (
        len(first) == 2
        and len(capacities) == 1
        and is_whole(min(capacities))
        and 1 < n >= len(rest)
        and int(node_name(min(capacities))) > 10 * max(n, m)
    ):
        raise _ambiguous(table, "this line may give the sizes of a truncated file", "facility", "edge-list")
    edges = 0
    for row in islice(table.rows(), 1, None):
        if not all(is_digits(word) and int(word) <= n for word in row.words[:2]):
            return
        edges += 1
    if edges == m > 0 or (edges < m and n + 1 < m <= n * n):
        cause = f"this line may be an edge, or declare {n:,} nodes and {m:,} edges"
        cause += "" if edges == m else f" in a file truncated after {edges:,}"
        raise _ambiguous(table, cause, "edge-list", *(["gset"] if len(first) == 2 else []))


def _ambiguous(table: TextTable, cause: str, *kinds: str) -> InvalidInput:
    """The first row leaves these ``kinds`` open."""
    choices = ", or ".join(f"--format {kind} for {_NAMES[kind]}" for kind in kinds)
    return table.text.error(table.head[0].number, f"{cause}; give {choices}")
