"""The adversary's linear programs over the cone. They only suggest functions; the judge decides."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import highspy
import numpy as np

from submodcheck import reference as ref
from submodcheck.reference.classes.function_class import Cone
from submodcheck.reference.classes.monotone import Monotone
from submodcheck.verify.lp.models import (
    INFINITY,
    Floats,
    Row,
    add_rows,
    cone_model,
    delete_rows_from,
    empty_model,
    set_objective,
)
from submodcheck.verify.lp.work import Work
from submodcheck.verify.tracing.forms import CONSTANT, Form
from submodcheck.verify.tracing.recorder import Condition

_OPTIMAL = highspy.HighsModelStatus.kOptimal
_MOST_NODES = 300
_MOST_PIVOTS = 20_000
_UNMETERED_WORK = 1000
"""The limit on an LP that is solved outside any search."""


@dataclass(frozen=True)
class Worst:
    """The least ``ratio`` to ``candidates[candidate]`` over a path's closure, reached at ``x``.

    ``binding`` are the positions of the conditions that hold it up.
    """

    ratio: float
    candidate: int
    x: Floats
    binding: tuple[int, ...]


@dataclass(frozen=True)
class Shifts:
    """Further variables, within ``bounds`` and ``rows``. ``slopes`` says what each adds to each condition."""

    slopes: Floats
    bounds: Sequence[tuple[float, float]]
    rows: Sequence[Row]


def _solve(model: highspy.Highs, work: Work, seconds: float = INFINITY) -> bool:
    """Whether the optimum was found. HiGHS measures its time limit over all the runs of a model."""
    left = min(work.deadline - time.monotonic(), seconds)
    if left <= 0 or work.spent >= work.limit:
        return False
    dimensions = model.getNumRow() + model.getNumCol()
    most = min(work.pivots_left(dimensions), _MOST_PIVOTS)
    model.setOptionValue("simplex_iteration_limit", int(most))
    model.setOptionValue("time_limit", model.getRunTime() + left)
    model.run()
    work.solved(max(model.getInfo().simplex_iteration_count, 0), dimensions)
    return model.getModelStatus() == _OPTIMAL


def _size(each: Condition) -> float:
    """What a condition is divided by, so that the solver's tolerance does not swallow it."""
    return min(max((abs(float(a)) for mask, a in each.terms if mask != CONSTANT), default=1), 1)


def _row(each: Condition, *, margin: float = 0, at_scale: bool = False) -> Row:
    """Unless ``at_scale``, f is taken to be so large that constants do not matter."""
    size = _size(each)
    least = -dict(each.terms).get(CONSTANT, 0) / size if at_scale else 0
    terms = {mask: float(a) / size for mask, a in each.terms if mask != CONSTANT}
    return terms, least + margin * (each.sign == ">"), least if each.sign == "==" else INFINITY


class RatioProgram:
    """One warm model of the cone, whose path rows are swapped between solves."""

    def __init__(self, cone: Cone, work: Work | None = None) -> None:
        self._size, self._work = 1 << cone.n, work or Work(limit=_UNMETERED_WORK)
        self._model = self._build(cone)
        self._cone_rows = self._model.getNumRow()

    def _build(self, cone: Cone) -> highspy.Highs:
        return cone_model(cone)

    def _in_columns(self, form: Mapping[int, Any]) -> Mapping[int, Any]:
        return form

    def _function(self, columns: Floats) -> Floats:
        return columns

    def worst(
        self,
        conditions: Sequence[Condition],
        value: Form,
        candidates: Sequence[Form],
        *,
        below: float = INFINITY,
        margin: float = 0,
    ) -> Worst | None:
        """Minimise ``value`` subject to ``conditions`` and one of the ``candidates`` being worth 1.

        Strict conditions must hold by ``margin``.
        """
        model = self._model
        rows = [_row(each, margin=margin) for each in conditions]
        rows += [(candidate, -INFINITY, INFINITY) for candidate in candidates]
        delete_rows_from(model, self._cone_rows)
        add_rows(model, [(self._in_columns(form), least, most) for form, least, most in rows])
        set_objective(model, self._in_columns(value), self._size)
        first, worst = self._cone_rows + len(conditions), None
        for position in range(len(candidates)):
            model.changeRowBounds(first + position, 1, INFINITY)
            model.setOptionValue("objective_bound", below)
            if _solve(model, self._work) and (ratio := model.getObjectiveValue()) < below:
                solution = model.getSolution()
                binding = np.flatnonzero(np.abs(solution.row_dual[self._cone_rows : first]) > 1e-9)
                x = self._function(np.array(solution.col_value).clip(0))
                worst, below = Worst(ratio, position, x, tuple(binding.tolist())), ratio - 1e-9
            model.changeRowBounds(first + position, -INFINITY, INFINITY)
        return worst

    def shifted(
        self, conditions: Sequence[Condition], value: Form, candidate: Form, shifts: Shifts
    ) -> tuple[float, list[float]] | None:
        """The least ratio when ``shifts`` may help to meet the conditions, and the shifts that give it."""
        model, size, count = self._model, self._size, len(shifts.bounds)
        rows: list[Row] = [(self._in_columns(candidate), 1, INFINITY)]
        for each, slopes in zip(conditions, shifts.slopes.tolist(), strict=True):
            (form, least, most), unit = _row(each), _size(each)
            further = {size + i: slope / unit for i, slope in enumerate(slopes) if abs(slope) > 1e-7 * unit}
            rows.append(({**self._in_columns(form), **further}, least, most))
        rows += [({size + i: a for i, a in form.items()}, least, most) for form, least, most in shifts.rows]
        delete_rows_from(model, self._cone_rows)
        model.addVars(count, *np.array(shifts.bounds).T.copy())
        add_rows(model, rows)
        set_objective(model, self._in_columns(value), size)
        model.setOptionValue("objective_bound", INFINITY)
        solved = _solve(model, self._work)
        found = (model.getObjectiveValue(), list(model.getSolution().col_value[size:])) if solved else None
        delete_rows_from(model, self._cone_rows)
        model.deleteCols(count, np.arange(size, size + count, dtype=np.int32))
        return found


class CoverageProgram(RatioProgram):
    """The same over coverage functions only, which hold most monotone worst cases.

    Column G is the weight of an item that the elements of G cover. No cone rows are needed, so at n = 8 it is
    some ten times faster. Products avoid BLAS, whose rounding may depend on its number of threads.
    """

    @staticmethod
    @cache
    def suits(cone: Cone) -> bool:
        """Whether the class is monotone, and has every coverage function."""
        items = (ref.Coverage([[0]] * count + [[]] * (cone.n - count)) for count in range(1, cone.n + 1))
        return cone.has(Monotone) and all(map(cone.functions.admits, items))

    def _build(self, cone: Cone) -> highspy.Highs:
        masks = np.arange(self._size)
        self._covers = (masks[:, None] & masks > 0).astype(np.float64)
        return empty_model(self._size)

    def _in_columns(self, form: Mapping[int, Any]) -> Mapping[int, Any]:
        row = np.einsum("i,ij->j", np.array(list(form.values()), np.float64), self._covers[list(form)])
        used = np.flatnonzero(np.abs(row) > 1e-12)
        return dict(zip(used.tolist(), row[used].tolist(), strict=True))

    def _function(self, columns: Floats) -> Floats:
        values: Floats = np.einsum("ij,j->i", self._covers, columns)
        return values


def smallest(
    cone: Cone,
    conditions: Sequence[Condition],
    demands: Sequence[tuple[Form, float]],
    work: Work,
    *,
    integral: bool = False,
) -> Floats | None:
    """The function of least total that meets strict ``conditions`` by 1, and has each form >= its bound.

    This is how a ratio that an LP reaches only at a tie becomes a real witness.
    """
    model, size = cone_model(cone), 1 << cone.n
    rows = [_row(each, margin=1, at_scale=integral) for each in conditions]
    add_rows(model, [*rows, *((form, least, INFINITY) for form, least in demands)])
    set_objective(model, dict.fromkeys(range(size), 1), size)
    if integral:
        kinds = np.full(size, highspy.HighsVarType.kInteger)
        model.changeColsIntegrality(size, np.arange(size, dtype=np.int32), kinds)
        model.setOptionValue("presolve", "on")
        model.setOptionValue("mip_max_nodes", _MOST_NODES)
    _solve(model, work, 0.25 if integral and work.hurried else INFINITY)
    work.spent += integral * size  # cuts and heuristics cost more than their pivots
    found = model.getInfo().primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    return np.array(model.getSolution().col_value).clip(0) if found else None
