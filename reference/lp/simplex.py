"""An exact simplex tableau, which turns a solver's basis into a rational vertex.

HiGHS's basis is nearly always optimal already. On near ties and extreme scales it is not, and exact pivots
finish the job. They follow Bland's rule, so they cannot cycle.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from submodcheck.reference.scalars import over_common_denominator

Row = tuple[Mapping[int, Any], Any, Any]
"""Coefficients by variable, and the least and the most that they may sum to. Either may be infinite."""

_GAIN = -1


class Basis(NamedTuple):
    """The ``basic`` variables, and those of the others that are ``at_upper``. Row j's sum is number n + j."""

    basic: Collection[int] = ()
    at_upper: Collection[int] = ()


class PricedPoint(NamedTuple):
    """``prices`` are what the objective gains for each unit by which a row's sum is raised."""

    point: list[Fraction]
    prices: list[Fraction]


class Tableau:
    """max gains · x subject to ``rows`` and 0 <= x <= ``upper``, from as near to ``start`` as possible.

    Each basic variable has an equation, in integers that sum to 0, in which its own coefficient is negative.
    The objective is one of them. ``tick`` is called at each of the ``pivots``, and may raise to end the work.

    >>> Tableau({0: 1}, [({0: 10**30, 1: -1}, -math.inf, 0)], [math.inf, 1]).optimise().point[0] * 10**30
    Fraction(1, 1)
    """

    def __init__(
        self,
        gains: Mapping[int, Any],
        rows: Sequence[Row],
        upper: Sequence[Any],
        start: Basis = Basis(),  # noqa: B008
        tick: Callable[[], object] = lambda: None,
    ) -> None:
        self._n, self._tick, self.pivots = len(upper), tick, 0
        self._least = [_bound(least) for least in [*[0] * self._n, *(row[1] for row in rows), -math.inf]]
        self._most = [_bound(most) for most in [*upper, *(row[2] for row in rows), math.inf]]
        self._equations: dict[int, dict[int, int]] = {}
        for basic, form in [*enumerate((row[0] for row in rows), self._n), (_GAIN, gains)]:
            whole, denominator = over_common_denominator(form.values())
            self._equations[basic] = {v: a for v, a in zip(form, whole, strict=True) if a} | {
                basic: -denominator
            }
        wanted, at_upper = {_GAIN, *start.basic}, set(start.at_upper)
        for entering in sorted(wanted.difference(self._equations)):
            free = (v for v, equation in self._equations.items() if v not in wanted and entering in equation)
            if (leaving := min(free, key=lambda v: len(self._equations[v]), default=None)) is not None:
                self._pivot(leaving, entering)
        self._values = [
            next((end for end in ends[:: -1 if v in at_upper else 1] if _is_finite(end)), Fraction(0))
            for v, ends in enumerate(zip(self._least, self._most, strict=True))
        ]
        for basic, equation in self._equations.items():
            rest = sum(a * self._values[v] for v, a in equation.items() if v != basic and self._values[v])
            self._values[basic] = Fraction(rest, -equation[basic])

    def optimise(self) -> PricedPoint | None:
        """An optimal vertex, or None if no point is feasible. The objective must be bounded."""
        while (basic := min(filter(self._is_astray, self._equations), default=None)) is not None:
            target = min(max(self._values[basic], self._least[basic]), self._most[basic])
            if (entering := self._mover(basic, 1 if target > self._values[basic] else -1)) is None:
                return None
            self._shift(entering, (target - self._values[basic]) / self._slope(basic, entering))
            self._pivot(basic, entering)
        while (entering := self._mover(_GAIN, 1)) is not None:
            sign = 1 if self._equations[_GAIN][entering] > 0 else -1
            rates = {entering: Fraction(sign)} | {
                v: sign * self._slope(v, entering) for v, each in self._equations.items() if entering in each
            }
            distance, leaving = min(
                ((end - self._values[v]) / rate, v)
                for v, rate in rates.items()
                if _is_finite(end := self._most[v] if rate > 0 else self._least[v])
            )
            self._shift(entering, sign * distance)
            if leaving != entering:
                self._pivot(leaving, entering)
        sums = range(self._n, len(self._values) - 1)
        return PricedPoint(self._values[: self._n], [self._slope(_GAIN, v) for v in sums])

    def _is_astray(self, variable: int) -> bool:
        return not self._least[variable] <= self._values[variable] <= self._most[variable]

    def _slope(self, basic: int, variable: int) -> Fraction:
        equation = self._equations[basic]
        return Fraction(equation.get(variable, 0), -equation[basic])

    def _mover(self, basic: int, sign: int) -> int | None:
        """The first variable that has room to move ``basic`` up, or down if ``sign`` is -1."""
        for v, a in sorted(self._equations[basic].items()):
            if v != basic and self._values[v] != (self._most[v] if a * sign > 0 else self._least[v]):
                return v
        return None

    def _shift(self, variable: int, amount: Fraction) -> None:
        if amount:
            self._values[variable] += amount
            for basic, equation in self._equations.items():
                if variable in equation:
                    self._values[basic] += amount * self._slope(basic, variable)

    def _pivot(self, leaving: int, entering: int) -> None:
        self.pivots += 1
        self._tick()
        pivot = self._equations.pop(leaving)
        if pivot[entering] > 0:
            pivot = {v: -a for v, a in pivot.items()}
        for basic, equation in self._equations.items():
            if factor := equation.get(entering):
                total = {v: a * -pivot[entering] for v, a in equation.items()}
                for v, a in pivot.items():
                    total[v] = total.get(v, 0) + factor * a
                common = math.gcd(*total.values())
                self._equations[basic] = {v: a // common for v, a in total.items() if a}
        self._equations[entering] = pivot


def _bound(number: Any) -> Any:
    return number if number in (math.inf, -math.inf) else Fraction(number)


def _is_finite(bound: Any) -> bool:
    return not isinstance(bound, float)
