"""Every algorithm is feasible, and each stage stops where it says it does. The guarantees are claims."""

import random
from fractions import Fraction
from itertools import combinations, pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference import Vector
from submodcheck.verify.expectations import expectation

SMALL = st.integers(0, 4)
PARAMETERS = st.builds(
    ref.Parameters,
    eps=st.sampled_from([0.1, 0, 0.5]),
    depth=st.integers(0, 2),
    value_threshold=st.sampled_from([None, 1, 0.5]),
    size_threshold=st.sampled_from([1, 0.5]),
)


@settings(max_examples=80)
@given(sst.instances("exact-cardinality", n=st.integers(0, 6)), st.sampled_from([0, Fraction(1, 4)]))
def test_theorem1(instance, alpha):
    f, constraint = instance
    stages, everything = ref.theorem1_stages(f, constraint, alpha=alpha), frozenset(range(f.n))
    flip = (lambda S: everything - S) if 2 * constraint.k > f.n else (lambda S: S)
    S1, k = stages.S1, min(constraint.k, f.n - constraint.k)
    assert len(S1) == k
    assert all(f(flip(S1 ^ {i, j})) <= (1 + alpha) * f(flip(S1)) for i, j in product(S1, everything - S1))
    greedy = frozenset()
    for _ in range(k):
        greedy |= {min((-f(flip(greedy | {e})), e) for e in everything - S1 - greedy)[1]}
    assert greedy == stages.S2
    assert stages.solution == ref.theorem1(f, constraint, alpha=alpha)
    assert constraint.is_feasible(stages.solution)
    assert f(stages.solution) == max(f(flip(S1)), f(flip(greedy)))


@settings(max_examples=50)
@given(sst.instances("polytope", n=SMALL))
def test_the_fractional_search_stops_at_two_local_optima(instance):
    F, P = ref.multilinear(instance.f), instance.constraint
    stages = ref.fractional_local_search_stages(F, P, tolerance=0.05)
    for y, region in [(stages.y1, P), (stages.y2, P.below([1 - p for p in stages.y1]))]:
        assert region.contains(y)
        assert (region.maximize(F.gradient(y), closed_form=False) - y) @ F.gradient(y) <= Fraction(F(y), 20)
    assert stages.y1 + stages.y2 <= Vector.ones(P.n)
    assert F(stages.point) == max(F(stages.y1), F(stages.y2))


def test_the_fractional_search_ends_on_a_negative_function_whose_optimum_is_zero():
    # F = xy + 4x/3 + y - 13/9 peaks at (2/3, 1/3), which steps of 1/2, 1/4, ... approach but never reach.
    F = ref.multilinear(ref.Table(Fraction(ninths, 9) for ninths in (-13, -1, -4, 17)))
    y = ref.fractional_local_search(F, ref.Knapsacks([[1, 1]], [1]))
    assert Fraction(-1, 100) < F(y) <= 0


@settings(max_examples=40)
@given(sst.instances("polytope", n=SMALL), st.integers(1, 4), st.integers(0, 9))
def test_continuous_greedy_and_algorithm2(instance, steps, seed):
    f, P = instance
    F = ref.multilinear(f)
    stages = ref.algorithm2_stages(F, P, steps=steps)
    y1 = stages.first.end
    assert stages.P_prime.upper == P.upper & Vector(1 - p for p in y1)
    for path, region, tail in [
        (stages.first, P, stages.y1_prime),
        (stages.second, stages.P_prime, stages.y2_prime),
    ]:
        assert (path.points[0], len(path.directions)) == (Vector.zeros(f.n), steps)
        for (y, after), v in zip(pairwise(path.points), path.directions, strict=True):
            assert steps * (after - y) == v
            assert region.contains(v)
            assert v @ F.gradient(y) == region.maximize(F.gradient(y), closed_form=False) @ F.gradient(y)
        assert F(tail) == max(F(path.end - y) for y in path.points)
    box_point = stages.box_search.draw(random.Random(seed))
    assert Vector.zeros(f.n) <= box_point <= y1
    result = ref.algorithm2(f, P, random.Random(seed), steps=steps)
    assert P.contains(result)
    assert F(result) == max(map(F, [y1, stages.second.end, stages.y1_prime, stages.y2_prime, box_point]))


def test_the_default_grids_are_the_papers():
    F = ref.multilinear(ref.Modular([1, 1, 1]))
    assert ref.continuous_greedy(F, ref.polytope_of(ref.FreeMatroid(3))).delta == Fraction(1, 9)
    assert ref.fmv_y_stages(F, [1, 0.5, 0]).multiset.copies == (648, 324, 0)


@settings(max_examples=40)
@given(sst.submodular_functions(n=st.integers(0, 3)), st.data())
def test_fmv_y_on_a_coarse_grid(f, data):
    F, upper = ref.multilinear(f), data.draw(sst.points(ref.FreeMatroid(f.n)))
    stages = ref.fmv_y_stages(F, upper, delta=0.5)
    assert stages.expected_value(F) == expectation(lambda rng: F(stages.draw(rng)))

    # The same search on the multiset written out, one element a copy.
    owners = [e for e in range(f.n) for _ in range(int(2 * upper[e]))]
    g = ref.FromCallable(
        len(owners), lambda T: F([Fraction(sum(owners[c] == e for c in T), 2) for e in range(f.n)])
    )
    G, A = ref.multilinear(g), {c for c, e in enumerate(owners) if e in stages.A}

    def sampled(A):
        return G([Fraction(1 + (c in A), 3) for c in range(g.n)])

    assert all(sampled(A ^ {c}) <= sampled(A) for c in range(g.n))
    assert 10 * stages.expected_value(F) == 9 * sampled(A) + g(set(range(g.n)) - A)


def test_fmv_y_draws_have_the_right_mean_on_a_fine_grid():
    F, rng = ref.multilinear(ref.DirectedCut(2, [(0, 1)])), random.Random(0)
    stages = ref.fmv_y_stages(F, [1, 0.5])
    assert stages.expected_value(F) == Fraction(9, 10) * Fraction(2, 3) * Fraction(5, 6)
    assert sum(F(stages.draw(rng)) for _ in range(1000)) / 1000 == pytest.approx(0.5, abs=0.02)


def test_smooth_local_search_on_one_arc():
    f = ref.DirectedCut(2, [(0, 1)])
    assert expectation(lambda rng: f(ref.smooth_local_search(f, ref.FreeMatroid(2), rng))) == Fraction(2, 5)


@pytest.mark.parametrize(
    ("run", "kind"), [(ref.algorithm1_stages, "knapsack"), (ref.theorem4_stages, "matroid-knapsack")]
)
@settings(max_examples=30)
@given(data=st.data(), parameters=PARAMETERS)
def test_every_pass_of_the_enumeration(run, kind, data, parameters):
    f, P = data.draw(sst.instances(kind, n=SMALL))
    steps = {"steps": 2} if run is ref.theorem4_stages else {}
    stages = run(f, P, random.Random(0), parameters=parameters, **steps)
    guesses = [set(A) for size in range(parameters.depth + 1) for A in combinations(range(f.n), size)]
    assert [step.residual.A for step in stages.iterations] == list(filter(P.is_feasible, guesses))
    for step in stages.iterations:
        A, rest = step.residual.A, step.residual.h.elements
        room = [(w, C - sum(w[e] for e in A)) for w, C in zip(P.weights, P.capacities, strict=True)]
        most_gain = None if parameters.value_threshold is None else parameters.value_threshold * f(A)
        assert list(rest) == [
            e
            for e in range(f.n)
            if e not in A
            and all(w[e] <= parameters.size_threshold * C for w, C in room)
            and (most_gain is None or f.marginal(e, A) <= most_gain)
        ]
        assert all(w.take(rest) @ step.x <= (1 - parameters.eps) * C for w, C in room)
        assert A <= step.drawn <= A | {rest[i] for i in step.x.support()}
        assert P.matroid.is_feasible(step.drawn)
    seen = [S for step in stages.iterations for S in (step.residual.A, step.drawn) if P.is_feasible(S)]
    assert stages.solution in seen
    assert f(stages.solution) == max(map(f, seen))


def test_the_theorems_parameters():
    p = ref.Parameters.of_theorem(2, 0.05)
    assert (p.depth, p.value_threshold, p.size_threshold) == (
        160_000,
        Fraction(1, 160_000),
        Fraction(1, 4000),
    )


@settings(max_examples=25)
@given(sst.instances("knapsack", n=st.integers(0, 3), floats=True))
def test_everything_runs_on_floats(instance):
    f, P = instance
    rng, quick = random.Random(0), ref.Parameters(eps=0.1, depth=1)
    assert P.is_feasible(ref.algorithm1(f, P, rng))
    assert P.is_feasible(ref.algorithm1(f, P, rng, parameters=quick))
    assert P.is_feasible(ref.theorem4(f, P, rng, parameters=quick, steps=2))
    assert P.contains(ref.algorithm2(f, P, rng))
    assert len(ref.theorem1(f, ref.ExactCardinality(f.n, f.n // 2), alpha=0.1)) == f.n // 2


def test_the_searches_end_on_a_sampled_extension():
    f = ref.FromCallable(21, lambda S: len(S) * (21 - len(S)))
    F, P = ref.multilinear(f, samples=10), ref.Knapsacks([[1] * 21], [4])
    assert F(ref.fractional_local_search(F, P)) > 50
    assert ref.fmv_y(F, [0.5] * 21, random.Random(0)) <= Vector([0.5] * 21)
