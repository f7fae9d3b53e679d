"""Partial enumeration: a monotone function under a knapsack, by density greedy from every small start.

Several knapsacks are merged into one as for density greedy.
"""

from submodcheck.reference import Knapsacks, Published, SetFunction
from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.algorithms.monotone.density_greedy import costs_in, fill
from submodcheck.reference.scalars import as_count
from submodcheck.reference.subsets import Subset, subsets_up_to


def partial_enumeration(f: SetFunction, constraint: Knapsacks, *, depth: int = 2) -> Subset:
    """Fill the knapsack greedily from each set of at most ``depth`` elements that fits, and keep the best."""
    cost = costs_in(require_constraint(constraint, Knapsacks, f, "partial enumeration"))
    starts = subsets_up_to(cost, as_count(depth, "depth"))
    return max((fill(f, cost, start) for start in starts if sum(cost[e] for e in start) <= 1), key=f)


PUBLISHED = Published(
    name="partial-enumeration",
    title="Partial enumeration",
    algorithm=partial_enumeration,
    constraints=("knapsack",),
    monotone=True,
    source="Sviridenko (2004); starts of two elements are from Kulik, Schwartz and Shachnai (2021)",
    guarantee="1 - 1/e",
    cost="O(n⁴)",
    ratio="(1-1/e)/(2*k-1)",
    queries="(1+n*(n+1)/2)^2",
    departure="Sviridenko starts from three elements, which is depth=3. The sources have one knapsack, "
    "k = 1. Several are merged into one, at a factor 2k - 1.",
    unconfirmed="The ratio is from the abstract of Kulik et al. The cost is counted from the steps.",
)
