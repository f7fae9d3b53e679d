"""A constraint as the libraries take it: a whole budget that is limited by n, and perhaps costs."""

from typing import Any

from submodcheck import reference as ref
from submodcheck.verify.fuzzing.constraints import knapsacks_of

_GRID, _LARGEST_CAPACITY = 2**22, 300_000


def budget_and_costs(constraint: Any, most: int) -> tuple[int, list[float] | None]:
    """A budget of at most ``most``, and the costs that give the same feasible sets even in float32.

    A larger capacity becomes 1. Each cost is then rounded down by less than 1/_GRID, so twelve of them lose
    less than one unit of the capacity, and every sum up to 4 is exact.
    """
    if not isinstance(constraint, ref.Knapsacks):
        return constraint.k, None
    ((weights, capacity),) = knapsacks_of(constraint)
    if capacity <= most:
        return capacity, list(map(float, weights))
    return 1, [weight * _GRID // capacity / _GRID for weight in weights]


def is_one_budget(constraint: ref.Knapsacks) -> bool:
    """Whether :func:`budget_and_costs` can state the knapsack, with no cost of 0 to divide by."""
    rows = knapsacks_of(constraint)
    return len(rows) == 1 and min(rows[0][0]) > 0 and 0 < rows[0][1] <= _LARGEST_CAPACITY


ONE_BUDGET = f"there is one knapsack, of at most {_LARGEST_CAPACITY:,} units"
