"""Lee et al. for k knapsacks: the better of the best set of heavy elements and a rounding of the light ones.

An element is light if it takes at most δ = ε³/(6k²) of every knapsack. Let L be the light optimum.

1. The fractional local search, with tolerance ε and scaled by 1 - ε, has F(x) >= (1 - ε)L/(4 + 2ε).
2. A draw R with loads W_j, as shares of the knapsacks, splits into at most 1 + Σ W_j/(1 - δ) sets that fit,
   each worth at most L. Each W_j has mean at most 1 - ε and variance at most δ. So with p = kδ/ε², R
   overflows with chance at most p (Chebyshev), and E[W_j; overflow] <= p (Cauchy-Schwarz). That loses 3kpL =
   εL/2 at most.
3. So the light set has (1/4 - 7ε/8)L in expectation. The optimum is at most the heavy optimum plus L, which
   gives 1/5 - ε.
"""

from dataclasses import dataclass
from fractions import Fraction

from submodcheck.reference import (
    Knapsacks,
    Published,
    SetFunction,
    Vector,
    fractional_local_search,
    multilinear,
    pipage_round,
)
from submodcheck.reference.algorithms.arguments import as_eps, require_constraint
from submodcheck.reference.randomness import Rng
from submodcheck.reference.scalars import Number, as_exact
from submodcheck.reference.subsets import LOOP_LIMIT, Subset, require_small, subsets_up_to

_EPS = Fraction(1, 100)


@dataclass(frozen=True)
class LeeKnapsackStages:
    """Up to the one random draw: the best ``heavy_set``, and the point ``x`` on the ``light`` elements."""

    knapsacks: Knapsacks
    light: Subset
    heavy_set: Subset
    x: Vector

    def light_set(self, rng: Rng) -> Subset:
        """Take each element with its chance in ``x``, and give up if they do not fit."""
        R = pipage_round(self.x, self.knapsacks.matroid, rng)
        return R if self.knapsacks.is_feasible(R) else frozenset()


def lee_knapsacks(
    f: SetFunction, constraint: Knapsacks, rng: Rng, *, eps: Number = _EPS, delta: Number | None = None
) -> Subset:
    """A random set that fits every knapsack. A ``delta`` above the default, ε³/(6k²), voids the ratio."""
    stages = lee_knapsack_stages(f, constraint, eps=eps, delta=delta)
    return max(stages.heavy_set, stages.light_set(rng), key=f)


def lee_knapsack_stages(
    f: SetFunction, constraint: Knapsacks, *, eps: Number = _EPS, delta: Number | None = None
) -> LeeKnapsackStages:
    """:func:`lee_knapsacks`, up to its draw."""
    P = require_constraint(constraint, Knapsacks, f, "the algorithm of Lee et al.")
    slack, rows = as_eps(eps), P.rows
    share = slack**3 / (6 * len(rows) ** 2) if delta is None else as_exact(delta, "delta", least=0)
    light = frozenset(e for e in range(f.n) if all(row[e] <= share * capacity for row, capacity in rows))

    heavy = [e for e in range(f.n) if e not in light]
    require_small(len(heavy), LOOP_LIMIT, "the search among the heavy elements")
    heavy_set = max(filter(P.is_feasible, subsets_up_to(heavy, len(heavy))), key=f)

    y = fractional_local_search(multilinear(f), P.below(Vector.indicator(light, f.n)), tolerance=slack)
    return LeeKnapsackStages(P, light, heavy_set, (1 - slack) * y)


PUBLISHED = Published(
    name="lee-knapsacks",
    title="Heavy elements by enumeration, light ones by fractional local search",
    algorithm=lee_knapsacks,
    constraints=("knapsack",),
    source="Lee, Mirrokni, Nagarajan and Sviridenko (2009)",
    guarantee="1/5 - ε",
    cost="polynomial for a constant ε and a constant number of knapsacks",
    ratio="1/5-eps",
    eps=str(_EPS),
    departure="Almost wholly brute force at any size that can be measured: an element is light only if it "
    "takes under a millionth of every knapsack, and all sets of the others, at most 20, are tried. A larger "
    "delta makes the fractional search do the work, with no guarantee. That search moves towards the best "
    "vertex, not on a grid.",
    unconfirmed="The ratio is from the source's abstract, and the split into heavy and light elements from "
    "Fadaei et al., §3. The source's pseudocode, threshold and cost were not seen; the threshold here is "
    "derived anew.",
)
