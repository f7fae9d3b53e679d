"""Sequential confidence bounds on a mean, for when random choices are too many to enumerate.

They come from betting. If the mean of a variable in [0, 1] is at least m, then staking a fixed share of one's
wealth on each draw being below m is at best a fair game. By Ville's inequality the wealth ever reaches
1/error with probability at most error, so one may stop at any time. The less the draws vary, the faster it
grows.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

from submodcheck.verify.numbers.intervals import Interval

_FIRST_LOOK = 32
_GRID = 1 << 24
_SHARES = (0.95, 0.75, *(0.5**j for j in range(1, 10)))
"""The wealth is split evenly between bettors who stake these shares."""


def mean_enclosures(
    draw: Callable[[], Fraction], *, error: float
) -> Iterator[tuple[Interval, Counter[Fraction]]]:
    """Ever narrower bounds on the mean of ``draw()``, which lies in [0, 1], each with the draws so far.

    With probability 1 - ``error`` all of them hold the mean.
    """
    counts = Counter[Fraction]()
    goal = math.log(2 * len(_SHARES) / error)
    while True:
        counts.update(draw() for _ in range(max(counts.total() // 2, _FIRST_LOOK)))
        mirrored = {1 - x: count for x, count in counts.items()}
        yield Interval(1 - _highest(mirrored, goal), _highest(counts, goal)), counts


def evidence_below(counts: Mapping[Fraction, int], m: float) -> float:
    """The logarithm of the best bettor's wealth against a mean of ``m`` < 1. It rises with m."""
    odds = [(float(1 - x) / (1 - m), count) for x, count in counts.items()]
    return max(sum(count * math.log(1 - share + share * odd) for odd, count in odds) for share in _SHARES)


def _highest(counts: Mapping[Fraction, int], goal: float) -> Fraction:
    """The least m on the grid that the bets rule out, or 1."""
    low, high = 0, _GRID
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if evidence_below(counts, middle / _GRID) >= goal else (middle, high)
    return Fraction(high, _GRID)
