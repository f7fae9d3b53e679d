"""Fractional local search over a packing polytope, run twice.

Guarantee: F(result) >= F(x) / (4 + 2·tolerance) for every x in the polytope, if F is non-negative.
Source: Lee, Mirrokni, Nagarajan and Sviridenko, Theorem 4. Their moves on a grid are replaced by moves
towards the polytope's best vertex, which reach the same condition for a local optimum with one LP a move.
"""

from dataclasses import dataclass
from fractions import Fraction

from submodcheck.reference.algorithms.arguments import as_tolerance, require_constraint
from submodcheck.reference.constraints.polytope import PackingPolytope
from submodcheck.reference.functions.extension import Extension
from submodcheck.reference.scalars import Exact, Number, require_type
from submodcheck.reference.vectors import Vector

_HALVINGS = 64


@dataclass(frozen=True)
class FractionalSearchStages:
    """``y1`` is a local optimum of the polytope, and ``y2`` of its part under 1 - y1."""

    y1: Vector
    y2: Vector
    point: Vector


def fractional_local_search(F: Extension, P: PackingPolytope, *, tolerance: Number = 0.01) -> Vector:
    """The better of two local optima of F in P."""
    return fractional_local_search_stages(F, P, tolerance=tolerance).point


def fractional_local_search_stages(
    F: Extension, P: PackingPolytope, *, tolerance: Number = 0.01
) -> FractionalSearchStages:
    """:func:`fractional_local_search`, with both local optima."""
    require_type(F, Extension, "F")
    require_constraint(P, PackingPolytope, F, "the fractional local search")
    allowed = as_tolerance(tolerance)
    y1 = local_optimum(F, P, allowed)
    y2 = local_optimum(F, P.below(Vector.ones(P.n) - y1), allowed)
    return FractionalSearchStages(y1, y2, max(y1, y2, key=F))


def local_optimum(
    F: Extension, P: PackingPolytope, tolerance: Exact, *, start: Vector | None = None
) -> Vector:
    """A y in P at which η = max over x in P of (x - y) · ∇F(y) is at most ``tolerance`` · F(y).

    Then 2 F(y) + η >= F(x ∨ y) + F(x ∧ y) for every x in P. An F in floats, or sampled, may stop sooner,
    when no step along the gradient shows a gain. The search climbs from ``start``, which must be in P, or
    from the best single element.
    """
    y = _best_single_element(F, P) if start is None else start
    value = F(y)
    deficit = -value  # if F starts negative this sets the scale, or the search might never end
    while True:
        gradient = F.gradient(y)
        direction = P.maximize(gradient) - y
        eta = direction @ gradient
        if eta <= tolerance * max(value, deficit):
            return y
        step, halvings = Fraction(1), 0
        while (moved := F(y + step * direction)) - value < step * eta / 3:
            step, halvings = step / 2, halvings + 1
            if isinstance(moved, float) and halvings == _HALVINGS:
                return y
        y, value = y + step * direction, moved


def _best_single_element(F: Extension, P: PackingPolytope) -> Vector:
    origin, reach = Vector.zeros(P.n), P.reach()
    gains = [
        slope * most for slope, most in zip(F.gradient(origin).numerators, reach.numerators, strict=True)
    ]
    best = max(range(P.n), key=gains.__getitem__, default=None)
    return origin if best is None or gains[best] <= 0 else origin.replace({best: reach[best]})
