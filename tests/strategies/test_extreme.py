"""Extreme functions are extreme, by an exact rank, and at small n they generate the whole cone."""

import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.optimize import linprog

from submodcheck.reference import LimitExceeded
from submodcheck.strategies import extreme_functions, submodular_functions
from submodcheck.strategies.cone import all_rays, cone_of

OPTIONS = [
    {},
    {"monotone": True},
    {"normalized": True},
    {"symmetric": True},
    {"monotone": True, "normalized": True},
    {"symmetric": True, "normalized": True},
]
PRIME = 2**31 - 1


def definition(n, monotone=False, normalized=False, symmetric=False):
    """The rows that are non-negative on the cone. An equation is there with both signs."""
    unit, sets = np.eye(1 << n, dtype=np.int64), range(1 << n)
    pairs = [(A, B) for A, B in combinations(sets, 2) if n <= 4 or (A ^ B).bit_count() <= 2]
    rows = [*unit, *(unit[A] + unit[B] - unit[A | B] - unit[A & B] for A, B in pairs)]
    rows += [unit[B] - unit[A] for A, B in pairs if monotone and A & B == A]
    rows += [unit[A] - unit[-1 - A] for A in sets if symmetric] + [-unit[0]] * normalized
    return np.array([row for row in rows if row.any()])


def rank_modulo_prime(rows):
    """At most the rank over the rationals."""
    rows, rank = rows % PRIME, 0
    while len(rows := rows[rows.any(axis=1)]):
        column = np.flatnonzero(rows[0])[0]
        rows = (rows * rows[0, column] - np.outer(rows[:, column], rows[0])) % PRIME
        rank += 1
    return rank


def is_extreme(values, rows):
    slack = rows @ np.array(values)
    return any(values) and slack.min() >= 0 and rank_modulo_prime(rows[slack == 0]) == len(values) - 1


def test_the_certificate_rejects_what_is_not_extreme():
    assert is_extreme([0, 1, 0, 0], definition(2))
    assert not is_extreme([0, 1, 1, 0], definition(2))  # two arcs
    assert not is_extreme([0, 0, 0, 1], definition(2))  # supermodular


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_draws_are_extreme_rays_in_small_integers(sample, options):
    for n, count in {2: 10, 4: 15, 5: 10, 6: 4, **({} if options else {7: 4})}.items():
        rows = definition(n, **options)
        for f in sample(extreme_functions(n=n, **options), count):
            assert is_extreme(f.values, rows), f
            assert math.gcd(*f.values) == 1
            assert max(f.values) <= 1000


def test_the_numbers_of_extreme_polymatroids_are_the_known_ones():
    assert [len(all_rays(cone_of(n, monotone=True, normalized=True))) for n in range(1, 5)] == [1, 3, 8, 41]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_the_rays_at_n_4_leave_no_part_of_the_cone_out(options):
    rows, rays = definition(4, **options), np.array(all_rays(cone_of(4, **options)))
    assert all(is_extreme(ray.tolist(), rows) for ray in rays)
    vertices = rays / rays.sum(axis=1, keepdims=True)
    for objective in np.random.default_rng(0).normal(size=(8, 16)):
        best = linprog(objective, A_ub=-rows, b_ub=np.zeros(len(rows)), A_eq=np.ones((1, 16)), b_eq=[1])
        assert (vertices @ objective).min() == pytest.approx(best.fun, abs=1e-8)


def test_every_ray_at_n_3_is_drawn(sample):
    assert {f.values for f in sample(extreme_functions(n=3), 100)} == set(all_rays(cone_of(3)))


@pytest.mark.parametrize("strategy", [extreme_functions, submodular_functions])
def test_rays_outside_the_named_families_turn_up(sample, strategy):
    # A ray is no proper sum, so one among cuts, coverage, facility location and summaries has two values.
    # Ranks are monotone. A ray that is concave in a total weight has one bend, so if it rises and falls,
    # its best sets all weigh the same, and none is another plus an element that matters.
    def unnamed(v):
        steps = [[(v[S], v[S | 1 << e]) for S in range(32) if not S >> e & 1] for e in range(5)]
        gains = [after - before for pairs in steps for before, after in pairs]
        plateau = any((max(v), max(v)) in pairs and any(a != b for a, b in pairs) for pairs in steps)
        return len(set(v)) > 2 and min(gains) < 0 < max(gains) and plateau

    rows = definition(5)
    tables = [f.table() for f in sample(strategy(n=5), 150)]
    candidates = [t.numerators.tolist() for t in tables if t.numerators.max() <= 1000]
    assert any(unnamed(v) and is_extreme(v, rows) for v in candidates)


def test_a_cone_without_rays_gives_zero(sample):
    drawn = sample(extreme_functions(n=st.integers(0, 1), normalized=True, symmetric=True), 5)
    assert {f.values for f in drawn} == {(0,), (0, 0)}


@pytest.mark.parametrize("n", [8, 10**6])
def test_a_large_n_is_refused(n):
    with pytest.raises(LimitExceeded, match="n <= 7"):
        extreme_functions(n=n)
