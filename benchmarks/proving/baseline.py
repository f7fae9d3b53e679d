"""The plain way to find an algorithm's worst ratio, against which the prover is timed.

Every comparison is a two-way branch, and an LP says whether a function takes each way. Every leaf costs one
LP for each candidate optimum. All LPs share one warm HiGHS model. It uses floats and makes no certificate.

It handles deterministic code that returns k elements, and that compares values with values or with 0.
"""

import math
from collections.abc import Callable, Iterable
from itertools import combinations
from typing import Any, NamedTuple, NoReturn

from highspy import HighsModelStatus

from submodcheck.reference import Cardinality, ExactCardinality, SetFunction
from submodcheck.reference.classes.function_class import Cone, FunctionClass
from submodcheck.reference.subsets import Subset, mask_of
from submodcheck.verify.lp.models import INFINITY, Model
from submodcheck.verify.tracing.forms import CONSTANT, Form, combined, scaled
from submodcheck.verify.tracing.values import Value

Algorithm = Callable[[Any, Any], Iterable[int]]


class Outcome(NamedTuple):
    ratio: float
    paths: int
    programs: int


def explore(algorithm: Algorithm, constraint: Cardinality | ExactCardinality, *, monotone: bool) -> Outcome:
    """The least ratio of ``algorithm``'s value to that of a set of k elements."""
    explorer = _Explorer(FunctionClass.of({"monotone": monotone}).on(constraint.n))
    f = _Traced(constraint.n, explorer)
    optima = [mask_of(S) for S in combinations(range(constraint.n), constraint.k)]
    worst, paths = math.inf, 0
    while True:
        worst = min(worst, explorer.leaf(mask_of(algorithm(f, constraint)), optima))
        paths += 1
        if not explorer.backtrack():
            return Outcome(worst, paths, explorer.programs)


class _Branch(NamedTuple):
    """Whether ``form`` is positive on this path, and whether the other way is still to be tried."""

    form: Form
    positive: bool
    pending: bool


class _Explorer:
    """A depth-first search that runs the code again for each path. Each branch on the path is one row.

    A strict row is at least the ``margin`` column. That is 1 to ask whether a path is feasible, since a
    function can be scaled up, and 0 to find the path's infimum.
    """

    def __init__(self, cone: Cone) -> None:
        self.margin = 1 << cone.n
        self.model = Model.of_cone(cone)
        self.model.add_columns([(1, 1)])
        self.cone_rows = self.model.rows
        self.path: list[_Branch] = []
        self.depth = self.programs = 0

    def compare(self, left: Value, symbol: str, right: Value) -> bool:
        form = combined(left._form, right._form, -1)
        if CONSTANT in form:
            self.escape(left, "a comparison with a constant")
        if symbol == "==":
            return not self._positive(form) and not self._positive(scaled(form, -1))
        strictly = self._positive(form if symbol in (">", "<=") else scaled(form, -1))
        return strictly if symbol in (">", "<") else not strictly

    def constant(self, number: Any) -> float:
        return float(number)

    def escape(self, value: Value, how: str) -> NoReturn:
        raise ValueError(f"the baseline cannot follow {how}")

    def divide(self, top: Value, bottom: Value) -> NoReturn:
        self.escape(top, "a quotient of two values")

    def leaf(self, output: int, optima: list[int]) -> float:
        """The least f(output) on this path, where f is 1 on one of ``optima``."""
        model, worst = self.model, math.inf
        model.bound_column(self.margin, 0, 0)
        model.set_objective({output: 1})
        for optimum in optima:
            model.bound_column(optimum, 1, 1)
            if self._solve():
                worst = min(worst, model.objective)
            model.bound_column(optimum, 0, INFINITY)
        model.set_objective({})
        model.bound_column(self.margin, 1, 1)
        return worst

    def backtrack(self) -> bool:
        """Move to the next feasible path, if there is one."""
        self.depth = 0
        while self.path:
            branch = self._pop()
            if branch.pending:
                self._push(_Branch(branch.form, positive=False, pending=False))
                if self._solve():
                    return True
        return False

    def _positive(self, form: Form) -> bool:
        if not form:
            return False
        if self.depth == len(self.path):
            self._push(_Branch(form, positive=True, pending=True))
            if not self._solve():  # the path so far is feasible, so the other way is
                self._pop()
                self._push(_Branch(form, positive=False, pending=False))
        self.depth += 1
        return self.path[self.depth - 1].positive

    def _push(self, branch: _Branch) -> None:
        row = {**branch.form, self.margin: -1} if branch.positive else scaled(branch.form, -1)
        self.model.add_rows([(row, 0, INFINITY)])
        self.path.append(branch)

    def _pop(self) -> _Branch:
        self.model.delete_rows_from(self.cone_rows + len(self.path) - 1)
        return self.path.pop()

    def _solve(self) -> bool:
        """Whether the LP is feasible. None of them is unbounded."""
        self.programs += 1
        for _ in range(2):
            status = self.model.solve()
            if status in (HighsModelStatus.kOptimal, HighsModelStatus.kInfeasible):
                return status == HighsModelStatus.kOptimal
            self.model.forget_basis()  # a warm start sometimes stalls
        raise RuntimeError(f"HiGHS ended with {status}")


class _Traced(SetFunction):
    """Only the forms of its values matter."""

    def __init__(self, n: int, explorer: _Explorer) -> None:
        super().__init__(n)
        self._explorer = explorer

    def _value(self, S: Subset) -> Any:
        return Value({mask_of(S): 1}, 0, self._explorer)
