"""Greedy, double greedy and local search. They keep gains up to date, so they run at any size."""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction
from random import Random

from submodcheck.reference.subsets import Subset
from submodcheck.verify.solving.algorithms.solver import Solver, SolverOutput
from submodcheck.verify.solving.instances.instance import DataInstance
from submodcheck.verify.solving.instances.objective import GainTracker

MOST_PASSES = 200
"""Local search looks at every element at most this often."""

_BELOW_LIMIT = Fraction(632, 1000)
"""Just below 1 - 1/e."""


def greedy_steps(instance: DataInstance, tracker: GainTracker) -> Iterator[int]:
    """Adds to ``tracker`` the element that fits and gains most for its weight, for as long as one gains.

    It is lazy: an old gain stands in the queue as a bound until it comes to the front. Several knapsacks
    weigh an element by its shares of them, added up.
    """
    f, limits = instance.f, instance.limits
    left = [capacity for _, capacity in limits.knapsacks]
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


def _best(instance: DataInstance, *candidates: Subset) -> Subset:
    """The first candidate, unless another that is feasible is better."""
    return max([candidates[0], *filter(instance.allows, candidates[1:])], key=instance.f)


def _lazy_greedy(instance: DataInstance, rng: Random) -> SolverOutput:
    elements = _best(instance, frozenset(greedy_steps(instance, instance.f.tracker())), frozenset())
    if not instance.f.monotone:
        return SolverOutput(elements=elements)
    k = max(instance.limits.most, 1)
    ratio = 1 - (1 - Fraction(1, k)) ** k if k <= 1000 else _BELOW_LIMIT
    return SolverOutput(
        elements=elements, guarantee="1 - (1 - 1/k)^k > 1 - 1/e of the optimum", sure_ratio=ratio
    )


def _density_greedy(instance: DataInstance, rng: Random) -> SolverOutput:
    f, limits, tracker = instance.f, instance.limits, instance.f.tracker()
    single = sorted((e for e in range(f.n) if e not in limits.barred), key=tracker.gain, reverse=True)[:1]
    elements = _best(instance, frozenset(greedy_steps(instance, tracker)), frozenset(single), frozenset())
    if not f.monotone or len(limits.knapsacks) > 1 or limits.most < f.n:
        return SolverOutput(elements=elements)
    return SolverOutput(
        elements=elements, guarantee="(1 - 1/e)/2 of the optimum", sure_ratio=_BELOW_LIMIT / 2
    )


def _double_greedy(instance: DataInstance, rng: Random) -> SolverOutput:
    growing, shrinking = instance.f.tracker(), instance.f.tracker(full=True)
    for e in range(instance.f.n):
        (growing if growing.gain(e) >= -shrinking.gain(e) else shrinking).flip(e)
    return SolverOutput(elements=growing.elements, guarantee="1/3 of the optimum", sure_ratio=Fraction(1, 3))


def _local_search(instance: DataInstance, rng: Random) -> SolverOutput:
    tracker, everything = instance.f.tracker(), range(instance.f.n)
    for _ in range(MOST_PASSES):
        moved = False
        for e in everything:
            if tracker.gain(e) < 0 if tracker.inside[e] else tracker.gain(e) > 0:
                tracker.flip(e)
                moved = True
        if not moved:
            break
    return SolverOutput(
        elements=_best(instance, tracker.elements, frozenset(everything) - tracker.elements),
        guarantee="1/3 of the optimum",
        sure_ratio=Fraction(1, 3),
        parameters={"local search": "stopped early"} if moved else {},
    )


def _is_free(instance: DataInstance) -> bool:
    limits = instance.limits
    return limits.most == limits.n and not limits.exactly and not limits.knapsacks


def _has_choices(instance: DataInstance) -> bool:
    return not instance.f.monotone


INCREMENTAL = (
    Solver(
        "lazy-greedy",
        "Lazy greedy",
        _lazy_greedy,
        lambda instance: not instance.limits.knapsacks,
        "a cardinality or no constraint",
    ),
    Solver(
        "density-greedy",
        "Density greedy or best single",
        _density_greedy,
        lambda instance: bool(instance.limits.knapsacks),
        "a knapsack",
        lambda instance: len(instance.limits.knapsacks) == 1 or bool(instance.f.flaw),
    ),
    Solver("double-greedy", "Double greedy", _double_greedy, _is_free, "no constraint", _has_choices),
    Solver("local-search", "Local search", _local_search, _is_free, "no constraint", _has_choices),
)
