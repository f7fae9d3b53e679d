"""Algorithms that may return any set. Some are wrong on purpose."""

import math
import random
from fractions import Fraction
from itertools import compress, product


def double_greedy(f, constraint):
    low, high = set(), set(range(f.n))
    for e in range(f.n):
        if f(low | {e}) - f(low) >= f(high - {e}) - f(high):
            low.add(e)
        else:
            high.remove(e)
    return low


def double_greedy_in_floats(f, constraint):
    low, high = [], list(range(f.n))
    for e in range(f.n):
        without = [x for x in high if x != e]
        if float(f([*low, e])) - float(f(low)) >= float(f(without)) - float(f(high)):
            low.append(e)
        else:
            high = without
    return low


def double_greedy_never_shrinking(f, constraint):
    """Forgets to take rejected elements out of the upper set."""
    low, high = set(), set(range(f.n))
    for e in range(f.n):
        if f.marginal(e, low) + f.marginal(e, high - {e}) >= 0:
            low.add(e)
    return low


def _double_greedy_with(f, keeps):
    low, high = set(), set(range(f.n))
    for e in range(f.n):
        a, b = max(f.marginal(e, low), 0), max(-f.marginal(e, high - {e}), 0)
        if keeps(a, b):
            low.add(e)
        else:
            high.discard(e)
    return low


def random_double_greedy(f, constraint, rng):
    return _double_greedy_with(f, lambda a, b: a + b == 0 or rng.random() < a / (a + b))


def random_double_greedy_unguarded(f, constraint, rng):
    return _double_greedy_with(f, lambda a, b: rng.random() < a / (a + b))


def random_double_greedy_with_fair_coin(f, constraint, rng):
    return _double_greedy_with(f, lambda a, b: not b or (a > 0 and rng.randrange(2) == 0))


def random_double_greedy_with_global_coin(f, constraint, rng):
    return _double_greedy_with(f, lambda a, b: not b or (a > 0 and random.random() < a / (a + b)))


def random_subset(f, constraint, rng):
    return [e for e in range(f.n) if rng.random() < 0.5]


def better_of_two_random_subsets(f, constraint, rng):
    return max(random_subset(f, constraint, rng), random_subset(f, constraint, rng), key=f)


def local_search(f, constraint):
    current, improved = frozenset(), True
    while improved:
        improved = False
        for e in range(f.n):
            if f(current ^ {e}) > f(current):
                current, improved = current ^ {e}, True
    return current


def local_search_or_complement(f, constraint):
    found = local_search(f, constraint)
    return max(found, frozenset(range(f.n)) - found, key=f)


def _smooth_local_optimum(f):
    """Each element's chance, 2/3 or 1/3, such that no single change raises the expectation."""
    values = {bits: f(compress(range(f.n), bits)) for bits in product((0, 1), repeat=f.n)}

    def expectation(thirds):
        return sum(
            math.prod(t if bit else 3 - t for t, bit in zip(thirds, bits, strict=True)) * value
            for bits, value in values.items()
        )

    thirds = [1] * f.n
    while True:
        best = max(([*thirds[:e], 3 - thirds[e], *thirds[e + 1 :]] for e in range(f.n)), key=expectation)
        if expectation(best) <= expectation(thirds):
            return [Fraction(t, 3) for t in thirds]
        thirds = best


def smooth_local_search(f, constraint, rng):
    chances = _smooth_local_optimum(f)
    if rng.random() < Fraction(1, 10):
        return [e for e, p in enumerate(chances) if p < 0.5]
    return [e for e, p in enumerate(chances) if rng.random() < p]


def smooth_local_search_without_complement(f, constraint, rng):
    return [e for e, p in enumerate(_smooth_local_optimum(f)) if rng.random() < p]
