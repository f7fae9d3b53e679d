"""Greedy, double greedy and local search. They keep gains up to date, so they run at any size."""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction
from random import Random

from submodcheck.reference.subsets import Subset
from submodcheck.verify.solving.instance import Algorithm, Answer, Instance
from submodcheck.verify.solving.objective import Walk

MOST_PASSES = 200
"""Local search looks at every element at most this often."""

_BELOW_LIMIT = Fraction(632, 1000)
"""Just below 1 - 1/e."""


def greedy_steps(instance: Instance, walk: Walk) -> Iterator[int]:
    """Adds to ``walk`` the element that fits and gains most for its weight, for as long as one gains.

    It is lazy: an old gain stands in the queue as a bound until it comes to the front. Several knapsacks
    weigh an element by its shares of them, added up.
    """
    f, room = instance.f, instance.room
    left = [capacity for _, capacity in room.knapsacks]
    shares = [sum([Fraction(row[e], most or 1) for row, most in room.knapsacks]) for e in range(f.n)]

    def entry(e: int) -> tuple[Fraction | float, int]:
        gain = walk.gain(e)
        if shares[e]:
            return -gain / shares[e], e
        return -math.inf if room.knapsacks and gain > 0 else -gain, e

    queue, count = sorted(map(entry, range(f.n))), 0
    while queue and count < room.most:
        old = heapq.heappop(queue)
        e = old[1]
        weights = [row[e] for row, _ in room.knapsacks]
        if walk.inside[e] or any(weight > rest for weight, rest in zip(weights, left, strict=True)):
            continue
        if (new := entry(e)) != old:
            heapq.heappush(queue, new)
            continue
        if new[0] >= 0 and not room.exactly and (count or f.submodular):  # a first loss may be made up for
            return
        for raised in walk.flip(e):
            if not walk.inside[raised]:
                heapq.heappush(queue, entry(raised))
        left, count = [rest - weight for weight, rest in zip(weights, left, strict=True)], count + 1
        yield e


def _best(instance: Instance, *candidates: Subset) -> Subset:
    """The first candidate, unless another that is feasible is better."""
    return max([candidates[0], *filter(instance.allows, candidates[1:])], key=instance.f)


def _lazy_greedy(instance: Instance, rng: Random) -> Answer:
    elements = _best(instance, frozenset(greedy_steps(instance, instance.f.walk())), frozenset())
    if not instance.f.monotone:
        return Answer(elements=elements)
    k = max(instance.room.most, 1)
    ratio = 1 - (1 - Fraction(1, k)) ** k if k <= 1000 else _BELOW_LIMIT
    return Answer(elements=elements, guarantee="1 - (1 - 1/k)^k > 1 - 1/e of the optimum", sure_ratio=ratio)


def _density_greedy(instance: Instance, rng: Random) -> Answer:
    f, room, walk = instance.f, instance.room, instance.f.walk()
    single = sorted((e for e in range(f.n) if e not in room.barred), key=walk.gain, reverse=True)[:1]
    elements = _best(instance, frozenset(greedy_steps(instance, walk)), frozenset(single), frozenset())
    if not f.monotone or len(room.knapsacks) > 1 or room.most < f.n:
        return Answer(elements=elements)
    return Answer(elements=elements, guarantee="(1 - 1/e)/2 of the optimum", sure_ratio=_BELOW_LIMIT / 2)


def _double_greedy(instance: Instance, rng: Random) -> Answer:
    growing, shrinking = instance.f.walk(), instance.f.walk(full=True)
    for e in range(instance.f.n):
        (growing if growing.gain(e) >= -shrinking.gain(e) else shrinking).flip(e)
    return Answer(elements=growing.elements, guarantee="1/3 of the optimum", sure_ratio=Fraction(1, 3))


def _local_search(instance: Instance, rng: Random) -> Answer:
    walk, everything = instance.f.walk(), range(instance.f.n)
    for _ in range(MOST_PASSES):
        moved = False
        for e in everything:
            if walk.gain(e) < 0 if walk.inside[e] else walk.gain(e) > 0:
                walk.flip(e)
                moved = True
        if not moved:
            break
    return Answer(
        elements=_best(instance, walk.elements, frozenset(everything) - walk.elements),
        guarantee="1/3 of the optimum",
        sure_ratio=Fraction(1, 3),
        parameters={"local search": "stopped early"} if moved else {},
    )


def _is_free(instance: Instance) -> bool:
    room = instance.room
    return room.most == room.n and not room.exactly and not room.knapsacks


def _has_choices(instance: Instance) -> bool:
    return not instance.f.monotone


CLASSICS = (
    Algorithm(
        "lazy-greedy",
        "Lazy greedy",
        _lazy_greedy,
        lambda instance: not instance.room.knapsacks,
        "a cardinality or no constraint",
    ),
    Algorithm(
        "density-greedy",
        "Density greedy or best single",
        _density_greedy,
        lambda instance: bool(instance.room.knapsacks),
        "a knapsack",
        lambda instance: len(instance.room.knapsacks) == 1 or bool(instance.f.flaw),
    ),
    Algorithm("double-greedy", "Double greedy", _double_greedy, _is_free, "no constraint", _has_choices),
    Algorithm("local-search", "Local search", _local_search, _is_free, "no constraint", _has_choices),
)
