"""A stated guarantee, checked for sense and made ready to evaluate."""

import math
from dataclasses import replace
from fractions import Fraction

from submodcheck import reference as ref
from submodcheck.reference.scalars import as_count, as_number
from submodcheck.strategies.cone import Cone
from submodcheck.verify.numbers.formulas import Formula, Undefined
from submodcheck.verify.numbers.intervals import Interval
from submodcheck.verify.results import Guarantee

KINDS: dict[str, type] = {
    "none": ref.FreeMatroid,
    "cardinality": ref.Cardinality,
    "exact-cardinality": ref.ExactCardinality,
    "matroid": ref.Matroid,
    "knapsack": ref.Knapsacks,
    "matroid-knapsack": ref.MatroidKnapsacks,
    "polytope": ref.PackingPolytope,
}
"""Each kind of constraint by name, the narrower ones first."""

FIXED_BY_SIZE = ("none", "cardinality", "exact-cardinality")
"""The kinds that have just one constraint for each n and k."""


def kind_of(constraint: ref.Constraint) -> str:
    for kind, cls in KINDS.items():
        if isinstance(constraint, cls):
            return kind
    raise ref.InvalidInput(
        f"constraint must be a name or one of submodcheck's constraints, got {constraint!r}"
    )


def k_of(constraint: ref.Constraint) -> int:
    """What k means in a formula: the cardinality, the matroid's rank, or the number of knapsacks."""
    if isinstance(constraint, ref.ExactCardinality | ref.UniformMatroid):
        return constraint.k
    if isinstance(constraint, ref.PackingPolytope):
        return len(constraint.capacities)
    return constraint.rank(range(constraint.n)) if isinstance(constraint, ref.Matroid) else constraint.n


class Specification:
    """What a :class:`Guarantee` demands on each constraint. Raises InvalidInput if it makes no sense.

    ``fixed`` is the one constraint that it speaks of, if the user gave one.
    """

    def __init__(self, stated: Guarantee, fixed: ref.Constraint | None = None) -> None:
        if fixed is not None:
            k = None if stated.constraint in ("none", "polytope") else k_of(fixed)
            if stated.n not in (None, fixed.n) or stated.k not in (None, k):
                raise ref.InvalidInput(f"n = {stated.n} and k = {stated.k} do not describe {fixed!r}")
            stated = replace(stated, n=fixed.n, k=k)
        self.stated, self.kind, self.fixed = stated, stated.constraint, fixed
        if self.kind not in KINDS:
            raise ref.InvalidInput(f"constraint must be one of {', '.join(KINDS)}, got {self.kind!r}")
        if stated.returns not in (None, "set", "point"):
            raise ref.InvalidInput(f"returns must be 'set' or 'point', got {stated.returns!r}")
        if as_number(stated.timeout, "timeout") <= 0:
            raise ref.InvalidInput(f"timeout must be positive, got {stated.timeout}")
        if stated.same_as is not None and stated.against is not None:
            raise ref.InvalidInput(
                "a guarantee has an algorithm to equal or one to measure against, not both"
            )
        self.cone(0)
        self._check_sizes()
        self._eps = None if stated.eps is None else _constant(Formula(stated.eps, "eps"))
        self._ratio = None if stated.ratio is None else Formula(stated.ratio, "the ratio")
        self._queries = None if stated.queries is None else Formula(stated.queries, "the query budget")
        for formula in filter(None, (self._ratio, self._queries)):
            if "eps" in formula.variables and self._eps is None:
                raise ref.InvalidInput(f"{formula.text!r} uses eps, so give its value with --eps or eps=")
        if self._ratio and not self._ratio.variables & {"n", "k"}:
            value = _constant(self._ratio, eps=self._eps or 0)
            if stated.against is not None:
                if value < 0:
                    raise ref.InvalidInput(f"the ratio must not be negative; got {stated.ratio}")
            elif not 0 <= value <= 1:
                raise ref.InvalidInput(
                    f"the ratio is a share of the optimum, between 0 and 1; got {stated.ratio}"
                )

    def _check_sizes(self) -> None:
        n, k = self.stated.n, self.stated.k
        if n is not None:
            as_count(n, "n", least=1)
        if k is None:
            return
        as_count(k, "k", least=int("knapsack" in self.kind and self.fixed is None))
        if self.kind in ("none", "polytope"):
            raise ref.InvalidInput(f"k has no meaning for the constraint {self.kind}")
        if n is not None and k > n and "knapsack" not in self.kind and self.fixed is None:
            raise ref.InvalidInput(f"k = {k} is more than the n = {n} elements")

    def cone(self, n: int) -> Cone:
        return Cone(n, self.stated.monotone, self.stated.normalized, self.stated.symmetric)

    @property
    def functions(self) -> str:
        """The claimed class, in words."""
        stated = self.stated
        adjectives = ["non-negative", *["monotone"] * stated.monotone, *["symmetric"] * stated.symmetric]
        return f"{' '.join(adjectives)} submodular function{' with f(∅) = 0' * stated.normalized}"

    def ratio(self, constraint: ref.Constraint) -> Interval:
        """The claimed share of the optimum or the other's value; 0 if there is none. Raises Undefined."""
        return self._at(self._ratio, constraint) if self._ratio else Interval.of(0)

    def queries(self, constraint: ref.Constraint) -> float:
        """The most queries that one run may make. Raises Undefined."""
        return math.floor(self._at(self._queries, constraint).high) if self._queries else math.inf

    def _at(self, formula: Formula, constraint: ref.Constraint) -> Interval:
        k = k_of(constraint) if "k" in formula.variables else 0
        return formula(n=constraint.n, k=k, eps=self._eps or 0)


def _constant(formula: Formula, **values: Fraction | int) -> Fraction:
    if unknown := formula.variables - values.keys():
        raise ref.InvalidInput(f"{formula.text!r} must be a number, but it uses {min(unknown)}")
    try:
        return formula(**values).high
    except Undefined as error:
        raise ref.InvalidInput(str(error)) from None
