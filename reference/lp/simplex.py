"""An exact simplex tableau, which turns a solver's basis into a rational vertex.

HiGHS's basis is nearly always optimal already. On near ties and extreme scales it is not, and a few exact
pivots finish the job.
"""

from collections.abc import Collection, Sequence
from fractions import Fraction

from submodcheck.reference.scalars import Exact
from submodcheck.reference.vectors import Vector


class Tableau:
    """max gains · x subject to rows, 0 <= x <= upper. Variable n + j is the slack of row j."""

    def __init__(self, gains: Vector, rows: Sequence[tuple[Vector, Exact]], upper: Vector) -> None:
        self._n, m = len(gains), len(rows)
        self._upper = list(upper)
        self._rows = [
            Vector.over([*row.numerators, *(row.denominator * (i == j) for i in range(m))], row.denominator)
            for j, (row, _) in enumerate(rows)
        ]
        self._reduced = Vector.over([*gains.numerators, *[0] * m], gains.denominator)
        self._basis = [self._n + j for j in range(m)]
        self._values = [Fraction(0)] * self._n + [Fraction(most) for _, most in rows]

    def start_from(self, basic: Collection[int], at_upper: Collection[int]) -> bool:
        """Move to the given basis as nearly as possible, and say whether the point there is feasible."""
        for i in at_upper:
            self._shift(i, self._upper[i])
        for entering in basic:
            if entering in self._basis:
                continue
            for j, leaving in enumerate(self._basis):
                if leaving not in basic and self._rows[j].numerators[entering]:
                    self._shift(entering, self._values[leaving] / self._rows[j][entering])
                    self._pivot(j, entering)
                    break
        return min(self._values, default=0) >= 0 and all(map(Fraction.__le__, self._values, self._upper))

    def optimise(self) -> tuple[Vector, Vector]:
        """Pivot from a feasible point, by Bland's rule, to an optimal vertex and its row prices."""
        while (entering := self._improving_variable()) is not None:
            sign = 1 if self._reduced.numerators[entering] > 0 else -1
            stops: list[tuple[Fraction, int, int | None]] = []
            if entering < self._n:
                stops.append((self._upper[entering], entering, None))
            for j, leaving in enumerate(self._basis):
                fall = sign * self._rows[j][entering]
                if fall > 0:
                    stops.append((self._values[leaving] / fall, leaving, j))
                elif fall < 0 and leaving < self._n:
                    stops.append(((self._values[leaving] - self._upper[leaving]) / fall, leaving, j))
            distance, _, row = min(stops)
            self._shift(entering, sign * distance)
            if row is not None:
                self._pivot(row, entering)
        return Vector(self._values[: self._n]), self._reduced.take(range(self._n, len(self._values))) * -1

    def _improving_variable(self) -> int | None:
        for i, gain in enumerate(self._reduced.numerators):
            if (gain > 0 and (i >= self._n or self._values[i] < self._upper[i])) or (
                gain < 0 < self._values[i]
            ):
                return i
        return None

    def _shift(self, variable: int, amount: Fraction) -> None:
        self._values[variable] += amount
        for row, basic in zip(self._rows, self._basis, strict=True):
            if row.numerators[variable]:
                self._values[basic] -= amount * row[variable]

    def _pivot(self, j: int, entering: int) -> None:
        pivot = self._rows[j] * (1 / self._rows[j][entering])
        self._rows = [pivot if i == j else row - pivot * row[entering] for i, row in enumerate(self._rows)]
        self._reduced -= pivot * self._reduced[entering]
        self._basis[j] = entering
