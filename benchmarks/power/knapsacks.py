"""Algorithms for knapsacks, alone or with a matroid. Some are wrong on purpose."""

import math
from itertools import combinations

import numpy as np


def _grow(f, fits, score, start=()):
    """Adds the best-scoring element that fits, until none does."""
    chosen = list(start)
    while options := [e for e in range(f.n) if e not in chosen and fits([*chosen, e])]:
        chosen.append(max(options, key=lambda e: score(f.marginal(e, chosen), e)))
    return chosen


def _or_best_single(f, constraint, chosen):
    return max([chosen, *([e] for e in range(f.n) if constraint.is_feasible([e]))], key=f)


def density_greedy(f, constraint, start=()):
    cost = constraint.weights[0]
    return _grow(f, constraint.is_feasible, lambda gain, e: gain / cost[e], start)


def value_greedy(f, constraint):
    return _grow(f, constraint.is_feasible, lambda gain, e: gain)


def modified_greedy(f, constraint):
    return _or_best_single(f, constraint, density_greedy(f, constraint))


def better_of_two_greedies(f, constraint):
    return max(density_greedy(f, constraint), value_greedy(f, constraint), key=f)


def modified_greedy_with_oversized_single(f, constraint):
    return max([density_greedy(f, constraint), *([e] for e in range(f.n))], key=f)


def modified_greedy_with_root_costs(f, constraint):
    cost = constraint.weights[0]
    chosen = _grow(f, constraint.is_feasible, lambda gain, e: float(gain) / math.sqrt(cost[e]))
    return _or_best_single(f, constraint, chosen)


def modified_greedy_with_summed_costs(f, constraint):
    rows = list(zip(constraint.weights, constraint.capacities, strict=True))
    chosen = _grow(f, constraint.is_feasible, lambda gain, e: gain / sum(w[e] / c for w, c in rows))
    return _or_best_single(f, constraint, chosen)


def modified_greedy_sorting_once(f, constraint):
    cost, room, chosen = constraint.weights[0], constraint.capacities[0], []
    for e in sorted(range(f.n), key=lambda e: f.marginal(e, []) / cost[e], reverse=True):
        if cost[e] <= room:
            chosen.append(e)
            room -= cost[e]
    return _or_best_single(f, constraint, chosen)


def array_modified_greedy(f, constraint):
    cost, chosen = np.array(constraint.weights[0], dtype=float), []
    while options := [e for e in range(f.n) if e not in chosen and constraint.is_feasible([*chosen, e])]:
        gains = np.array([f.marginal(e, chosen) for e in options], dtype=float)
        chosen.append(options[np.argmax(gains / cost[options])])
    return _or_best_single(f, constraint, chosen)


def greedy_plus_max(f, constraint):
    """The best of density greedy's prefixes, each with one more element."""
    order = density_greedy(f, constraint)
    extended = [{*order[:i], e} for i in range(len(order) + 1) for e in range(f.n)]
    return max(filter(constraint.is_feasible, extended), key=f, default=set())


def _guess_then_grow(f, constraint, depth):
    starts = (s for size in range(depth + 1) for s in combinations(range(f.n), size))
    return max((density_greedy(f, constraint, s) for s in starts if constraint.is_feasible(s)), key=f)


def one_guess_greedy(f, constraint):
    return _guess_then_grow(f, constraint, 1)


def three_guess_greedy(f, constraint):
    return _guess_then_grow(f, constraint, 3)


def coin_between_greedies(f, constraint, rng):
    return rng.choice([density_greedy, value_greedy])(f, constraint)


def _branch_and_bound(f, constraint, optimism):
    best = []

    def visit(chosen, rest):
        nonlocal best
        if f(chosen) > f(best):
            best = chosen
        rest = [e for e in rest if constraint.is_feasible([*chosen, e])]
        if f(chosen) + sum(optimism(f.marginal(e, chosen)) for e in rest) > f(best):
            for i, e in enumerate(rest):
                visit([*chosen, e], rest[i + 1 :])

    visit([], range(f.n))
    return best


def branch_and_bound(f, constraint):
    return _branch_and_bound(f, constraint, lambda gain: max(gain, 0))


def branch_and_bound_counting_losses(f, constraint):
    return _branch_and_bound(f, constraint, lambda gain: gain)
