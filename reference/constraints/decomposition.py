"""Packing a point with independent sets: matroid partition, with fractional weights.

One routine answers both questions about the matroid polytope. If x is inside, it writes x as a convex
combination of independent sets. If not, it finds the set whose rank x exceeds by the most.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from submodcheck.reference.subsets import Subset
from submodcheck.reference.vectors import Vector

_Exchange = tuple[Subset, int, int | None]
"""In this independent set, put in the first element and take out the second, if there is one."""


@dataclass(frozen=True)
class Packing:
    """Independent sets whose ``weights`` sum to 1 and cover all of x but ``excess``.

    ``excess`` is also x(S) - rank(S) for S = ``crowded``, and no set has more.
    """

    weights: dict[Subset, Fraction]
    excess: Fraction
    crowded: Subset


def pack(x: Vector, independent: Callable[[Subset], bool]) -> Packing:
    """Cover as much of the non-negative vector ``x`` as a convex combination of independent sets can."""
    uncovered = list(x.numerators)
    weights: dict[Subset, int] = {frozenset(): x.denominator}
    while True:
        path, reached = _shortest_path([e for e, p in enumerate(uncovered) if p], list(weights), independent)
        if not path:
            shares = {members: Fraction(weight, x.denominator) for members, weight in weights.items()}
            return Packing(shares, Fraction(sum(uncovered), x.denominator), reached)
        # Because the path is shortest, the exchanges that it makes in one set are valid together.
        changed: dict[Subset, Subset] = {}
        for members, entering, leaving in path:
            changed[members] = changed.get(members, members) - {leaving} | {entering}
        start = path[0][1]
        amount = min(uncovered[start], *(weights[members] for members in changed))
        uncovered[start] -= amount
        for old, new in changed.items():
            weights[old] -= amount
            weights[new] = weights.get(new, 0) + amount
        weights = {members: weight for members, weight in weights.items() if weight}


def _shortest_path(
    starts: list[int], sets: list[Subset], independent: Callable[[Subset], bool]
) -> tuple[list[_Exchange], Subset]:
    """The fewest exchanges that make room for one of ``starts``, or none and all the elements reached."""
    paths: dict[int, list[_Exchange]] = {e: [] for e in starts}
    queue = deque(starts)
    while queue:
        e = queue.popleft()
        lacking = [members for members in sets if e not in members]
        for members in lacking:
            if independent(members | {e}):
                return [*paths[e], (members, e, None)], frozenset()
        for members in lacking:
            for other in sorted(members):
                if other not in paths and independent(members - {other} | {e}):
                    paths[other] = [*paths[e], (members, e, other)]
                    queue.append(other)
    return [], frozenset(paths)
