"""On generated algorithms, the search never gets below the certified ratio, and the witness reaches it."""

import operator
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from submodcheck.verify.fuzzing.attack import hardest_trials
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.proving.certifying.conformance import difference

N = 3
SETS = st.frozensets(st.integers(0, N - 1))
TESTS = st.sampled_from([operator.gt, operator.ge, operator.lt, operator.le, operator.eq, operator.ne])
STEPS = st.one_of(
    st.tuples(st.just("toggle if"), st.integers(0, N - 1), TESTS, st.sampled_from([1, 1, 2, Fraction(2, 3)])),
    st.tuples(st.just("weigh gains"), st.integers(0, N - 1), TESTS, SETS),
    st.tuples(
        st.sampled_from(["best of", "best neighbour", "or complement"]),
        st.lists(SETS, min_size=1, max_size=3),
    ),
    st.tuples(st.just("coin"), st.integers(0, N - 1), st.sampled_from([0.5, 1 / 3])),
)


def algorithm_of(steps):
    def variant(f, constraint, rng):
        S = frozenset()
        for step in steps:
            match step:
                case "toggle if", e, test, factor:
                    S = S ^ {e} if test(f(S ^ {e}), factor * f(S)) else S
                case "weigh gains", e, test, T:
                    S = S | {e} if test(f.marginal(e, S), f(T - {e}) - f(T | {e})) else S
                case "best of", sets:
                    S = max([S, *sets], key=f)
                case "best neighbour", _:
                    S = S ^ {max([(f(S ^ {e}), e) for e in range(N)])[1]}
                case "or complement", _:
                    S = min(S, frozenset(range(N)) - S, key=lambda T: -f(T))
                case "coin", e, p:
                    S = S ^ {e} if rng.random() < p else S
        return S

    return variant


@pytest.mark.parametrize("examples", [4, pytest.param(40, marks=pytest.mark.slow)])
def test_fuzz_never_finds_less_than_prove_certified(prove, examples):
    @settings(max_examples=examples)
    @given(
        steps=st.lists(STEPS, min_size=2, max_size=5),
        flags=st.sampled_from([{}, {"monotone": True}, {"symmetric": True}, {"normalized": True}]),
    )
    def check(steps, flags):
        variant = algorithm_of([*steps, ("or complement", [])])
        proved = prove(variant, "none", n=N, **flags)
        assert proved.verdict == "proved", proved.reason
        assert difference(proved.proof.certificates[0], variant) is None
        assert 0 <= proved.value / proved.optimum - proved.worst_ratio <= Fraction(1, 10**4)

        trials = hardest_trials(variant, Specification(proved.guarantee), steps=40, seed=0)
        assert min(trial.ratio for trial in trials) >= proved.worst_ratio

    check()
