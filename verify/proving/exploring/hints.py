"""What earlier tasks of a proof have learnt, as a later task receives it. None of it is trusted."""

import pickle
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from submodcheck.verify.tracing.forms import Form


class Counts(NamedTuple):
    """The length of each table that the tasks share."""

    terms: int = 0
    duals: int = 0
    proofs: int = 0
    leaves: int = 0


class Batch:
    """Items that never change. They are pickled once, however many tasks get them, and read only if used."""

    def __init__(self, items: Sequence[Any] | bytes) -> None:
        self._items = items

    @property
    def items(self) -> Sequence[Any]:
        return _unpickled(self._items) if isinstance(self._items, bytes) else self._items

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(self.items)

    def __reduce__(self) -> tuple[Any, ...]:
        return Batch, (self._pickled,)


_unpickled = lru_cache(8192)(pickle.loads)


@dataclass(frozen=True)
class Hints:
    """``ratio`` is the least so far. ``alive_in_a_row`` says how long the LP has found no dead branch."""

    counts: Counts = field(default_factory=Counts)
    forms: Sequence[Form] = ()
    ratio: Fraction = Fraction(1)
    witnessed: bool = False
    alive_in_a_row: int = 0
    shelves: Mapping[Hashable, tuple[Batch, ...]] = field(default_factory=dict)


class Learnt(dict[Hashable, list[Any]]):
    """Lists by key, oldest first, that start with what the hints have.

    ========================== =============================================
    ("dead", term)             contradictions with a fact about the term
    ("duals", outcome)         pairs of an optimum and its dual
    ("leaves", case, outcome)  leaves
    ("proofs", case, shape)    proofs that a renaming may fit to another leaf
    ========================== =============================================
    """

    def __init__(self, hints: Hints) -> None:
        self._shelves = hints.shelves

    def __missing__(self, key: Hashable) -> list[Any]:
        return self.setdefault(key, [item for batch in self._shelves.get(key, ()) for item in batch.items])
