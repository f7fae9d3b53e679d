"""Chekuri, Vondrák and Zenklusen for a packing polytope: fractional local search under a rising ceiling t.

Let z be any point of P, x a point of P under t, and y one under 1 - x/t. Write gap(x, Q) for the largest
(v - x) · ∇F(x) over v in Q. Then x is the mean of points that are t on a random set A, and F and its slopes
are multilinear, so two inequalities for such points carry over:

1. (t(1 - t) + min(t, (1 - t)²)) F(z) <= 2F(x) + gap(x, P under t)/t. Alone, at t = 0.382, this is the 0.309
   of restricted local search. It compares x with the point that is z off A and tz on A.
2. F(z) <= 2F(x) + gap(x, P) + t(2F(y) + gap(y, P under 1 - x/t)), by Lemma 1 of Fadaei et al. with S1 = A.

Each bounds the optimum, so the code checks its own ratio: it returns only once its best value β is 0.325 of
the least bound U. If not, it starts again with more steps and a finer tolerance. That ends, because in the
limit F(x) starts at 0.309U or more, and by 2 the moves give (1 - t) dF/dt >= U - 2F - 2tβ. With β <= 0.325U,
F would reach 0.3257U by t = 0.54.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from submodcheck.reference import (
    Constraint,
    PackingPolytope,
    Published,
    SetFunction,
    Vector,
    multilinear,
    polytope_of,
)
from submodcheck.reference.algorithms.arguments import as_tolerance, require_same_ground_set
from submodcheck.reference.algorithms.catalogue import EXACT_GAINS
from submodcheck.reference.algorithms.fractional_local_search import local_optimum
from submodcheck.reference.functions.extension import Extension
from submodcheck.reference.scalars import Exact, Number, as_count

RATIO = Fraction(13, 40)

FIRST_CEILING = Fraction(191, 500)
"""Nearly (3 - √5)/2, where restricted local search does best."""


@dataclass(frozen=True)
class Level:
    """The local optimum ``x`` under the ceiling ``t``, and the local optimum ``y`` under 1 - x/t."""

    t: Fraction
    x: Vector
    y: Vector

    def bounds(self, F: Extension, P: PackingPolytope) -> Iterator[Number]:
        """Upper bounds on F over P, from inequalities 2 and 1. They hold even away from local optima."""
        t, x, y, ones = self.t, self.x, self.y, Vector.ones(P.n)
        yield 2 * F(x) + _gap(F, x, P) + t * (2 * F(y) + _gap(F, y, P.below(ones - 1 / t * x)))
        if t < 1:
            yield (2 * F(x) + _gap(F, x, P.below(t * ones)) / t) / (t * (1 - t) + min(t, (1 - t) ** 2))


def chekuri_vondrak_zenklusen(
    f: SetFunction, constraint: Constraint, *, steps: int = 3, tolerance: Number = 0.02
) -> Vector:
    """A fractional point of the constraint's polytope. ``steps`` and ``tolerance`` are those tried first."""
    P = polytope_of(constraint)
    require_same_ground_set(f, P)
    steps, allowed = as_count(steps, "steps", least=1), as_tolerance(tolerance)
    F = multilinear(f)
    while True:
        levels = list(anneal(F, P, steps, allowed))
        best = max((point for level in levels for point in (level.x, level.y)), key=F)
        value = F(best)
        # No finer run helps a function that is negative, or known only by samples.
        if value <= 0 or F.method == "sampled":
            return best
        if any(value >= RATIO * bound for level in reversed(levels) for bound in level.bounds(F, P)):
            return best
        steps, allowed = 2 * steps, Fraction(allowed, 2)


def anneal(F: Extension, P: PackingPolytope, steps: int, tolerance: Exact) -> Iterator[Level]:
    """Raise the ceiling to 1 in ``steps`` steps. Between searches, x moves towards the best vertex of P."""
    ones, delta = Vector.ones(P.n), (1 - FIRST_CEILING) / steps
    t, start = FIRST_CEILING, None
    while True:
        x = local_optimum(F, P.below(t * ones), tolerance, start=start)
        y = local_optimum(F, P.below(ones - 1 / t * x), tolerance)
        yield Level(t, x, y)
        if t == 1:
            return
        start = x + delta / (1 - t) * (P.maximize(F.gradient(x)) - x)
        t += delta


def _gap(F: Extension, x: Vector, Q: PackingPolytope) -> Fraction:
    gradient = F.gradient(x)
    return (Q.maximize(gradient) - x) @ gradient


PUBLISHED = Published(
    name="chekuri-vondrak-zenklusen",
    title="Fractional local search under a rising ceiling",
    algorithm=chekuri_vondrak_zenklusen,
    constraints=("polytope", "none", "cardinality", "matroid", "knapsack", "matroid-knapsack"),
    source="Chekuri, Vondrák and Zenklusen (2011)",
    guarantee="0.325, as §1.3 of Fadaei et al. gives it",
    cost="polynomial",
    ratio="0.325",
    departure="It returns a fractional point. The ceiling rises from 0.382 in three steps, and the schedule "
    f"is refined only if the run's own upper bound on the optimum does not show the ratio. {EXACT_GAINS}",
    unconfirmed="The source's abstract confirms a constant ratio over any down-closed polytope, but gives no "
    "figure. Its theorem, pseudocode and cost were not seen. This is a reconstruction, with the ratio "
    "derived anew, on the idea of annealing by which Oveis Gharan and Vondrák (2011) reach 0.325 for a "
    "matroid. Its steps may differ from the source's.",
)
