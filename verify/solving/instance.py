"""One problem to solve, and one algorithm's answer to it."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from submodcheck.reference import Constraint, UniformMatroid
from submodcheck.reference.constraints.base import ExactCardinality
from submodcheck.reference.constraints.polytope import PackingPolytope
from submodcheck.reference.subsets import Subset
from submodcheck.verify.solving.terms import Quadratic, Terms


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Maximise the exact, non-negative ``f`` under ``constraint``.

    The constraint is free, a cardinality, or knapsacks with or without a uniform matroid. ``labels`` are the
    user's names for the elements, and ``note`` says how their data was read. ``listed_optimum`` is what
    their file asserts: it is compared with the computed optimum and never used.
    """

    name: str
    f: Quadratic
    constraint: Constraint
    labels: tuple[str, ...]
    note: str = ""
    listed_optimum: Fraction | None = None

    @cached_property
    def terms(self) -> Terms:
        return Terms.of(self.f)

    @property
    def most(self) -> int:
        """The limit on the number of elements, or n if there is none."""
        limit = self.constraint.matroid if isinstance(self.constraint, PackingPolytope) else self.constraint
        return min(limit.k, self.f.n) if isinstance(limit, UniformMatroid | ExactCardinality) else self.f.n

    def named(self, elements: Subset) -> tuple[str, ...]:
        return tuple(self.labels[e] for e in sorted(elements))


@dataclass(frozen=True, kw_only=True)
class Answer:
    """An algorithm's set, and the practical ``parameters`` it ran with, if any.

    ``guarantee`` is the theorem's, in words. ``sure_ratio`` is set if it holds for every run, not only in
    expectation. Neither applies when there are ``parameters``.
    """

    elements: Subset
    guarantee: str
    sure_ratio: Fraction | None = None
    parameters: dict[str, str] = field(default_factory=dict)
