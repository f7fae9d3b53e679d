"""How large a difference rounding can explain.

One rule: a difference among values on subsets of S counts when it is more than the tolerance times the scale
of S. The scale is the largest |f| on subsets of S. So an element outside S, however large, hides nothing,
and a value that is small only because large terms cancel is still allowed their error.
"""

import math
import random
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from statistics import median_low
from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.scalars import Exact
from submodcheck.reference.subsets import Subset
from submodcheck.verify.auditing.oracle import AuditOracle

SINGLE = 4e-6
"""The default tolerance: four values, each with three times the usual float32 error of 3e-7."""

_HALF = 2.0**-7
DOUBLE = Fraction(1, 2**47)
"""What float64 itself may lose, relative to the values."""

_HIDDEN = 16  # a float32 difference, such as loss(∅) - loss(S), has the error of terms that no value shows
_SMALL_SET = 16


class Rounding:
    """The rule for one function. ``singles`` are the values of the singletons, as far as they are known.

    The scale is measured from ``level``. That is f(∅) while the offset may be free of float32 error, else 0.
    """

    def __init__(self, oracle: AuditOracle, tolerance: float | None) -> None:
        self.oracle, self.given = oracle, tolerance
        self.empty: Exact | None = None
        self.singles: dict[int, Exact] = {}
        self.typical: Exact = 0
        self.ignores_offset = False

    def calibrate(self) -> None:
        """Call once ``singles`` are in."""
        self.typical = median_low([magnitude(v - (self.empty or 0)) for v in self.singles.values()] or [0])

    @property
    def tolerance(self) -> float:
        return self.given if self.given is not None else _HALF if self.oracle.half else SINGLE

    @property
    def level(self) -> Exact:
        return self.empty or 0 if self.ignores_offset else 0

    @property
    def may_ignore_offset(self) -> bool:
        return bool(self.empty) and self.given is None and not self.oracle.exact and not self.oracle.single

    @property
    def _least_scale(self) -> Exact:
        if self.oracle.single:  # below the least normal number, errors stop shrinking
            return max(self.typical * _HIDDEN, Fraction(1, 2**126))
        return max(self.typical, Fraction(1, 2**1050))

    def least(self, size: int, values: Iterable[Exact]) -> Exact:
        """The allowance for a set of ``size`` elements, if ``values`` are the largest on its subsets."""
        if self.oracle.exact:
            return 0
        level = self.level
        scale = max(self._least_scale, *(magnitude(value - level) for value in values))
        growth = math.sqrt(max(size / _SMALL_SET, 1))  # the errors of a long sum add up
        return (Fraction(self.tolerance) * scale + DOUBLE * magnitude(level)) * Fraction(growth)

    def allowance(self, S: Subset, values: Iterable[Exact]) -> Exact:
        """The allowance for ``S``. Its scale is read from ``values``, its singletons and four halves."""
        if self.oracle.exact:
            return 0
        order = sorted(S)
        halves = order[::2], order[1::2], order[: len(S) // 2], order[len(S) // 2 :]
        parts = [self.empty, *(self.oracle(frozenset(half)) for half in halves if len(half) > 1)]
        known = [self.singles[e] for e in order if e in self.singles]
        parts += [max(known), min(known)] if known else []
        return self.least(len(S), [*values, *(part for part in parts if part is not None)])

    def allowances(self, largest: NDArray[Any], sizes: NDArray[Any], unit: Exact) -> NDArray[Any]:
        """The allowance of every set, from the ``largest`` |f - level| on its subsets, all in ``unit``s."""
        scale = np.maximum(largest, float(self._least_scale / unit))
        floor = float(DOUBLE * magnitude(self.level) / unit)
        allowed: NDArray[Any] = (self.tolerance * scale + floor) * np.sqrt(np.maximum(sizes / _SMALL_SET, 1))
        return allowed

    def may_be_cancellation(self, excess: Exact) -> bool:
        """Whether a small rise is just what floats lose on numbers near 1, as in log(1 + x) or 1 - p."""
        if self.oracle.exact or self.given is not None:
            return False
        largest = max((magnitude(value - (self.empty or 0)) for value in self.singles.values()), default=0)
        in_single = (
            self.oracle.single
            and 2**-27 <= excess <= SINGLE
            and 4 * excess < max(self.typical, largest / 1000)
        )
        return in_single or (2**-56 <= excess <= 1e-13 and 10**6 * excess < largest)

    def offset_is_clean(self, e: int, x: int, excess: Exact, rng: random.Random) -> bool:
        """Whether a small rise in the gain of ``e``, due to ``x``, cannot be float32 error in the offset.

        Either the gains are finer than float32 could resolve beside the offset, or the rise is systematic:
        it recurs on most sets, and the other pairs do not scatter as errors would. They must mostly rise too,
        or not interact at all, or only fall; and in that last case the rise must be a fair share of a gain.
        """
        f, offset = self.oracle, magnitude(self.empty or 0)
        if max(self.typical, excess) < Fraction(offset, 2**26):
            return True
        steps = [Fraction(value - (self.empty or 0)) / excess for value in self.singles.values()]
        if 2**22 <= offset / excess <= 2**25 and all(abs(k - round(k)) < 0.01 for k in steps):
            return False  # the rise is the last bit of a float32 that was scaled afterwards
        others = [i for i in range(f.n) if i not in (e, x)]
        if len(others) < 3:
            return False

        def sign(element: int, A: Subset, B: Subset) -> int:
            a, ae, b, be = f(A), f(A | {element}), f(B), f(B | {element})
            if a is None or ae is None or b is None or be is None:
                return 0
            rise, noise = be - b - ae + a, DOUBLE * max(map(magnitude, (a, ae, b, be)))
            return (rise > noise) - (rise < -noise)

        def some(pool: list[int]) -> Subset:
            return frozenset(rng.sample(pool, rng.randint(0, len(pool))))

        if sum(sign(e, A, A | {x}) > 0 for A in (some(others) for _ in range(48))) < 32:
            return False
        signs: Counter[int] = Counter()
        for turn in range(600):
            element = rng.choice(others if turn % 2 else (e, x))
            pool = [i for i in (range(f.n) if turn % 2 else others) if i != element]  # never e against x
            B = some(pool) | {step := rng.choice(pool)}
            signs[sign(element, B - {step} if turn % 3 else some(sorted(B)), B)] += 1
            if signs[1] and signs[-1]:
                return False
        if signs[1]:
            return signs[1] > signs[0]
        return not signs[-1] or excess > Fraction(self.typical) / 20

    def __str__(self) -> str:
        if self.oracle.exact:
            return "The values are exact, so there is no tolerance."
        size = "|f - f(∅)|" if self.ignores_offset else "|f|"
        text = (
            f"The values are floats. A difference counts when it exceeds {self.tolerance:g} times the scale: "
            f"the largest {size} on subsets of the sets compared, or a typical gain"
            f"{f' times {_HIDDEN}' * self.oracle.single} if that is more."
        )
        return text + f" Above {_SMALL_SET} elements, it grows as the root of the set's size." * (
            self.oracle.n > _SMALL_SET
        )


def magnitude(value: Exact) -> Exact:
    """``abs``, in a form that type checkers can follow for a union."""
    return -value if value < 0 else value
