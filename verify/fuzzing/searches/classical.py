"""Instances on which the classical analyses are tight, and degenerate ones that break careless code."""

import random
from collections.abc import Iterator
from itertools import pairwise

from submodcheck import reference as ref
from submodcheck.reference.subsets import mask_of
from submodcheck.verify.model.problem import Size

LARGE_K = (3, 4, 5, 6, 8, 12, 16, 20, 24)
"""The k at which greedy's tight instance is tried beyond the sizes of the search."""


def greedy_trap(k: int) -> tuple[ref.Coverage, int]:
    """2k sets on which greedy reaches little over 1 - (1 - 1/k)^k, and the mask of k that cover all.

    Those k are the columns of a grid. Each other set is a row that just beats what is left of a column.
    """
    left, shares = 10_000 * k, []
    for _ in range(k):
        shares.append(left // k + 1)
        left -= shares[-1]
    weights = [share for share in [*shares, left] for _ in range(k)]
    rows = [range(row * k, (row + 1) * k) for row in range(k)]
    columns = [range(column, len(weights), k) for column in range(k)]
    return ref.Coverage([*rows, *columns], weights), mask_of(range(k, 2 * k))


def functions(size: Size, rng: random.Random) -> Iterator[ref.SetFunction]:
    """Functions on n elements, in several orders. Not all are monotone, so the caller must sort them."""
    n, k = size
    yield ref.Modular([0] * n)
    yield ref.Modular([0] * n, offset=1)
    yield ref.Modular([1] * n)
    yield ref.Modular([1] * n, offset=1)
    yield ref.Coverage([[0]] * n)
    yield ref.Cut(n, [(u, v) for u in range(n) for v in range(u)])
    orders = [range(n), range(n)[::-1], rng.sample(range(n), n)]
    for order in dict.fromkeys(map(tuple, orders if n <= 5 else [rng.choice(orders)])):
        half = n // 2
        yield ref.Modular([position + 1 for position in order])
        yield ref.Modular([int(position == 0) for position in order])
        yield ref.Modular([-1 - position for position in order], offset=n * n)
        yield ref.DirectedCut(n, [(u, v) for u in order[:half] for v in order[half:]])
        yield ref.DirectedCut(n, [(u, v) for u in order[:1] for v in order[1:]])
        yield ref.DirectedCut(n, list(pairwise(order)))
        yield ref.Cut(n, list(pairwise(order)))
        if k and 4 <= 2 * k <= n:
            trap = greedy_trap(k)[0]
            yield ref.Coverage([trap.covers[e] if e < 2 * k else [] for e in order], trap.weights)


def instances(kind: str, size: Size) -> Iterator[tuple[ref.SetFunction, ref.Constraint]]:
    """Traps that need their own constraint."""
    n, k = size
    if kind == "matroid" and size == (3, 2):
        # Greedy takes element 0, which blocks element 1 and makes element 2 worthless.
        yield ref.Coverage([[0, 2], [1], [0]], [1000, 1000, 1]), ref.PartitionMatroid([[0, 1], [2]], [1, 1])
    if "knapsack" in kind and k and n >= 2:
        traps = [
            ([2] + [1000] * (n - 1), [1] + [1000] * (n - 1), 1000),  # the densest item keeps the best one out
            ([1001] + [1000] * (n - 1), [n - 1] + [1] * (n - 1), n - 1),  # the best item keeps all others out
            ([1000 * n] + [1000] * (n - 1), [n - 1] + [1] * (n - 1), n - 1),  # it does so, and is the densest
            ([1002] + [1000] * (n - 1), [1001] + [1000] * (n - 1), 2000),  # one item is both, and wastes half
        ]
        for values, weights, capacity in traps:
            rows = [weights] * k, [capacity] * k
            constraint = (
                ref.Knapsacks(*rows)
                if kind == "knapsack"
                else ref.MatroidKnapsacks(ref.FreeMatroid(n), *rows)
            )
            yield ref.Modular(values), constraint
