"""Lee et al. for exactly k elements: two local searches, and two ways to fill up the second.

Let C be optimal and k <= n/2. The local optima have 2f(S1) >= f(S1 ∪ C) + f(S1 ∩ C) and
2f(S2) >= f(S2 ∪ (C - S1)), so 2f(S1) + 2f(S2) >= f(C) by Lemma 1 of Fadaei et al. S2 may be short, but for
disjoint B1 and B2, f(S2 ∪ B1) + f(S2 ∪ B2) >= f(S2). So the best of the three full sets has f(C)/6.
"""

from dataclasses import dataclass
from itertools import chain

from submodcheck.reference import Complement, ExactCardinality, Published, SetFunction
from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.algorithms.theorem1 import swap_local_search
from submodcheck.reference.subsets import Subset


@dataclass(frozen=True)
class LeeStages:
    """The sets found for ``g``: f, or its complement if k > n/2. ``filled`` holds S2 ∪ B1 and S2 ∪ B2."""

    g: SetFunction
    S1: Subset
    S2: Subset
    filled: tuple[Subset, Subset]
    solution: Subset


def lee_exact_cardinality(f: SetFunction, constraint: ExactCardinality) -> Subset:
    """A set of exactly k elements."""
    return lee_stages(f, constraint).solution


def lee_stages(f: SetFunction, constraint: ExactCardinality) -> LeeStages:
    """:func:`lee_exact_cardinality`, with its candidates."""
    k = require_constraint(constraint, ExactCardinality, f, "the algorithm of Lee et al.").k
    X = frozenset(range(f.n))
    complemented = 2 * k > f.n
    g, k = (Complement(f), f.n - k) if complemented else (f, k)

    S1 = swap_local_search(g, k, 0)
    S2 = exchange_local_search(g, k, X - S1)
    spare, short = sorted(X - S2), k - len(S2)
    filled = S2.union(spare[:short]), S2.union(spare[short : 2 * short])
    best = max(S1, *filled, key=g)
    return LeeStages(g, S1, S2, filled, X - best if complemented else best)


def exchange_local_search(f: SetFunction, k: int, among: Subset) -> Subset:
    """Add, drop or swap one element of ``among`` while f rises, keeping at most k.

    Then 2 f(S) >= f(S ∪ C) + f(S ∩ C) for every C of at most k elements of ``among``.
    """
    S: Subset = frozenset()
    while True:
        value, inside, outside = f(S), sorted(S), sorted(among - S)
        moves = chain(
            (S | {new} for new in outside if len(S) < k),
            (S - {out} for out in inside),
            (S - {out} | {new} for out in inside for new in outside),
        )
        better = next((T for T in moves if f(T) > value), None)
        if better is None:
            return S
        S = better


PUBLISHED = Published(
    name="lee-exact-cardinality",
    title="Two local searches, for exactly k",
    algorithm=lee_exact_cardinality,
    constraints=("exact-cardinality",),
    source="Lee, Mirrokni, Nagarajan and Sviridenko (2009)",
    guarantee="1/6 - o(1)",
    cost="polynomial",
    ratio="1/6",
    departure="The source's result is for the bases of any matroid that has two disjoint ones. This is the "
    "uniform case, with the complement for k > n/2. The searches take every gain, which removes the o(1) and "
    "any polynomial bound on their moves.",
    unconfirmed="The ratio is from the abstract of Vondrák (2009); Fadaei et al. give it as 0.15. The "
    "source's theorem, pseudocode and cost were not seen. The steps are reconstructed, and the ratio is "
    "derived anew.",
)
