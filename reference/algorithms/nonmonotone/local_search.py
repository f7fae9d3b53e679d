"""Add-or-drop local search, or its complement: no constraint. Its ratio is tight.

No set is visited twice, which is all that bounds the number of moves.
"""

from submodcheck.reference import FreeMatroid, Published, SetFunction
from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.subsets import Subset


def local_search(f: SetFunction, constraint: FreeMatroid) -> Subset:
    """From the empty set, add or drop one element while f rises. Return the better of S and the rest."""
    require_constraint(constraint, FreeMatroid, f, "local search")
    S: Subset = frozenset()
    while (better := next((S ^ {e} for e in range(f.n) if f(S ^ {e}) > f(S)), None)) is not None:
        S = better
    return max(S, frozenset(range(f.n)) - S, key=f)


PUBLISHED = Published(
    name="local-search",
    title="Local search or its complement",
    algorithm=local_search,
    constraints=("none",),
    source="Feige, Mirrokni and Vondrák (2007)",
    guarantee="1/3",
    cost="polynomial",
    ratio="1/3",
    queries="2*n*2^n+2",
    departure="It starts from the empty set and takes any gain, however small, so it reaches an exact local "
    "optimum and has no polynomial bound.",
    unconfirmed="Only the abstract was seen, which gives neither the error term nor the cost.",
)
