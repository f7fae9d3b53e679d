"""The adversary's LP for functions that need not be monotone, at sizes where the whole cone is too slow."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.classes.function_class import Cone
from submodcheck.reference.classes.normalized import Normalized
from submodcheck.reference.classes.symmetric import Symmetric
from submodcheck.reference.lp.highs import NumericalTrouble
from submodcheck.reference.lp.simplex import Row
from submodcheck.reference.subsets import fold_subsets
from submodcheck.verify.lp.models import INFINITY, Floats, Model
from submodcheck.verify.lp.ratio import CoverageProgram, RatioProgram, Shifts, Worst, row_of, solved
from submodcheck.verify.tracing.forms import Form
from submodcheck.verify.tracing.recorder import Condition

Term = tuple[int, int]
"""The masks of A and B. A term is 1 on the sets that meet A, unless that is empty, and miss B."""

_LEAST_N = 10
_PENALTY = 1000
"""The cost of meeting every row with no term at all. It keeps the dual bounded while terms are few."""

_NEW_TERMS = 3
"""Those that are added in one round, for each B."""


class TermProgram(RatioProgram):
    """Over sums of terms whose B has one element or none. They include coverage and directed cuts.

    Its size follows the run's comparisons: the dual is solved, and the terms that it prices below their cost
    are added until there is none. For a symmetric class, each term is added to its mirror image.
    """

    @staticmethod
    def suits(cone: Cone) -> bool:
        known = all(type(each) in (Normalized, Symmetric) for each in cone.functions.properties)
        return known and cone.n >= _LEAST_N

    def _build(self, cone: Cone) -> Model:
        self._cone, self._masks, self._useful = cone, np.arange(self._size), list[Term]()
        return Model(0)

    def worst(
        self,
        conditions: Sequence[Condition],
        value: Form,
        candidates: Sequence[Form],
        *,
        below: float = INFINITY,
        margin: float = 0,
    ) -> Worst | None:
        rows, worst = [row_of(each, margin=margin) for each in conditions], None
        for position, candidate in enumerate(candidates):
            with suppress(NumericalTrouble):
                if (found := self._least(value, [*rows, (candidate, 1, INFINITY)])) and found[0] < below:
                    ratio, x, duals = found
                    binding = tuple(np.flatnonzero(np.abs(duals[:-1]) > 1e-9).tolist())
                    worst, below = Worst(ratio, position, x, binding), ratio - 1e-9
        return worst

    def shifted(self, conditions: Sequence[Condition], value: Form, candidate: Form, shifts: Shifts) -> None:
        """Weights are not refitted at these sizes."""

    def _least(self, value: Form, rows: Sequence[Row]) -> tuple[float, Floats, Floats] | None:
        """The optimum, its function, and the rows' duals."""
        forms, model = [*(form for form, _, _ in rows), value], Model(len(rows), lossy=True)
        owners = np.repeat(np.arange(len(forms)), [len(form) for form in forms])
        masks = np.array([mask for form in forms for mask in form], np.intp)
        weights = np.array([a for form in forms for a in form.values()], np.float64)
        for i in (i for i, (_, least, most) in enumerate(rows) if least == most):
            model.bound_column(i, -INFINITY, INFINITY)
        bounds = {i: least for i, (_, least, _) in enumerate(rows) if least > 0}
        model.set_objective({i: -least for i, least in bounds.items()})
        model.add_rows([(bounds, -INFINITY, _PENALTY)])
        terms, new = list[Term](), self._useful
        while True:
            totals = (np.bincount(owners, weights * self._values(t, masks), len(forms)).tolist() for t in new)
            model.add_rows(
                [({i: a for i, a in enumerate(row) if a}, -INFINITY, cost) for *row, cost in totals]
            )
            terms += new
            self._work.spent += 0.5 + self._size / 4000
            if not solved(model, self._work):
                return None
            duals = np.array(model.solution().col_value)
            prices = np.bincount(masks, weights * np.append(-duals, 1)[owners], self._size).astype(float)
            if not (new := [term for term in self._cheap(prices) if term not in terms]):
                break
        penalised, *shares = -np.array(model.solution().row_dual)
        if penalised > 1e-9:
            return None
        used = {term: share for term, share in zip(terms, shares, strict=True) if share > 1e-12}
        self._useful = list(used)
        x = np.zeros(self._size)
        for term, share in used.items():
            x += share * self._values(term, self._masks)
        return -model.objective, x, duals

    def _values(self, term: Term, masks: NDArray[np.intp]) -> Floats:
        A, B = term
        sides = [masks, ~masks] if self._cone.has(Symmetric) else [masks]
        values: Floats = np.sum([((S & A > 0) | (not A)) & (S & B == 0) for S in sides], axis=0, dtype=float)
        return values

    def _cheap(self, prices: Floats) -> Iterator[Term]:
        """Some terms whose values, at these ``prices`` by mask, total less than 0."""
        symmetric, normalized = self._cone.has(Symmetric), self._cone.has(Normalized)
        missing = fold_subsets(prices + prices[::-1] * symmetric)[
            ::-1
        ]  # the total of the sets that miss each
        for B in [0] * (not (symmetric and normalized)) + [1 << e for e in range(self._cone.n)]:
            totals = np.where(self._masks & B, 0, missing[B] - missing[self._masks | B])
            totals[0] = 0 if normalized else missing[B]
            for _ in range(_NEW_TERMS):
                if totals[A := int(totals.argmin())] < -1e-7:
                    totals[A] = 0
                    yield A, B


def quicker_program(cone: Cone) -> type[RatioProgram] | None:
    """One over a part of the cone that holds most worst cases, if there is one."""
    return next((each for each in (CoverageProgram, TermProgram) if each.suits(cone)), None)
