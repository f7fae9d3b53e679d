"""Which sizes a guarantee is searched at, and the constraints that it covers there."""

import random

from submodcheck import reference as ref
from submodcheck.verify.model.encoding import encode
from submodcheck.verify.model.kinds import k_of
from submodcheck.verify.model.kinds.base import Size
from submodcheck.verify.model.problem import Problem
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.numbers.formulas import Undefined

GROWN_LIMIT = 8
"""Sizes grow up to this n by themselves."""

FUZZ_LIMIT = 12
"""The largest n that can be asked for. The cone has 2^n dimensions."""


def _least_n(spec: Specification) -> int:
    return spec.stated.n or (spec.kind.k_counts_elements and spec.stated.k) or 1


def require_searchable(spec: Specification) -> None:
    if (n := _least_n(spec)) > FUZZ_LIMIT:
        raise ref.LimitExceeded(f"the search is limited to n <= {FUZZ_LIMIT}, but needs n = {n}")
    if (spec.stated.k or 0) > FUZZ_LIMIT and spec.fixed is None:
        raise ref.LimitExceeded(f"the search is limited to {FUZZ_LIMIT} knapsacks, got {spec.stated.k}")


def _meaning(stored: object) -> object:
    """A stored form without its text, which differs once a constraint has been read back."""
    if isinstance(stored, dict):
        return {name: _meaning(part) for name, part in stored.items() if name != "text"}
    return stored


class Domain:
    """The instances that a guarantee speaks of."""

    def __init__(self, spec: Specification) -> None:
        self.spec, self.kind, self.fixed = spec, spec.kind, spec.fixed
        self._returns_points = False
        self._problems: dict[str, Problem | None] = {}
        n = spec.stated.n
        least = _least_n(spec)
        most = max(GROWN_LIMIT, least, min(2 * least, FUZZ_LIMIT))
        self.sizes = [
            (m, j) for m in ([n] if n else range(least, most + 1)) for j in self.kind.ks(m, spec.stated.k)
        ]

    def set_returns_points(self, returns_points: bool) -> None:
        """Over a polytope, a fractional answer is measured against points as well as sets."""
        self._returns_points = returns_points
        self._problems.clear()

    def covers(self, constraint: ref.Constraint) -> bool:
        """Whether the guarantee speaks of ``constraint``, at any size."""
        stated = self.spec.stated
        if self.fixed is not None:
            return _meaning(encode(constraint)) == _meaning(encode(self.fixed))
        return (
            isinstance(constraint, self.kind.cls)
            and stated.n in (None, constraint.n)
            and self.kind.usual_k(stated.k) in (None, k_of(constraint))
        )

    def any_problem(self, constraint: ref.Constraint, planted: int | None = None) -> Problem:
        """Raises Undefined."""
        fractional = self._returns_points and self.kind.is_continuous
        return Problem(self.spec, constraint, fractional=fractional, planted=planted)

    def problem(self, constraint: ref.Constraint) -> Problem | None:
        """None if the guarantee does not cover ``constraint``."""
        if self.fixed is not None and constraint is not self.fixed:
            return None
        key = repr(constraint)
        if key not in self._problems:
            size = self.spec.size_of(constraint)
            try:
                self._problems[key] = self.any_problem(constraint) if size in self.sizes else None
            except Undefined:
                self._problems[key] = None
        return self._problems[key]

    def random_problem(self, size: Size, rng: random.Random) -> Problem | None:
        return self.problem(self.fixed or self.kind.random(size, rng))

    def next_problem(self, size: Size, problem: Problem | None, rng: random.Random) -> Problem | None:
        """A new constraint, or a change to this one; None where the size has only one."""
        if self.fixed is not None or not self.kind.varies:
            return None
        if problem is None:
            return self.random_problem(size, rng)
        return self.problem(self.kind.mutated(problem.constraint, size, rng))
