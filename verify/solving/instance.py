"""One problem to solve, an algorithm for it, and that algorithm's answer."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from random import Random

from submodcheck.reference import Constraint
from submodcheck.reference.subsets import Subset
from submodcheck.verify.results import Fault
from submodcheck.verify.solving.objective import Objective
from submodcheck.verify.solving.room import Room


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Maximise ``f`` under ``constraint``.

    The constraint is free, a cardinality, or knapsacks with or without a uniform matroid. ``labels`` are the
    user's names for the elements, and ``note`` says how their data was read. ``listed_optimum`` is what
    their file asserts: it is compared with the computed optimum and never used. With a ``baseline``, f is
    that less the total cost of a set of facilities, and the empty set is no answer.
    """

    name: str
    f: Objective
    constraint: Constraint
    labels: tuple[str, ...]
    note: str = ""
    listed_optimum: Fraction | None = None
    baseline: Fraction | None = None

    @cached_property
    def room(self) -> Room:
        return Room(self.constraint)

    def allows(self, elements: Subset) -> bool:
        return self.constraint.is_feasible(elements) and (bool(elements) or self.baseline is None)

    def named(self, elements: Subset) -> tuple[str, ...]:
        return tuple(self.labels[e] for e in sorted(elements))


@dataclass(frozen=True)
class Failure:
    """How a user's algorithm broke the contract. ``lines`` are its own, from a traceback."""

    fault: Fault
    reason: str
    lines: str = ""


@dataclass(frozen=True, kw_only=True)
class Answer:
    """An algorithm's set, and the practical ``parameters`` it ran with, if any.

    ``guarantee`` is the theorem's, in words, or empty if there is none. ``sure_ratio`` is set if it holds for
    every run, not only in expectation. Neither applies when there are ``parameters``. After a ``failure``
    there may be no set.
    """

    elements: Subset | None
    guarantee: str = ""
    sure_ratio: Fraction | None = None
    parameters: dict[str, str] = field(default_factory=dict)
    failure: Failure | None = None


@dataclass(frozen=True)
class Algorithm:
    """``run`` raises ``LimitExceeded``, before any work, if the instance is too large.

    It can run where it ``applies``, which ``needs`` puts in words. It runs unasked only where ``usual``.
    ``require`` raises ``InvalidInput`` if the user's own code was never meant for the instance.
    """

    name: str
    title: str
    run: Callable[[Instance, Random], Answer]
    applies: Callable[[Instance], bool] = lambda instance: True
    needs: str = ""
    usual: Callable[[Instance], bool] = lambda instance: True
    require: Callable[[Instance], None] = lambda instance: None
