"""Real functions that take a leaf's path: without ties and with them, in small ints and in floats."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, combinations, islice

import highspy
import numpy as np

from submodcheck import reference as ref
from submodcheck.reference.classes.function_class import Cone
from submodcheck.reference.scalars import Exact, primitive
from submodcheck.verify.judging.tables import LARGEST, tables_of
from submodcheck.verify.lp.models import (
    INFINITY,
    Floats,
    add_rows,
    cone_model,
    delete_rows_from,
    set_objective,
)
from submodcheck.verify.proving.exploring.facts import Fact, Order, Step, TermTable, facts_of
from submodcheck.verify.proving.exploring.programs import NumericalTrouble, Programs
from submodcheck.verify.tracing.forms import CONSTANT, Form, combined

_WIDEST_ROW = 10**4
_TIE_WEIGHT = 1000
_FINE = 1000


class LeafFunctions:
    """``forms`` are the tree's terms. An LP suggests each function, which is then tested exactly.

    The LP takes the least values, since those are where ints are most unlike exact numbers. Its last column
    is the unit of any constants.
    """

    def __init__(self, cone: Cone, forms: Sequence[Form]) -> None:
        self._forms, self._tables, self._size = forms, tables_of(cone), 1 << cone.n
        self._model, self._first = cone_model(cone), len(cone.rows)
        self._model.addVars(1, np.ones(1), np.full(1, INFINITY))
        self._programs = Programs(cone, TermTable(forms), lambda: math.inf)

    def of(self, path: Sequence[Step], partly_tied: int = 0) -> list[ref.Table]:
        """With as few ties as can be, with as many, and with up to ``partly_tied`` choices of just some.

        There are none if no function takes the path, or if its numbers are too wide for the solver.
        """
        facts = list(dict.fromkeys(fact for step in path for fact in facts_of(*step)))
        self._rows = [
            (combined(self._forms[high], self._forms[low], -1), strict) for high, low, strict in facts
        ]
        self._unit = min((abs(form[CONSTANT]) for form, _ in self._rows if CONSTANT in form), default=0)
        terms = {term for terms, _ in path for term in terms}
        divisor = math.lcm(*{a.denominator for term in terms for a in self._forms[term].values()})
        points = dict.fromkeys(self._points(_may_tie(facts, Order().along(path)), partly_tied))
        found = [f for point in points for f in self._in_numbers(*point, divisor)]
        return found or self._any_function(facts, divisor)

    def _points(self, weak: list[int], partly_tied: int) -> Iterator[tuple[tuple[int, ...], Exact]]:
        """Each is a table, and the scale at which it takes the path."""
        model = self._model
        delete_rows_from(model, self._first)
        rows = [self._in_columns(form) for form, _ in self._rows]
        if any(abs(a) < 1 / _WIDEST_ROW**2 for row in rows for a in row.values()):
            return
        add_rows(model, [(row, strict, INFINITY) for row, (_, strict) in zip(rows, self._rows, strict=True)])

        def least(apart: Sequence[int], tied: Sequence[int] = ()) -> Floats | None:
            costs: Form = dict.fromkeys(range(self._size + 1), 1)
            for i in weak:
                model.changeRowBounds(self._first + i, i in apart, INFINITY)
            for i in tied:
                costs = combined(costs, rows[i], _TIE_WEIGHT)
            set_objective(model, costs, self._size + 1)
            model.run()
            is_solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
            return np.array(model.getSolution().col_value) if is_solved else None

        if (untied := least(weak)) is None:  # the class or the path forces some ties
            if least(()) is None:
                return
            weak = [i for i in weak if least([i]) is not None]
            untied = least(weak)
        some = chain.from_iterable(combinations(weak, count) for count in range(1, len(weak)))
        choices = [weak, *islice(some, partly_tied)] if weak else []
        for x in chain([untied], (least([i for i in weak if i not in tied], tied) for tied in choices)):
            yield from islice(self._made_exact(x), 1) if x is not None else ()

    def _in_columns(self, form: Form) -> dict[int, float]:
        """In the smallest integers, unless those are large."""
        entries = {
            self._size if mask == CONSTANT else mask: Fraction(a) / self._unit if mask == CONSTANT else a
            for mask, a in form.items()
        }
        whole = primitive(entries.values()) if entries else ()
        widest = max(map(abs, whole), default=0)
        return {j: a if widest <= _WIDEST_ROW else a / widest for j, a in zip(entries, whole, strict=True)}

    def _made_exact(self, x: Floats) -> Iterator[tuple[tuple[int, ...], Exact]]:
        """The vertex itself, or else a member of the class that is near it."""
        table = x[:-1]
        for values in (make(table * _FINE) for make in (self._tables.exact, self._tables.snap)):
            if values:
                share = Fraction(table.max() / x[-1] / (max(values) or 1)).limit_denominator(10**9)
                if self._takes_path(values, scale := share * self._unit or 1):
                    yield values, scale

    def _takes_path(self, values: Sequence[int], scale: Exact) -> bool:
        for form, strict in self._rows:
            total = sum([a * values[mask] for mask, a in form.items() if mask != CONSTANT])
            if CONSTANT in form:
                total = total * scale + form[CONSTANT]
            if total < 0 or (strict and not total):
                return False
        return True

    def _in_numbers(self, values: Sequence[int], scale: Exact, divisor: int) -> list[ref.Table]:
        """In ints and in floats, or in Fractions if the path has room for neither.

        The floats are multiples of the code's ``divisor`` over a power of 2, so that dividing them is exact.
        """

        def fitting(*scales: Exact) -> Iterator[Exact]:
            for each in map(Fraction, scales):
                digits = each.numerator // (each.numerator & -each.numerator or 1) * max(values)
                is_dyadic = each.denominator.bit_count() == 1 and 2.0**-500 < each < 2.0**500
                if is_dyadic and digits <= LARGEST and self._takes_path(values, each):
                    yield each

        shift = Fraction(2) ** (20 + scale.denominator.bit_length() - scale.numerator.bit_length())
        whole = [s for s in fitting(1, math.floor(scale), math.ceil(scale)) if s * max(values) <= LARGEST]
        dyadic = fitting(
            Fraction(divisor, 2 << divisor.bit_length()), Fraction(1, 4), round(scale * shift) / shift
        )
        tables = [ref.Table(value * int(each) for value in values) for each in whole[:1]]
        tables += [ref.Table(value * float(each) for value in values) for each in islice(dyadic, 1)]
        return tables or [ref.Table(value * scale for value in values)]

    def _any_function(self, facts: list[Fact], divisor: int) -> list[ref.Table]:
        """The prover's own LP is slower, but recovers a vertex that is no simple fraction."""
        with suppress(NumericalTrouble):
            self._programs.load(facts)
            if point := self._programs.inside():
                *values, unit = primitive([*(point[mask] for mask in range(self._size)), point[CONSTANT]])
                return self._in_numbers(values, Fraction(1, unit), divisor)
        return []


def _may_tie(facts: Sequence[Fact], order: Order) -> list[int]:
    """The positions of the weak facts that are not known to be ties, and do not follow from two others."""
    middles = {fact.high for fact in facts} & {fact.low for fact in facts}

    def is_above(high: int, low: int) -> bool:
        return order.holds(high, low, False) and not order.holds(low, high, False)

    return [
        i
        for i, (high, low, _) in enumerate(facts)
        if is_above(high, low) and not order.holds(high, low, True)
        if not any(is_above(high, middle) and is_above(middle, low) for middle in middles)
    ]
