"""The packing LPs that a greedy rule solves. Ties go to the lower index."""

import math
from collections.abc import Callable
from fractions import Fraction

from submodcheck.reference.scalars import Exact
from submodcheck.reference.vectors import Vector


def fractional_knapsack(gains: Vector, weights: Vector, capacity: Exact, upper: Vector) -> Vector:
    """Fill one knapsack in order of gain per weight."""
    c, w, u = gains.numerators, weights.numerators, upper.numerators
    taken = [u_e if c_e > 0 and w_e == 0 else 0 for c_e, w_e, u_e in zip(c, w, u, strict=True)]
    useful = [e for e in range(len(c)) if c[e] > 0 and w[e] > 0]
    # Two different densities are at least 1/max(w)² apart, so these integers sort as they do.
    resolution = max(w, default=0) ** 2
    room = Fraction(capacity * weights.denominator * upper.denominator)
    whole_room, used = math.floor(room), 0
    for e in sorted(useful, key=lambda e: -(c[e] * resolution // w[e])):
        if used + w[e] * u[e] > whole_room:
            return Vector.over(taken, upper.denominator).replace(
                {e: (room - used) / (w[e] * upper.denominator)}
            )
        taken[e] = u[e]
        used += w[e] * u[e]
    return Vector.over(taken, upper.denominator)


def polymatroid_greedy(gains: Vector, upper: Vector, headroom: Callable[[Vector, int], Fraction]) -> Vector:
    """Raise each coordinate as far as ``upper`` and ``headroom`` allow, in order of gain."""
    c = gains.numerators
    x = Vector.zeros(len(c))
    for e in sorted((e for e in range(len(c)) if c[e] > 0), key=lambda e: -c[e]):
        if rise := min(upper[e], headroom(x, e)):
            x = x.replace({e: rise})
    return x
