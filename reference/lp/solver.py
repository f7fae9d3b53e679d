"""The only module that talks to PuLP. It works with versions 3.3 and 4, and always solves with HiGHS."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import highspy
import pulp

from submodcheck.reference.lp.highs import NumericalTrouble, run, set_options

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
    """Maximise over 0 <= x <= ``upper``. Each row is (coefficients by variable, most they may sum to).

    Raises NumericalTrouble unless HiGHS takes the problem as it is given.
    """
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
    model = _loaded(problem)
    # PuLP does not pass on every status of HiGHS, so count what arrived.
    entries = sum(a != 0 for coefficients, _ in rows for a in coefficients.values())
    if (model.getNumCol(), model.getNumRow(), model.getNumNz()) != (len(upper), len(rows), entries):
        raise NumericalTrouble("HiGHS refused a row or dropped a coefficient")
    limit = math.inf if seconds is None else float(seconds)
    set_options(model, parallel="off", mip_rel_gap=0.0, mip_abs_gap=0.0, time_limit=limit)
    status = run(model, integral=bool(integral))

    info, basis = model.getInfo(), model.getBasis()
    found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    statuses = [*basis.col_status, *basis.row_status] if basis.valid and not integral else []
    bound = info.mip_dual_bound if integral else info.objective_function_value
    minimised = model.getObjectiveSense()[1] == highspy.ObjSense.kMinimize
    return FloatSolution(
        optimal=status == highspy.HighsModelStatus.kOptimal,
        values=tuple(model.getSolution().col_value) if found else None,
        bound=-bound if minimised else bound,
        basic=tuple(i for i, each in enumerate(statuses) if each == highspy.HighsBasisStatus.kBasic),
    )


def _loaded(problem: pulp.LpProblem) -> highspy.Highs:
    """The problem as a HiGHS model, not yet solved."""
    solver = pulp.HiGHS(msg=False, output_flag=False)
    if hasattr(solver, "createAndConfigureSolver"):  # PuLP 4 does this as it builds
        solver.createAndConfigureSolver(problem)
    try:
        solver.buildSolverModel(problem)
    except pulp.PulpSolverError as error:
        raise NumericalTrouble(str(error)) from None
    model: highspy.Highs = problem.solverModel
    return model
