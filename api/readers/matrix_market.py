"""Matrix Market files. As a graph, entry (i, j) is the weight of the arc from node i to node j."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from submodcheck.readers import arrays, directions
from submodcheck.readers.data import ENTRY_LIMIT, NODE_LIMIT, Edge, Graph, Matrix, numbered
from submodcheck.readers.options import ReadOptions
from submodcheck.readers.text import NumberedLine, Text
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import Exact, as_exact
from submodcheck.reports.text import sentences

Shape = tuple[int, int]

_BANNER = (
    ("object", ("matrix",)),
    ("format", ("coordinate", "array")),
    ("field", ("pattern", "integer", "real", "double")),
    ("symmetry", ("symmetric", "general")),
)


def recognises(text: Text) -> bool:
    return any(map(_is_banner, islice(text.lines(), 5)))


def read(text: Text, options: ReadOptions) -> Graph | Matrix:
    lines = text.lines()
    banner = next((line for line in islice(lines, 5) if _is_banner(line)), NumberedLine(1, []))
    layout, field, symmetry = _banner(text, banner)
    body = (line for line in lines if not line.words[0].startswith("%"))
    size = next(body, None)
    if size is None:
        raise text.error(banner.number, "no line of sizes follows; the file is truncated")
    symmetric = symmetry == "symmetric"
    is_graph = options.format not in ("similarity", "features")
    shape, declared = _sizes(text, size, layout, symmetric, is_graph)

    rows = text.exactly(body, declared, size, "entries")
    entries = list((_coordinates if layout == "coordinate" else _array)(text, rows, shape, field, symmetric))
    origin = f"Matrix Market ({layout} {field} {symmetry})"
    if not is_graph:
        values, rounded = _values(text, entries, shape, symmetric)
        values = values if layout == "coordinate" else values.toarray()
        remark = sentences("Rounded numbers to about 16 digits." if rounded else "", text.caution)
        return arrays.read_array(values, options, origin, name=text.name, remark=remark)
    options.refuse("a Matrix Market graph", *options.columns)
    if symmetric:
        graph = Graph.of(numbered(shape[0]), entries, origin, text.caution, directed=False)
    else:
        graph = directions.adjacency(numbered(shape[0]), entries, origin, text.caution)
    return replace(graph, from_matrix=True)


def _is_banner(line: NumberedLine) -> bool:
    return line.words[0].lower() in ("%%matrixmarket", "%matrixmarket")


def _values(text: Text, entries: list[Edge], shape: Shape, symmetric: bool) -> tuple[Any, bool]:
    """A sparse matrix, and whether it holds some entry only rounded."""
    from scipy import sparse  # slow to import, and needless for a graph

    sums: dict[tuple[int, int], Exact] = {}
    for i, j, value in entries:
        for place in {(i, j), (j, i)} if symmetric else [(i, j)]:
            sums[place] = sums.get(place, 0) + value
    whole = all(value.denominator == 1 and abs(value.numerator) < 1 << 63 for value in sums.values())
    try:
        numbers = np.array([int(value) if whole else float(value) for value in sums.values()])
    except OverflowError:
        raise InvalidInput(f"{text.name} has a number that is too large for a matrix") from None
    pairs = zip(numbers.tolist(), sums.values(), strict=True)
    rounded = not whole and any(as_exact(number, "an entry") != value for number, value in pairs)
    rows, columns = np.array(list(sums), dtype=np.int64).reshape(-1, 2).T
    return sparse.coo_array((numbers, (rows, columns)), shape=shape), rounded


def _banner(text: Text, line: NumberedLine) -> list[str]:
    words = [word.lower() for word in line.words[1:]]
    if len(words) != len(_BANNER):
        raise text.error(line.number, "expected a header like %%MatrixMarket matrix coordinate real general")
    for word, (what, allowed) in zip(words, _BANNER, strict=True):
        if word not in allowed:
            raise text.error(
                line.number, f"a graph's {what} must be {' or '.join(allowed)}, got {word[:40]!r}"
            )
    if words[1:3] == ["array", "pattern"]:
        raise text.error(line.number, "an array has values, so its field cannot be pattern")
    return words[1:]


def _sizes(text: Text, line: NumberedLine, layout: str, symmetric: bool, is_graph: bool) -> tuple[Shape, int]:
    """The shape, and the number of entries that follow."""
    text.require_words(line, "rows", "columns", *(["entries"] if layout == "coordinate" else []))
    n = text.whole(line.number, line.words[0], "the number of rows", least=1, limit=NODE_LIMIT)
    columns = text.whole(line.number, line.words[1], "the number of columns", least=1, limit=ENTRY_LIMIT)
    if columns != n and symmetric:
        raise text.error(line.number, f"a symmetric matrix must be square, but this one is {n} by {columns}")
    if columns != n and is_graph:
        raise text.error(
            line.number,
            f"a graph's matrix must be square, but this one is {n} by {columns}; "
            "give --format features or --format similarity",
        )
    if layout == "coordinate":
        declared = text.whole(line.number, line.words[2], "the number of entries", least=0)
    else:
        declared = n * (n + 1) // 2 if symmetric else n * columns
    text.require_at_most(line.number, declared, ENTRY_LIMIT, "the number of entries")
    return (n, columns), declared


def _coordinates(
    text: Text, rows: Iterator[NumberedLine], shape: Shape, field: str, symmetric: bool
) -> Iterator[Edge]:
    seen: dict[tuple[int, int], int] = {}
    for line in rows:
        text.require_words(line, "row", "column", *([] if field == "pattern" else ["value"]))
        i, j = (text.whole(line.number, word, "a row or column", least=1) for word in line.words[:2])
        if i > shape[0] or j > shape[1]:
            raise text.error(line.number, f"entry ({i}, {j}) is outside the {shape[0]} by {shape[1]} matrix")
        if symmetric and i != j and (j, i) in seen:
            raise text.error(
                line.number,
                f"entry ({i}, {j}) mirrors line {seen[j, i]}, but a symmetric file lists each pair once; "
                "if it lists both, its header must say general",
            )
        if field == "pattern" and i != j and (i, j) in seen:
            raise text.error(line.number, f"entry ({i}, {j}) repeats line {seen[i, j]}; remove one of them")
        seen[i, j] = line.number
        yield i - 1, j - 1, 1 if field == "pattern" else _weight(text, line, field)


def _array(
    text: Text, rows: Iterator[NumberedLine], shape: Shape, field: str, symmetric: bool
) -> Iterator[Edge]:
    """Column by column; of a symmetric matrix, only the lower triangle."""
    places = ((i, j) for j in range(shape[1]) for i in range(j if symmetric else 0, shape[0]))
    for line, (i, j) in zip(rows, places, strict=True):
        text.require_words(line, "value")
        yield i, j, _weight(text, line, field)


def _weight(text: Text, line: NumberedLine, field: str) -> Exact:
    word = line.words[-1]
    weight = text.number(line.number, word, "a weight")
    if field == "integer" and not isinstance(weight, int):
        raise text.error(line.number, f"the header says integer, but this weight is {word[:40]}")
    return weight
