"""The names by which a header marks a column's role, in any letter case."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from submodcheck.readers.text import is_digits, is_number
from submodcheck.reference.errors import InvalidInput
from submodcheck.reports.text import count, sentences

WEIGHT = ("weight", "weights", "edgeweight", "w", "value")
_NOT_WEIGHT = ("time", "timestamp", "date", "year", "month", "day", "edgeid", "key", "type")
_LABEL = ("", "#", "id", "name", "label", "index", "item", "node", "element")
TOTAL = ("total", "totals", "grandtotal", "sum", "mean", "average")
PERIOD = ("year", "date")
COST = ("cost", "costs")
_INDEX = re.compile(r"|unnamed: [0-9.]+|\.\.\.[0-9]+|level_0|row\.?names?|__index_level_0__", re.IGNORECASE)
_YEAR = re.compile(r"(1[7-9]|20|21)[0-9]{2}(\.0)?")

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
    return key(name) in _LABEL or is_index(name) or bool(re.search(r"[ _.-](id|Id|ID)$|[a-z](Id|ID)$", name))


def is_index(name: str) -> bool:
    """Whether R or pandas gives this name to a column of row numbers that had none."""
    return bool(_INDEX.fullmatch(name))


def holds_index(names: Sequence[str], rows: Sequence[Sequence[str]], j: int) -> bool:
    """Whether column ``j`` is such row numbers, perhaps read back by R as ``X`` or by pandas as ``index``."""
    renamed = j < 2 and (names[j] == "index" or (names[j] == "X" and "Y" not in names))
    if not renamed and not is_index(names[j]):
        return False
    cells = ["".join(row[j : j + 1]) for row in rows]
    if names[j] == "X":
        return counts(cells) and cells[0] == "1" and len(cells) > 2
    return all(map(is_digits, cells)) and (not renamed or len(set(cells)) == len(cells))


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


def weight_among(numeric: Sequence[str], source: str) -> str | None:
    """Of the ``numeric`` columns or attributes, none of them called a weight, the only one that may be it."""
    possible = [name for name in numeric if key(name) not in _NOT_WEIGHT and not is_label(name)]
    if len(possible) > 1:
        raise InvalidInput(
            f"{source} has several numbers for each edge: {_listed(possible)}; "
            "give --weights with the name of one, or --weights none"
        )
    return possible[0] if possible else None


def weight_attribute(
    edges: Iterable[Mapping[Any, Any]],
    asked: str | int | None,
    source: str,
    is_numeric: Callable[[Any], bool],
) -> tuple[Any, str]:
    """The attribute of the ``edges`` that is their weight, if one is, and sentences that say so."""
    seen: Counter[Any] = Counter()
    numeric: set[Any] = set()
    total = 0
    for attributes in edges:
        total += 1
        seen.update(attributes.keys())
        numeric.update(
            name for name, value in attributes.items() if name not in numeric and is_numeric(value)
        )
    spelled = {str(name): name for name in sorted(seen, key=lambda name: name != "weight")}
    names, chosen = list(spelled), None
    if asked is None:
        at = find(names, WEIGHT)
        if at is not None and (spelled[names[at]] in numeric or key(names[at]) == "weight"):
            chosen = names[at]
        else:
            chosen = weight_among([name for name in names if spelled[name] in numeric], source)
    elif asked != "none":
        alike = [name for name in names if name.casefold() == str(asked).casefold()]
        if not alike:
            have = f"they have {_listed(names)}" if names else "they have none"
            raise InvalidInput(f"--weights: no edge of {source} has the attribute {asked!r}; {have}")
        chosen = str(asked) if asked in alike else alike[0]
    remarks = []
    if chosen is not None:
        remarks.append("" if chosen == "weight" else f"The weights are the edge attribute {chosen[:40]!r}.")
        if missing := total - seen[spelled[chosen]]:
            remarks.append(f"Gave weight 1 to {count(missing, 'edge')} with none.")
    if ignored := [name for name in names if name != chosen]:
        advice = "; --weights picks one" if chosen is None and asked is None else ""
        remarks.append(f"Ignored {count(len(ignored), 'edge attribute')}: {_listed(ignored)}{advice}.")
    return None if chosen is None else spelled[chosen], sentences(*remarks)


def counts(cells: Sequence[str]) -> bool:
    """Whether ``cells`` are 0, 1, 2, … or 1, 2, 3, …"""
    return len(cells) > 1 and any(
        all(cell == str(i) for i, cell in enumerate(cells, start)) for start in (0, 1)
    )


def are_years(cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool | None:
    """Whether the numbers in a first row are years that head the rows ``below``. None if they may be."""
    places = [j for j, cell in enumerate(cells) if is_number(cell)]
    if not places or not all(_YEAR.fullmatch(cells[j]) for j in places):
        return False
    years = [int(cells[j][:4]) for j in places]
    steps = {later - year for year, later in pairwise(years)}
    under = [row[j] for row in below for j in places if j < len(row)]
    if 0 in steps:
        return False
    if 4 * sum(bool(_YEAR.fullmatch(cell)) for cell in under) < len(under):
        return True if steps and (min(steps) > 0 or max(steps) < 0) else None
    return None if steps == {1} or (len(steps) == 1 and len(years) > 2) else False


def _listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:40]) for name in names[:8]) + (", …" if len(names) > 8 else "")
