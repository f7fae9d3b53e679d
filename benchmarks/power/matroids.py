"""Algorithms for a matroid. Some are wrong on purpose."""

import numpy as np


def greedy(f, constraint):
    chosen = set()
    while options := [e for e in range(f.n) if e not in chosen and constraint.is_feasible(chosen | {e})]:
        chosen.add(max(options, key=lambda e: f.marginal(e, chosen)))
    return chosen


def array_greedy(f, constraint):
    chosen = []
    for _ in range(constraint.rank(range(f.n))):
        scores = np.full(f.n, -np.inf)
        for e in range(f.n):
            if constraint.rank({*chosen, e}) > len(chosen):
                scores[e] = f([*chosen, e])
        chosen.append(int(scores.argmax()))
    return chosen


def greedy_stopping_early(f, constraint):
    """Stops at the first dependent element after its first pick, where it should skip it."""
    chosen, rest = [], [e for e in range(f.n) if constraint.rank([e])]
    while rest:
        best = max(rest, key=lambda e: f.marginal(e, chosen))
        if not constraint.is_feasible([*chosen, best]):
            break
        chosen.append(best)
        rest.remove(best)
    return chosen


def greedy_checking_pairs(f, constraint):
    """Tests independence pair by pair, and so misses longer circuits."""
    chosen = []
    for _ in range(constraint.rank(range(f.n))):
        rest = [e for e in range(f.n) if e not in chosen and constraint.is_feasible([e])]
        options = [e for e in rest if all(constraint.is_feasible([e, c]) for c in chosen)]
        chosen.append(max(options, key=lambda e: f.marginal(e, chosen)))
    return chosen


def _extension(constraint, start, order):
    """What Kruskal's rule adds to ``start``."""
    added = []
    for e in order:
        if constraint.is_feasible([*start, *added, e]):
            added.append(e)
    return added


def heaviest_basis(f, constraint):
    return _extension(constraint, [], sorted(range(f.n), key=lambda e: f([e]), reverse=True))


def exchange_search(f, constraint):
    basis = frozenset(_extension(constraint, [], range(f.n)))
    while True:
        swaps = [basis - {a} | {b} for a in basis for b in range(f.n) if b not in basis]
        best = max([basis, *filter(constraint.is_feasible, swaps)], key=f)
        if best == basis:
            return basis
        basis = best


def residual_random_greedy(f, constraint, rng):
    chosen = []
    for _ in range(constraint.rank(range(f.n))):
        order = sorted((e for e in range(f.n) if e not in chosen), key=lambda e: -f.marginal(e, chosen))
        chosen.append(rng.choice(_extension(constraint, chosen, order)))
    return chosen
