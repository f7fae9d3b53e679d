"""Packing LPs, solved exactly: non-negative rows and bounds, so that 0 is always feasible."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from submodcheck.reference.lp.simplex import Basis, Tableau
from submodcheck.reference.scalars import Exact
from submodcheck.reference.vectors import Vector

Row = tuple[Vector, Exact]
"""Coefficients, and the most that they may sum to."""


@dataclass(frozen=True)
class Vertex:
    """An optimal ``point``, with ``prices`` for the ``rows`` that were needed: a proof of its ``value``."""

    point: Vector
    value: Fraction
    rows: tuple[Row, ...]
    prices: Vector


def maximize_packing(
    gains: Vector,
    rows: Sequence[Row],
    upper: Vector,
    *,
    separate: Callable[[Vector], Row | None] = lambda x: None,
) -> Vertex:
    """Maximise ``gains`` · x over 0 <= x <= ``upper``, the ``rows`` and those that ``separate`` adds.

    ``separate`` returns a row that its argument breaks, or None. The answer is checked by duality.
    """
    useful = upper & Vector.over([int(gain > 0) for gain in gains.numerators], 1)
    active = list(rows)
    while True:
        point, prices = _exact_optimum(gains, active, useful)
        if (row := separate(point)) is None:
            break
        active.append(row)
    vertex = Vertex(point, gains @ point, tuple(active), prices)
    if not is_optimal(vertex, gains, upper):
        raise ArithmeticError("an LP solution failed its duality check; this is a bug in submodcheck")
    return vertex


def is_optimal(vertex: Vertex, gains: Vector, upper: Vector) -> bool:
    """Whether the point is feasible, and its value meets the upper bound that the prices prove."""
    zero = Vector.zeros(len(gains))
    unpaid, bound = gains, Fraction(0)
    for (row, most), price in zip(vertex.rows, vertex.prices, strict=True):
        if price < 0 or row @ vertex.point > most:
            return False
        unpaid -= row * price
        bound += price * most
    return (
        zero <= vertex.point <= upper
        and gains @ vertex.point == vertex.value == bound + (unpaid | zero) @ upper
    )


def _exact_optimum(gains: Vector, rows: Sequence[Row], upper: Vector) -> tuple[Vector, Vector]:
    if all(row @ upper <= most for row, most in rows):
        return upper, Vector.zeros(len(rows))
    found = _tableau(gains, rows, upper).optimise()
    assert found is not None
    return Vector(found.point), Vector(found.prices)


def _tableau(gains: Vector, rows: Sequence[Row], upper: Vector) -> Tableau:
    limits = [(dict(enumerate(row)), -math.inf, most) for row, most in rows]
    return Tableau(dict(enumerate(gains)), limits, list(upper), _suggested_basis(gains, rows, upper))


def _suggested_basis(gains: Vector, rows: Sequence[Row], upper: Vector) -> Basis:
    """HiGHS's basic variables, and those it leaves at their upper bound. Every row is scaled to about 1."""
    # HiGHS and PuLP are slow to import.
    from submodcheck.reference.lp.highs import NumericalTrouble
    from submodcheck.reference.lp.solver import maximize_floats

    largest = max(gains.numerators)
    scaled = []
    for row, most in rows:
        top = max(*row.numerators, 1)
        room = min(Fraction(most * row.denominator, top), Fraction(len(row)))
        scaled.append(({i: a / top for i, a in enumerate(row.numerators) if a * 10**8 > top}, float(room)))
    bounds = [float(most) for most in upper]
    try:
        solution = maximize_floats([max(gain, 0) / largest for gain in gains.numerators], scaled, bounds)
    except NumericalTrouble:
        return Basis()
    basic = set(solution.basic)
    at_upper = [
        i for i, value in enumerate(solution.values or ()) if i not in basic and value > bounds[i] / 2
    ]
    return Basis(basic, at_upper)
