"""The monotone and non-monotone algorithms of the catalogue, apart from the claims that are made of them."""

import math
import random
from fractions import Fraction
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import submodcheck
from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.verify.expectations import distribution
from submodcheck.verify.running.signatures import with_rng

ATLAS = {name: each for name, each in ref.published().items() if "monotone." in each.algorithm.__module__}


def run(name, f, constraint, rng=None, **options):
    return with_rng(partial(ATLAS[name].algorithm, **options))[0](f, constraint, rng or random.Random(0))


def chances(name, f, constraint, **options):
    return distribution(lambda rng: run(name, f, constraint, rng, **options))


def constraint_for(name, n, k):
    kind = ATLAS[name].constraints[0]
    if kind == "knapsack":
        return ref.Knapsacks([[1 + e % 3 for e in range(n)]], [k + 1])
    return ref.FreeMatroid(n) if kind == "none" else ref.Cardinality(n, k)


def coverage(n):
    rng = random.Random(n)
    return ref.Coverage([rng.sample(range(2 * n), rng.randint(1, 8)) for _ in range(n)])


@pytest.mark.parametrize(
    ("name", "constraint", "n", "k", "worst"),
    [
        ("greedy", "cardinality", 4, 2, "3/4"),
        ("lazy-greedy", "cardinality", 4, 2, "3/4"),
        ("matroid-greedy", "matroid", 3, 2, "1/2"),
        ("random-subset", "none", 2, None, "1/4"),
        ("double-greedy", "none", 3, None, "1/3"),
        ("smooth-local-search", "none", 2, None, "2/5"),
        ("random-greedy", "cardinality", 3, 2, "1/2"),
    ],
)
def test_a_tight_ratio_is_the_exact_worst_case(name, constraint, n, k, worst):
    record = ATLAS[name]
    (result,) = submodcheck.prove(
        name, constraint=constraint, n=n, k=k, monotone=record.monotone, ratio=record.ratio
    ).results
    assert (result.verdict, str(result.worst_ratio)) == ("proved", worst)


@pytest.mark.parametrize(
    ("name", "constraint", "n", "k"),
    [
        ("stochastic-greedy", "cardinality", 4, 3),
        ("threshold-greedy", "cardinality", 4, 2),
        ("sieve-streaming", "cardinality", 3, 2),
        ("continuous-greedy", "cardinality", 2, 1),
        ("measured-continuous-greedy", "cardinality", 2, 1),
        ("residual-random-greedy", "matroid", 3, 2),
        ("twin-greedy", "matroid", 3, 2),
        ("density-greedy", ref.Knapsacks([[1, 2, 2, 3]], [5]), None, None),
        ("partial-enumeration", ref.Knapsacks([[1, 2, 2]], [4]), None, None),
    ],
)
@pytest.mark.slow_if(name=["sieve-streaming", "residual-random-greedy", "stochastic-greedy"])
def test_the_others_can_be_proved_too(name, constraint, n, k):
    record = ATLAS[name]
    (result,) = submodcheck.prove(
        name, constraint=constraint, n=n, k=k, monotone=record.monotone, ratio=record.ratio, eps=record.eps
    ).results
    assert result.verdict == "proved", result.reason
    assert result.worst_ratio < 1 or name == "partial-enumeration"  # which has no room to err on three


@settings(max_examples=60)
@given(sst.instances("cardinality", n=st.integers(0, 7), monotone=True))
def test_lazy_and_matroid_greedy_take_greedys_own_set(instance):
    assert run("lazy-greedy", *instance) == run("matroid-greedy", *instance) == run("greedy", *instance)


def test_same_as_greedy_tells_lazy_from_threshold():
    options = {"constraint": "cardinality", "monotone": True, "same_as": "greedy", "n": 4, "k": 2}
    assert submodcheck.fuzz("lazy-greedy", seconds=0.5, **options).results[0].verdict == "passed"
    instance = ref.Modular([9, 10, 100, 0]), ref.Cardinality(4, 2)
    assert (run("threshold-greedy", *instance), run("greedy", *instance)) == ({0, 2}, {1, 2})


def test_the_fast_greedy_algorithms_save_queries_and_keep_their_value():
    f, queries, values = coverage(300), {}, {}
    for name in ("greedy", "lazy-greedy", "stochastic-greedy", "threshold-greedy", "sieve-streaming"):
        counter = ref.QueryCounter(f)
        values[name] = f(run(name, counter, ref.Cardinality(300, 60)))
        queries[name] = counter.distinct
    assert queries["greedy"] == sum(range(241, 301))
    assert queries["stochastic-greedy"] == 60 * math.ceil(5 * math.log(5))
    assert all(4 * queries[name] < queries["greedy"] for name in queries if name != "greedy")
    assert all(value >= 0.6 * values["greedy"] for value in values.values())


@pytest.mark.parametrize("name", ATLAS)
def test_each_runs_far_beyond_exhaustive_sizes(name):
    n = 30 if name == "partial-enumeration" else 120
    f = coverage(n) if ATLAS[name].monotone else ref.Cut(n, [(e, (7 * e + 1) % n) for e in range(n)])
    S = run(name, f, constraint := constraint_for(name, n, 4))
    assert constraint.is_feasible(S)
    assert f(S) > 0


@pytest.mark.parametrize("name", ATLAS)
def test_the_scale_of_f_changes_nothing(name):
    f = coverage(4) if ATLAS[name].monotone else ref.DirectedCut(4, [(0, 1, 3), (1, 2, 5), (2, 0, 2), (3, 1)])
    constraint = constraint_for(name, 4, 2)
    for factor in (10**30 + 1, Fraction(1, 10**30 + 1)):
        assert chances(name, ref.Scaled(f, factor), constraint) == chances(name, f, constraint)


def test_a_stream_is_read_once_and_in_order():
    f, asked = coverage(40), []
    run("sieve-streaming", ref.FromCallable(40, lambda S: asked.append(S) or f(S)), ref.Cardinality(40, 5))
    offered = [min(S - before) for S, before in zip(asked[::2], asked[1::2], strict=True)]  # all are gains
    assert offered == sorted(offered)
    assert set(offered) == set(range(40))


def test_stochastic_greedys_sample_is_uniform():
    # Two of five are sampled, so element i is the better in i of the ten pairs.
    found = chances("stochastic-greedy", ref.Modular(range(5)), ref.Cardinality(5, 1), eps=Fraction(7, 10))
    assert found == {frozenset({i}): Fraction(i, 10) for i in range(1, 5)}


def test_a_dummy_uses_up_a_step():
    f, constraint = ref.Modular([1, -1, -1], offset=2), ref.Cardinality(3, 2)
    assert chances("random-greedy", f, constraint) == {
        frozenset({0}): Fraction(3, 4),
        frozenset(): Fraction(1, 4),
    }
    assert chances("residual-random-greedy", f, constraint) == {frozenset({0}): 1}


def test_fuzz_finds_randomised_double_greedys_expectation_exactly():
    # Element 0 is kept with probability a/(a + b), which no float can hold. Element 1 does the opposite.
    a, b = 10**11 + 1, 3 * 10**10
    f, exact = ref.DirectedCut(2, [(0, 1, a), (1, 0, b)]), Fraction(a * a + b * b, a + b)
    assert (
        sum(p * f(S) for S, p in chances("randomised-double-greedy", f, ref.FreeMatroid(2)).items()) == exact
    )
    options = {"constraint": ref.FreeMatroid(2), "f": f}
    submodcheck.assert_guarantee("randomised-double-greedy", ratio=exact / a, **options)
    with pytest.raises(AssertionError):
        submodcheck.assert_guarantee("randomised-double-greedy", ratio=(exact + 1) / a, **options)


def test_continuous_greedy_escapes_matroid_greedys_trap():
    f, matroid = ref.Coverage([[0, 2], [1], [0]], [100, 100, 1]), ref.PartitionMatroid([[0, 1], [2]], [1, 1])
    assert f(run("matroid-greedy", f, matroid)) == 101
    assert sum(p * f(S) for S, p in chances("continuous-greedy", f, matroid).items()) > 150


def test_measured_continuous_greedy_takes_a_share_of_what_is_left():
    found = chances("measured-continuous-greedy", ref.Modular([1]), ref.FreeMatroid(1), eps=Fraction(1, 4))
    assert found[frozenset()] == Fraction(3, 4) ** 4


def test_enumeration_finds_what_density_and_the_best_single_miss():
    instance = ref.Modular([102, 100, 100]), ref.Knapsacks([[101, 100, 100]], [200])
    assert run("density-greedy", *instance) == run("partial-enumeration", *instance, depth=0) == {0}
    assert run("partial-enumeration", *instance) == {1, 2}
    assert run("density-greedy", ref.Modular([2, 100]), ref.Knapsacks([[1, 100]], [100])) == {1}


@pytest.mark.parametrize("name", ATLAS)
def test_bad_arguments_are_named(name):
    f = ref.Modular([1, 2, 3])
    with pytest.raises(ref.InvalidInput, match="needs a constraint of type"):
        run(name, f, ref.ExactCardinality(3, 1))
    with pytest.raises(ref.InvalidInput, match="has 3 elements but the constraint has 4"):
        run(name, f, constraint_for(name, 4, 2))
    if ATLAS[name].eps:
        assert ATLAS[name].algorithm.__kwdefaults__["eps"] == Fraction(ATLAS[name].eps)
        for eps in (0, 1, -1, math.nan, "small"):
            with pytest.raises(ref.InvalidInput, match="eps"):
                run(name, f, constraint_for(name, 3, 2), eps=eps)
