"""Each objective against its definition, and each solver, bound and algorithm against enumeration."""

import math
import random
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

from submodcheck import reference
from submodcheck.reference import (
    Cardinality,
    ExactCardinality,
    FreeMatroid,
    Knapsacks,
    MatroidKnapsacks,
    Table,
)
from submodcheck.reference.algorithms.monotone.greedy import greedy
from submodcheck.reference.algorithms.nonmonotone.double_greedy import double_greedy
from submodcheck.reference.subsets import all_subsets
from submodcheck.verify.solving.algorithms.incremental import INCREMENTAL
from submodcheck.verify.solving.bounds import milp
from submodcheck.verify.solving.bounds import optimum as bounds
from submodcheck.verify.solving.instances import dense_facility_location, entries, pairwise
from submodcheck.verify.solving.instances.dense_facility_location import DenseFacilityLocation
from submodcheck.verify.solving.instances.entries import Entries
from submodcheck.verify.solving.instances.facility_location import SparseFacilityLocation
from submodcheck.verify.solving.instances.grid import Grid
from submodcheck.verify.solving.instances.instance import DataInstance
from submodcheck.verify.solving.instances.log_determinant import FloatLogDeterminant
from submodcheck.verify.solving.instances.pairwise import Pairwise
from submodcheck.verify.solving.verdicts import solve_instance


def signed_cut(rng, n):
    directed = rng.random() < 0.5
    edges = [
        (u, v, Fraction(rng.randint(-9, 9), 4)) for u, v in permutations(range(n), 2) if rng.random() < 0.4
    ]

    def value(S):
        return sum(
            w for u, v, w in edges if (u in S and v not in S) or (not directed and v in S and u not in S)
        )

    return Pairwise.cut(n, edges, directed=directed), value


def summary(rng, n):
    least, penalty = rng.choice([0, 0, -3]), Fraction(rng.randint(0, 5), 4)
    cells = [(u, v, rng.randint(least, 9)) for u in range(n) for v in range(n)]
    f = Pairwise.summary(n, cells, Fraction(1, 10), penalty)
    return f, lambda S: sum(s * (1 - penalty * (v in S)) for u, v, s in cells if u in S) / Fraction(10)


def coverage(rng, n):
    covers = [rng.sample(range(12), rng.randint(0, 5)) for _ in range(n)]
    return SparseFacilityLocation(Entries.of_lists(covers, 12)), lambda S: len(
        {row for e in S for row in covers[e]}
    )


def similarities(number):
    def build(rng, n):
        rows = [[number(rng) if rng.random() < 0.7 else 0 for _ in range(6)] for _ in range(n)]

        def value(S):
            return sum(max((Fraction(str(rows[e][c])) for e in S), default=0) for c in range(6))

        return SparseFacilityLocation.of_similarities(Entries.of(np.array(rows))), value

    return build


def dense(least, most):
    def build(rng, n):
        rows = np.array([[rng.randint(least, most) for _ in range(6)] for _ in range(n)], np.float64)
        f = DenseFacilityLocation.of([rows[:2], rows[2:]], rows.shape, Grid.of([rows], 6))
        return f, lambda S: sum(max((int(rows[e, c]) for e in S), default=0) for c in range(6))

    return build


def facilities(rng, n):
    fixed = [Fraction(rng.randint(0, rng.choice([20, 900])), 8) for _ in range(n)]
    service_costs = [[rng.randint(0, 20) for _ in range(n)] for _ in range(5)]
    f, baseline = SparseFacilityLocation.of_costs(fixed, service_costs)

    def value(S):
        return (
            baseline - sum(fixed[e] for e in S) - sum(min(row[e] for e in S) for row in service_costs)
            if S
            else 0
        )

    assert all(value({e}) > 0 for e in range(n))
    return f, value


def log_determinant(rng, n):
    points = np.array([[rng.gauss(0, 1) for _ in range(3)] for _ in range(n)])
    return FloatLogDeterminant(points @ points.T), reference.LogDeterminant(points @ points.T)


EXACT = {
    "signed cut": signed_cut,
    "summary": summary,
    "coverage": coverage,
    "decimals": similarities(lambda rng: rng.randint(1, 999) / 100),
    "negative similarities": similarities(lambda rng: rng.randint(-20, 9)),
    "floats": similarities(lambda rng: rng.random()),
    "wide floats": similarities(lambda rng: 10 ** rng.uniform(-200, 200)),
    "facilities": facilities,
}
DENSE = {
    "dense with ties": dense(0, 2),
    "dense and negative": dense(-20, 9),
    "dense in 32 bits": dense(2**28, 2**29 - 1),
    "dense in 64 bits": dense(-(2**40), 2**44),
}


def each(builders):
    return pytest.mark.parametrize("build", builders.values(), ids=builders)


def cases(build, count, largest=7):
    rng = random.Random(0)
    for _ in range(count):
        n = rng.randint(1, largest)
        (f, value), k = build(rng, n), rng.randint(0, n)
        knapsack = [[rng.randint(0, 9) for _ in range(n)]], [rng.randint(0, 20)]
        limits = [FreeMatroid(n), Cardinality(n, k), ExactCardinality(n, k), Knapsacks(*knapsack)]
        constraint = rng.choice([*limits, MatroidKnapsacks(Cardinality(n, k), *knapsack)])
        yield DataInstance(name="it", f=f, constraint=constraint, labels=tuple(map(str, range(n)))), value


def best(instance, value):
    return max(value(S) for S in all_subsets(instance.f.n) if instance.constraint.is_feasible(S))


@each(EXACT | DENSE)
def test_values_tables_gains_and_properties(build, monkeypatch):
    monkeypatch.setattr(pairwise, "_FEW_PAIRS", 0)
    rng = random.Random(1)
    for instance, value in cases(build, 15, largest=6):
        f, sets = instance.f, list(all_subsets(instance.f.n))
        values = {S: value(S) for S in sets}
        assert [f(S) for S in sets] == list(f.table().values) == list(values.values())
        tracker = f.tracker(full=rng.random() < 0.5)
        for _ in range(10):
            tracker.flip(rng.randrange(f.n))
            S = tracker.elements
            assert [tracker.gain(e) * f.unit for e in range(f.n)] == [
                values[S | {e}] - values[S - {e}] for e in range(f.n)
            ]
        gains = {(S, e): values[S | {e}] - values[S] for S in sets for e in range(f.n) if e not in S}
        assert not f.monotone or min(gains.values()) >= 0
        assert not f.submodular or all(gain <= gains[S - {x}, e] for (S, e), gain in gains.items() for x in S)
        assert f.flaw or (f.submodular and min(values.values()) >= 0)


@each(EXACT)
def test_the_milp_alone_agrees_with_enumeration(build):
    for instance, value in cases(build, 20):
        if len(instance.limits.barred) < instance.f.n:
            found = milp.search(instance, 30, lambda lower, upper: upper - lower <= abs(lower) / 10**6)
            floor = [] if instance.limits.exactly else [0]
            lower, upper = max([value(found.elements), *floor]), max([found.bound, *floor])
            assert instance.constraint.is_feasible(found.elements)
            assert lower <= best(instance, value) <= upper
            assert upper - lower <= (lower / 10**6 if instance.f.in_floats else 0)


@each(EXACT | DENSE | {"log-determinant": log_determinant})
def test_bounds_without_a_solver_are_bounds(build, monkeypatch):
    monkeypatch.setattr(bounds, "ENUMERATION_LIMIT", 0)
    monkeypatch.setattr(bounds, "LISTING_LIMIT", 0)
    slack = 1e-9 if build is log_determinant else 0
    for instance, value in cases(build, 25):
        f, optimum = instance.f, best(instance, value)
        found = bounds.bound_optimum(instance, 0)
        assert instance.constraint.is_feasible(found.elements)
        assert found.lower - slack <= optimum <= found.upper * (1 + bounds.TOLERANCE * f.in_floats) + slack
        assert max(f.upper_bound(instance.limits, found.lower - f.unit)[0], 0) + slack >= optimum
        assert not f.monotone or bounds.marginal_bound(instance) + slack >= optimum


@each(EXACT | {"log-determinant": log_determinant})
def test_every_built_in_is_feasible_and_meets_what_it_claims(build):
    for instance, value in cases(build, 12, largest=4):
        for result in solve_instance(instance, seconds=0, seed=0):
            assert result.verdict == "passed"
            assert math.isclose(result.optimum, best(instance, value))
            assert not instance.f.flaw or result.solution.guarantee.startswith("no guarantee")


@each(EXACT | DENSE | {"log-determinant": log_determinant})
def test_the_fast_algorithms_make_the_references_moves(build):
    lazy, _, double, _ = INCREMENTAL
    for instance, _ in cases(build, 15):
        f, labels, k = instance.f, instance.labels, instance.limits.most
        exactly = DataInstance(name="it", f=f, constraint=ExactCardinality(f.n, k), labels=labels)
        free = DataInstance(name="it", f=f, constraint=FreeMatroid(f.n), labels=labels)
        assert lazy.run(exactly, None).elements == greedy(f, Cardinality(f.n, k))
        assert double.run(free, None).elements == double_greedy(f, FreeMatroid(f.n))


@each({name: EXACT[name] for name in ("coverage", "floats")})
def test_the_multilinear_extension(build):
    rng = random.Random(2)
    for instance, value in cases(build, 10):
        x = [rng.choice([0, 1, 1, Fraction(1, 3), Fraction(9, 10)]) for _ in range(instance.f.n)]
        fast = reference.multilinear(instance.f)
        slow = reference.multilinear(Table(map(value, all_subsets(instance.f.n))))
        assert [fast(x), *fast.gradient(x)] == pytest.approx([slow(x), *slow.gradient(x)], abs=1e-9)


@each(DENSE)
def test_every_pass_over_a_dense_matrix_gives_a_bound(build, monkeypatch):
    monkeypatch.setattr(dense_facility_location, "_SHORTLIST", 1)
    for instance, value in cases(build, 15):
        sets = [S for S in all_subsets(instance.f.n) if S and instance.constraint.is_feasible(S)]
        if sets:
            assert min(instance.f.relaxations(instance.limits, sets[0])) >= max(map(value, sets))


@pytest.mark.parametrize("entry", [1, 10**6, 2**24, 2**29 - 1])
def test_long_dense_rows_add_up_without_overflow(entry):
    rows = np.array([[entry], [-entry]], np.float64).repeat(10_000, axis=1)
    f = DenseFacilityLocation.of([rows], rows.shape, Grid.of([rows], 10_000))
    assert (f.matrix.itemsize, f({0}), f({1})) == (4, 10_000 * entry, -10_000 * entry)


def test_many_floats_are_rounded_and_marked(monkeypatch):
    monkeypatch.setattr(entries, "EXACT_FLOATS", 0)
    matrix = np.random.default_rng(0).random((5, 5)) * 1e-200
    found = Entries.of(matrix)
    assert found.rounded
    assert np.abs(found.full() * float(found.unit) - matrix).max() <= float(found.unit) <= 1e-214
    assert not Entries.of(np.array([[0.1, 2.25]])).rounded


def test_the_lagrangian_bound_is_close_where_the_marginal_one_is_not():
    points = np.random.default_rng(0).normal(size=(80, 2))
    f = SparseFacilityLocation(Entries.of(np.exp(-((points[:, None] - points) ** 2).sum(axis=2)).round(3)))
    instance = DataInstance(name="it", f=f, constraint=Cardinality(80, 8), labels=("",) * 80)
    found = bounds.bound_optimum(instance, 0)
    assert found.upper < 1.05 * found.lower < bounds.marginal_bound(instance)
