"""Greedy over a matroid, for a monotone function. Its ratio is tight from rank 2."""

from submodcheck.reference import Matroid, Published, SetFunction
from submodcheck.reference.algorithms.matroids import require_matroid
from submodcheck.reference.subsets import Subset


def matroid_greedy(f: SetFunction, constraint: Matroid) -> Subset:
    """Take the element of the largest gain that keeps the set independent, until none does."""
    matroid = require_matroid(constraint, f, "matroid greedy")
    S: Subset = frozenset()
    while larger := [S | {e} for e in range(f.n) if e not in S and matroid.is_feasible(S | {e})]:
        S = max(larger, key=f)
    return S


PUBLISHED = Published(
    name="matroid-greedy",
    title="Matroid greedy",
    algorithm=matroid_greedy,
    constraints=("matroid", "cardinality", "none"),
    monotone=True,
    source="Fisher, Nemhauser and Wolsey (1978)",
    guarantee="1/2",
    cost="O(nk)",
    ratio="1/2",
    queries="n*k",
    unconfirmed="The ratio is as Calinescu et al. report it. The cost is counted from the steps.",
)
