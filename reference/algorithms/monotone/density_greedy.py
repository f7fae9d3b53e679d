"""Density greedy or the best single element: a monotone function under a knapsack.

With k knapsacks, an element costs its largest share of any, out of a budget of 1. The optimum then costs at
most k, so it splits into 2k - 1 sets within the budget, and one of them has that share of its value.
"""

from collections.abc import Mapping
from fractions import Fraction

from submodcheck.reference import Knapsacks, Published, SetFunction
from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.subsets import Subset


def density_greedy(f: SetFunction, constraint: Knapsacks) -> Subset:
    """The better of the greedy set and the best single element."""
    cost = costs_in(require_constraint(constraint, Knapsacks, f, "density greedy"))
    return max([fill(f, cost, frozenset()), *(frozenset({e}) for e in cost)], key=f)


def fill(f: SetFunction, cost: Mapping[int, Fraction], S: Subset) -> Subset:
    """Add whatever is free to ``S``. Then, while any fits, add the element that gains most for its cost."""
    S |= {e for e in cost if not cost[e]}
    left = 1 - sum(cost[e] for e in S)
    while fitting := [e for e in cost if e not in S and cost[e] <= left]:
        best = max(fitting, key=lambda e: f.marginal(e, S) / cost[e])
        S, left = S | {best}, left - cost[best]
    return S


def costs_in(knapsacks: Knapsacks) -> dict[int, Fraction]:
    """For each element that fits alone, the largest share that it takes of a knapsack."""
    rows = knapsacks.rows
    fitting = [e for e in range(knapsacks.n) if knapsacks.is_feasible({e})]
    return {e: max(Fraction(row[e], capacity or 1) for row, capacity in rows) for e in fitting}


PUBLISHED = Published(
    name="density-greedy",
    title="Density greedy or the best single element",
    algorithm=density_greedy,
    constraints=("knapsack",),
    monotone=True,
    source="Wolsey (1982); Khuller, Moss and Naor (1999); the ratio is from Tang et al. (2021)",
    guarantee="0.405",
    cost="O(n²)",
    ratio="0.405/(2*k-1)",
    queries="(n+1)*(n+2)/2",
    departure="The sources have one knapsack, k = 1. Several are merged into one, at a factor 2k - 1.",
    unconfirmed="The ratio is from the abstract of Tang et al. The cost is counted from the steps.",
)
