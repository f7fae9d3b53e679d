"""What is known of an instance's optimum: a feasible set, and a value that no feasible set exceeds."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction

from submodcheck.reference import ExactCardinality, LimitExceeded, Modular
from submodcheck.reference.subsets import Subset
from submodcheck.verify.optima import optimum
from submodcheck.verify.solving import milp
from submodcheck.verify.solving.instance import Instance

ENUMERATION_LIMIT = 24
"""Up to this n, every set is visited."""

MILP_LIMIT = 30_000
"""The most variables, one for each element and each edge, that the solver is given."""


@dataclass(frozen=True)
class Bounds:
    """``elements`` is feasible and worth ``lower``. The optimum is known when ``upper`` is the same."""

    elements: Subset
    lower: Fraction
    upper: Fraction
    method: str

    @property
    def optimum(self) -> Fraction | None:
        return self.lower if self.lower == self.upper else None


def bound_optimum(instance: Instance, seconds: float, known: Iterable[Subset] = ()) -> Bounds:
    """The optimum, or bounds on it. The feasible sets among ``known`` also put the solver to the test."""
    f, constraint = instance.f, instance.constraint
    if f.n <= ENUMERATION_LIMIT:
        with suppress(LimitExceeded):  # the limit is lower for very long numbers
            best = optimum(f, constraint)
            value = Fraction(best.value)
            return Bounds(best.elements, value, value, f"by enumeration of all 2^{f.n} sets")

    small = f.n + len(instance.terms.overlaps) <= MILP_LIMIT
    found = milp.search(instance, seconds) if small else milp.Search(None, None, False)
    first = frozenset(range(constraint.k if isinstance(constraint, ExactCardinality) else 0))
    candidates = [found.elements or first, *filter(constraint.is_feasible, known)]
    elements = max(candidates, key=f)
    lower, upper = Fraction(f(elements)), _sum_of_weights(instance)

    if found.bound == lower:
        return Bounds(elements, lower, lower, "by MILP (HiGHS); a set, re-checked exactly, meets its bound")
    if upper == lower:
        return Bounds(
            elements, lower, lower, "a feasible set meets the sum of the weights that a set can have"
        )
    if not small:
        why = f"MILP is limited to {MILP_LIMIT:,} elements and edges"
    elif found.bound is not None and found.bound < lower:
        why = "the MILP solver's bound was discarded, because a feasible set exceeds it"
    elif found.finished:
        why = "the MILP solver finished, but floats could not settle the last digits"
    else:
        why = f"MILP did not finish in {seconds:g} s (--seconds gives it longer)"
    source = "a sum of weights"
    if found.bound is not None and lower < found.bound <= upper:
        upper, source = found.bound, "the solver's"
    return Bounds(
        elements, lower, upper, f"{why}; the bound is {source}, and the best set found has {show(lower)}"
    )


def _sum_of_weights(instance: Instance) -> Fraction:
    """No set is worth more than its elements alone, and no cut more than all the edges."""
    f, terms = instance.f, instance.terms
    best = sorted((gain for gain in terms.gains if gain > 0), reverse=True)[: instance.most]
    alone = Fraction(f(())) + sum(best) * terms.unit
    return alone if isinstance(f, Modular) else min(alone, Fraction(sum(w for u, v, w in f.edges if u != v)))


def show(value: Fraction) -> str:
    """``value`` as a decimal of up to 15 digits, at any magnitude."""
    return f"{Context(prec=15).divide(value.numerator, value.denominator):g}"
