"""The adversary's linear programs over the cone. They only suggest functions; the examiner decides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from submodcheck.strategies.cone import Cone
from submodcheck.verify.fuzzing.recorder import Condition
from submodcheck.verify.fuzzing.space import Floats
from submodcheck.verify.tracing.forms import CONSTANT, Form
from submodcheck.verify.tracing.models import (
    INFINITY,
    Row,
    add_rows,
    cone_model,
    delete_rows_from,
    empty_model,
    set_objective,
)

_OPTIMAL = highspy.HighsModelStatus.kOptimal
_MOST_NODES = 300


@dataclass(frozen=True)
class Worst:
    """The least ``ratio`` to ``rivals[rival]`` over a path's closure, reached at ``x``.

    ``binding`` are the positions of the conditions that hold it up.
    """

    ratio: float
    rival: int
    x: Floats
    binding: tuple[int, ...]


def _row(each: Condition, *, margin: float = 0, at_scale: bool = False) -> Row:
    """Unless ``at_scale``, f is taken to be so large that constants do not matter."""
    terms = {mask: a for mask, a in each.terms if mask != CONSTANT}
    size = min(max(map(abs, terms.values()), default=1), 1)
    least = -dict(each.terms).get(CONSTANT, 0) / size if at_scale else 0
    terms = {mask: a / size for mask, a in terms.items()}
    return terms, least + margin * (each.sign == ">"), least if each.sign == "==" else INFINITY


class RatioProgram:
    """One warm model of the cone, whose path rows are swapped between solves."""

    def __init__(self, cone: Cone) -> None:
        self._size = 1 << cone.n
        self._model = self._build(cone)
        self._cone_rows = self._model.getNumRow()

    def _build(self, cone: Cone) -> highspy.Highs:
        return cone_model(cone)

    def _in_columns(self, form: Mapping[int, Any]) -> Mapping[int, Any]:
        return form

    def _function(self, columns: Floats) -> Floats:
        return columns

    def worst(
        self, conditions: Sequence[Condition], value: Form, rivals: Sequence[Form], *, below: float = INFINITY
    ) -> Worst | None:
        """Minimise ``value`` subject to ``conditions`` and one rival being worth 1, over all ``rivals``."""
        model = self._model
        rows = [*map(_row, conditions), *((rival, -INFINITY, INFINITY) for rival in rivals)]
        delete_rows_from(model, self._cone_rows)
        add_rows(model, [(self._in_columns(form), least, most) for form, least, most in rows])
        set_objective(model, self._in_columns(value), self._size)
        first, worst = self._cone_rows + len(conditions), None
        for position in range(len(rivals)):
            model.changeRowBounds(first + position, 1, INFINITY)
            model.setOptionValue("objective_bound", below)
            model.run()
            if model.getModelStatus() == _OPTIMAL and (ratio := model.getObjectiveValue()) < below:
                solution = model.getSolution()
                binding = np.flatnonzero(np.abs(solution.row_dual[self._cone_rows : first]) > 1e-9)
                x = self._function(np.array(solution.col_value).clip(0))
                worst, below = Worst(ratio, position, x, tuple(binding.tolist())), ratio - 1e-9
            model.changeRowBounds(first + position, -INFINITY, INFINITY)
        return worst


class CoverageProgram(RatioProgram):
    """The same over coverage functions only, which hold most monotone worst cases.

    Column G is the weight of an item that the elements of G cover. No cone rows are needed, so at n = 8 it is
    some ten times faster.
    """

    def _build(self, cone: Cone) -> highspy.Highs:
        masks = np.arange(self._size)
        self._covers = (masks[:, None] & masks > 0).astype(np.float64)
        return empty_model(self._size)

    def _in_columns(self, form: Mapping[int, Any]) -> Mapping[int, Any]:
        row = np.array(list(form.values()), np.float64) @ self._covers[list(form)]
        used = np.flatnonzero(np.abs(row) > 1e-12)
        return dict(zip(used.tolist(), row[used].tolist(), strict=True))

    def _function(self, columns: Floats) -> Floats:
        return self._covers @ columns


def smallest(
    cone: Cone,
    conditions: Sequence[Condition],
    demands: Sequence[tuple[Form, float]],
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
        model.setOptionValue("time_limit", 0.25)
    model.run()
    found = model.getInfo().primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    return np.array(model.getSolution().col_value).clip(0) if found else None
