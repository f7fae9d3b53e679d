"""What the paper takes from pipage and swap rounding, checked on their exact distributions."""

import math
from collections.abc import Iterator
from fractions import Fraction

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference.subsets import all_subsets
from submodcheck.verify.paper.checking.claim import Group
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import cases, roundings
from submodcheck.verify.paper.claims.support.roundings import rounded

_NESTED_TIGHT_SETS = {
    "matroid": ref.GraphicMatroid([(0, 2), (1, 3), (2, 3), (0, 1), (0, 3), (2, 3)]),
    "x": ref.Vector([2, 2, 1, 2, 1, 1]) * Fraction(1, 3),
}
"""Pipage rounding meets two elements that can trade in neither direction."""

_TWO_SPANNING_TREES = {
    "matroid": ref.GraphicMatroid([(1, 3), (0, 3), (0, 2), (0, 1), (2, 3), (1, 2)]),
    "x": ref.Vector.ones(6) * Fraction(1, 2),
}
"""Swap rounding meets exchanges that suit only one of its two sets."""

rounding = Group(
    "Rounding",
    source="§1.2 and §3, after Chekuri, Vondrák and Zenklusen",
    hypotheses=r"$x$ is a point of the matroid polytope with a fractional coordinate, and $R$ is its "
    r"rounding.",
    method=roundings.METHOD,
    cases=roundings.POINT_CASES,
    count=80,
)


@rounding.claim(
    "rounding.value",
    "Rounding loses no value",
    r"For every submodular $f$: $$\mathbf{E}[f(R)] \ge F(x)$$",
    role="claim",
    cases=cases.with_point(
        cases.sized(2, 5, f=cases.functions, matroid=lambda n: sst.matroids(n=n)), "matroid"
    ),
)
def value(f: ref.SetFunction, matroid: ref.Matroid, x: ref.Vector) -> Iterator[Inequality]:
    for name, chances in rounded(matroid, x):
        mean = sum(p * f(R) for R, p in chances.items())
        yield Inequality(mean, ">=", ref.multilinear(f)(x), {"rounding": name})


@rounding.claim(
    "rounding.independent",
    "Every outcome is independent",
    r"Always: $$r(R) = |R|$$",
    examples=(_TWO_SPANNING_TREES,),
)
def independent(matroid: ref.Matroid, x: ref.Vector) -> Iterator[Inequality]:
    for name, chances in rounded(matroid, x):
        for R in chances:
            yield Inequality(matroid.rank(R), "==", len(R), {"rounding": name, "R": R})


@rounding.claim(
    "rounding.marginals",
    "Marginals are kept",
    r"For every $i$: $$\Pr[i \in R] = x_i$$",
    examples=(_NESTED_TIGHT_SETS,),
)
def marginals(matroid: ref.Matroid, x: ref.Vector) -> Iterator[Inequality]:
    for name, chances in rounded(matroid, x):
        for i in range(matroid.n):
            chance = sum(p for R, p in chances.items() if i in R)
            yield Inequality(chance, "==", x[i], {"rounding": name, "i": i})


@rounding.claim(
    "rounding.correlation",
    "Elements are negatively correlated",
    r"For every set $T$: $$\Pr[T \subseteq R] \le \prod_{i \in T} x_i$$ "
    r"$$\Pr[T \cap R = \emptyset] \le \prod_{i \in T} (1 - x_i)$$",
)
def correlation(matroid: ref.Matroid, x: ref.Vector) -> Iterator[Inequality]:
    fractional = frozenset(x.fractional())
    for name, chances in rounded(matroid, x):
        for T in all_subsets(matroid.n):
            if len(T) > 1 and fractional >= T:
                details = {"rounding": name, "T": T}
                inside = sum(p for R, p in chances.items() if T <= R)
                yield Inequality(inside, "<=", math.prod(x[i] for i in T), details)
                outside = sum(p for R, p in chances.items() if T.isdisjoint(R))
                yield Inequality(outside, "<=", math.prod(1 - x[i] for i in T), details)


@rounding.claim(
    "rounding.free",
    "On the free matroid, elements are rounded independently",
    r"For every set $S$: $$\Pr[R = S] = \prod_{i \in S} x_i \prod_{i \notin S} (1 - x_i)$$",
    cases=cases.sized(2, 4, x=cases.cube_points),
    count=40,
)
def free(x: ref.Vector) -> Iterator[Inequality]:
    for name, chances in rounded(ref.FreeMatroid(len(x)), x):
        for S in all_subsets(len(x)):
            product = math.prod(p if i in S else 1 - p for i, p in enumerate(x))
            yield Inequality(chances.get(S, 0), "==", product, {"rounding": name, "S": S})
