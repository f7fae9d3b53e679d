"""The user's labels. An audit works on their positions, and answers in the labels."""

import numbers
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import islice

from submodcheck.reference import InvalidInput, LimitExceeded
from submodcheck.reference.scalars import as_count, as_labels
from submodcheck.reference.subsets import Subset
from submodcheck.verify.numbers import text

MOST_ELEMENTS = 100_000
_MOST_SHOWN = 12


class GroundSet:
    """Distinct labels in a fixed order. They need not be comparable."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.labels, self.n = labels, len(labels)
        self.numbered = all(type(label) is int and label == i for i, label in enumerate(labels))

    def labelled(self, S: Subset) -> frozenset[Hashable]:
        return S if self.numbered else frozenset(map(self.labels.__getitem__, S))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The labels as text. Strings are quoted only where they could be misread."""
        if all(isinstance(x, str) and x == x.strip() and x and "," not in x for x in self.labels):
            return tuple(map(str, self.labels))
        return tuple(str(x) if isinstance(x, numbers.Integral) else repr(x) for x in self.labels)

    def named(self, S: Subset) -> tuple[str, ...]:
        return tuple(self.names[i] for i in sorted(S))

    def text(self, S: Subset) -> str:
        return set_text(self.named(S))


def ground_set_of(audited: object, n: int | None, elements: Iterable[Hashable] | None) -> GroundSet:
    """The ground set that the options, or else ``audited.n``, describe. Raises InvalidInput."""
    if elements is None:
        if n is None and (n := getattr(audited, "n", None)) is None:
            raise InvalidInput("the ground set is unknown; give its size n, or its elements")
        return GroundSet(range(_modest(as_count(n, "n"))))
    if isinstance(elements, str | bytes) or not isinstance(elements, Iterable):
        raise InvalidInput(f"elements must be a list of labels, got {elements!r}")
    labels = as_labels(islice(elements, MOST_ELEMENTS + 1), "elements")
    _modest(len(labels))
    if isinstance(elements, set | frozenset):  # their order changes from one process to the next
        labels = tuple(sorted(labels, key=lambda x: (0, x) if type(x) is int else (1, repr(x))))
    seen: set[Hashable] = set()
    for label in labels:
        if label in seen:
            raise InvalidInput(f"elements must be distinct, but {label!r} equals an earlier one")
        seen.add(label)
    if n is not None and as_count(n, "n") != len(labels):
        raise InvalidInput(f"n is {n}, but there are {len(labels)} elements")
    return GroundSet(labels)


def _modest(n: int) -> int:
    if n > MOST_ELEMENTS:
        raise LimitExceeded(f"an audit is limited to {MOST_ELEMENTS:,} elements")
    return n


def set_text(names: Sequence[str]) -> str:
    """``"{a, b}"``. A large set is cut short, and counted."""
    return text.set_text((x if len(x) <= 60 else x[:59] + "…" for x in names), ", ", most=_MOST_SHOWN)
