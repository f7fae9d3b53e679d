"""Sequential confidence bounds on a mean, for when random choices are too many to enumerate."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from submodcheck.verify.intervals import Interval

_FIRST_LOOK = 32
_GRID = 1 << 24


def mean_enclosures(draw: Callable[[], Fraction], *, error: float) -> Iterator[tuple[Interval, int]]:
    """Ever narrower bounds on the mean of ``draw()``, which lies in [0, 1], each with the draws so far.

    With probability 1 - ``error`` all of them hold the mean, so the caller may stop whenever it likes.
    The draws double between looks, and look j spends error / (j(j + 1)) on Hoeffding's relative-entropy
    bound.
    """
    total, count, look = Fraction(0), 0, 0
    while True:
        batch = max(count, _FIRST_LOOK)
        total += sum(draw() for _ in range(batch))
        count, look = count + batch, look + 1
        allowance = math.log(2 * look * (look + 1) / error) / count
        mean = total / count
        yield Interval(1 - _highest(1 - mean, allowance), _highest(mean, allowance)), count


def _highest(mean: Fraction, allowance: float) -> Fraction:
    """The largest true mean within ``allowance`` of the observed one in relative entropy, rounded up."""
    low, high = math.ceil(mean * _GRID), _GRID
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (
            (middle, high) if relative_entropy(float(mean), middle / _GRID) <= allowance else (low, middle)
        )
    return Fraction(high, _GRID)


def relative_entropy(p: float, q: float) -> float:
    """Of a coin with bias p, from one with bias q: the evidence against q that one draw gives."""
    return sum(a * math.log(a / b) for a, b in ((p, q), (1 - p, 1 - q)) if a > 0)
