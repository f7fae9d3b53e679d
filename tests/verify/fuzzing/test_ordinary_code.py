"""Correct code is not blamed for the types and the generator that it is handed."""

import contextlib
import functools
import itertools
import random
import signal
import time
from fractions import Fraction

import numpy as np
import pytest

from submodcheck.verify.judging import verdicts

SMALL = {"n": 3, "k": 1, "monotone": True, "seconds": 0.15}


def best(f):
    return [max(range(f.n), key=lambda e: f([e]))]


def rewraps(rng):
    try:
        rng.uniform(0, 1)
    except Exception as error:
        raise RuntimeError("no draw") from error


@pytest.mark.parametrize(
    "use",
    [
        lambda rng: random.Random(rng.random()),
        lambda rng: Fraction(rng.random()),
        lambda rng: rng.random() < np.array([0.2, 0.5]),
        lambda rng: rng.random() < float("nan"),
        lambda rng: rng.sample("ab", 2, counts=[1, 2]),
        rewraps,
    ],
)
def test_what_a_real_generator_allows_is_no_exception(fuzz, use):
    def variant(f, constraint, rng):
        use(rng)
        return best(f)

    assert fuzz(variant, "cardinality", "1", **SMALL).verdict == "passed"


def test_a_rare_exception_still_refutes(fuzz):
    def variant(f, constraint, rng):
        order = [0, 1, 2]
        rng.shuffle(order)
        return [1 // (order != [2, 0, 1] or rng.randrange(3) != 1 or not rng.random() < 1e-12) - 1]

    result = fuzz(variant, "cardinality", "0", n=1)
    assert (result.fault, "ZeroDivisionError" in result.reason) == ("exception", True)


def test_the_generator_is_a_random_random(fuzz):
    def variant(f, constraint, rng):
        return [(rng if isinstance(rng, random.Random) else random.Random(0)).randrange(f.n)]

    result = fuzz(variant, "cardinality", "1/3", **SMALL)
    assert result.verdict == "passed"
    assert not any(size.estimated for size in result.evidence.sizes)


def bare(inner):
    return lambda *arguments, **options: inner(*arguments, **options)


def positional(inner):
    return functools.wraps(inner)(lambda *arguments: inner(*arguments))


def supplies_rng(inner):
    return functools.wraps(inner)(lambda f, constraint: inner(f, constraint, random.Random(0)))


@pytest.mark.parametrize("decorator", [bare, positional, supplies_rng])
def test_a_decorated_algorithm_gets_its_arguments(fuzz, decorator):
    variant = decorator(lambda f, constraint, rng: rng.sample(best(f), 1))
    assert fuzz(variant, "cardinality", "1", **SMALL).verdict == "passed"


def first_fit(f, constraint):
    weights, load, chosen = np.array(constraint.weights), np.zeros(len(constraint.weights)), []
    for e in range(f.n):
        if all(load + weights[:, e] <= constraint.capacities):
            load += weights[:, e]
            chosen.append(e)
    return chosen


def test_numpy_works_on_the_weights(fuzz):
    assert fuzz(first_fit, "knapsack", "0", n=3, seconds=0.4).verdict == "passed"
    assert fuzz(first_fit, "knapsack", "1/2", monotone=True).fault == "ratio"
    assert fuzz(lambda f, c: c.weights[0][f.n], "knapsack", "0").fault == "exception"


def test_code_for_exact_values_only_gets_a_warning(fuzz):
    result = fuzz(
        lambda f, c: [max(range(f.n), key=lambda e: Fraction(f([e]), 2))], "cardinality", "1", **SMALL
    )
    assert result.verdict == "passed"
    assert "as floats the algorithm raised TypeError" in result.warnings[0]


def test_code_for_floats_only_is_told_so(fuzz):
    def masks(f, constraint):
        values = np.array([f([e]) for e in range(f.n)])
        values[0] = -np.inf
        return []

    result = fuzz(masks, "none", "0")
    assert (result.fault, "dtype=float" in result.warnings[0]) == ("exception", True)
    assert fuzz(lambda f, c: [][0], "none", "0").warnings == ()


def test_ctrl_c_while_the_case_is_described_keeps_it(fuzz, monkeypatch):
    case_of = verdicts.case_of

    def interrupted(trial, tracing):
        if tracing:
            raise KeyboardInterrupt
        return case_of(trial, tracing)

    monkeypatch.setattr(verdicts, "case_of", interrupted)
    result = fuzz(lambda f, c: [], "none", "1/2", n=1)
    assert (result.verdict, result.evidence.interrupted) == ("refuted", True)


def test_ctrl_c_that_the_algorithm_swallows_still_interrupts(fuzz):
    calls = itertools.count()

    def variant(f, constraint):
        with contextlib.suppress(BaseException):
            if next(calls) == 10:
                signal.raise_signal(signal.SIGINT)
            return best(f)
        return []

    result = fuzz(variant, "cardinality", "1", n=3, k=1, monotone=True)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert (result.verdict, result.evidence.interrupted) == ("inconclusive", True)


def test_a_dict_is_a_point_only_if_it_gives_every_element_a_share(fuzz):
    assert (
        fuzz(lambda f, c: dict.fromkeys(range(f.n), 1 / f.n), "cardinality", "1/3", **SMALL).verdict
        == "passed"
    )
    assert fuzz(lambda f, c: dict.fromkeys(best(f), 0.5), "cardinality", "1", **SMALL).verdict == "passed"


def test_an_indicator_is_told_how_to_be_read(fuzz):
    def variant(f, constraint):
        return [int([e] == best(f)) for e in range(f.n)]

    assert "--returns point" in fuzz(variant, "cardinality", "1", **SMALL).reason
    assert fuzz(variant, "cardinality", "1", returns="point", **SMALL).verdict == "passed"


def test_points_are_not_read_as_sets_because_a_trial_run_was_slow_or_failed(fuzz):
    calls = itertools.count()

    def slow_to_start(f, constraint):
        time.sleep(0 if next(calls) else 0.6)
        return [0.5] * f.n

    def fails_from_three(f, constraint):
        return [0.5] * f.n if f.n < 3 else 1 / 0

    assert fuzz(slow_to_start, "none", "1/4", n=3, seconds=1, cases=None).fault is None
    assert fuzz(fails_from_three, "none", "1/4").fault == "exception"
