"""Vondrák for exactly k elements: a local optimum of F among the fractional bases under 1/2, then rounding.

F is convex along e_i - e_j, so a swap that gains at all gains most when it moves a whole 1/2. The search
therefore stays on the points x that are 1/2 on a set A of 2k elements, and needs no finer grid. Where it
ends, some λ is at most every slope inside A and at least every slope outside.

Let C be optimal and k <= n/2. Raising x to 1 on C - A gives a point u with F(u) >= (f(C) + f(C - A))/4.
Dropping A - C, which moves at least as much mass, gives a point d with F(d) >= f(C ∩ A)/2. F is concave along
both moves. If λ <= 0 then F(x) >= F(u), and otherwise 2F(x) >= F(u) + F(d). Either way F(x) >= f(C)/4, and
pipage rounding keeps that in expectation.
"""

from fractions import Fraction

from submodcheck.reference import (
    Complement,
    ExactCardinality,
    Published,
    SetFunction,
    UniformMatroid,
    Vector,
    multilinear,
    pipage_round,
)
from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.algorithms.catalogue import EXACT_GAINS
from submodcheck.reference.algorithms.theorem1 import swap_local_search
from submodcheck.reference.randomness import Rng
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import Subset


def vondrak(f: SetFunction, constraint: ExactCardinality, rng: Rng) -> Subset:
    """A random set of exactly k elements."""
    k = require_constraint(constraint, ExactCardinality, f, "Vondrák's algorithm").k
    complemented = 2 * k > f.n
    g, k = (Complement(f), f.n - k) if complemented else (f, k)

    S = pipage_round(fractional_base(g, k), UniformMatroid(f.n, k), rng)
    return frozenset(range(f.n)) - S if complemented else S


def fractional_base(f: SetFunction, k: int) -> Vector:
    """A point under 1/2 that sums to k, and that no swap between two coordinates improves."""
    return _half_of(swap_local_search(_RandomHalf(f), 2 * k, 0), f.n)


class _RandomHalf(SetFunction):
    """A -> the mean of f on the subsets of A."""

    def __init__(self, f: SetFunction) -> None:
        super().__init__(f.n)
        self._F = multilinear(f)

    def _value(self, S: Subset) -> Number:
        return self._F(_half_of(S, self.n))


def _half_of(A: Subset, n: int) -> Vector:
    return Fraction(1, 2) * Vector.indicator(A, n)


PUBLISHED = Published(
    name="vondrak",
    title="Fractional local search under 1/2, and pipage rounding",
    algorithm=vondrak,
    constraints=("exact-cardinality",),
    source="Vondrák (2009)",
    guarantee="(1 - 1/ν - o(1))/2 for fractional base packing number ν; 1/4 - o(1) at ν = 2",
    cost="polynomial",
    ratio="1/4",
    departure="The source's result is for the bases of any matroid. This is the uniform case at ν = 2, with "
    "the complement for k > n/2. A swap moves a whole 1/2 and every gain is taken, which removes the o(1) "
    f"and any polynomial bound on the moves. {EXACT_GAINS}",
    unconfirmed="The ratio is from the source's abstract, and for exactly k from that of Buchbinder, "
    "Feldman, Naor and Schwartz (2014). The source's pseudocode and cost were not seen. The steps are "
    "reconstructed, and the ratio is derived anew.",
)
