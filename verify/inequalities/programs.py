"""The two linear programs: a goal as a sum of steps, and a function on which it fails.

Floats search. Whatever is returned has been recovered in rationals and meets its program exactly. Where the
numbers are too long for floats, the exact simplex method finishes the search.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

from highspy import HighsModelStatus

from submodcheck.reference.lp.highs import NumericalTrouble
from submodcheck.reference.lp.simplex import Row, Tableau
from submodcheck.verify.inequalities.steps import ProofStep
from submodcheck.verify.inequalities.venn import CONSTANT, Form, collected
from submodcheck.verify.lp.exactness import Point, rational_point
from submodcheck.verify.lp.models import INFINITY, WIDEST, Model, tamed

Sum = list[tuple[ProofStep, Fraction]]
"""Steps with their weights."""

_Exact = Mapping[int, Fraction | int]
_TOLERANCE = 1e-10
_TIGHT = 1e-11
_MOST_NODES = 200


class DeadlinePassed(Exception):
    """The deadline, a reading of ``time.monotonic``, has passed."""


def cheapest_sum(
    goal: Form, steps: Sequence[ProofStep], costs: Sequence[float], deadline: float
) -> Sum | None:
    """Weights of least total cost under which ``steps`` add up to ``goal``."""
    if not goal:
        return []
    columns = [(k, sign) for k, step in enumerate(steps) for sign in (1, -1)[: 1 + step.is_equation]]
    scales = [_scale(step.form) for step in steps]
    rows: dict[int, dict[int, Fraction | int]] = defaultdict(dict, {S: {} for S in goal})
    for j, (k, sign) in enumerate(columns):
        for S, a in steps[k].form.items():
            rows[S][j] = sign * a if scales[k] == 1 else Fraction(sign * a) / scales[k]
    unit = _scale(goal)
    target = {S: Fraction(goal.get(S, 0)) / unit for S in rows}

    def weighted(exact: Point) -> Sum:
        chosen = ((*columns[j], y) for j, y in exact.items() if y)
        return [(steps[k], Fraction(sign * y * unit) / scales[k]) for k, sign, y in chosen]

    def adds_up(exact: Point) -> bool:
        terms = ((S, y * a) for step, y in weighted(exact) for S, a in step.form.items())
        return min(exact.values(), default=0) >= 0 and collected(terms) == goal

    def recovered(point: Sequence[float]) -> Point | None:
        equations = ((rows[S], target[S]) for S in rows)
        return rational_point(equations, {j: y for j, y in enumerate(point) if y > 0}, adds_up)

    sums = [(row, target[S], target[S]) for S, row in rows.items()]
    exact = _minimise([costs[k] for k, _ in columns], sums, recovered, deadline)
    return None if exact is None else weighted(exact)


def violation(goal: Form, steps: Sequence[ProofStep], deadline: float, *, whole: bool = False) -> Form | None:
    """Small values, by mask, on which every step holds and ``goal`` is negative.

    The constant is a variable too, at least 1, so that the strict inequality can be scaled to "at most -1".
    With ``whole``, it is 1 and the values are integers; that search is cut short, so it may miss them.
    """
    masks = sorted({CONSTANT, *goal, *(S for step in steps for S in step.form)})
    column = {S: j for j, S in enumerate(masks)}
    unit = Fraction(1, math.lcm(*(a.denominator for a in goal.values()))) if whole else _scale(goal)
    demands: list[tuple[_Exact, int, bool]] = [
        ({column[CONSTANT]: 1}, 1, whole),
        ({column[S]: -a / unit for S, a in goal.items()}, 1, False),
    ]
    for step in steps:
        scale = _scale(step.form)
        row = {column[S]: a if scale == 1 else Fraction(a) / scale for S, a in step.form.items()}
        demands.append((row, 0, step.is_equation))
    rows = [(row, least, least if is_equation else INFINITY) for row, least, is_equation in demands]
    if whole and _are_long(rows):
        return None

    def breaks(exact: Point) -> bool:
        totals = [sum(a * exact[j] for j, a in row.items()) for row, _, _ in demands]
        pairs = zip(totals[2:], steps, strict=True)
        return min(exact.values()) >= 0 < min(totals[:2]) and all(
            not total if step.is_equation else total >= 0 for total, step in pairs
        )

    def recovered(point: Sequence[float]) -> Point | None:
        margin = _TIGHT * max(point)
        tight = (
            (row, least)
            for row, least, _ in demands
            if abs(sum(float(a) * point[j] for j, a in row.items()) - least) <= margin
        )
        return rational_point(tight, {j: round(x) if whole else x for j, x in enumerate(point)}, breaks)

    exact = _minimise([1.0] * len(masks), rows, recovered, deadline, whole=whole)
    return (
        None if exact is None else {S: Fraction(exact[j], exact[column[CONSTANT]]) for S, j in column.items()}
    )


def _scale(form: _Exact) -> Fraction | int:
    return max((-a if a < 0 else a for a in form.values()), default=1)


def _are_long(rows: Sequence[Row]) -> bool:
    """Whether some number has so many digits that the solver's tolerance could hide a solution."""
    numbers = {a for form, least, _ in rows for a in (least, *form.values())}
    return any(max(abs(a.numerator), a.denominator) > WIDEST for a in numbers)


def _minimise(
    costs: Sequence[float],
    rows: Sequence[Row],
    recovered: Callable[[Sequence[float]], Point | None],
    deadline: float,
    *,
    whole: bool = False,
) -> Point | None:
    """An exact, non-negative solution of least cost, if any. ``recovered`` tries to make one from floats."""

    def seconds() -> float:
        if (left := deadline - time.monotonic()) <= 0:
            raise DeadlinePassed
        return left

    model, long = Model(len(costs)), _are_long(rows)
    model.set(primal_feasibility_tolerance=_TOLERANCE)
    model.set_objective(dict(enumerate(costs)))
    model.add_rows([(tamed(form), least, most) for form, least, most in rows] if long else rows)
    if whole:
        model.make_integral(_MOST_NODES)
    with suppress(NumericalTrouble):
        if (status := model.solve(seconds())) == HighsModelStatus.kTimeLimit:
            raise DeadlinePassed
        if model.has_point and (point := recovered(model.solution().col_value)) is not None:
            return point
        if status == HighsModelStatus.kInfeasible and not long:
            return None
    if whole:
        return None
    # Any solution will do, and so the pivots that would make it the cheapest are saved.
    found = Tableau({}, rows, [INFINITY] * len(costs), model.basis(), seconds).optimise()
    return None if found is None else dict(enumerate(found.point))
