"""The prover's LPs. HiGHS solves them in floats on one warm model, and every answer is made exact.

Where floats cannot see the answer, as among constants of very different sizes, exact pivots find it.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from highspy import HighsModelStatus

from submodcheck.reference.classes.base import Property
from submodcheck.reference.classes.function_class import Cone
from submodcheck.reference.lp.highs import NumericalTrouble
from submodcheck.reference.lp.simplex import Row, Tableau
from submodcheck.reference.scalars import Exact, in_units, over_common_denominator, primitive
from submodcheck.verify.lp.exactness import MOST_DIGITS, Equation, Point, are_storable, rational_point
from submodcheck.verify.lp.models import INFINITY, WIDEST, Model, tamed
from submodcheck.verify.proving.exploring.facts import Fact, Needs, TermTable, needs_of, renamed
from submodcheck.verify.tracing.forms import CONSTANT, Form, combined, scaled

_ZERO = 1e-9
_FAR = 10**4

_Answer = TypeVar("_Answer")


class OutOfTime(BaseException):
    """The deadline has passed."""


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


@dataclass(frozen=True)
class _Question:
    """Minimise ``objective`` over the cone, the facts, and ``more`` forms that are at least 0.

    The form ``capped`` is at most ``cap``. ``slack`` is how far below 0 each fact may go, if any may.
    """

    objective: Form
    capped: Form
    cap: int = 1
    more: Sequence[Form] = ()
    slack: Sequence[float] = ()


class _Solution(NamedTuple):
    """The solver's floats, or rationals if it is ``exact``. It is ``held_up`` if the cap has a price."""

    columns: Sequence[Any]
    weights: Sequence[Any]
    sums: Sequence[float]
    held_up: bool
    exact: bool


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
        self._divisors: list[Exact] = []
        self._constant_size: Exact | None = None
        self.solved = self.work = 0

    @cached_property
    def _model(self) -> Model:
        model = Model.of_cone(self._cone)
        model.set(
            simplex_iteration_limit=10**6,
            primal_feasibility_tolerance=_ZERO,
            dual_feasibility_tolerance=_ZERO,
        )
        model.add_columns([(0, INFINITY), (0, 0)])
        model.add_rows([({self._unit: 1, self._margin: -1}, 0, INFINITY)])
        return model

    def load(self, facts: Sequence[Fact]) -> None:
        """Keeps the rows that the new path shares with the last."""
        shared = next(
            (i for i, pair in enumerate(zip(facts, self._facts, strict=False)) if pair[0] != pair[1]), None
        )
        shared = min(len(facts), len(self._facts)) if shared is None else shared
        self._model.delete_rows_from(self._first + shared)
        del self._forms[shared:], self._divisors[shared:]
        self._facts = list(facts)
        for fact in facts[shared:]:
            form, divisor = self._difference(fact)
            self._forms.append(form | {self._margin: -1} if fact.strict else form)
            self._divisors.append(divisor)
        self._model.add_rows([(tamed(form), 0, INFINITY) for form in self._forms[shared:]])

    def _difference(self, fact: Fact) -> tuple[Form, Exact]:
        """The fact's form over the columns, and what it was divided by to bring it near 1 for the solver.

        For the same reason, the first constant met is scaled to 1.
        """
        form = combined(self._terms.forms[fact.high], self._terms.forms[fact.low], -1)
        constant, divisor = form.pop(CONSTANT, 0), max(map(abs, form.values()), default=1)
        if 1 / _FAR <= divisor <= _FAR:
            divisor = 1
        else:
            form = scaled(form, Fraction(1) / divisor)
        if constant:
            self._constant_size = self._constant_size or Fraction(abs(constant), divisor)
            form[self._unit] = Fraction(constant, divisor) / self._constant_size
        return form, divisor

    def _row(self, i: int, question: _Question) -> Mapping[int, Any]:
        if i < self._first:
            return self._cone_rows[i].form if i < self._first - 1 else {self._unit: 1, self._margin: -1}
        i -= self._first
        return self._forms[i] if i < len(self._forms) else question.more[i - len(self._forms)]

    def _rows(self, question: _Question) -> list[Mapping[int, Any]]:
        return [self._row(i, question) for i in range(self._first + len(self._forms) + len(question.more))]

    def _seconds(self) -> float:
        if (left := self._deadline() - time.monotonic()) < 0:
            raise OutOfTime
        return left

    def _ask(self, question: _Question, confirm: Callable[[_Solution], _Answer]) -> _Answer:
        """What ``confirm`` makes of HiGHS's solution, or of the exact one if it raises NumericalTrouble."""
        with self._posed(question) as cap_row:
            with suppress(NumericalTrouble):
                return confirm(self._in_floats(question, cap_row))
            return confirm(self._exactly(question, cap_row))

    @contextmanager
    def _posed(self, question: _Question) -> Iterator[int | None]:
        """Puts the question into the model. Gives the row of its cap, or None if that is a column's bound."""
        model, first = self._model, self._model.rows
        column, *others = question.capped
        rows: list[Row] = [(tamed(form), 0, INFINITY) for form in question.more]
        try:
            for i, slack in enumerate(question.slack, self._first):
                model.bound_row(i, -slack, INFINITY)
            if others:
                rows.append((tamed(question.capped), -INFINITY, question.cap))
            else:  # a bound keeps the basis, which a new row would not
                model.bound_column(column, 0, question.cap)
            model.add_rows(rows)
            model.set_objective(question.objective)
            yield model.rows - 1 if others else None
        finally:
            model.delete_rows_from(first)
            if not others:
                model.bound_column(column, 0, 0 if column == self._margin else INFINITY)
            for i in range(len(question.slack)):
                model.bound_row(self._first + i, 0, INFINITY)

    def _in_floats(self, question: _Question, cap_row: int | None) -> _Solution:
        model = self._model
        for _ in range(2):
            self.solved += 1
            status = model.solve(self._seconds())
            self.work += 500 + model.rows * (20 + model.pivots) // 12
            if status == HighsModelStatus.kOptimal:
                found = model.solution()
                weights = found.row_dual
                price = found.col_dual[min(question.capped)] if cap_row is None else weights[cap_row]
                return _Solution(found.col_value, weights[:cap_row], found.row_value, price < -_ZERO, False)
            model.forget_basis()  # a warm start sometimes stalls
        raise NumericalTrouble(f"HiGHS ended with: {status.name}")

    def _exactly(self, question: _Question, cap_row: int | None) -> _Solution:
        """By exact pivots from where HiGHS ended. Facts get no slack, which only serves to choose a dual."""
        rows: list[Row] = [
            (form, 0, 0 if i < self._equations else INFINITY) for i, form in enumerate(self._rows(question))
        ]
        upper: list[Any] = [INFINITY] * (self._size + 1) + [0]
        if cap_row is None:
            upper[min(question.capped)] = question.cap
        else:
            rows.append((question.capped, -INFINITY, question.cap))
        tableau = Tableau(scaled(question.objective, -1), rows, upper, self._model.basis(), self._seconds)
        found = tableau.optimise()
        assert found is not None  # 0 is feasible
        self.solved += 1
        self.work += tableau.pivots * len(rows) * 10
        held_up = _evaluate(question.objective, dict(enumerate(found.point))) < 0
        return _Solution(found.point, [-price for price in found.prices[:cap_row]], (), held_up, True)

    def _widest(self, more: Sequence[Form] = ()) -> _Question:
        return _Question({self._margin: -1}, {self._margin: 1}, more=more)

    def contradiction(self, *, roughly: bool = False) -> Dual | None:
        """The proof that no function satisfies the facts, or None if one does, or ``roughly`` seems to."""
        question = self._widest()

        def confirm(solution: _Solution) -> Dual | None:
            if solution.columns[self._margin] < 0.5:
                return self._dual(self._refutation(solution, question), keep_strict=True)
            if not roughly:
                self._point(solution, question)
            return None

        return self._ask(question, confirm)

    def bound(self, value: Form, benchmark: Form, ratio: Fraction) -> Dual | None:
        """A proof that ``value`` >= ``ratio`` · ``benchmark``, or None if the LP finds none. Both are means.

        Each fact is sold to the LP at a price, older ones dearer. So the proof uses few and recent facts, and
        serves many other leaves.
        """
        target, count = _excess(value, benchmark, ratio), len(self._facts)
        question = _Question(target, benchmark, _FAR, slack=[2 - i / count for i in range(count)])
        return self._ask(
            question,
            lambda found: None if found.held_up else self._dual(self._weights(found, question, target)),
        )

    def least(self, value: Form, benchmark: Form, ceiling: Fraction) -> tuple[Fraction, Dual, Point | None]:
        """The least ``value`` / ``benchmark``, its proof, and a limit point if it is below ``ceiling``."""
        question = _Question(_excess(value, benchmark, ceiling), benchmark)

        def confirm(solution: _Solution) -> tuple[Fraction, Dual, Point | None]:
            limit = self._point(solution, question) if solution.held_up else None
            ratio = Fraction(_evaluate(value, limit)) if limit else ceiling
            dual = self._dual(self._weights(solution, question, _excess(value, benchmark, ratio)))
            return ratio, dual, self._in_real_units(limit) if limit else None

        return self._ask(question, confirm)

    def attaining(self, value: Form, benchmark: Form, ratio: Fraction) -> Point | None:
        """A function on the path with ``value`` <= ``ratio`` · ``benchmark``, and ``benchmark`` > 0."""
        return self.inside([(scaled(_excess(value, benchmark, ratio), -1), False), (benchmark, True)])

    def inside(self, also: Sequence[tuple[Form, bool]] = ()) -> Point | None:
        """A function that meets the facts, and makes each form of ``also`` >= 0, or > 0 if marked."""
        question = self._widest([form | {self._margin: -1} if strict else form for form, strict in also])

        def confirm(solution: _Solution) -> Point | None:
            if solution.columns[self._margin] > 0.5:
                return self._in_real_units(self._point(solution, question))
            self._refutation(solution, question)
            return None

        return self._ask(question, confirm)

    def _in_real_units(self, point: Point) -> Point:
        """At an ordinary scale if the path allows, since real code may overflow at a sentinel's."""
        values, size = {mask: point.get(mask, 0) for mask in range(self._size)}, self._constant_size or 1
        unit, top = Fraction(point.get(self._unit, 0)) / size, max(values.values())
        if top and unit and not unit / WIDEST <= top <= unit * WIDEST:
            ordinary = in_units(values.values())[1] if max(primitive(values.values())) <= WIDEST else top
            unit = self._nearest_unit(values, unit * size, Fraction(ordinary) * size) / size
        _require_storable(primitive([*values.values(), unit]))
        return values | {CONSTANT: unit}

    def _nearest_unit(self, values: Point, unit: Fraction, wanted: Fraction) -> Fraction:
        """A unit between these two, near the ``wanted`` one, under which ``values`` meet the facts."""
        for form in self._forms:
            if (a := form.get(self._unit)) and (rest := _evaluate(form, values)) + a * wanted <= 0:
                edge = Fraction(-rest) / a
                wanted = min(2 * edge, unit) if a > 0 else max(edge / 2, unit)
        return wanted

    def _point(self, solution: _Solution, question: _Question) -> Point:
        """An exact point that meets the question's rows, and is at its cap."""
        if solution.exact:
            return dict(enumerate(solution.columns))
        rows, near = self._rows(question), _ZERO * 10 * max(1, *solution.columns)

        def accept(point: Point) -> bool:
            slacks = [_evaluate(row, point) for row in rows]
            valid = min([*slacks, *point.values()]) >= 0 and not any(slacks[: self._equations])
            return valid and _evaluate(question.capped, point) == question.cap

        tight = [(row, 0) for row, slack in zip(rows, solution.sums, strict=False) if abs(slack) < near]
        approximate = {j: x for j, x in enumerate(solution.columns) if x > _ZERO}
        point = rational_point([(question.capped, question.cap), *tight], approximate, accept)
        if point is None:
            raise NumericalTrouble("a solution of an LP could not be made exact")
        return point

    def _residual(self, question: _Question, target: Form, weights: Mapping[int, Any]) -> Form:
        left = dict(target)
        for i, weight in weights.items():
            for column, a in self._row(i, question).items():
                left[column] = left.get(column, 0) - weight * a
        return left

    def _weights(self, solution: _Solution, question: _Question, target: Form) -> Point:
        """Exact weights on the rows, which leave of ``target`` a residual with no negative coefficient.

        What rests on the unit's being positive stays in the residual.
        """
        floats, least = np.array(solution.weights), 0 if solution.exact else _ZERO
        floats[self._first - 1] = 0
        approximate = {i: solution.weights[i] for i in np.flatnonzero(np.abs(floats) > least).tolist()}
        if solution.exact:
            return approximate

        def accept(y: Point) -> bool:
            signs = all(weight >= 0 or i < self._equations for i, weight in y.items())
            return signs and min(self._residual(question, target, y).values(), default=0) >= 0

        def tight() -> Iterator[Equation]:
            rows = {i: self._row(i, question) for i in approximate}
            as_solved = defaultdict(float, target)
            for i, row in rows.items():
                for column, a in tamed(row).items():
                    as_solved[column] -= approximate[i] * a
            for column, left in as_solved.items():
                if left < 1e-7 and column != self._margin:
                    yield {i: row[column] for i, row in rows.items() if column in row}, target.get(column, 0)

        y = rational_point(tight(), approximate, accept)
        if y is None:
            raise NumericalTrouble("a dual of an LP could not be made exact")
        return y

    def _refutation(self, solution: _Solution, question: _Question) -> Point:
        """Weights under which the rows add up to something negative, wherever the margin is positive."""
        weights = self._weights(solution, question, {})
        residual = self._residual(question, {}, weights)
        if not (residual.get(self._margin) or residual.get(self._unit)):
            raise NumericalTrouble("a dead branch's dual proves nothing")
        return weights

    def _dual(self, weights: Point, *, keep_strict: bool = False) -> Dual:
        used = [
            (self._facts[j], weight if self._divisors[j] == 1 else Fraction(weight) / self._divisors[j])
            for i, weight in weights.items()
            if weight and (j := i - self._first) >= 0
        ]
        facts = _shortcut(used, keep_strict)
        of_cone = {i: weight for i, weight in weights.items() if weight and i < self._first}
        whole, denominator = over_common_denominator([*facts.values(), *of_cone.values()])
        _require_storable([*whole, denominator])
        named: Rows = {}
        for i, weight in zip(of_cone, whole[len(facts) :], strict=True):
            rule, place, _ = self._cone_rows[i]
            named.setdefault(rule.name, []).append((*place, weight))
        return Dual(dict(zip(facts, whole, strict=False)), named, denominator)


def _require_storable(numbers: Iterable[int]) -> None:
    if not are_storable(numbers):
        raise NumericalTrouble(f"the proof would hold numbers of more than {MOST_DIGITS:,} digits")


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
