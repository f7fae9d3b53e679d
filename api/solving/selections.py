"""A selection that the user already has: from their labels to elements."""

import csv
import difflib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence

from submodcheck.readers import files
from submodcheck.readers.options import ReadOptions
from submodcheck.readers.text import Text, normalised
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.subsets import Subset
from submodcheck.reports.text import shorten

Selection = str | os.PathLike[str] | Iterable[object]
"""Labels with commas between them, a file of labels, or the labels themselves."""


def read_selection(selection: Selection, labels: Sequence[str]) -> Subset:
    """Raises ``InvalidInput`` for a label that is unknown or repeated."""
    index = {label: e for e, label in enumerate(labels)}
    chosen: set[int] = set()
    for place, spelt in _words(selection, index):
        word = spelt if spelt in index else normalised(spelt)
        if word not in index:
            raise InvalidInput(
                f"{place} names {shorten(word, 80)!r}, which is not a label{_hint(word, labels, selection)}"
            )
        if index[word] in chosen:
            raise InvalidInput(f"{place} repeats the label {shorten(word, 80)!r}")
        chosen.add(index[word])
    return frozenset(chosen)


def _words(selection: Selection, index: Mapping[str, int]) -> list[tuple[str, str]]:
    """Each label, after the place where it stands. Text that reads as labels is never taken for a file."""
    if isinstance(selection, str):
        words = list(_split(selection, index))
        if all(word in index for word in words) or not os.path.exists(selection):
            return [("the selection", word) for word in words]
    if isinstance(selection, str | os.PathLike):
        path = os.fspath(selection)
        text = Text(path, files.load(path), ReadOptions())
        return [
            (f"line {number} of {path!r}", word)
            for number, line in text.raw_lines()
            for word in _split(line, index)
        ]
    if not isinstance(selection, Iterable):
        raise InvalidInput(f"selection must be labels or a file of them, got {selection!r}")
    return [("the selection", str(label)) for label in selection]


def _split(text: str, index: Mapping[str, int]) -> Iterator[str]:
    """A label may hold commas or spaces, so text is split only while it is not a label."""
    if text in index or text.strip() in index:
        yield text if text in index else text.strip()
        return
    unquoted = "".join(text.split('"')[::2])
    delimiter = next((mark for mark in "\t;," if mark in unquoted), ",")
    try:
        rows = list(csv.reader(text.splitlines(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InvalidInput(f"the selection cannot be split into labels: {error}") from None
    for field in (field.strip() for row in rows for field in row):
        spaced = field not in index and (not field or any(word in index for word in field.split()))
        yield from field.split() if spaced else [field]


def _hint(word: str, labels: Sequence[str], selection: Selection) -> str:
    also = " or a file" if isinstance(selection, str) and word == selection else ""
    if not word.isdigit() and (close := difflib.get_close_matches(word[:200], labels[:10_000], 1)):
        return f"{also}; did you mean {shorten(close[0], 80)!r}?"
    shown = [
        shorten(label, 40) for label in (labels if len(labels) <= 5 else [*labels[:3], "...", labels[-1]])
    ]
    return f"{also}; the labels are {', '.join(shown)}"
