"""Matrix Market files, as adjacency matrices: entry (i, j) is the weight of the arc from node i to node j."""

from collections.abc import Iterator

from submodcheck.readers.data import ENTRY_LIMIT, NEGATIVE, NODE_LIMIT, Edge, Graph, numbered
from submodcheck.readers.text import Line, Text
from submodcheck.reference.scalars import Exact

_BANNER = (
    ("object", ("matrix",)),
    ("format", ("coordinate", "array")),
    ("field", ("pattern", "integer", "real", "double")),
    ("symmetry", ("symmetric", "general")),
)


def recognises(text: Text) -> bool:
    return next(text.lines()).words[0].lower() in ("%%matrixmarket", "%matrixmarket")


def read(text: Text) -> list[Graph]:
    lines = text.lines()
    banner = next(lines)
    layout, field, symmetry = _banner(text, banner)
    body = (line for line in lines if not line.words[0].startswith("%"))
    size = next(body, None)
    if size is None:
        raise text.error(banner.number, "no line of sizes follows; the file is truncated")
    symmetric = symmetry == "symmetric"
    n, declared = _sizes(text, size, layout, symmetric)

    rows = _exactly(text, body, declared, size)
    if layout == "coordinate":
        entries = list(_coordinates(text, rows, n, field, symmetric))
    else:
        entries = list(_array(text, rows, n, field, symmetric))
    origin = f"Matrix Market ({layout} {field} {symmetry})"
    if not symmetric and _mirrors_itself(entries):
        symmetric, entries = True, [(u, v, weight) for u, v, weight in entries if u >= v]
        origin += ", where an entry and its equal mirror image are one edge"
    return [Graph.of(numbered(n), entries, directed=not symmetric, origin=origin, remark=text.caution)]


def _banner(text: Text, line: Line) -> list[str]:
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


def _sizes(text: Text, line: Line, layout: str, symmetric: bool) -> tuple[int, int]:
    """The number of nodes, and of the entries that follow."""
    _require_words(
        text, line, ("rows", "columns", "entries") if layout == "coordinate" else ("rows", "columns")
    )
    n = text.whole(line.number, line.words[0], "the number of rows", least=1, limit=NODE_LIMIT)
    columns = text.whole(line.number, line.words[1], "the number of columns", least=1, limit=NODE_LIMIT)
    if columns != n:
        raise text.error(line.number, f"a graph's matrix must be square, but this one is {n} by {columns}")
    if layout == "coordinate":
        declared = text.whole(line.number, line.words[2], "the number of entries", least=0)
    else:
        declared = n * (n + 1) // 2 if symmetric else n * n
    text.require_at_most(line.number, declared, ENTRY_LIMIT, "the number of entries")
    return n, declared


def _exactly(text: Text, body: Iterator[Line], declared: int, size: Line) -> Iterator[Line]:
    found, line = 0, size
    for found, line in enumerate(body, 1):
        if found > declared:
            raise text.error(
                line.number, f"there are more entries than the {declared:,} of line {size.number}"
            )
        yield line
    if found < declared:
        raise text.error(
            line.number,
            f"the file is truncated: it has {found:,} of the {declared:,} entries of line {size.number}",
        )


def _coordinates(text: Text, rows: Iterator[Line], n: int, field: str, symmetric: bool) -> Iterator[Edge]:
    seen: dict[tuple[int, int], int] = {}
    for line in rows:
        _require_words(text, line, ("row", "column") if field == "pattern" else ("row", "column", "value"))
        i, j = (text.whole(line.number, word, "a row or column", least=1) for word in line.words[:2])
        if max(i, j) > n:
            raise text.error(line.number, f"entry ({i}, {j}) is outside the {n} by {n} matrix")
        if symmetric and i != j and (j, i) in seen:
            raise text.error(
                line.number,
                f"entry ({i}, {j}) mirrors line {seen[j, i]}, but a symmetric file lists each pair once; "
                "if it lists both, its header must say general",
            )
        if field == "pattern" and i != j and (i, j) in seen:
            raise text.error(line.number, f"entry ({i}, {j}) repeats line {seen[i, j]}; remove one of them")
        seen[i, j] = line.number
        yield i - 1, j - 1, 1 if field == "pattern" else _weight(text, line, field, loop=i == j)


def _array(text: Text, rows: Iterator[Line], n: int, field: str, symmetric: bool) -> Iterator[Edge]:
    """Column by column; of a symmetric matrix, only the lower triangle."""
    places = ((i, j) for j in range(n) for i in range(j if symmetric else 0, n))
    for line, (i, j) in zip(rows, places, strict=True):
        _require_words(text, line, ("value",))
        yield i, j, _weight(text, line, field, loop=i == j)


def _weight(text: Text, line: Line, field: str, *, loop: bool) -> Exact:
    word = line.words[-1]
    weight = text.number(line.number, word, "a weight")
    if field == "integer" and not isinstance(weight, int):
        raise text.error(line.number, f"the header says integer, but this weight is {word[:40]}")
    if weight < 0 and not loop:
        raise text.error(line.number, f"the weight {word[:40]} is negative, and {NEGATIVE}")
    return weight


def _require_words(text: Text, line: Line, names: tuple[str, ...]) -> None:
    if len(line.words) != len(names):
        raise text.error(line.number, f"expected '{' '.join(names)}', got {' '.join(line.words)[:60]!r}")


def _mirrors_itself(entries: list[Edge]) -> bool:
    totals: dict[tuple[int, int], Exact] = {}
    for u, v, weight in entries:
        totals[u, v] = totals.get((u, v), 0) + weight
    return all(weight == totals.get((v, u), 0) for (u, v), weight in totals.items())
