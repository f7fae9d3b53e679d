"""Knapsack weights as ints, for code that cannot work with Fractions."""

import copy
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from submodcheck import reference as ref
from submodcheck.reference.scalars import simplest
from submodcheck.verify.running.guard import Broken, is_crash

T = TypeVar("T")


class _IntRow(ref.Vector):
    """A vector whose whole entries read as ints."""

    __slots__ = ()

    def __getitem__(self, i: Any) -> Any:
        entry = super().__getitem__(i)
        return _IntRow(entry) if isinstance(entry, ref.Vector) else simplest(entry)

    def __iter__(self) -> Iterator[Any]:
        return map(simplest, super().__iter__())


def with_int_weights(constraint: ref.Constraint) -> ref.Constraint | None:
    """The same constraint, with each whole weight an int. None if it has no weights."""
    if not isinstance(constraint, ref.PackingPolytope) or not constraint.weights:
        return None
    plain = copy.copy(constraint)
    plain.weights = tuple(map(_IntRow, constraint.weights))
    return plain


def on_either_weights(run: Callable[[ref.Constraint], T], constraint: ref.Constraint) -> T:
    """``run(constraint)``, and again with int weights if the algorithm raises."""
    try:
        return run(constraint)
    except Broken as broken:
        if not is_crash(broken) or not (plain := with_int_weights(constraint)):
            raise
    return run(plain)
