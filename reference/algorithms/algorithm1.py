"""Algorithm 1: several knapsacks, by enumeration, fractional local search and rounding.

Guarantee: (1/4 - 2ε) of the optimum in expectation, for every non-negative submodular f.
Source: Fadaei, Fazli and Safari, Theorem 2, with two repairs. Sets that overflow a knapsack are skipped, and
the local search runs on S -> f(A ∪ S), which is non-negative, rather than on f_A.

With the theorem's parameters the enumeration is at least 4,096 deep, so on any instance small enough to run
it is brute force.
"""

from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.algorithms.catalogue import Published
from submodcheck.reference.algorithms.enumeration import (
    EnumerationStages,
    Parameters,
    Residual,
    enumerate_and_round,
)
from submodcheck.reference.algorithms.fractional_local_search import (
    FractionalSearchStages,
    fractional_local_search_stages,
)
from submodcheck.reference.constraints.polytope import Knapsacks
from submodcheck.reference.functions.base import SetFunction
from submodcheck.reference.functions.extension import multilinear
from submodcheck.reference.randomness import Rng
from submodcheck.reference.subsets import Subset


def algorithm1(
    f: SetFunction, constraint: Knapsacks, rng: Rng, *, parameters: Parameters | None = None
) -> Subset:
    """A random set that fits every knapsack. ``parameters`` default to the theorem's.

    >>> import random
    >>> from submodcheck.reference import Knapsacks, Modular
    >>> sorted(algorithm1(Modular([3, 2, 2]), Knapsacks([[3, 2, 2]], [4]), random.Random(0)))
    [1, 2]
    """
    return algorithm1_stages(f, constraint, rng, parameters=parameters).solution


def algorithm1_stages(
    f: SetFunction, constraint: Knapsacks, rng: Rng, *, parameters: Parameters | None = None
) -> EnumerationStages:
    """:func:`algorithm1`, with every pass of its loop."""
    P = require_constraint(constraint, Knapsacks, f, "Algorithm 1")
    settings = parameters or Parameters.of_theorem(len(P.capacities))
    return enumerate_and_round(
        f, P, settings, lambda rest: step3(rest, settings).point, rng, admits=P.is_feasible
    )


def step3(rest: Residual, parameters: Parameters) -> FractionalSearchStages:
    """Problem (1) of the paper."""
    return fractional_local_search_stages(multilinear(rest.h), rest.polytope, tolerance=parameters.tolerance)


PUBLISHED = Published(
    name="algorithm1",
    title="Enumeration, fractional local search and rounding",
    algorithm=algorithm1,
    constraints=("knapsack",),
    source="Fadaei, Fazli and Safari, Algorithm 1 and Theorem 2",
    guarantee="0.25 - 2ε",
    cost="not stated; the loop visits every set of up to 1/ε⁴ elements",
    ratio="1",
    departure="Brute force at every size that it accepts, n <= 20: a positive guarantee needs ε < 1/8, and "
    "the loop then tries every set of up to 4,096 elements. So the ratio of 1 says nothing about the method. "
    "Two repairs: sets that overflow a knapsack are skipped, and the local search runs on f(A ∪ S), because "
    "f_A can be negative.",
)
