"""Theorem 4: one matroid and several knapsacks, by Algorithm 1's loop around Algorithm 2.

Guarantee: (2e - 2)/(13e - 9) - O(ε) of the optimum in expectation, for every non-negative submodular f.
Source: Fadaei, Fazli and Safari, §4.3. The paper omits the O(ε), which is the price of shrinking the
knapsacks and of skipping draws that overflow. As in Algorithm 1, the theorem's parameters make it brute
force.
"""

from submodcheck.reference.algorithms.algorithm2 import Algorithm2Stages, algorithm2_stages
from submodcheck.reference.algorithms.arguments import require_same_ground_set
from submodcheck.reference.algorithms.catalogue import Published
from submodcheck.reference.algorithms.enumeration import (
    EnumerationStages,
    Parameters,
    Residual,
    enumerate_and_round,
)
from submodcheck.reference.constraints.base import Constraint
from submodcheck.reference.constraints.polytope import polytope_of
from submodcheck.reference.functions.base import SetFunction
from submodcheck.reference.functions.extension import multilinear
from submodcheck.reference.randomness import Rng
from submodcheck.reference.subsets import Subset


def theorem4(
    f: SetFunction,
    constraint: Constraint,
    rng: Rng,
    *,
    parameters: Parameters | None = None,
    steps: int | None = None,
) -> Subset:
    """A random feasible set, for a matroid, knapsacks or both. The defaults are the theorem's."""
    return theorem4_stages(f, constraint, rng, parameters=parameters, steps=steps).solution


def theorem4_stages(
    f: SetFunction,
    constraint: Constraint,
    rng: Rng,
    *,
    parameters: Parameters | None = None,
    steps: int | None = None,
) -> EnumerationStages:
    """:func:`theorem4`, with every pass of its loop."""
    P = polytope_of(constraint)
    require_same_ground_set(f, P)
    settings = parameters or Parameters.of_theorem(len(P.capacities))
    return enumerate_and_round(
        f, P, settings, lambda rest: relaxation(rest, steps).draw(rng), rng, admits=P.is_feasible
    )


def relaxation(rest: Residual, steps: int | None = None) -> Algorithm2Stages:
    """Algorithm 2 on what is left after a guess."""
    return algorithm2_stages(multilinear(rest.h), rest.polytope, steps=steps)


PUBLISHED = Published(
    name="theorem4",
    title="Enumeration, Algorithm 2 and pipage rounding",
    algorithm=theorem4,
    constraints=("matroid-knapsack", "none", "cardinality", "matroid", "knapsack", "polytope"),
    source="Fadaei, Fazli and Safari, Theorem 4",
    guarantee="(2e - 2)/(13e - 9) ≈ 0.13",
    cost="not stated; the loop visits every set of up to 1/ε⁴ elements",
    ratio="1",
    departure="Brute force at every size that it accepts, n <= 20, as Algorithm 1 is. So the ratio of 1, "
    "against the best feasible set, says nothing about the method. Draws that overflow a knapsack are "
    "skipped. On large instances that, and shrinking the knapsacks, would cost an O(ε) that the paper omits.",
)
