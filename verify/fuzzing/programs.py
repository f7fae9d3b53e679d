"""The adversary's linear programs over the cone. They only suggest functions; the examiner decides."""

from collections.abc import Sequence
from dataclasses import dataclass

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
        self._model = cone_model(cone)
        self._cone_rows = self._model.getNumRow()

    def worst(
        self, conditions: Sequence[Condition], value: Form, rivals: Sequence[Form], *, below: float = INFINITY
    ) -> Worst | None:
        """Minimise ``value`` subject to ``conditions`` and one rival being worth 1, over all ``rivals``."""
        model = self._model
        delete_rows_from(model, self._cone_rows)
        add_rows(model, [*map(_row, conditions), *((rival, -INFINITY, INFINITY) for rival in rivals)])
        set_objective(model, value, self._size)
        first, worst = self._cone_rows + len(conditions), None
        for position in range(len(rivals)):
            model.changeRowBounds(first + position, 1, INFINITY)
            model.setOptionValue("objective_bound", below)
            model.run()
            if model.getModelStatus() == _OPTIMAL and (ratio := model.getObjectiveValue()) < below:
                solution = model.getSolution()
                binding = np.flatnonzero(np.abs(solution.row_dual[self._cone_rows : first]) > 1e-9)
                worst = Worst(ratio, position, np.array(solution.col_value).clip(0), tuple(binding.tolist()))
                below = ratio - 1e-9
            model.changeRowBounds(first + position, -INFINITY, INFINITY)
        return worst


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
        model.setOptionValue("time_limit", 0.5)
    model.run()
    found = model.getInfo().primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    return np.array(model.getSolution().col_value).clip(0) if found else None
