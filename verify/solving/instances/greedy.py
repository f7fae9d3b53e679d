"""The order in which greedy takes elements. Algorithms and bounds both read it."""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction

from submodcheck.verify.solving.instances.limits import Limits
from submodcheck.verify.solving.instances.objective import DataObjective


def greedy_steps(f: DataObjective, limits: Limits) -> Iterator[int]:
    """Takes the element that fits and gains most for its weight, for as long as one gains.

    It is lazy: an old gain stands in the queue as a bound until it comes to the front. Several knapsacks
    weigh an element by its shares of them, added up.
    """
    tracker, left = f.tracker(), [capacity for _, capacity in limits.knapsacks]
    shares = [sum([Fraction(row[e], most or 1) for row, most in limits.knapsacks]) for e in range(f.n)]

    def entry(e: int) -> tuple[Fraction | float, int]:
        gain = tracker.gain(e)
        if shares[e]:
            return -gain / shares[e], e
        return -math.inf if limits.knapsacks and gain > 0 else -gain, e

    queue, count = sorted(map(entry, range(f.n))), 0
    while queue and count < limits.most:
        old = heapq.heappop(queue)
        e = old[1]
        weights = [row[e] for row, _ in limits.knapsacks]
        if tracker.inside[e] or any(weight > rest for weight, rest in zip(weights, left, strict=True)):
            continue
        if (new := entry(e)) != old:
            heapq.heappush(queue, new)
            continue
        if new[0] >= 0 and not limits.exactly and (count or f.submodular):  # a first loss may be made up for
            return
        for raised in tracker.flip(e):
            if not tracker.inside[raised]:
                heapq.heappush(queue, entry(raised))
        left, count = [rest - weight for weight, rest in zip(weights, left, strict=True)], count + 1
        yield e
