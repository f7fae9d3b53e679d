"""GraphML. The parser streams, expands no entity and fetches nothing."""

import re
from dataclasses import dataclass, field, replace
from xml.parsers import expat

from submodcheck.readers import column_names
from submodcheck.readers.data import ENTRY_LIMIT, NODE_LIMIT, Edge, Graph
from submodcheck.readers.options import ReadOptions
from submodcheck.readers.text import Text, is_number
from submodcheck.reference.errors import InvalidInput

_DEPTH_LIMIT = 100
_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"


@dataclass(slots=True)
class _Element:
    line: int
    values: dict[str, str] = field(default_factory=dict)


def recognises(text: Text) -> bool:
    return bool(re.match(r"\s*<(\?xml|!--|!doctype|(\w+:)?graphml)", text.content, re.IGNORECASE))


def read(text: Text, options: ReadOptions) -> Graph:
    document = _Document(text)
    index = {name: i for i, name in enumerate(document.nodes)}
    if not index:
        raise InvalidInput(f"{text.name} holds no GraphML nodes")
    directed = any(edge[4] for edge in document.edges) if document.edges else document.directed
    entries: list[Edge] = []
    attributes = (values for _, _, _, values, _ in document.edges)
    attribute, weighing = column_names.weight_attribute(attributes, options.weights, text.name, is_number)
    for line, source, target, values, is_arc in document.edges:
        weight = text.number(line, values.get(attribute, "1"), "a weight")
        for end in (source, target):
            if end not in index:
                raise text.error(line, f"this edge names the node {end[:40]!r}, which is not declared")
        entries.append((index[source], index[target], weight))
        if directed and not is_arc and source != target:
            entries.append((index[target], index[source], weight))

    remarks = [weighing]
    if directed and not all(edge[4] for edge in document.edges):
        remarks.append("Each undirected edge is two opposite arcs.")
    labels, naming = list(index), options.labels
    if naming is None and all(re.fullmatch(r"n[0-9]+", name) for name in index):  # as igraph writes them
        given = {node.values.get("name") for node in document.nodes.values()} - {None, ""}
        naming = "name" if len(given) == len(index) else None
    if isinstance(naming, str | int):
        labels = [value for _, value in document.node_values(str(naming))]
        if len(set(labels)) < len(labels):
            raise InvalidInput(f"{text.name}: the node attribute {naming!r} repeats, so it cannot name them")
        remarks.append(f"Nodes are named by their attribute {naming!r}.")
    lines = (node.line for node in document.nodes.values())
    labels = [text.label(line, label) for line, label in zip(lines, labels, strict=True)]
    costs = None
    if isinstance(options.costs, str | int):
        costs = tuple(
            text.amount(line, value, "a cost") for line, value in document.node_values(str(options.costs))
        )
        remarks.append(f"The costs are the node attribute {options.costs!r}.")
    graph = Graph.of(labels, entries, "GraphML", *remarks, text.caution, directed=directed)
    return replace(graph, costs=costs)


class _Document:
    """The nodes and edges of one graph. Attribute names are folded to lower case."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.nodes: dict[str, _Element] = {}
        self.edges: list[tuple[int, str, str, dict[str, str], bool]] = []
        self.keys: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.directed = False
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._open: list[tuple[str, dict[str, str]]] = []
        self._element = _Element(0)
        self._characters: list[str] = []
        self._seen_graph = False

        content = text.content.lstrip()
        self._offset = text.content.count("\n", 0, len(text.content) - len(content))
        self._parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters.append
        try:
            parser.Parse(content, True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise text.error(
                error.lineno + self._offset, f"the XML is truncated or malformed: {cause}"
            ) from None

    def node_values(self, name: str) -> list[tuple[int, str]]:
        values = []
        for label, node in self.nodes.items():
            if name.casefold() not in node.values:
                raise self.text.error(node.line, f"the node {label[:40]!r} has no attribute {name!r}")
            values.append((node.line, node.values[name.casefold()]))
        return values

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._offset

    def _error(self, message: str) -> InvalidInput:
        return self.text.error(self._line, message)

    def _doctype(self, *_: object) -> None:
        raise self._error("a DOCTYPE can define entities, so it is not read; remove it")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        space, _, tag = name.rpartition(" ")
        parent = self._open[-1][0] if self._open else None
        if parent is None and tag.lower() != "graphml":
            raise self._error(f"this XML is not GraphML: it starts with <{tag[:40]}>")
        foreign = parent in ("data", "default", "") or (parent and space and not space.startswith(_NAMESPACE))
        tag = "" if foreign else tag.lower()
        attributes = {key.lower(): value for key, value in attributes.items()}
        self._open.append((tag, attributes))
        self.text.require_at_most(self._line, len(self._open), _DEPTH_LIMIT, "the depth of XML")
        self._characters.clear()
        if tag in ("hyperedge", "locator") or (tag == "graph" and self._seen_graph):
            raise self._error(f"only one plain graph is read, so this <{tag}> is not")
        if tag == "graph":
            self._seen_graph = True
            self.directed = self._flag("edgedefault", "undirected", "directed", False)
        elif tag == "key":
            if self._seen_graph:
                raise self._error("a <key> must come before the <graph>")
            for kind in self._kinds(attributes):
                key = self._attribute("id")
                self.keys[kind][key] = attributes.get("attr.name", key).casefold()
        elif tag in self.keys:
            if parent != "graph":
                raise self._error(f"a <{tag}> must be directly inside the <graph>")
            self._element = _Element(self._line, dict(self._defaults[tag]))

    def _end(self, _: str) -> None:
        tag, element, text = self._open[-1][0], self._element, self.text
        parent, attributes = self._open[-2] if len(self._open) > 1 else ("", {})
        value = "".join(self._characters).strip()
        self._characters.clear()
        if tag == "default" and parent == "key":
            for kind in self._kinds(attributes):
                self._defaults[kind][self.keys[kind][attributes["id"]]] = value
        elif tag == "data" and parent in self.keys:
            key = self._attribute("key")
            element.values[self.keys[parent].setdefault(key, key.casefold())] = value
        elif tag == "node":
            if self.nodes.setdefault(name := self._attribute("id"), element) is not element:
                raise self._error(f"the node {name[:40]!r} is declared twice")
            text.require_at_most(element.line, len(self.nodes), NODE_LIMIT, "the number of nodes")
        elif tag == "edge":
            if "weight" in self._open[-1][1]:
                element.values.setdefault("weight", self._attribute("weight"))
            is_arc = self._flag("directed", "false", "true", self.directed)
            self.edges.append(
                (element.line, self._attribute("source"), self._attribute("target"), element.values, is_arc)
            )
            text.require_at_most(element.line, len(self.edges), ENTRY_LIMIT, "the number of edges")
        self._open.pop()

    def _kinds(self, key: dict[str, str]) -> list[str]:
        return [kind for kind in self.keys if key.get("for", "all").lower() in (kind, "all")]

    def _attribute(self, name: str) -> str:
        tag, attributes = self._open[-1]
        if name not in attributes:
            raise self._error(f"this <{tag}> has no {name}")
        return attributes[name]

    def _flag(self, name: str, no: str, yes: str, default: bool) -> bool:
        value = self._open[-1][1].get(name, yes if default else no).strip().lower()
        if value not in (no, yes, "0", "1"):
            raise self._error(f"{name} must be {no} or {yes}, got {value[:40]!r}")
        return value in (yes, "1")
