"""Recovers the exact solution that a solver's floats stand for."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from submodcheck.reference.scalars import Exact, simplest

Point = dict[int, Exact]
Equation = tuple[Mapping[int, Any], Any]
"""Exact coefficients by variable, and what they must sum to."""

_RIGHT = -(1 << 60)


def rational_point(
    equations: Iterable[Equation], approximate: Mapping[int, float], accept: Callable[[Point], bool]
) -> Point | None:
    """A rational point near ``approximate`` that ``accept`` takes, or None. Variables that it lacks are 0.

    Rounding to simple fractions usually works. If not, ``equations``, the constraints that the solver found
    tight, are solved exactly. They are read only then, so pass a generator if they are costly.
    """
    rounded = {variable: _simple(value) for variable, value in approximate.items()}
    if accept(rounded):
        return rounded
    solved = _solve(equations, rounded)
    return solved if accept(solved) else None


def _simple(value: float) -> Exact:
    whole = round(value)
    return whole if abs(value - whole) < 1e-9 else Fraction(value).limit_denominator(100_000)


def _solve(equations: Iterable[Equation], start: Point) -> Point:
    """Sparse elimination, shortest equation first. Variables that stay free keep their ``start``."""
    rows = [
        {v: Fraction(a) for v, a in [*form.items(), (_RIGHT, right)] if a and (v in start or v == _RIGHT)}
        for form, right in equations
    ]
    holders: dict[int, set[int]] = {variable: set() for variable in [*start, _RIGHT]}
    for position, row in enumerate(rows):
        for variable in row:
            holders[variable].add(position)
    waiting, pivots = set(range(len(rows))), list[tuple[int, dict[int, Fraction]]]()
    while waiting and len(pivots) < len(start):
        position = min(waiting, key=lambda each: len(rows[each]))
        waiting.remove(position)
        row = rows[position]
        if not row.keys() - {_RIGHT}:
            continue
        pivot = min(row.keys() - {_RIGHT}, key=lambda variable: len(holders[variable]))
        pivots.append((pivot, row))
        for other in holders[pivot] & waiting:
            target, factor = rows[other], rows[other][pivot] / row[pivot]
            for variable, a in row.items():
                if total := target.get(variable, 0) - factor * a:
                    target[variable] = total
                    holders[variable].add(other)
                else:
                    del target[variable]
                    holders[variable].discard(other)
    point = dict(start)
    for pivot, row in reversed(pivots):
        known = sum(a * point[v] for v, a in row.items() if v not in (pivot, _RIGHT))
        point[pivot] = simplest((row.get(_RIGHT, 0) - known) / row[pivot])
    return point
