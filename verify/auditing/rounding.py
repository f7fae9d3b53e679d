"""How large a difference rounding can explain.

A difference among values on subsets of S is set against the scale of S, the largest |f| on its subsets. So an
element outside S, however large, hides nothing, and a value that is small only because large terms cancel is
still allowed their error. The type of an answer does not say in what precision it was computed. So there are
rules for float32 and for float64, and ``resolution.py`` has the evidence under which the second may refute.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from statistics import median_low
from typing import Any, NamedTuple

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

PLAIN = 20
"""A difference is plain if it is more than a typical gain divided by this."""

_HIDDEN = 16  # a float32 difference, such as loss(∅) - loss(S), has the error of terms that no value shows
_SMALL_SET = 16
_TINIEST = Fraction(1, 2**1050)


class Rule(NamedTuple):
    """Allows ``share`` of the scale, which is at least ``least``, and ``floor`` more; but at most ``cap``."""

    share: Fraction
    least: Exact = 0
    floor: Exact = 0
    cap: Exact | None = None

    def allowance(self, scale: Exact, size: int) -> Exact:
        allowed: Exact = self.share * max(scale, self.least) + self.floor
        allowed = allowed if self.cap is None else min(allowed, self.cap)
        # The errors of a long sum add up.
        return allowed if size <= _SMALL_SET else allowed * Fraction(math.sqrt(size / _SMALL_SET))

    def allowances(self, scales: NDArray[Any], sizes: NDArray[Any], unit: Exact) -> NDArray[Any]:
        """The same for every set, in ``unit``s."""
        allowed = float(self.share) * np.maximum(scales, float(self.least / unit)) + float(self.floor / unit)
        allowed = allowed if self.cap is None else np.minimum(allowed, float(self.cap / unit))
        grown: NDArray[Any] = allowed * np.sqrt(np.maximum(sizes / _SMALL_SET, 1))
        return grown


class Rounding:
    """The rules for one function. ``singles`` are the values of the singletons, as far as they are known.

    ``first_gain`` is the median gain on ∅. ``typical`` is that or the median second gain, whichever is less,
    so that no one value sets it.
    """

    def __init__(self, oracle: AuditOracle, tolerance: float | None) -> None:
        self.oracle, self.given = oracle, None if tolerance == SINGLE else tolerance
        self.empty: Exact | None = None
        self.singles: dict[int, Exact] = {}
        self.first_gain: Exact = 0
        self.typical: Exact = 0
        self._fills_single = False

    def calibrate(self, pairs: Sequence[tuple[Exact, Exact]]) -> None:
        """Call once ``singles`` are in. Each of ``pairs`` has the values of some {x}, and of {x, e}."""
        firsts = [magnitude(value - (self.empty or 0)) for value in self.singles.values()]
        self.first_gain = median_low(firsts or [0])
        gains = [gain for one, two in pairs if (gain := magnitude(two - one)) * 2**51 > magnitude(one)]
        self.typical = min(filter(None, [self.first_gain, median_low(gains or [0])]), default=largest(firsts))
        self._fills_single = 2 * sum(map(_is_long, gains)) > len(gains)

    @property
    def tolerance(self) -> float:
        return self.given if self.given is not None else _HALF if self.oracle.half else SINGLE

    @property
    def is_single(self) -> bool:
        """Whether the values fit float32 although their gains have many digits, which is no accident."""
        return self.oracle.single and self._fills_single

    @property
    def may_be_double(self) -> bool:
        return not self.oracle.exact and self.tolerance == SINGLE

    @property
    def coarse(self) -> Rule:
        """Beyond this, a difference counts in any precision. Only here is f(∅) always part of the scale."""
        if self.oracle.exact:
            return Rule(Fraction(0))
        least = magnitude(self.empty or 0), self.first_gain, _TINIEST
        # Below the least normal float32, errors stop shrinking.
        hidden = (self.first_gain * _HIDDEN, Fraction(1, 2**126)) if self.oracle.single else ()
        return Rule(Fraction(self.tolerance), max(*least, *hidden))

    @property
    def plain(self) -> Rule:
        """Beyond this, a difference counts if the values do not look like float32's."""
        return Rule(DOUBLE, _TINIEST, Fraction(self.typical, PLAIN))

    @property
    def faint(self) -> Rule:
        """Beyond this, a rise counts if it also stands out from the function's other interactions."""
        return Rule(DOUBLE, _TINIEST, Fraction(4 * SINGLE) * self.typical)

    @property
    def doubtful(self) -> Rule:
        """Beyond this, a difference that does not count is still too large to be put down to rounding."""
        share = Fraction(1) if self.is_single else 16 * DOUBLE
        return Rule(share, max(self.typical, _TINIEST), cap=Fraction(self.typical, PLAIN) or None)

    @property
    def refuting(self) -> list[Rule]:
        """From the one that needs the least evidence."""
        if not self.may_be_double:
            return [self.coarse]
        return [self.coarse, self.plain] + [self.faint] * (not self.is_single)

    @property
    def rules(self) -> list[Rule]:
        return self.refuting + [self.doubtful] * self.may_be_double

    def scale(self, S: Subset, values: Iterable[Exact]) -> Exact:
        """The scale of ``S``, read from ``values``, its singletons and four halves."""
        order = sorted(S)
        halves = order[::2], order[1::2], order[: len(S) // 2], order[len(S) // 2 :]
        parts = [self.oracle(frozenset(half)) for half in halves if len(half) > 1]
        return largest([*values, *filter(None, [*parts, *map(self.singles.get, order)])])

    def may_be_cancellation(self, excess: Exact) -> bool:
        """Whether a small rise is just what floats lose on numbers near 1, as in log(1 + x) or 1 - p."""
        if self.oracle.exact or self.given is not None:
            return False
        most = largest(value - (self.empty or 0) for value in self.singles.values())
        in_single = (
            self.oracle.single
            and 2**-27 <= excess <= SINGLE
            and 4 * excess < max(self.first_gain, most / 1000)
        )
        return in_single or (2**-56 <= excess <= 1e-13 and 10**6 * excess < most)

    def __str__(self) -> str:
        if self.oracle.exact:
            return "The values are exact, so there is no tolerance."
        text = (
            f"The values are floats. A difference counts when it exceeds {self.tolerance:g} times the scale: "
            "the largest |f| on subsets of the sets compared, or a typical gain"
            f"{f' times {_HIDDEN}' * self.oracle.single} if that is more."
        )
        if self.may_be_double:
            text += " A smaller one counts if it exceeds float64's error, and float32 cannot have made it."
        return text + f" Above {_SMALL_SET} elements, errors grow as the root of the set's size." * (
            self.oracle.n > _SMALL_SET
        )


def _is_long(gain: Exact) -> bool:
    """Small whole numbers, halves and round numbers fit float32 however they were computed."""
    digits = (gain.numerator // (gain.numerator & -gain.numerator)).bit_length()
    return digits >= 8 if gain.denominator > 16 else digits >= 20 and gain > 2**24


def magnitude(value: Exact) -> Exact:
    """``abs``, in a form that type checkers can follow for a union."""
    return -value if value < 0 else value


def largest(values: Iterable[Exact]) -> Exact:
    return max(map(magnitude, values), default=0)
