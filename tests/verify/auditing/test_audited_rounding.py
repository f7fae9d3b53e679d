"""Rounding never refutes, and a true violation does, at any scale."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import strategies as st

import submodcheck

F = np.float32


def rounded_functions(n, seed):
    """Submodular functions, as single precision computes them."""
    rng = np.random.default_rng(seed)
    w, X = rng.random(n, F), rng.random((n, 40), F) * (rng.random((n, 40)) < 0.3)
    W = rng.random((n, n), F)
    W, distance = W + W.T, 4 - X
    degrees, signed = W.sum(axis=1), (w - F(0.5)) * F(10) ** rng.integers(0, 3, n).astype(F)

    def noisy(S, value):
        return value * (1 + 3e-7 * random.Random(hash(S)).choice([-1, 1]))

    return {
        "float32": lambda S: w[list(S)].sum(),
        "as a Python float": lambda S: float(w[list(S)].sum()),
        "signed": lambda S: signed[list(S)].sum(),
        "summed in float64": lambda S: np.sqrt(X[list(S)].sum(axis=0)).sum(dtype=np.float64),
        "averaged in float64": lambda S: float(X[list(S)].max(axis=0, initial=0).sum()) / 37,
        "tiny": lambda S: 1e-30 * float(w[list(S)].sum()),
        "subnormal": lambda S: F(1e-42) * w[list(S)].sum(),
        "offset": lambda S: F(1e4) + w[list(S)].sum(),
        "offset, then float64": lambda S: float(F(1e4) + w[list(S)].sum()) / 3,
        "offsets, summed in float64": lambda S: np.log(1000 + X[list(S)].sum(axis=0)).mean(dtype=np.float64),
        "cut by cancelling": lambda S: degrees[list(S)].sum() - W[np.ix_(list(S), list(S))].sum(),
        "loss saved": lambda S: F(4) - distance[list(S)].min(axis=0, initial=4).mean(),
        "simulated": lambda S: noisy(S, len(S)),
        "simulated, with an offset": lambda S: noisy(S, 1e6 + len(S)),
        "float16": lambda S: np.float16(w[list(S)].sum()),
    }


@pytest.mark.parametrize("name", rounded_functions(1, 0))
@pytest.mark.parametrize(("n", "seed"), [(3, 0), (5, 1), (8, 2), (150, 3)])
@pytest.mark.slow_if(n=[150])
def test_rounding_does_not_refute(audited, name, n, seed):
    result = audited(rounded_functions(n, seed)[name], n=n, seconds=0.15 if n > 8 else 10)
    assert (result.audit.violation, result.audit.faults) == (None, {}), n
    assert result.verdict == "passed" or n > 8  # a busy machine may leave the sampler no time


@pytest.mark.parametrize("name", ["offset, then float64", "offsets, summed in float64"])
def test_an_offsets_error_can_look_systematic_in_one_pair(audited, name):
    assert {audited(rounded_functions(5, seed)[name], n=5).verdict for seed in range(100, 140)} == {"passed"}


def test_those_functions_do_need_the_tolerance(audited):
    functions = rounded_functions(8, 2).values()
    assert sum(audited(f, n=8, tolerance=0).verdict != "passed" for f in functions) >= 12


def bonus(S):
    return {1, 2} <= S


TRUE = {
    **{f"scale {s}": lambda S, s=s: s * (len(S) + 0.001 * bonus(S)) for s in (1e-300, 1e-30, 1e30, 1e306)},
    "float32": lambda S: F(1e-30) * F(len(S) + 0.01 * bonus(S)),
    "offset 1e12": lambda S: 1e12 + len(S) + bonus(S),
    "offset 1e9, convex": lambda S: 1e9 + len(S) ** 2,
    "offset 1e6, faint": lambda S: 1e6 + 1.1 * len(S) + 0.001 * bonus(S),
    "offset 1e6, concave": lambda S: 1e6 + math.sqrt(len(S)) + 0.5 * bonus(S),
    "a huge element": lambda S: 1e30 * (0 in S) + len(S) + 0.001 * bonus(S),
    "huge integers": lambda S: 10**400 * len(S) + bonus(S),
    "fractions": lambda S: len(S) + Fraction(bonus(S), 10**50),
    "decimals": lambda S: 10**9 * len(S) + Decimal("0.01") * bonus(S),
    "NumPy integers": lambda S: np.int64(10**17 * len(S) + bonus(S)),
}


@pytest.mark.parametrize("n", [7, 40])
@pytest.mark.parametrize("name", TRUE)
def test_a_true_violation_refutes(audited, name, n):
    assert audited(TRUE[name], n=n, seconds=2).verdict == "refuted"


def weight(S):
    return sum(math.sin(e + 1) ** 2 for e in S)


HIDDEN = {
    "the empty set's": lambda S, big: float(len(S) ** 2) if S else -big,
    "the empty set's, and one pair": lambda S, big: weight(S) + 0.3 * bonus(S) if S else -big,
    "the empty set's, and whole numbers": lambda S, big: float(len(S) + bonus(S)) if S else -big,
    "every other set's": lambda S, big: big * bool(S) + weight(S) + 0.3 * bonus(S),
    "every other set's, and whole numbers": lambda S, big: big * bool(S) + len(S) ** 2,
    "every set's": lambda S, big: big + len(S) ** 2,
    "one of the pair's": lambda S, big: big * (1 in S) + weight(S) + 0.3 * bonus(S),
}


@pytest.mark.parametrize(("n", "big"), [(3, 1e6), (4, 1e7), (6, 1e12), (30, 1e9)])
@pytest.mark.parametrize("name", HIDDEN)
@pytest.mark.slow_if(n=[3, 6, 30])
def test_a_large_value_hides_no_plain_violation(audited, name, n, big):
    result = audited(lambda S: HIDDEN[name](S, big), n=n, seconds=5)
    assert (result.verdict, result.warnings) == ("refuted", ())


@pytest.mark.parametrize("big", [1e5, 1e6, 1e7, 1e9])
@pytest.mark.slow_if(big=[1e5, 1e6, 1e9])
def test_float32_beside_a_large_value_is_not_refuted(audited, big):
    for seed in range(3):
        w = np.random.default_rng(seed).random(5, F) - F(0.3)
        heavy, cancelling = np.array([big, *w[1:]], F), np.array([big, -big, *w[2:]], F)
        for f in (
            lambda S, w=w: float(F(big) + w[sorted(S)].sum()),
            lambda S, w=w: float(F(big) + np.round(9 * w[sorted(S)]).sum()),
            lambda S, w=w: float(w[sorted(S)].sum()) / 3 if S else -big,
            lambda S, w=heavy: 0.1 * float(w[sorted(S)].sum()),
            lambda S, w=cancelling: float(w[sorted(S)].sum()) / 7,
        ):
            assert audited(f, n=5).verdict == "passed"


def test_float32_features_beside_a_large_row_are_not_refuted_in_a_float64_sum(audited):
    rng = np.random.default_rng(0)
    features, weights = rng.random((8, 12), F), rng.random(12)
    features[0] = 1e7
    assert audited(lambda S: weights @ features[sorted(S)].sum(axis=0), n=8).verdict == "passed"


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow_if(seed=[2, 3, 4, 5, 6, 7])
def test_errors_that_scatter_over_many_pairs_do_not_refute(audited, seed):
    rng = np.random.default_rng(seed)
    features, weights, big = rng.random((7, 12), F), rng.random(12), F(1e7)
    for f in (
        lambda S: weights @ (big + features[sorted(S)].sum(axis=0)),
        lambda S: float(big * F(bool(S)) + features[sorted(S), 0].sum() - big),
    ):
        assert audited(f, n=7).verdict == "passed"


IN_DOUBT = {
    "far below the gains": lambda S: 1.1 * len(S) + 1e-9 * bonus(S),
    "one step of float32": lambda S: 1e7 + len(S) + bonus(S),
    "in whole numbers that fit float32": lambda S: 1e6 * len(S) + bonus(S),
    "within float64's error": lambda S: 1e15 + len(S) + bonus(S),
}


@pytest.mark.parametrize("name", IN_DOUBT)
@pytest.mark.slow_if(name=["one step of float32", "within float64's error"])
def test_a_rise_in_doubt_gets_a_warning_and_no_guarantee(audited, name):
    result = audited(IN_DOUBT[name], n=4)
    assert (result.verdict, "A gain rose" in result.warnings[0]) == ("passed", True)
    assert [line[:10] for line in result.audit.guarantees] == ["None while"]
    assert audited(IN_DOUBT[name], n=4, tolerance=1e-16).verdict == "refuted"
    drawn = audited(st.sampled_from([len, IN_DOUBT[name]]), n=4)
    assert drawn.audit.guarantees == result.audit.guarantees


@pytest.mark.parametrize(
    "f", [lambda S: 1.1 * len(S), lambda S: 1e9 + weight(S), rounded_functions(6, 0)["as a Python float"]]
)
def test_plain_rounding_leaves_no_doubt(audited, f):
    result = audited(f, n=6, monotone=True)
    assert (result.verdict, result.warnings) == ("passed", ())
    assert "Lazy greedy is safe" in result.audit.guarantees[0]


def test_exact_values_get_no_tolerance_even_if_one_is_given(audited):
    result = audited(lambda S: 10**9 * len(S) + bonus(S), n=3, tolerance=0.1)
    assert (result.verdict, result.evidence.tolerance) == ("refuted", None)


def test_rounded_decimals_are_floats(audited):
    assert audited(lambda S: Decimal(len(S)) / 3, n=6).verdict == "passed"


@pytest.mark.parametrize("spread", [1e-2, 1e-3, 1e-4])
def test_a_float32_determinant_near_1_is_not_refuted(spread):
    features = np.random.default_rng(0).normal(size=(7, 30))
    kernel = (np.eye(7) + spread * features @ features.T / 30).astype(np.float32)

    def log_determinant(S):
        return float(np.log(np.linalg.det(kernel[np.ix_(sorted(S), sorted(S))]))) if S else 0.0

    assert submodcheck.audit(log_determinant, n=7).results[0].verdict in ("passed", "inconclusive")
    assert submodcheck.audit(lambda S: np.float32(len(S) ** 2 * 1e-7), n=7).results[0].verdict == "refuted"


def test_float64_noise_among_zeros_is_not_refuted():
    def noisy(S):
        return 1.1e-16 if {0, 1} == S else 0.69 * (2 in S)

    assert submodcheck.audit(noisy, n=3).results[0].verdict == "inconclusive"
    assert submodcheck.audit(lambda S: noisy(S) + 1e-9 * ({0, 1} == S), n=3).results[0].verdict == "refuted"


def test_rounding_that_depends_on_the_order_is_not_unsteadiness():
    misses = 1 - np.random.default_rng(0).random(10).astype(np.float32) / np.float32(1000)

    def detected(S):
        return 1 - np.prod(misses[list(S)])

    (result,) = submodcheck.audit(detected, n=10).results
    assert not result.audit.faults
    assert result.verdict != "refuted"
