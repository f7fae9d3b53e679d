"""Algorithms that choose at most k elements, or exactly k. Some are wrong on purpose."""

import heapq
import math
from fractions import Fraction

import numpy as np


def greedy(f, constraint):
    chosen = set()
    for _ in range(constraint.k):
        rest = [e for e in range(f.n) if e not in chosen]
        chosen.add(max(rest, key=lambda e: f(chosen | {e}) - f(chosen)))
    return chosen


def greedy_while_it_gains(f, constraint):
    chosen = []
    while len(chosen) < constraint.k:
        best, best_gain = None, float("-inf")
        for e in range(f.n):
            if e not in chosen and (gain := f.marginal(e, chosen)) > best_gain:
                best, best_gain = e, gain
        if best_gain <= 0:
            break
        chosen.append(best)
    return chosen


def array_greedy(f, constraint):
    taken = np.zeros(f.n, dtype=bool)
    for _ in range(constraint.k):
        current = np.flatnonzero(taken).tolist()
        gains = np.array([f.marginal(e, current) for e in range(f.n)], dtype=float)
        gains[taken] = -np.inf
        taken[np.argmax(gains)] = True
    return np.flatnonzero(taken)


def log_greedy(f, constraint):
    """Maximises log(1 + f), which orders the candidates as f does."""
    chosen = []
    for _ in range(constraint.k):
        scores = {e: math.log1p(f([*chosen, e])) for e in range(f.n) if e not in chosen}
        chosen.append(max(scores, key=scores.get))
    return chosen


def greedy_with_absolute_tolerance(f, constraint):
    chosen = set()
    for _ in range(constraint.k):
        gain, e = max((f.marginal(e, chosen), e) for e in range(f.n) if e not in chosen)
        if abs(gain) < 1e-6:
            break
        chosen.add(e)
    return chosen


def greedy_with_sticky_incumbent(f, constraint):
    """A later candidate must be 2% better to win."""
    margin, chosen = np.float64(1.02), []
    for _ in range(constraint.k):
        best, *others = (e for e in range(f.n) if e not in chosen)
        for e in others:
            if margin * f.marginal(best, chosen) < f.marginal(e, chosen):
                best = e
        chosen.append(best)
    return chosen


def greedy_against_last_pick(f, constraint):
    chosen = []
    for _ in range(constraint.k):
        rest = [e for e in range(f.n) if e not in chosen]
        chosen.append(max(rest, key=lambda e: f.marginal(e, chosen[-1:])))
    return chosen


def greedy_in_pairs(f, constraint):
    """Takes the two best elements in each round, to halve the rounds."""
    chosen = []
    while room := constraint.k - len(chosen):
        ranked = sorted(set(range(f.n)) - set(chosen), key=lambda e: -f.marginal(e, chosen))
        chosen += ranked[: min(2, room)]
    return chosen


def greedy_with_random_ties(f, constraint, rng):
    order = list(range(f.n))
    rng.shuffle(order)
    chosen = []
    for _ in range(constraint.k):
        best = max(order, key=lambda e: f([*chosen, e]))
        order.remove(best)
        chosen.append(best)
    return chosen


def best_singletons(f, constraint):
    return heapq.nlargest(constraint.k, range(f.n), key=lambda e: f([e]))


def reverse_greedy(f, constraint):
    kept = set(range(f.n))
    while len(kept) > constraint.k:
        kept.remove(min(kept, key=lambda e: f(kept) - f(kept - {e})))
    return kept


def lazy_greedy(f, constraint):
    heap = [(-f.marginal(e, []), e, 0) for e in range(f.n)]
    heapq.heapify(heap)
    chosen = []
    while len(chosen) < constraint.k:
        _, e, round_computed = heapq.heappop(heap)
        if round_computed == len(chosen):
            chosen.append(e)
        else:
            heapq.heappush(heap, (-f.marginal(e, chosen), e, len(chosen)))
    return chosen


def lazy_greedy_keeping_ties(f, constraint):
    """Accepts a refreshed element that merely ties with the next bound."""
    heap, chosen = [(-math.inf, e) for e in range(f.n)], []
    while len(chosen) < constraint.k:
        _, e = heapq.heappop(heap)
        gain = f.marginal(e, chosen)
        if not heap or gain >= -heap[0][0]:
            chosen.append(e)
        else:
            heapq.heappush(heap, (-gain, e))
    return chosen


def lazy_greedy_refreshing_once(f, constraint):
    """An element that has been refreshed once counts as fresh for ever."""
    heap = sorted((-f.marginal(e, []), e) for e in range(f.n))
    chosen, fresh = [], set()
    while len(chosen) < constraint.k:
        _, e = heapq.heappop(heap)
        if not chosen or e in fresh:
            chosen.append(e)
        else:
            fresh.add(e)
            heapq.heappush(heap, (-f.marginal(e, chosen), e))
    return chosen


def lazy_greedy_peeking_at_the_wrong_slot(f, constraint):
    """Reads ``heap[1]`` as the runner-up, which may be ``heap[2]``."""
    heap = [(-f.marginal(e, []), e) for e in range(f.n)]
    heapq.heapify(heap)
    chosen = []
    while len(chosen) < constraint.k:
        e = heap[0][1]
        gain = f.marginal(e, chosen)
        if len(heap) == 1 or gain >= -heap[1][0]:
            chosen.append(heapq.heappop(heap)[1])
        else:
            heapq.heapreplace(heap, (-gain, e))
    return chosen


def threshold_greedy(f, constraint):
    eps, chosen = Fraction(1, 5), set()
    top = threshold = max(f.marginal(e, ()) for e in range(f.n))
    while top and threshold >= eps * top / f.n:
        for e in range(f.n):
            if len(chosen) < constraint.k and e not in chosen and f.marginal(e, chosen) >= threshold:
                chosen.add(e)
        threshold *= 1 - eps
    return chosen


def streaming_swaps(f, constraint):
    """One pass: a newcomer evicts the lightest member if it gains more than twice as much."""
    weight = {}
    for e in range(f.n):
        gain = f.marginal(e, weight)
        if len(weight) < constraint.k:
            weight[e] = gain
        elif weight and gain > 2 * min(weight.values()):
            del weight[min(weight, key=weight.get)]
            weight[e] = gain
    return weight.keys()


def random_greedy(f, constraint, rng):
    """Picks uniformly among the k best gains; ``None`` pads the list and adds nothing."""
    k, chosen = constraint.k, set()
    for _ in range(k):
        gains = {e: f.marginal(e, chosen) for e in range(f.n) if e not in chosen}
        useful = sorted((e for e in gains if gains[e] > 0), key=gains.get, reverse=True)
        pick = rng.choice((useful + [None] * k)[:k])
        if pick is not None:
            chosen.add(pick)
    return chosen


def stochastic_greedy(f, constraint, rng):
    eps, chosen = 0.1, []
    for _ in range(constraint.k):
        rest = [e for e in range(f.n) if e not in chosen]
        size = math.ceil(f.n / constraint.k * math.log(1 / eps))
        pool = rest if size >= len(rest) else rng.sample(rest, size)
        chosen.append(max(pool, key=lambda e: f.marginal(e, chosen)))
    return chosen


def proportional_sampling(f, constraint, rng):
    """Draws each element with probability proportional to its gain."""
    chosen = []
    for _ in range(constraint.k):
        gains = {e: f.marginal(e, chosen) for e in range(f.n) if e not in chosen}
        remaining = sum(gains.values())
        for e, gain in gains.items():
            if gain > 0 and rng.random() < gain / remaining:
                chosen.append(e)
                break
            remaining -= gain
    return chosen


def swap_search(f, constraint):
    current = set(range(constraint.k))
    while True:
        swaps = (current - {a} | {b} for a in sorted(current) for b in range(f.n) if b not in current)
        better = next((s for s in swaps if f(s) > f(current)), None)
        if better is None:
            return current
        current = better


def _greedy_among(f, k, elements):
    """Takes the best gain k times, even when it is negative."""
    chosen = set()
    for _ in range(k):
        chosen.add(max((e for e in elements if e not in chosen), key=lambda e: f.marginal(e, chosen)))
    return chosen


def _or_greedy_on_the_rest(f, first):
    return max(first, _greedy_among(f, len(first), [e for e in range(f.n) if e not in first]), key=f)


def theorem1_without_local_search(f, constraint):
    """Keeps the set that the local search would start from. Needs 2k <= n."""
    return _or_greedy_on_the_rest(f, set(range(constraint.k)))


def theorem1_with_greedy_for_local_search(f, constraint):
    """Needs 2k <= n."""
    return _or_greedy_on_the_rest(f, _greedy_among(f, constraint.k, range(f.n)))
