"""The facts that a proof may add up, on a family of sets."""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from submodcheck.verify.inequalities.venn import CONSTANT, Problem


class Step(NamedTuple):
    """``form`` is at least 0, or exactly 0 for an equation. The rest is as in the certificate."""

    rule: str
    sets: tuple[int, ...]
    form: Mapping[int, Fraction | int]
    is_equation: bool = False
    hypothesis: int | None = None


def submodular(A: int, B: int) -> Step:
    """Neither set may hold the other."""
    return Step("submodular", (A, B, A | B, A & B), {A: 1, B: 1, A | B: -1, A & B: -1})


def monotone(A: int, B: int) -> Step:
    return Step("monotone", (A, B), {A: 1, B: -1})


def basic(problem: Problem, family: Collection[int]) -> Iterator[Step]:
    """The hypotheses, and the facts about one set or its complement. ``family`` holds ∅ and the terms."""
    for index, (form, is_equation) in enumerate(problem.hypotheses):
        if form:
            yield Step("hypothesis", (), form, is_equation, index)
    if problem.symmetric:
        for S in sorted(family):
            if S < (other := problem.full ^ S) and other in family:
                yield Step("symmetric", (S, other), {S: 1, other: -1}, True)
    if problem.normalized:
        yield Step("normalized", (), {0: 1}, True)
    for S in sorted(family):
        yield Step("non-negative", (S,), {S: 1})
    if problem.has_constants:
        yield Step("constant", (), {CONSTANT: 1})


def uncrossings(problem: Problem, family: Collection[int]) -> list[Step]:
    """Submodularity on every pair in ``family``, and what ties the resulting sets back to it."""
    steps = [submodular(A, B) for A, B in combinations(sorted(family), 2) if A & ~B and B & ~A]
    reached = {*family, *(S for step in steps for S in step.sets)}
    if problem.monotone:
        steps += [monotone(A, B) for A in sorted(reached) for B in sorted(family) if A != B and not B & ~A]
        steps += [monotone(A, B) for A in sorted(family) for B in sorted(reached - {*family}) if not B & ~A]
    return [*steps, *basic(problem, reached)]
