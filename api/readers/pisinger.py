"""Pisinger's 0-1 knapsack instances, in his own two layouts and in the two of popular copies."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile, islice
from typing import NamedTuple

from submodcheck.readers.data import ENTRY_LIMIT, Items, numbered
from submodcheck.readers.or_library import ITEM_LIMIT, PROBLEM_LIMIT
from submodcheck.readers.table import TextTable
from submodcheck.readers.text import NumberedLine, Text, is_digits, is_number
from submodcheck.reference.scalars import Exact
from submodcheck.reports.text import count, sentences

_KEYS = re.compile(r"^\W*n\W+[0-9]+\W+c\W+[0-9]+\W+z\W+[0-9]", re.MULTILINE | re.IGNORECASE)


class KnapsackLines(NamedTuple):
    """The lines that end with the capacity, and with each item's profit and weight; and 0s and 1s, if any."""

    capacity: NumberedLine
    items: list[NumberedLine]
    solution: Sequence[str] = ()


def is_collection(text: Text) -> bool:
    return bool(_KEYS.search(text.content[:1000]))


def read_collection(text: Text) -> list[Items]:
    """For each problem: a name; ``n``, ``c``, ``z`` and ``time``; and n lines ``number,profit,weight,x``."""
    split = (NumberedLine(number, re.findall(r'[^\s,;"]+', line)) for number, line in text.raw_lines())
    filled = (line for line in split if "".join(line.words).strip("-"))
    lines = dropwhile(lambda line: line.words[0].lower() != "n", filled)  # a title, and the first name
    problems: list[Items] = []
    for name in lines:
        size = name if name.words[0].lower() == "n" else _keyed(text, lines, "n", name)
        n = text.whole(size.number, size.words[-1], "the number of items", least=1, limit=ITEM_LIMIT)
        capacity = _keyed(text, lines, "c", size)
        optimum = _keyed(text, lines, "z", capacity)
        _keyed(text, lines, "time", optimum)
        items = []
        for line in text.exactly(islice(lines, n), n, size, "items"):
            text.require_words(line, "number", "profit", "weight", "x")
            items.append(NumberedLine(line.number, line.words[:3]))
        listed = text.amount(optimum.number, optimum.words[1], "the optimum")
        problems.append(_items(text, KnapsackLines(capacity, items), listed))
        text.require_at_most(name.number, len(problems), PROBLEM_LIMIT, "the number of problems")
    if not problems:
        raise text.error(1, "expected a line 'n' with the number of items")
    return problems


def layout(table: TextTable) -> KnapsackLines | None:
    """The table's parts, if it starts with the number of items and has just so many."""
    first = table.head[0]
    if len(first.words) > 2 or not is_digits(first.words[0]) or not 0 < int(first.words[0]) <= ENTRY_LIMIT:
        return None
    n = int(first.words[0])
    rows = list(islice(table.rows(), 1, n + 5))
    if len(rows) < n + 2 - len(first.words):
        return None
    if len(first.words) == 2:
        width, capacity, items, rest = 2, first, rows[:n], rows[n:]
    elif len(rows[0].words) == 1:
        width, capacity, items, rest = 2, rows[0], rows[1 : n + 1], rows[n + 1 :]
    elif len(rows[n].words) == 1:
        width, capacity, items, rest = 3, rows[n], rows[:n], rows[n + 1 :]
    else:
        return None
    solution = rest[0].words if rest else ()
    if rest and (
        len(solution) != n or set(solution) - {"0", "1"} or any(row.words != solution for row in rest)
    ):
        return None
    fits = all(len(row.words) == width and all(map(is_number, row.words)) for row in items)
    return KnapsackLines(capacity, items, solution) if fits and is_number(capacity.words[-1]) else None


def read(table: TextTable) -> Items:
    text, first = table.text, table.head[0].number
    if (found := layout(table)) is None:
        raise text.error(
            first,
            "expected 'items capacity', and just so many lines 'profit weight'; the file may be truncated",
        )
    text.require_at_most(first, len(found.items), ITEM_LIMIT, "the number of items")
    table.settle_decimal((row.number, word) for row in table.rows() for word in row.words)
    return _items(text, found)


def _keyed(text: Text, lines: Iterator[NumberedLine], key: str, before: NumberedLine) -> NumberedLine:
    if (line := next(lines, None)) is None:
        raise text.error(before.number, f"the file is truncated: a line '{key}' should follow")
    if len(line.words) != 2 or line.words[0].lower() != key:
        raise text.error(line.number, f"expected '{key}' and a number, got {' '.join(line.words)[:60]!r}")
    return line


def _items(text: Text, found: KnapsackLines, listed: Exact | None = None) -> Items:
    profits = tuple(text.amount(line, words[-2], "a profit") for line, words in found.items)
    weights = tuple(text.amount(line, words[-1], "a weight") for line, words in found.items)
    capacity = text.amount(found.capacity.number, found.capacity.words[-1], "the capacity")
    if found.solution:
        listed = sum(profit for profit, x in zip(profits, found.solution, strict=True) if x == "1")
    note = sentences(
        f"Read as a Pisinger knapsack problem: {count(len(profits), 'item')}, each a profit and then a "
        f"weight. The capacity is on line {found.capacity.number}.",
        text.caution,
    )
    return Items(numbered(len(profits)), profits, (weights,), (capacity,), listed or None, note)
