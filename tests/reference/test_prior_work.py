"""Table 1's rivals meet their ratios and each inequality behind them, and broken stages do not."""

import math
import random
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import submodcheck
from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference import Vector
from submodcheck.reference.algorithms.catalogue import published
from submodcheck.reference.algorithms.monotone.density_greedy import costs_in
from submodcheck.reference.algorithms.prior_work import chekuri_vondrak_zenklusen as cvz
from submodcheck.reference.algorithms.prior_work import gupta, gupta_knapsack, lee_knapsacks, vondrak
from submodcheck.reference.algorithms.prior_work import lee_exact_cardinality as lee
from submodcheck.reference.algorithms.prior_work.table1 import TABLE1
from submodcheck.reference.subsets import all_subsets, subsets_up_to
from submodcheck.verify.expectations import distribution, expectation
from submodcheck.verify.numbers.formulas import Formula
from submodcheck.verify.optima import optimum

SMALL, TINY = st.integers(0, 6), st.integers(0, 4)
HALF = Fraction(1, 2)
ARC = ref.DirectedCut(2, [(0, 1)])


def feasible(constraint):
    return list(filter(constraint.is_feasible, all_subsets(constraint.n)))


def locally_optimal(f, S, rivals):
    return all(2 * f(S) >= f(S | C) + f(S & C) for C in rivals)


def test_the_table_is_the_printed_one():
    rows = {}
    for cell in TABLE1:
        assert cell.algorithm in published()
        if cell.printed:
            rows.setdefault((cell.row, cell.claim), {})[cell.column] = cell.figure
    assert rows == {
        ("Exact Cardinality", "Simpler"): {
            "[LMNS09]": "0.15", "[V09]": "0.25", "[GRST10]": "0.17", "Our Result": "0.25"
        },
        ("k-Knapsacks", "Better ratio"): {"[LMNS09]": "0.2", "Our Result": "0.25"},
        ("Packing Polytope", "New ratio"): {"Our Result": "0.13"},
    }  # fmt: skip


# Lee et al., exactly k


def check_lee(f, constraint):
    run, k = lee.lee_stages(f, constraint), min(constraint.k, f.n - constraint.k)
    g, (first, second) = run.g, run.filled
    assert locally_optimal(g, run.S1, feasible(ref.ExactCardinality(f.n, k)))
    assert run.S1.isdisjoint(run.S2)
    assert locally_optimal(g, run.S2, subsets_up_to(set(range(f.n)) - run.S1, k))
    assert (len(first), len(second), first & second) == (k, k, run.S2)
    assert constraint.is_feasible(run.solution)
    assert f(run.solution) == max(map(g, [run.S1, first, second]))
    assert 6 * f(run.solution) >= optimum(f, constraint).value


@settings(max_examples=60)
@given(sst.instances("exact-cardinality", n=SMALL))
def test_lee_exact_cardinality(instance):
    check_lee(*instance)


@pytest.mark.parametrize(
    ("stage", "broken"),
    [
        ("swap_local_search", lambda f, k, alpha: frozenset(range(k))),
        ("exchange_local_search", lambda f, k, among: frozenset()),
    ],
)
def test_lee_without_a_search_is_caught(monkeypatch, stage, broken):
    instance = ref.Modular([1, 2, 3]), ref.ExactCardinality(3, 1)
    check_lee(*instance)
    monkeypatch.setattr(lee, stage, broken)
    with pytest.raises(AssertionError):
        check_lee(*instance)


def test_the_exchange_search_swaps():
    assert lee.exchange_local_search(ref.Modular([1, 2]), 1, frozenset({0, 1})) == {1}


def test_the_exchange_search_drops():
    f = ref.Table([0, 3, 3, 4, 3, 4, 6, 5])  # adds 0, 1 and 2, and must then give up 0
    assert lee.exchange_local_search(f, 3, frozenset(range(3))) == {1, 2}


# Lee et al., knapsacks


@settings(max_examples=40)
@given(sst.instances("knapsack", n=TINY), st.sampled_from([None, HALF, 1]))
def test_lee_knapsacks(instance, delta):
    f, P = instance
    eps, F = Fraction(1, 10), ref.multilinear(f)
    run = lee_knapsacks.lee_knapsack_stages(f, P, eps=eps, delta=delta)
    assert f(run.heavy_set) == max(f(S) for S in feasible(P) if S.isdisjoint(run.light))
    assert run.x.support() <= run.light
    assert P.contains(1 / (1 - eps) * run.x)
    L = max(f(S) for S in feasible(P) if run.light >= S)
    assert F(run.x) >= (1 - eps) * L / (4 + 2 * eps)
    outcomes = distribution(lambda rng: lee_knapsacks.lee_knapsacks(f, P, rng, eps=eps, delta=delta))
    assert all(P.is_feasible(S) and f(S) >= f(run.heavy_set) for S in outcomes)
    if delta is None:
        assert sum(p * f(S) for S, p in outcomes.items()) >= (Fraction(1, 5) - eps) * optimum(f, P).value


def share_lost_to_overflow(eps, items):
    """For f(S) = |S| and twice as many equal items as fit, at the point that fills 1 - eps."""
    p, n = (1 - eps) / 2, 2 * items
    return sum(math.comb(n, j) * p**j * (1 - p) ** (n - j) * j for j in range(items + 1, n + 1)) / items


def test_light_elements_rarely_overflow_and_heavier_ones_do_not_qualify():
    eps = Fraction(1, 4)
    P = ref.Knapsacks([[1, Fraction(101, 100)]], [384])  # 384 = 6/eps³
    assert lee_knapsacks.lee_knapsack_stages(ref.Modular([1, 1]), P, eps=eps).light == {0}
    assert share_lost_to_overflow(eps, 384) <= eps / 2 < share_lost_to_overflow(eps, 4)


def test_lee_knapsacks_rounds_light_elements_that_beat_the_heavy_ones():
    f, P = ref.Modular([1, 5, 5]), ref.Knapsacks([[1, 0, 0]], [1])
    outcomes = distribution(lambda rng: lee_knapsacks.lee_knapsacks(f, P, rng))
    assert outcomes[frozenset({1, 2})] == Fraction(99, 100) ** 2
    assert outcomes[frozenset({0})] == Fraction(1, 100) ** 2


def test_lee_knapsacks_gives_up_a_draw_that_overflows():
    P = ref.Knapsacks([[2, 2]], [3])
    run = lee_knapsacks.lee_knapsack_stages(ref.Modular([2, 1]), P, delta=1)
    assert run.x.support() == {0, 1}
    assert set(distribution(run.light_set)) == {frozenset(), frozenset({0}), frozenset({1})}


# Vondrák


def check_vondrak(f, k):
    F, x = ref.multilinear(f), vondrak.fractional_base(f, k)
    A, slopes = x.support(), F.gradient(x)
    assert sorted(x) == [0] * (f.n - 2 * k) + [HALF] * (2 * k)
    assert all(slopes[i] >= slopes[j] for i in A for j in range(f.n) if j not in A)
    for C in feasible(ref.ExactCardinality(f.n, k)):
        up, down = F(x | Vector.indicator(C - A, f.n)), F(x & Vector.indicator(C, f.n))
        assert 4 * up >= f(C) + f(C - A)
        assert 2 * down >= f(C & A)
        assert F(x) >= up or 2 * F(x) >= up + down
        assert 4 * F(x) >= f(C)
    return F(x)


@settings(max_examples=50)
@given(sst.instances("exact-cardinality", n=SMALL))
def test_vondrak(instance):
    f, constraint = instance
    k = constraint.k
    fractional = check_vondrak(ref.Complement(f), f.n - k) if 2 * k > f.n else check_vondrak(f, k)
    outcomes = distribution(lambda rng: vondrak.vondrak(f, constraint, rng))
    assert all(map(constraint.is_feasible, outcomes))
    assert sum(p * f(S) for S, p in outcomes.items()) >= fractional


def test_vondrak_without_its_search_is_caught(monkeypatch):
    check_vondrak(ref.Modular([2, 2, 3]), 1)
    monkeypatch.setattr(vondrak, "swap_local_search", lambda f, k, alpha: frozenset(range(k)))
    with pytest.raises(AssertionError):
        check_vondrak(ref.Modular([2, 2, 3]), 1)


def test_vondraks_quarter_is_tight():
    f = ref.DirectedCut(4, [(0, 2)])
    assert expectation(lambda rng: f(vondrak.vondrak(f, ref.ExactCardinality(4, 2), rng))) == Fraction(1, 4)


# Gupta et al.


def check_gupta(f, constraint):
    S1, T, S2 = gupta.gupta_candidates(f, constraint)
    assert T <= S1
    assert S1.isdisjoint(S2)
    assert all(map(constraint.is_feasible, [S1, S2]))
    for C in feasible(constraint):
        assert 2 * f(S1) >= f(S1 | C)
        assert 2 * f(S2) >= f(S2 | (C - S1))
        assert 3 * f(T) >= f(S1 & C) + f(S1) + f(())
        assert f(S1) + 2 * f(S2) + 3 * f(T) >= f(C)
    assert f(gupta.gupta(f, constraint)) == max(map(f, [S1, T, S2]))


@settings(max_examples=60)
@given(sst.instances("cardinality", n=SMALL))
def test_gupta(instance):
    check_gupta(*instance)


@pytest.mark.parametrize(
    ("stage", "broken", "f", "k"),
    [
        ("unconstrained", lambda f, S: S, ARC, 2),
        ("greedy_exactly", lambda f, k, among: frozenset(sorted(among)[:k]), ref.Modular([1, 2, 2]), 1),
    ],
)
def test_gupta_without_a_stage_is_caught(monkeypatch, stage, broken, f, k):
    check_gupta(f, ref.Cardinality(f.n, k))
    monkeypatch.setattr(gupta, stage, broken)
    with pytest.raises(AssertionError):
        check_gupta(f, ref.Cardinality(f.n, k))


def family_covers(f, P, depth):
    family = gupta_knapsack.greedy_family(f, costs_in(P), depth)
    assert all(map(P.is_feasible, family))
    return all(any(2 * f(S) >= f(S | C) for S in family) for C in feasible(P))


@settings(max_examples=50)
@given(sst.knapsacks(n=st.integers(0, 5), count=st.sampled_from([1, 1, 2])), st.data())
def test_gupta_knapsack(P, data):
    f = data.draw(sst.submodular_functions(n=P.n))
    k, S = len(P.capacities), gupta_knapsack.gupta_knapsack(f, P)
    assert k > 1 or family_covers(f, P, 1)
    assert P.is_feasible(S)
    assert 6 * (2 * k - 1) * f(S) >= optimum(f, P).value
    for S1 in gupta_knapsack.greedy_family(f, costs_in(P), 1):
        assert f(S) >= max(f(S1), f(gupta.unconstrained(f, S1)))


def test_a_family_without_its_starts_is_caught():
    f, P = ref.Modular([2, 10]), ref.Knapsacks([[1, 10]], [10])
    assert family_covers(f, P, 1)
    assert not family_covers(f, P, 0)


def test_the_family_takes_free_elements_first_and_then_the_densest():
    cost = costs_in(ref.Knapsacks([[3, 1, 0, 1]], [4]))
    family = gupta_knapsack.greedy_family(ref.Modular([4, 2, 1, 0]), cost, 0)
    assert family == [set(), {2}, {1, 2}, {0, 1, 2}]


def test_the_second_pass_avoids_a_decoy():
    # Element 0 is densest, and cancels each of the others once it is taken.
    f = ref.DirectedCut(5, [(0, 4, 3), (1, 0, 2), (2, 0, 2), (3, 0, 2)])
    P = ref.Knapsacks([[1, 2, 2, 2, 9]], [6])
    assert max(map(f, gupta_knapsack.greedy_family(f, costs_in(P), 1))) < 6
    assert gupta_knapsack.gupta_knapsack(f, P) == {1, 2, 3}


# Chekuri, Vondrák and Zenklusen


@settings(max_examples=60)
@given(sst.instances("polytope", n=TINY), st.sampled_from([cvz.FIRST_CEILING, HALF, Fraction(1)]), st.data())
def test_the_bounds_on_the_optimum_hold_at_any_points(instance, t, data):
    f, P = instance
    F, ones = ref.multilinear(f), Vector.ones(f.n)
    x = data.draw(sst.points(P)) & t * ones
    y = data.draw(sst.points(P)) & ones - 1 / t * x
    rivals = [data.draw(sst.points(P)), *(P.maximize(Vector.indicator(S, f.n)) for S in all_subsets(f.n))]
    assert min(cvz.Level(t, x, y).bounds(F, P)) >= max(map(F, rivals))


def test_the_complementary_bound_is_tight():
    F, P, t = ref.multilinear(ARC), ref.polytope_of(ref.FreeMatroid(2)), cvz.FIRST_CEILING
    assert next(cvz.Level(t, Vector([0, t]), Vector([0, 0])).bounds(F, P)) == 1


@settings(max_examples=25)
@given(sst.instances("polytope", n=TINY))
def test_annealing(instance):
    f, P = instance
    F, ones, tolerance = ref.multilinear(f), Vector.ones(f.n), Fraction(1, 50)
    levels = list(cvz.anneal(F, P, 3, tolerance))
    assert [level.t for level in levels] == [Fraction(t, 1000) for t in (382, 588, 794, 1000)]
    for level in levels:
        for point, Q in [
            (level.x, P.below(level.t * ones)),
            (level.y, P.below(ones - 1 / level.t * level.x)),
        ]:
            assert Q.contains(point)
            assert (Q.maximize(F.gradient(point)) - point) @ F.gradient(point) <= tolerance * F(point)
    for (t, x), after in zip(((level.t, level.x) for level in levels), levels[1:], strict=False):
        assert F(after.x) >= F(x + (after.t - t) / (1 - t) * (P.maximize(F.gradient(x)) - x))
    result = cvz.chekuri_vondrak_zenklusen(f, P)
    assert P.contains(result)
    assert F(result) >= cvz.RATIO * optimum(f, P).value
    assert result == cvz.chekuri_vondrak_zenklusen(ref.Table(Fraction(v, 2**60) for v in f.table().values), P)


def test_a_run_that_cannot_show_its_ratio_is_refined(monkeypatch):
    real, asked = cvz.anneal, []

    def idle_at_first(F, P, steps, tolerance):
        asked.append((steps, tolerance))
        poor = cvz.Level(cvz.FIRST_CEILING, Vector([Fraction(1, 10), 0]), Vector([0, 0]))
        return [poor] if len(asked) == 1 else real(F, P, steps, tolerance)

    monkeypatch.setattr(cvz, "anneal", idle_at_first)
    assert cvz.chekuri_vondrak_zenklusen(ARC, ref.FreeMatroid(2)) == Vector([1, 0])
    assert asked == [(3, Fraction(1, 50)), (6, Fraction(1, 100))]


@pytest.mark.parametrize(("ratio", "ends"), [(cvz.RATIO, True), (Fraction(326, 1000), False)])
def test_refinement_ends_at_the_stated_ratio_and_not_much_above(ratio, ends):
    # (1 - t) F' = 1 - 2F - 2tβ is solved by F = 1/2 + β - 2βt - K(1 - t)², whose peak is 1/2 - β + β²/K.
    t = cvz.FIRST_CEILING
    start = (t * (1 - t) + min(t, (1 - t) ** 2)) / 2
    K = (HALF + ratio - 2 * ratio * t - start) / (1 - t) ** 2
    assert (HALF - ratio + ratio**2 / K > ratio) == ends


# The paper's own records


@pytest.mark.parametrize("n", [2, 3, 4, 5, 10, 40])
def test_algorithm2s_recurrence_outweighs_its_later_losses(n):
    N, value, peak = n * n, 0, 0
    for t in range(N - 1):
        kept, gained = step_factors(n, 1 / (N - t))
        value = kept * value + gained * (1 - t / N - value) / N
        peak = max(peak, value)
    assert peak > 1 / 4
    assert peak - later_losses(n) > Formula(published()["algorithm2"].ratio, "ratio")().high


def step_factors(n, p):
    c = ((1 - p) - (1 - p) ** n) / ((n - 1) * p)
    return (1 - p) ** n + n * p * c, c


def later_losses(n):
    return Fraction(min(n, 3) * n * (n - 1), 2 * n**4)


@settings(max_examples=30)
@given(sst.instances("matroid", n=st.integers(2, 4)))
def test_each_step_of_algorithm2s_first_pass(instance):
    f, matroid = instance
    F, OPT, N = ref.multilinear(f), optimum(f, matroid).value, f.n**2
    path = ref.continuous_greedy(F, ref.polytope_of(matroid))
    for t, ((y, after), v) in enumerate(zip(pairwise(path.points), path.directions, strict=True)):
        slope, (kept, gained) = v @ F.gradient(y), step_factors(f.n, Fraction(1, N - t))
        assert slope >= (1 - Fraction(t, N)) * OPT - F(y)
        assert F(after) >= kept * F(y) + gained * slope / N
        assert F(path.end) >= F(y) - later_losses(f.n) * OPT


# All of them


@pytest.mark.parametrize(
    ("algorithm", "kind", "worst"),
    [
        (lee.lee_exact_cardinality, "exact-cardinality", "1/2"),
        (vondrak.vondrak, "exact-cardinality", "1/4"),
        (gupta.gupta, "cardinality", "2/5"),
    ],
)
def test_the_prover_can_trace_the_combinatorial_ones(algorithm, kind, worst):
    (result,) = submodcheck.prove(algorithm, constraint=kind, n=4, k=2).results
    assert (result.verdict, str(result.worst_ratio)) == ("proved", worst)


@settings(max_examples=10)
@given(sst.instances("knapsack", n=st.integers(0, 4), floats=True))
def test_they_run_on_floats(instance):
    f, P = instance
    rng, exactly = random.Random(0), ref.ExactCardinality(f.n, f.n // 2)
    assert P.is_feasible(lee_knapsacks.lee_knapsacks(f, P, rng, delta=1))
    assert P.is_feasible(gupta_knapsack.gupta_knapsack(f, P))
    assert P.contains(cvz.chekuri_vondrak_zenklusen(f, P))
    assert exactly.is_feasible(vondrak.vondrak(f, exactly, rng))


ONE_KNAPSACK = ref.Knapsacks([[1, 1]], [1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gupta.gupta(ARC, ref.ExactCardinality(2, 1)), "needs a constraint of type"),
        (lambda: gupta_knapsack.gupta_knapsack(ARC, ONE_KNAPSACK, depth=0), "depth must be at least 1"),
        (lambda: lee.lee_exact_cardinality(ARC, ref.ExactCardinality(3, 1)), "constraint has 3"),
        (lambda: lee_knapsacks.lee_knapsack_stages(ARC, ONE_KNAPSACK, eps=0), "eps must be"),
        (lambda: cvz.chekuri_vondrak_zenklusen(ARC, ONE_KNAPSACK, tolerance=0), "tolerance must be positive"),
        (lambda: cvz.chekuri_vondrak_zenklusen(ARC, ONE_KNAPSACK, steps=0), "steps must be at least 1"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ref.InvalidInput, match=message):
        call()


def test_too_many_heavy_elements_are_refused():
    with pytest.raises(ref.LimitExceeded, match="heavy elements"):
        lee_knapsacks.lee_knapsack_stages(ref.Modular([1] * 21), ref.Knapsacks([[1] * 21], [10]))
