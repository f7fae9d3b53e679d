"""The names by which a header marks a column's role, in any letter case."""

import re
from collections.abc import Sequence

WEIGHT = ("weight", "weights", "edgeweight", "w", "value")
NOT_WEIGHT = ("time", "timestamp", "date", "year", "id", "edgeid", "key", "label", "type", "name")
_LABEL = ("", "#", "id", "name", "label", "index", "item", "node", "element", "unnamed0")
TOTAL = ("total", "totals", "grandtotal", "sum", "mean", "average")
COST = ("cost", "costs")

_ENDS = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "to"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("u", "v"),
    ("i", "j"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("id1", "id2"),
)


def key(name: str) -> str:
    return re.sub(r"[\s_:.-]", "", name.casefold())


def is_label(name: str) -> bool:
    return key(name) in _LABEL or bool(re.search(r"[ _.-](id|Id|ID)$|[a-z](Id|ID)$", name))


def find(names: Sequence[str], role: Sequence[str]) -> int | None:
    """The column with the earliest of the names in ``role``, perhaps with a unit, as in ``Cost (€)``."""
    keys = [key(name) for name in names]
    if set(role).isdisjoint(keys):
        keys = [re.sub(r"(\([^()]*\)|\[[^\[\]]*\])$", "", each) for each in keys]
    return next((keys.index(name) for name in role if name in keys), None)


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns of an edge's two ends, as in ``source,target`` or ``FromNodeId ToNodeId``."""
    keys = [re.sub(r"(?<=.)(nodeid|node|id)$", "", key(name)) for name in names[:30]]
    for tail, head in _ENDS:
        if tail in keys and head in keys and (len(tail) > 1 or (keys[:2] == [tail, head] and len(keys) <= 3)):
            return keys.index(tail), keys.index(head)
    return None
