"""The prover's LPs. HiGHS solves them in floats on one warm model, and every answer is made exact."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import highspy
import numpy as np

from submodcheck.reference.classes.base import Property
from submodcheck.reference.classes.function_class import Cone
from submodcheck.reference.scalars import Exact, over_common_denominator
from submodcheck.verify.lp.exactness import Equation, Point, rational_point
from submodcheck.verify.lp.models import INFINITY, add_rows, cone_model, delete_rows_from, set_objective
from submodcheck.verify.proving.exploring.facts import Fact, Needs, TermTable, needs_of, renamed
from submodcheck.verify.tracing.forms import CONSTANT, Form, combined, scaled

_ZERO = 1e-9
_FAR = 1e4


class OutOfTime(BaseException):
    """The deadline has passed."""


class NumericalTrouble(ArithmeticError):
    """The solver's answer could not be confirmed in rationals."""


Rows = dict[str, list[tuple[int, ...]]]
"""By the name of a rule of the class, the place and then the weight of each of its rows that is used."""


@dataclass(frozen=True, eq=False)
class Dual:
    """Weights over a ``denominator``. It has a ``number`` once it is in the table that tasks share."""

    facts: dict[Fact, int]
    rows: Rows
    denominator: int = 1
    number: int | None = None

    @cached_property
    def needs(self) -> Needs:
        return needs_of(self.facts)

    def renamed(self, facts: Sequence[Fact], images: Sequence[int], rules: Sequence[Property]) -> "Dual":
        """Its image under a renaming, which turns its facts into ``facts``."""
        rows = dict(self.rows)
        for rule in (rule for rule in rules if rule.name in rows):
            parts = list(enumerate(rule.place))
            rows[rule.name] = [
                (
                    *[renamed(entry[i], images) if part == "set" else images[entry[i]] for i, part in parts],
                    entry[-1],
                )
                for entry in rows[rule.name]
            ]
        return Dual(dict(zip(facts, self.facts.values(), strict=True)), rows, self.denominator)


class Programs:
    """Questions about the functions that satisfy the facts last given to :meth:`load`.

    Two columns follow the sets'. One is the unit that constants are measured in, so that every scale of f is
    covered at once. The other is the margin by which strict facts hold.

    ``work`` estimates the solver's microseconds from its iterations, so it is the same in every run.
    """

    def __init__(self, cone: Cone, terms: TermTable, deadline: Callable[[], float]) -> None:
        self._cone, self._deadline = cone, deadline
        self._terms, self._size = terms, 1 << cone.n
        self._unit, self._margin = self._size, self._size + 1
        self._equations, self._cone_rows = len(cone.equations()), cone.rows
        self._first = len(self._cone_rows) + 1
        self._facts: list[Fact] = []
        self._forms: list[Form] = []
        self._constant_size: Exact | None = None
        self.solved = self.work = 0

    @cached_property
    def _model(self) -> highspy.Highs:
        model = cone_model(self._cone)
        model.setOptionValue("simplex_iteration_limit", 10**6)
        for tolerance in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
            model.setOptionValue(tolerance, _ZERO)
        model.addVars(2, np.zeros(2), np.array([INFINITY, 0]))
        add_rows(model, [({self._unit: 1, self._margin: -1}, 0, INFINITY)])
        return model

    def load(self, facts: Sequence[Fact]) -> None:
        """Keeps the rows that the new path shares with the last."""
        shared = next(
            (i for i, pair in enumerate(zip(facts, self._facts, strict=False)) if pair[0] != pair[1]), None
        )
        shared = min(len(facts), len(self._facts)) if shared is None else shared
        delete_rows_from(self._model, self._first + shared)
        forms = [self._difference(fact) for fact in facts[shared:]]
        rows = zip(forms, facts[shared:], strict=True)
        add_rows(
            self._model,
            [(form | {self._margin: -1} if fact.strict else form, 0, INFINITY) for form, fact in rows],
        )
        self._facts, self._forms = list(facts), self._forms[:shared] + forms

    def _difference(self, fact: Fact) -> Form:
        """The fact's form over the columns. The first constant met is scaled to 1, for the solver's sake."""
        form = combined(self._terms.forms[fact.high], self._terms.forms[fact.low], -1)
        if constant := form.pop(CONSTANT, 0):
            self._constant_size = self._constant_size or abs(constant)
            form[self._unit] = Fraction(constant) / self._constant_size
        return form

    def _solve(self, objective: Form) -> highspy.HighsSolution:
        model = self._model
        set_objective(model, objective, self._size + 2)
        for _ in range(2):
            self.solved += 1
            model.setOptionValue(
                "time_limit", model.getRunTime() + max(self._deadline() - time.monotonic(), 0)
            )
            model.run()
            iterations = max(int(model.getInfoValue("simplex_iteration_count")[1]), 0)
            self.work += 500 + model.getNumRow() * (20 + iterations) // 12
            if time.monotonic() > self._deadline():
                raise OutOfTime
            if model.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                return model.getSolution()
            model.clearSolver()
        raise NumericalTrouble(f"HiGHS ended with: {model.modelStatusToString(model.getModelStatus())}")

    def _capped(self, objective: Form, benchmark: Form, cap: float) -> tuple[highspy.HighsSolution, bool]:
        """The solution with ``benchmark`` at most ``cap``, and whether the cap holds the objective up."""
        model, row = self._model, self._model.getNumRow()
        if len(benchmark) == 1:  # a bound keeps the basis, which a new row would not
            (column,) = benchmark
            model.changeColBounds(column, 0, cap)
            try:
                solution = self._solve(objective)
            finally:
                model.changeColBounds(column, 0, INFINITY)
            return solution, solution.col_dual[column] < -_ZERO
        add_rows(model, [(benchmark, -INFINITY, cap)])
        try:
            solution = self._solve(objective)
        finally:
            delete_rows_from(model, row)
        return solution, solution.row_dual[row] < -_ZERO

    def _widest(self) -> highspy.HighsSolution:
        self._model.changeColBounds(self._margin, 0, 1)
        try:
            return self._solve({self._margin: -1})
        finally:
            self._model.changeColBounds(self._margin, 0, 0)

    def contradiction(self) -> Dual | None:
        """The proof that no function satisfies the facts, or None if one seems to."""
        solution = self._widest()
        if solution.col_value[self._margin] > 0.5:
            return None
        dual, residual = self._dual(solution, {}, keep_strict=True)
        if not (any(fact.strict for fact in dual.facts) or residual.get(self._unit)):
            raise NumericalTrouble("a dead branch's dual proves nothing")
        return dual

    def bound(self, value: Form, benchmark: Form, ratio: Fraction) -> Dual | None:
        """A proof that ``value`` >= ``ratio`` · ``benchmark``, or None if the LP finds none. Both are means.

        Each fact is sold to the LP at a price, older ones dearer. So the proof uses few and recent facts, and
        serves many other leaves.
        """
        model, count = self._model, len(self._facts)
        target = _excess(value, benchmark, ratio)
        for i in range(count):
            model.changeRowBounds(self._first + i, i / count - 2, INFINITY)
        try:
            solution, falls_short = self._capped(target, benchmark, _FAR)
        finally:
            for i in range(count):
                model.changeRowBounds(self._first + i, 0, INFINITY)
        return None if falls_short else self._dual(solution, target)[0]

    def least(self, value: Form, benchmark: Form, ceiling: Fraction) -> tuple[Fraction, Dual, Point | None]:
        """The least ``value`` / ``benchmark``, its proof, and a limit point if it is below ``ceiling``."""
        solution, falls_short = self._capped(_excess(value, benchmark, ceiling), benchmark, 1)
        ratio, limit = ceiling, None
        if falls_short:
            limit = self._point(solution, [(benchmark, 1)], more=[benchmark] * (len(benchmark) > 1))
            ratio = Fraction(_evaluate(value, limit))
        dual = self._dual(solution, _excess(value, benchmark, ratio))[0]
        return ratio, dual, self._in_real_units(limit) if limit else None

    def attaining(self, value: Form, benchmark: Form, ratio: Fraction) -> Point | None:
        """A function on the path with ``value`` <= ``ratio`` · ``benchmark``, and ``benchmark`` > 0."""
        return self.inside([(scaled(_excess(value, benchmark, ratio), -1), False), (benchmark, True)])

    def inside(self, also: Sequence[tuple[Form, bool]] = ()) -> Point | None:
        """A function that meets the facts, and makes each form of ``also`` >= 0, or > 0 if marked."""
        first = self._model.getNumRow()
        rows = [form | {self._margin: -1} if strict else form for form, strict in also]
        add_rows(self._model, [(form, 0, INFINITY) for form in rows])
        try:
            solution = self._widest()
        finally:
            delete_rows_from(self._model, first)
        if solution.col_value[self._margin] < 0.5:
            return None
        return self._in_real_units(self._point(solution, [({self._margin: 1}, 1)], more=rows))

    def _in_real_units(self, point: Point) -> Point:
        unit = Fraction(point.get(self._unit, 0)) / (self._constant_size or 1)
        return {mask: point.get(mask, 0) for mask in range(self._size)} | {CONSTANT: unit}

    def _point(
        self, solution: highspy.HighsSolution, fixed: list[Equation], *, more: Sequence[Form] = ()
    ) -> Point:
        paths = (
            form | {self._margin: -1} if fact.strict else form
            for form, fact in zip(self._forms, self._facts, strict=True)
        )
        rows = [*(row.form for row in self._cone_rows), {self._unit: 1, self._margin: -1}, *paths, *more]
        columns = solution.col_value
        near = _ZERO * 10 * max(1, *columns)

        def accept(point: Point) -> bool:
            slacks = [_evaluate(row, point) for row in rows]
            valid = min([*slacks, *point.values()]) >= 0 and not any(slacks[: self._equations])
            return valid and all(_evaluate(form, point) == right for form, right in fixed)

        tight = [(row, 0) for row, slack in zip(rows, solution.row_value, strict=True) if abs(slack) < near]
        point = rational_point([*fixed, *tight], {j: x for j, x in enumerate(columns) if x > _ZERO}, accept)
        if point is None:
            raise NumericalTrouble("a solution of an LP could not be made exact")
        return point

    def _dual(
        self, solution: highspy.HighsSolution, target: Form, *, keep_strict: bool = False
    ) -> tuple[Dual, Form]:
        """Exact weights on the rows, which leave of ``target`` a residual with no negative coefficient."""
        weights = np.array(solution.row_dual)[: self._first + len(self._facts)]
        weights[self._first - 1] = 0  # what rests on the unit's being positive stays in the residual
        approximate = {i: float(weights[i]) for i in np.flatnonzero(np.abs(weights) > _ZERO).tolist()}
        rows = {
            i: self._cone_rows[i].form if i < self._first else self._forms[i - self._first]
            for i in approximate
        }

        def residual(y: Any) -> Form:
            left = dict(target)
            for i, weight in y.items():
                for column, a in rows[i].items():
                    left[column] = left.get(column, 0) - weight * a
            return left

        def accept(y: Point) -> bool:
            signs = all(weight >= 0 or i < self._equations for i, weight in y.items())
            return signs and min(residual(y).values(), default=0) >= 0

        def tight() -> Iterator[Equation]:
            for column, left in residual(approximate).items():
                if left < 1e-7:
                    yield {i: row[column] for i, row in rows.items() if column in row}, target.get(column, 0)

        y = rational_point(tight(), approximate, accept)
        if y is None:
            raise NumericalTrouble("a dual of an LP could not be made exact")
        used = [
            (self._facts[i - self._first], weight) for i, weight in y.items() if weight and i >= self._first
        ]
        facts = _shortcut(used, keep_strict)
        of_cone = {i: weight for i, weight in y.items() if weight and i < self._first}
        whole, denominator = over_common_denominator([*facts.values(), *of_cone.values()])
        named: Rows = {}
        for i, weight in zip(of_cone, whole[len(facts) :], strict=True):
            rule, place, _ = self._cone_rows[i]
            named.setdefault(rule.name, []).append((*place, weight))
        dual = Dual(dict(zip(facts, whole, strict=False)), named, denominator)
        return dual, residual(y) if keep_strict else {}


def _excess(value: Form, benchmark: Form, ratio: Fraction) -> Form:
    return combined(value, scaled(benchmark, ratio), -1) if ratio else value


def _evaluate(form: Any, point: Point) -> Exact:
    total: Exact = sum([a * point[column] for column, a in form.items() if column in point])
    return total


def _shortcut(used: Sequence[tuple[Fact, Exact]], keep_strict: bool) -> dict[Fact, Exact]:
    """The same sum with a ≥ b and b ≥ c merged into a ≥ c, which holds on more paths."""
    flows: dict[Fact, Exact] = defaultdict(int)
    for fact, weight in used:
        flows[fact._replace(strict=fact.strict and keep_strict)] += weight
    for middle in {fact.low for fact in flows} & {fact.high for fact in flows}:
        entering = [fact for fact in flows if fact.low == middle != fact.high]
        leaving = [fact for fact in flows if fact.high == middle != fact.low]
        for one in entering:
            for other in leaving:
                if amount := min(flows[one], flows[other]):
                    flows[one] -= amount
                    flows[other] -= amount
                    flows[Fact(one.high, other.low, one.strict or other.strict)] += amount
    return {
        fact: weight for fact, weight in flows.items() if weight and (fact.strict or fact.high != fact.low)
    }
