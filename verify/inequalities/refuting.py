"""The search for a counterexample with few elements and small values.

A counterexample on n elements leaves at most n atoms non-empty. So the least ground set is found by trying
each choice of 1 atom, then of 2, and so on, with one element in each.
"""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from random import Random
from typing import NamedTuple

from submodcheck.reference.scalars import primitive
from submodcheck.verify.inequalities.lattices import SetLattice, lattice
from submodcheck.verify.inequalities.programs import DeadlinePassed, violation
from submodcheck.verify.inequalities.venn import AtomProblem, Form

_MOST_TINY, _MOST_CHOICES = 150, 1500
_SAMPLES, _SAMPLE_MEMBERS = 150, 128
_MOST_POLISHED = 6
_POLISH_SECONDS = 5.0


class LatticeViolation(NamedTuple):
    """Values on the members of a lattice that break its problem's goal."""

    members: SetLattice
    values: Form

    @property
    def problem(self) -> AtomProblem:
        return self.members.problem


def tiny_violation(problems: Sequence[AtomProblem], deadline: float) -> LatticeViolation | None:
    """One on at most two elements, if they are quick to try. Raises DeadlinePassed."""
    n = problems[0].n
    return _first(_choices(problems, range(min(n, 1), min(n, 2) + 1), _MOST_TINY), deadline)


def find_violation(problem: AtomProblem, rng: Random, deadline: float) -> LatticeViolation | None:
    """On all the atoms if their lattice is within its limit, or else on samples. Raises DeadlinePassed."""
    if lattice(problem):
        return _first([problem], deadline)
    return _first((_sample(problem, rng) for _ in range(_SAMPLES)), deadline)


def shrunk(found: LatticeViolation, problems: Sequence[AtomProblem], deadline: float) -> LatticeViolation:
    """A violation of any of ``problems``, the directions of one claim, on as few atoms as time allows."""
    with suppress(DeadlinePassed):
        for atom in found.problem.atoms:
            if others := [i for i, other in enumerate(found.problem.atoms) if other != atom]:
                found = _first([found.problem.on(others)], deadline) or found
        found = _first(_choices(problems, range(1, found.problem.n), _MOST_CHOICES), deadline) or found
    return found


def table(found: LatticeViolation) -> tuple[Fraction, ...]:
    """The value of every set, in integers unless the statement's constants forbid it."""
    problem = found.problem
    values = found.members.extended(found.values)
    if problem.n <= _MOST_POLISHED and (cube := lattice(problem, every_set=True)):
        deadline = time.monotonic() + _POLISH_SECONDS
        with suppress(DeadlinePassed):
            for whole in (False, True):
                if better := violation(problem.goal, cube.steps(), deadline, whole=whole):
                    values = cube.extended(better)
    return tuple(values if problem.has_constants else map(Fraction, primitive(values)))


def _first(problems: Iterable[AtomProblem], deadline: float) -> LatticeViolation | None:
    tried = set()
    for problem in problems:
        forms = [problem.goal, *(form for form, _ in problem.hypotheses)]
        key = problem.n, *(frozenset(form.items()) for form in forms)
        if key in tried or min(problem.goal.values(), default=0) >= 0:
            continue
        tried.add(key)
        if (members := lattice(problem)) and (values := violation(problem.goal, members.steps(), deadline)):
            return LatticeViolation(members, values)
    return None


def _choices(problems: Sequence[AtomProblem], sizes: range, most: int) -> Iterator[AtomProblem]:
    """The problems on every choice of atoms of each size, while the choices number at most ``most``."""
    for size in sizes:
        most -= math.comb(problems[0].n, size)
        if most < 0:
            return
        for problem in problems:
            yield from map(problem.on, combinations(range(problem.n), size))


def _sample(problem: AtomProblem, rng: Random) -> AtomProblem:
    """The problem on as many random atoms as keep its lattice small."""
    order = rng.sample(range(problem.n), problem.n)
    size = _SAMPLE_MEMBERS.bit_length() - 1
    while size < problem.n and lattice(problem.on(order[: size + 1]), _SAMPLE_MEMBERS):
        size += 1
    return problem.on(sorted(order[:size]))
