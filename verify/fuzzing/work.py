"""Counts the search's work in rough milliseconds. It reads no clock, so a seed gives the same search."""

import math
from collections.abc import Sequence

from submodcheck import reference as ref
from submodcheck.verify.fuzzing.examiner import Trial
from submodcheck.verify.fuzzing.recorder import Condition

_TRACED_RUNS = 4
_POLYTOPE_LPS = 10


def _needs_lps(trial: Trial) -> bool:
    """Whether the answer is a point, in a polytope that no greedy rule optimises over."""
    P = trial.instance.arena.constraint
    if not isinstance(P, ref.PackingPolytope) or all(isinstance(x, int) for x in trial.behaviour.answers):
        return False
    return len(P.weights) + (not isinstance(P.matroid, ref.FreeMatroid)) > 1


class Meter:
    """``spent`` is the work so far. ``deadline``, on the monotonic clock, only cuts long LPs short."""

    def __init__(self) -> None:
        self.spent = 0.0
        self.deadline = math.inf
        self.per_case: dict[int, float] = {}
        """The recent cost of examining one instance, by n."""
        self._widths: dict[int, float] = {}

    def _per_run(self, trial: Trial) -> float:
        """An algorithm that compares long sums of values does much arithmetic for each query."""
        n = trial.instance.arena.n
        width = self._widths.get(n) or 1.5 * self._widths.get(n - 1, 2)
        queries = min(len(trial.behaviour.queried), n * max(width, n / 2))
        return 0.03 + queries * (0.006 + 0.0006 * width)

    def examined(self, trial: Trial) -> None:
        n, cost = trial.instance.arena.n, 0.4 + trial.behaviour.runs * self._per_run(trial)
        cost += _POLYTOPE_LPS * _needs_lps(trial)
        self.per_case[n] = (cost + 3 * self.per_case.get(n, cost)) / 4
        self.spent += cost

    def traced(self, trial: Trial, conditions: Sequence[Condition]) -> None:
        if conditions:
            width = sum(len(each.terms) for each in conditions) / len(conditions)
            self._widths[trial.instance.arena.n] = width
        self.spent += 0.2 + 3 * min(trial.behaviour.runs, _TRACED_RUNS) * self._per_run(trial)

    def solved(self, iterations: int, dimensions: int) -> None:
        """One LP, whose rows and columns number ``dimensions``."""
        self.spent += 0.15 + (iterations + 8) * dimensions * 7e-5
