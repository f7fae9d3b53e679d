"""The only module that talks to PuLP. It works with versions 3.3 and 4, and always solves with HiGHS."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import highspy
import pulp

# From (variable, coefficient) pairs. PuLP 4 moved this out of the constructor.
_expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)


@dataclass(frozen=True)
class FloatSolution:
    """What HiGHS reports, to be checked by the caller.

    ``values`` is None if it found no point. ``bound`` is its upper bound on the objective. ``basic`` lists
    the basic variables of an LP, where the slack of row j is numbered ``len(values) + j``.
    """

    optimal: bool
    values: tuple[float, ...] | None
    bound: float
    basic: tuple[int, ...]


def maximize_floats(
    objective: Sequence[float],
    rows: Sequence[tuple[Mapping[int, float], float]],
    upper: Sequence[float],
    *,
    integral: Collection[int] = (),
    seconds: float | None = None,
) -> FloatSolution:
    """Maximise over 0 <= x <= ``upper``. Each row is (coefficients by variable, most they may sum to)."""
    problem = pulp.LpProblem("problem", pulp.LpMaximize)
    # PuLP 3 orders columns by name, and drops a variable that appears nowhere, so the objective names them
    # all.
    x = [
        problem.add_variable(f"x{i:09}", 0, most, pulp.LpInteger if i in integral else pulp.LpContinuous)
        for i, most in enumerate(upper)
    ]
    problem.setObjective(_expression(list(zip(x, objective, strict=True))))
    for coefficients, most in rows:
        problem += _expression([(x[i], a) for i, a in coefficients.items()]) <= most
    # No thread count: HiGHS refuses to run with one that differs from its first in this process.
    problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds, gapRel=0, gapAbs=0))

    model = problem.solverModel
    info, basis = model.getInfo(), model.getBasis()
    found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    statuses = [*basis.col_status, *basis.row_status] if basis.valid and not integral else []
    bound = info.mip_dual_bound if integral else info.objective_function_value
    minimised = model.getObjectiveSense()[1] == highspy.ObjSense.kMinimize
    return FloatSolution(
        optimal=model.getModelStatus() == highspy.HighsModelStatus.kOptimal,
        values=tuple(model.getSolution().col_value) if found else None,
        bound=-bound if minimised else bound,
        basic=tuple(i for i, status in enumerate(statuses) if status == highspy.HighsBasisStatus.kBasic),
    )
