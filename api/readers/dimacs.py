"""DIMACS graphs: ``c`` comments, ``p edge n m``, then ``e u v`` for edges or ``a u v weight`` for arcs."""

from itertools import islice

from submodcheck.readers import directions, gset
from submodcheck.readers.data import Edge, Graph, numbered
from submodcheck.readers.options import ReadOptions
from submodcheck.readers.text import NumberedLine, Text, is_digits, is_number
from submodcheck.reports.text import count

_PROBLEMS = ("edge", "edges", "col", "clq", "sp", "max", "cut")
_ASIDES = ("n", "v", "d", "x", "s", "b", "l")  # nodes' values, geometry, parameters and solutions


def recognises(text: Text) -> bool:
    lines = (line.words for line in text.lines() if not _is_comment(line))
    return any(
        words[1].lower() in _PROBLEMS or (len(words) == 4 and is_digits(words[2]) and not is_number(words[1]))
        for words in islice(lines, 4)
        if words[0].lower() == "p" and len(words) > 1
    )


def is_cut_short(text: Text) -> bool:
    """Whether there are only DIMACS comments, and not the edges of a node named c."""
    if any(line.words[0] not in ("c", "p") for line in text.lines()):
        return False
    return any(len(words) not in (2, 3) or words[1].endswith(":") for _, words in text.lines())


def read(text: Text, options: ReadOptions) -> Graph:
    lines = (line for line in text.lines() if not _is_comment(line))
    size = next((line for line in lines if line.words[0] in ("p", "P", "e", "E", "a")), None)
    if size is None or size.words[0].lower() != "p":
        raise text.error(
            size.number if size else 1,
            "expected 'p edge nodes edges' before any edge; the file may be truncated",
        )
    text.require_words(size, "p", "edge", "nodes", "edges")
    if size.words[1].lower() not in _PROBLEMS:
        raise text.error(size.number, f"the DIMACS problem {size.words[1][:40]!r} is not a plain graph")
    n, m = gset.sizes(text, size)

    entries: list[Edge] = []
    shape, ignored, line = None, 0, size
    for line in lines:
        kind, *words = line.words
        if kind.lower() in _ASIDES:
            ignored += 1
            continue
        if kind.lower() not in ("e", "a") or len(words) not in (2, 3):
            raise text.error(line.number, f"expected 'e node node', got {' '.join(line.words)[:60]!r}")
        shape = shape or (kind.lower(), "node", "node", "weight")[: len(line.words)]
        text.require_words(line, *shape)
        if kind.lower() != shape[0]:
            raise text.error(line.number, "edges (e) and arcs (a) are mixed")
        entries.append(gset.edge(text, NumberedLine(line.number, words), n))
        if len(entries) > 2 * m:
            break
    if len(entries) < m:
        raise text.truncated(line.number, len(entries), m, "edges", size.number)
    weights = directions.totals(entries)
    if len(entries) > m and not (len(entries) == 2 * m and weights and directions.mirrors_itself(weights)):
        raise text.error(line.number, f"there are more edges than the {m:,} of line {size.number}")

    directed = bool(shape and shape[0] == "a") if options.directed is None else options.directed
    remarks = [f"Ignored {count(ignored, 'line')} about nodes or solutions." if ignored else "", text.caution]
    if not directed and any((v, u) in weights for u, v in weights):
        if shape and len(shape) == 4 and (pair := directions.unequal_pair(weights)):
            raise text.error(size.number, directions.unequal(numbered(n), pair))
        entries = directions.one_way(entries, weights)
        remarks.insert(0, "A pair listed both ways is one edge.")
    return Graph.of(numbered(n), entries, "a DIMACS graph", *remarks, directed=directed)


def _is_comment(line: NumberedLine) -> bool:
    return line.words[0].lower() == "c" or line.words[0].startswith(("#", "%"))
