"""The two linear programs: a goal as a sum of steps, and a function on which it fails.

Floats search. Whatever is returned has been recovered in rationals and meets its program exactly.
"""

import math
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

import highspy
import numpy as np

from submodcheck.verify.inequalities.steps import ProofStep
from submodcheck.verify.inequalities.venn import CONSTANT, Form, collected
from submodcheck.verify.lp.exactness import Point, rational_point
from submodcheck.verify.lp.models import INFINITY, Row, add_rows, empty_model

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
    point = _minimise(
        [costs[k] for k, _ in columns],
        [(row, float(target[S]), float(target[S])) for S, row in rows.items()],
        deadline,
    )
    if point is None:
        return None

    def weighted(exact: Point) -> Sum:
        chosen = ((*columns[j], y) for j, y in exact.items() if y)
        return [(steps[k], Fraction(sign * y * unit) / scales[k]) for k, sign, y in chosen]

    def adds_up(exact: Point) -> bool:
        terms = ((S, y * a) for step, y in weighted(exact) for S, a in step.form.items())
        return min(exact.values(), default=0) >= 0 and collected(terms) == goal

    equations = ((rows[S], target[S]) for S in rows)
    exact = rational_point(equations, {j: y for j, y in enumerate(point) if y > 0}, adds_up)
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
    point = _minimise([1.0] * len(masks), rows, deadline, whole=whole)
    if point is None:
        return None

    def breaks(exact: Point) -> bool:
        totals = [sum(a * exact[j] for j, a in row.items()) for row, _, _ in demands]
        pairs = zip(totals[2:], steps, strict=True)
        return min(totals[:2]) > 0 and all(
            not total if step.is_equation else total >= 0 for total, step in pairs
        )

    margin = _TIGHT * max(point)
    tight = (
        (row, least)
        for row, least, _ in demands
        if abs(sum(float(a) * point[j] for j, a in row.items()) - least) <= margin
    )
    exact = rational_point(tight, {j: round(x) if whole else x for j, x in enumerate(point)}, breaks)
    return (
        None if exact is None else {S: Fraction(exact[j], exact[column[CONSTANT]]) for S, j in column.items()}
    )


def _scale(form: _Exact) -> Fraction | int:
    return max((-a if a < 0 else a for a in form.values()), default=1)


def _minimise(
    costs: Sequence[float], rows: Sequence[Row], deadline: float, *, whole: bool = False
) -> list[float] | None:
    """A non-negative solution of least cost, or None if the solver finds none."""
    if (seconds := deadline - time.monotonic()) <= 0:
        raise DeadlinePassed
    size = len(costs)
    model, columns = empty_model(size), np.arange(size, dtype=np.int32)
    model.setOptionValue("time_limit", seconds)
    model.setOptionValue("simplex_iteration_limit", 2**31 - 1)
    model.setOptionValue("primal_feasibility_tolerance", _TOLERANCE)
    model.changeColsCost(size, columns, np.array(costs, np.float64))
    add_rows(model, rows)
    if whole:
        model.setOptionValue("presolve", "on")
        model.setOptionValue("mip_max_nodes", _MOST_NODES)
        model.changeColsIntegrality(size, columns, np.ones(size, np.uint8))
    model.run()
    status = model.getModelStatus()
    if status == highspy.HighsModelStatus.kTimeLimit:
        raise DeadlinePassed
    solved = status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kSolutionLimit)
    return list(model.getSolution().col_value) if solved and model.getSolution().value_valid else None
