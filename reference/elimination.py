"""Exact Gaussian elimination on sparse linear equations."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction

from submodcheck.reference.scalars import Exact

IntegerEquation = tuple[Mapping[int, int], int]
"""Coefficients by variable, and what they must sum to."""

_RIGHT = -(1 << 60)
"""The key under which a row holds its right side."""


class Echelon:
    """Equations in triangular form. One that follows from the others, or contradicts them, is dropped.

    Rows stay in integers. They also stay sparse: each pivot is the rarest variable of the shortest row.

    >>> echelon = Echelon([({0: 2, 1: 1}, 4), ({0: 4, 1: 2}, 8), ({1: 3}, 1)])
    >>> echelon.rank, echelon.solution({0: 0, 1: 0, 2: 5})
    (2, {0: Fraction(11, 6), 1: Fraction(1, 3), 2: 5})
    """

    def __init__(self, equations: Iterable[IntegerEquation]) -> None:
        rows = [{v: a for v, a in [*form.items(), (_RIGHT, right)] if a} for form, right in equations]
        holders: dict[int, set[int]] = defaultdict(set)
        for position, row in enumerate(rows):
            for variable in row:
                holders[variable].add(position)
        waiting = set(range(len(rows)))
        queue = sorted((len(row), position) for position, row in enumerate(rows))
        self._pivots: list[tuple[int, dict[int, int]]] = []
        while waiting:
            length, position = heapq.heappop(queue)
            if position not in waiting or length != len(row := rows[position]):
                continue  # the row has changed since it was queued
            waiting.remove(position)
            if variables := row.keys() - {_RIGHT}:
                pivot = min(variables, key=lambda variable: len(holders[variable]))
                self._pivots.append((pivot, row))
                for other in holders[pivot] & waiting:
                    rows[other] = _without(pivot, rows[other], row, other, holders)
                    heapq.heappush(queue, (len(rows[other]), other))

    @property
    def rank(self) -> int:
        return len(self._pivots)

    def solution(self, start: Mapping[int, Exact]) -> dict[int, Exact]:
        """The solution in which the free variables keep their ``start``, which must have every variable."""
        point = dict(start)
        for pivot, row in reversed(self._pivots):
            rest = row.get(_RIGHT, 0) - sum(
                [a * point[v] for v, a in row.items() if v not in (pivot, _RIGHT)]
            )
            whole, remainder = divmod(rest, row[pivot])
            point[pivot] = Fraction(rest, row[pivot]) if remainder else whole
        return point


def _without(
    pivot: int, target: dict[int, int], row: dict[int, int], position: int, holders: dict[int, set[int]]
) -> dict[int, int]:
    """``target`` with ``pivot`` cancelled by ``row``. ``holders`` lists it under its ``position``."""
    common = math.gcd(row[pivot], target[pivot]) * (1 if row[pivot] > 0 else -1)
    scale, factor = row[pivot] // common, target[pivot] // common
    if scale > 1:
        target = {variable: scale * a for variable, a in target.items()}
    for variable, a in row.items():
        if variable not in target:
            target[variable] = -factor * a
            holders[variable].add(position)
        elif total := target[variable] - factor * a:
            target[variable] = total
        else:
            del target[variable]
            holders[variable].discard(position)
    if scale > 1 and (common := math.gcd(*target.values())) > 1:
        return {variable: a // common for variable, a in target.items()}
    return target
