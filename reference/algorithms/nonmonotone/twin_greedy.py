"""Twin greedy: a matroid of rank k, with no randomness."""

from submodcheck.reference import Matroid, Published, SetFunction
from submodcheck.reference.algorithms.matroids import require_matroid
from submodcheck.reference.subsets import Subset


def twin_greedy(f: SetFunction, constraint: Matroid) -> Subset:
    """Grow two disjoint independent sets, always by the largest gain to either. Return the better."""
    matroid = require_matroid(constraint, f, "twin greedy")
    twins: list[Subset] = [frozenset(), frozenset()]
    while True:
        rest = sorted(set(range(f.n)).difference(*twins))
        gains = {
            (i, e): f.marginal(e, S)
            for i, S in enumerate(twins)
            for e in rest
            if matroid.is_feasible(S | {e})
        }
        best = max(gains, key=gains.__getitem__, default=None)
        if best is None or gains[best] <= 0:
            return max(twins, key=f)
        i, e = best
        twins[i] |= {e}


PUBLISHED = Published(
    name="twin-greedy",
    title="Twin greedy",
    algorithm=twin_greedy,
    constraints=("matroid", "cardinality", "none"),
    source="Han, Cao, Cui and Wu (2020)",
    guarantee="1/4",
    cost="O(nk)",
    ratio="1/4",
    queries="4*n*k+2",
    unconfirmed="The ratio and the cost are the abstract's. The steps are from a summary of the paper.",
)
