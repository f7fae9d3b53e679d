"""GML and Pajek files. networkx parses them, once what it would misread is respelled or refused."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from submodcheck.readers import gset
from submodcheck.readers.data import NODE_LIMIT, Graph
from submodcheck.readers.networkx_graph import read_networkx
from submodcheck.readers.options import ReadOptions
from submodcheck.readers.text import NUMBER, NumberedLine, Text
from submodcheck.reference.errors import InvalidInput
from submodcheck.reports.text import sentences

_GML = re.compile(r'(^|")[ \t]*graph\s*\[', re.MULTILINE)
_BARE_EXPONENT = re.compile(r'"[^"]*"|#.*|(?<![\w.])([0-9]+)([eE][+-]?[0-9]+)\b')
_PAJEK = re.compile(r"^[ \t]*\*vertices\b", re.MULTILINE | re.IGNORECASE)
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def is_gml(text: Text) -> bool:
    return bool(_GML.search(text.content[:5000]))


def is_pajek(text: Text) -> bool:
    return bool(_PAJEK.search(text.content[:5000]))


def read_gml(text: Text, options: ReadOptions) -> Graph:
    import networkx  # slow to import, and needless for other files

    # networkx takes 1e-05 for 1 and an attribute e, and refuses repeated edges unless they are announced.
    content = _BARE_EXPONENT.sub(
        lambda match: f"{match[1]}.{match[2]}" if match[1] else match[0], text.content
    )
    if not re.search(r"\bmultigraph\s+[01]\b", content):
        content = _GML.sub(r"\g<0> multigraph 1 ", content, count=1)
    graph = _parsed(text, "GML", lambda: networkx.parse_gml(content, label=None))
    for _, _, attributes in graph.edges(data=True):  # it writes numbers past 32 bits as text
        for name, value in attributes.items():
            if isinstance(value, str) and NUMBER.fullmatch(value):
                attributes[name] = text.number(1, value, "a number")
    return _graph(text, graph, options, "GML")


def read_pajek(text: Text, options: ReadOptions) -> Graph:
    """Each section is parsed by itself: networkx would take the edges that follow ``*Arcs`` for arcs."""
    import networkx

    def parsed(*lines: str) -> Any:
        return _parsed(text, "Pajek", lambda: networkx.parse_pajek(lines))

    (size, vertices), *sections = _sections(text)
    n = text.whole(size.number, "".join(size.words[1:2]), "the number of nodes", least=1, limit=NODE_LIMIT)
    arcs = networkx.MultiDiGraph()
    arcs.add_nodes_from(range(1, n + 1))
    for line in vertices:
        node = gset.edge(text, NumberedLine(line.number, line.words[:1] * 2), n)[0] + 1
        if len(line.words) > 1:
            ((label, attributes),) = parsed("*vertices 1", _joined(line.words)).nodes(data=True)
            arcs.nodes[node].update(attributes, label=label)
    if not sections:
        raise text.error(size.number, "no *Edges or *Arcs follow the nodes; the file may be truncated")
    edges = networkx.MultiGraph(arcs)
    for title, lines in sections:
        kind = title.words[0].lower()
        links = parsed("*vertices 0", "*arcs", *_links(text, title, lines, n)).edges(data=True)
        (edges if "edges" in kind else arcs).add_edges_from((int(u), int(v), data) for u, v, data in links)
    if not arcs.number_of_edges():
        return _graph(text, edges, options, "a Pajek network")
    arcs.add_edges_from(edges.to_directed().edges(data=True))
    mixed = "Each undirected edge is two opposite arcs." if edges.number_of_edges() else ""
    return _graph(text, arcs, options, "a Pajek network", mixed)


def _sections(text: Text) -> list[tuple[NumberedLine, list[NumberedLine]]]:
    """Each title with its lines, from ``*Vertices`` on."""
    sections: list[tuple[NumberedLine, list[NumberedLine]]] = []
    for line in text.lines():
        word = line.words[0].lower()
        if word in (_LINKS if sections else ("*vertices",)):
            sections.append((line, []))
        elif word.startswith("*") and (sections or word != "*network"):
            raise text.error(
                line.number,
                f"only one network's nodes and links are read, so this {line.words[0][:40]} is not",
            )
        elif sections and not word.startswith(("%", "#")):
            sections[-1][1].append(line)
    if not sections:
        raise text.error(1, "expected '*Vertices' and the number of nodes")
    return sections


def _links(text: Text, title: NumberedLine, lines: list[NumberedLine], n: int) -> Iterator[str]:
    """A section as lines of two declared nodes and perhaps a weight, which networkx reads well."""
    kind = title.words[0].lower()
    if kind == "*matrix" and [len(line.words) for line in lines] != [n] * n:
        raise text.error(title.number, f"expected {n:,} rows of {n:,} numbers; the file may be truncated")
    for row, (number, words) in enumerate(lines, 1):
        if kind == "*matrix":
            links = [[str(row), str(column), word] for column, word in enumerate(words, 1) if word != "0"]
        elif kind.endswith("list"):
            links = [[words[0], word] for word in words[1:]]
        elif len(words) < 2:
            raise text.error(number, f"an edge needs two nodes, got {words[0][:40]!r}")
        else:  # a drawing's parameters, such as c Blue, may follow
            links = [words[: 2 if len(words) > 3 and words[2].isalpha() and len(words[2]) < 3 else 3]]
        for link in links:
            u, v, _ = gset.edge(text, NumberedLine(number, link), n)
            yield " ".join([str(u + 1), str(v + 1), *(text.plain(number, w, "a weight") for w in link[2:])])


def _joined(words: list[str]) -> str:
    """networkx splits a line as a shell would, where O'Neil opens a quotation."""
    line = " ".join(words)
    return line if '"' in line else line.replace("\\", "\\\\").replace("'", "\\'")


def _parsed(text: Text, kind: str, parse: Callable[[], Any]) -> Any:
    try:
        return parse()
    except InvalidInput:
        raise
    except Exception as error:  # its parsers raise whatever a malformed file leads them to
        cause = re.sub(r" at \((\d+), \d+\)$", r" on line \1", str(error).partition("\n")[0])
        cause = cause if len(cause) < 160 else f"{cause[:100]}…{cause[-40:]}"
        raise InvalidInput(f"{text.name} is truncated or malformed as {kind}: {cause}") from None


def _graph(text: Text, graph: Any, options: ReadOptions, origin: str, remark: str = "") -> Graph:
    """The nodes' labels or names replace their numbers, if all differ."""
    naming = ""
    for name in ("label", "name") if options.labels is None else ():
        given = {str(value) for _, value in graph.nodes(data=name) if value is not None}
        if len(given - {""}) == len(graph):
            options, naming = replace(options, labels=name), ""
            break
        if given:
            naming = f"Nodes go by their numbers, since a {name} is missing or repeats."
    if options.labels == "none":
        options = replace(options, labels=None)
    try:
        read = read_networkx(graph, options, origin)
    except InvalidInput as error:
        raise type(error)(f"{text.name}: {error}") from None
    lines = (text.content.count("\n", 0, text.content.find(name)) + 1 for name in read.labels)
    labels = tuple(map(text.label, lines, read.labels)) if text.code_page_guessed else read.labels
    return replace(read, labels=labels, note=sentences(read.note, remark, naming, text.caution))
