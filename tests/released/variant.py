"""The code that the stored results in this folder are about."""


def greedy(f, constraint):
    chosen = set()
    while rest := [e for e in range(f.n) if e not in chosen and constraint.is_feasible(chosen | {e})]:
        chosen.add(max(rest, key=lambda e: f.marginal(e, chosen)))
    return chosen


def coins(f, constraint, rng):
    return [e for e in range(f.n) if rng.random() < 0.5]


def squares(S):
    return len(S) ** 2


def capped(S):
    return min(len(S), 2)
