"""An instance as a mixed-integer programme.

HiGHS works in floats, so it is only given integers of moderate size. Data with more digits is rounded in the
direction that keeps its bound valid: values up, weights down.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from submodcheck.reference import ExactCardinality, PackingPolytope
from submodcheck.reference.lp.solver import FloatSolution, maximize_floats
from submodcheck.reference.subsets import Subset
from submodcheck.verify.solving.instance import Instance

LARGEST_VALUE = 10**7
LARGEST_CAPACITY = 10**6

_Row = tuple[Mapping[int, float], float]


@dataclass(frozen=True)
class Search:
    """The solver's set if it is exactly feasible, its upper bound if it has one, and whether it finished."""

    elements: Subset | None
    bound: Fraction | None
    finished: bool


def search(instance: Instance, seconds: float) -> Search:
    """Look for the optimum for about ``seconds``."""
    n, terms, constraint = instance.f.n, instance.terms, instance.constraint
    coefficients = [*terms.gains, *(-overlap for overlap in terms.overlaps.values())]
    upper = [1.0] * len(coefficients)
    for e in _too_heavy(instance):
        coefficients[e] = upper[e] = 0
    grid = -(-max(1, *map(abs, coefficients)) // LARGEST_VALUE)
    objective = [float(-(-coefficient // grid)) for coefficient in coefficients]
    # The variable of a pair has a cost, so it is 1 only when both ends are chosen.
    rows: list[_Row] = [({u: 1, v: 1, n + i: -1}, 1) for i, (u, v) in enumerate(terms.overlaps)]
    rows += _constraint_rows(instance)

    deadline, bound = time.monotonic() + seconds, None
    while (left := deadline - time.monotonic()) > 0:
        solution = _interruptibly(
            partial(maximize_floats, objective, rows, upper, integral=range(n), seconds=left)
        )
        if math.isfinite(solution.bound) and solution.values is not None:
            whole = math.floor(solution.bound + 1e-3 + 1e-9 * abs(solution.bound))
            bound = Fraction(instance.f(())) + whole * grid * terms.unit
        if solution.values is None:
            return Search(None, bound, time.monotonic() < deadline)
        chosen = frozenset(e for e in range(n) if solution.values[e] > 0.5)
        if constraint.is_feasible(chosen):
            return Search(chosen, bound, solution.optimal)
        if not isinstance(constraint, PackingPolytope):
            return Search(None, bound, solution.optimal)
        rows.append((dict.fromkeys(chosen, 1), len(chosen) - 1))  # it fitted only after rounding
    return Search(None, bound, False)


def _too_heavy(instance: Instance) -> Iterator[int]:
    if isinstance(P := instance.constraint, PackingPolytope):
        for weights, capacity in zip(P.weights, P.capacities, strict=True):
            yield from (e for e, weight in enumerate(weights) if weight > capacity)


def _constraint_rows(instance: Instance) -> Iterator[_Row]:
    everything, constraint = range(instance.f.n), instance.constraint
    yield dict.fromkeys(everything, 1), instance.most
    if isinstance(constraint, ExactCardinality):
        yield dict.fromkeys(everything, -1), -constraint.k
    if isinstance(constraint, PackingPolytope):
        for weights, capacity in zip(constraint.weights, constraint.capacities, strict=True):
            room = math.floor(capacity * weights.denominator)
            light = {e: weight for e, weight in enumerate(weights.numerators) if 0 < weight <= room}
            if sum(light.values()) > room:
                grid = max(math.gcd(*light.values()), -(-room // LARGEST_CAPACITY))
                yield {e: weight // grid for e, weight in light.items()}, room // grid


def _interruptibly(solve: Callable[[], FloatSolution]) -> FloatSolution:
    """HiGHS does not return for Ctrl-C, so it runs in a thread while this one waits."""
    outcome: Future[FloatSolution] = Future()

    def work() -> None:
        try:
            outcome.set_result(solve())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.1)
    return outcome.result()
