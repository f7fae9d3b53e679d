"""The algorithms as the paper prints them, faults included. They exist only as witnesses for the errata."""

from fractions import Fraction

from submodcheck.reference.algorithms.algorithm1 import step3
from submodcheck.reference.algorithms.enumeration import Parameters, enumerate_and_round
from submodcheck.reference.algorithms.fmv_y import (
    Multiset,
    SmoothSearchStages,
    copies_under,
    grid_step,
    smooth_local_optimum,
)
from submodcheck.reference.algorithms.theorem4 import relaxation
from submodcheck.reference.constraints.polytope import PackingPolytope
from submodcheck.reference.functions.base import SetFunction
from submodcheck.reference.functions.extension import Extension
from submodcheck.reference.randomness import Rng
from submodcheck.reference.subsets import Subset
from submodcheck.reference.vectors import Vector


def algorithm1(f: SetFunction, P: PackingPolytope, rng: Rng) -> Subset:
    """Accepts A and A ∪ R without looking at the knapsacks."""
    settings = Parameters.of_theorem(len(P.capacities))
    return enumerate_and_round(
        f, P, settings, lambda rest: step3(rest, settings).point, rng, admits=P.matroid.is_feasible
    ).solution


def theorem4(f: SetFunction, P: PackingPolytope, rng: Rng) -> Subset:
    """Respects the matroid, but takes over Algorithm 1's blindness to the knapsacks."""
    settings = Parameters.of_theorem(len(P.capacities))
    return enumerate_and_round(
        f, P, settings, lambda rest: relaxation(rest).draw(rng), rng, admits=P.matroid.is_feasible
    ).solution


def fmv_y_stages(F: Extension, upper: Vector) -> SmoothSearchStages:
    """Reads a subset as the point |T_i| / s_i, which ignores the box and can divide by zero."""
    copies = tuple(copies_under(upper, grid_step(F.n)))
    return smooth_local_optimum(F, Multiset(copies, tuple(Fraction(1, s) for s in copies)))
