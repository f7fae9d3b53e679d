"""Algorithm 2: any packing polytope, by continuous greedy twice and smooth local search.

Guarantee: (2e - 2)/(13e - 9) ≈ 0.13 of the maximum of F over the polytope, in expectation.
Source: Fadaei, Fazli and Safari, Theorem 3 and §4.4.

The paper's proof drops the errors of its two grids. But with N = n² steps, y1 alone reaches the ratio. Let
OPT = 1. For n = 1 the one step is optimal. Otherwise:

1. After t steps y <= t/N, so F(x ∨ y) >= 1 - t/N, and the best slope is g >= 1 - t/N - F(y).
2. The next step adds each element with a chance of at most p = 1/(N - t). The mean value of adding j elements
   is concave in j and non-negative. So with c = ((1 - p) - (1 - p)^n)/((n - 1)p), the step ends at
   ((1 - p)^n + npc) F(y) + cg/N or more. This recurrence climbs above 1/4.
3. Slopes only fall, so each coordinate rises against a negative slope in at most one step. A mixed second
   derivative along a step is at most 3 in size (2 if n = 2), so all later steps lose at most 3n(n - 1)/(2N²).
"""

from dataclasses import dataclass

from submodcheck.reference.algorithms.catalogue import Published
from submodcheck.reference.algorithms.continuous_greedy import Trajectory, continuous_greedy
from submodcheck.reference.algorithms.fmv_y import SmoothSearchStages, fmv_y_stages
from submodcheck.reference.constraints.base import Constraint
from submodcheck.reference.constraints.polytope import PackingPolytope, polytope_of
from submodcheck.reference.functions.base import SetFunction
from submodcheck.reference.functions.extension import Extension, multilinear
from submodcheck.reference.randomness import Rng
from submodcheck.reference.vectors import Vector


@dataclass(frozen=True)
class Algorithm2Stages:
    """Steps 1 to 5, up to the one random draw. y1 and y2 are the ends of ``first`` and ``second``."""

    F: Extension
    first: Trajectory
    y1_prime: Vector
    box_search: SmoothSearchStages
    P_prime: PackingPolytope
    second: Trajectory
    y2_prime: Vector

    def best(self, y1_max: Vector) -> Vector:
        """Step 6."""
        return max(self.first.end, self.second.end, y1_max, self.y1_prime, self.y2_prime, key=self.F)

    def draw(self, rng: Rng) -> Vector:
        return self.best(self.box_search.draw(rng))


def algorithm2(f: SetFunction, constraint: Constraint, rng: Rng, *, steps: int | None = None) -> Vector:
    """A random fractional point of the constraint's polytope. ``steps`` defaults to the paper's n².

    >>> import random
    >>> from submodcheck.reference import Cardinality, DirectedCut
    >>> print(algorithm2(DirectedCut(2, [(0, 1)]), Cardinality(2, 1), random.Random(0)))
    (1, 0)
    """
    return algorithm2_stages(multilinear(f), polytope_of(constraint), steps=steps).draw(rng)


def algorithm2_stages(F: Extension, P: PackingPolytope, *, steps: int | None = None) -> Algorithm2Stages:
    """:func:`algorithm2`, up to its draw."""
    first = continuous_greedy(F, P, steps=steps)  # step 1
    y1_prime = first.best_tail(F)  # step 2
    box_search = fmv_y_stages(F, first.end)  # step 3
    P_prime = P.below(Vector.ones(P.n) - first.end)  # step 4
    second = continuous_greedy(F, P_prime, steps=steps)
    y2_prime = second.best_tail(F)  # step 5
    return Algorithm2Stages(F, first, y1_prime, box_search, P_prime, second, y2_prime)


PUBLISHED = Published(
    name="algorithm2",
    title="Continuous greedy twice, and smooth local search",
    algorithm=algorithm2,
    constraints=("polytope", "none", "cardinality", "matroid", "knapsack", "matroid-knapsack"),
    source="Fadaei, Fazli and Safari, Algorithm 2 and Theorem 3",
    guarantee="(2e - 2)/(13e - 9) ≈ 0.13",
    cost="n² gradients and LPs in each of two passes, and one smooth local search",
    ratio="(2*e-2)/(13*e-9)",
    departure="It returns a fractional point. One repair: in the smooth local search each copy of an element "
    "stands for δ of it, so that the point stays in the polytope. The paper's proof drops the errors of its "
    "two grids; the ratio holds at every n by another argument, from the first pass alone.",
)
