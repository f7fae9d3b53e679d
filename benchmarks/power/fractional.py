"""Algorithms that return a point of the cube. Some are wrong on purpose."""

from fractions import Fraction

import numpy as np


def _extension(f, x):
    """The multilinear extension of f at x."""
    outcomes = [([], 1)]
    for e, p in enumerate(x):
        branches = [(extra, q) for extra, q in (([e], p), ([], 1 - p)) if q]
        outcomes = [(s + extra, chance * q) for s, chance in outcomes for extra, q in branches]
    return sum(chance * f(s) for s, chance in outcomes)


def _slope(f, x, e):
    return _extension(f, [*x[:e], 1, *x[e + 1 :]]) - _extension(f, [*x[:e], 0, *x[e + 1 :]])


def centre(f, constraint):
    return [0.5] * f.n


def fractional_double_greedy(f, constraint):
    low, high = [Fraction(0)] * f.n, [Fraction(1)] * f.n
    for e in range(f.n):
        a, b = max(_slope(f, low, e), 0), max(-_slope(f, high, e), 0)
        low[e] = high[e] = a / (a + b) if a + b > 0 else Fraction(1)
    return low


def _continuous_greedy(f, constraint, step, steps):
    x = [0 * step] * f.n
    for _ in range(steps):
        basis = []
        for e in sorted(range(f.n), key=lambda e: -_slope(f, x, e)):
            if constraint.is_feasible([*basis, e]):
                basis.append(e)
        for e in basis:
            x[e] += step
    return x


def continuous_greedy_in_two_steps(f, constraint):
    return _continuous_greedy(f, constraint, Fraction(1, 2), 2)


def continuous_greedy_stopping_short(f, constraint):
    """Takes three of its four steps."""
    return _continuous_greedy(f, constraint, 0.25, 3)


def best_vertex_at_the_origin(f, constraint):
    return list(constraint.maximize([f.marginal(e, []) for e in range(f.n)]))


def frank_wolfe_in_two_steps(f, constraint):
    x = [Fraction(0)] * f.n
    for _ in range(2):
        gradient = np.array([_slope(f, x, e) for e in range(f.n)], dtype=float)
        x = [p + Fraction(v) / 2 for p, v in zip(x, constraint.maximize(gradient.tolist()), strict=True)]
    return x


def best_axis(f, constraint):
    """Goes as far as it can along one coordinate."""
    ends = []
    for e in range(f.n):
        reach = constraint.maximize([int(i == e) for i in range(f.n)])[e]
        ends.append([Fraction(reach if i == e else 0) for i in range(f.n)])
    return max(ends, key=lambda x: _extension(f, x))
