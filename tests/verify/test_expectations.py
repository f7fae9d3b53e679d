import contextlib
import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from submodcheck.verify.expectations import NotEnumerable, TooManyOutcomes, distribution, expectation


def uniform(results):
    results = list(results)
    return dict.fromkeys(results, Fraction(1, len(results)))


def shuffled(rng):
    items = [0, 1, 2]
    rng.shuffle(items)
    return tuple(items)


def tosses(rng):
    return next((count for count in range(3) if rng.random() < Fraction(1, 3)), 3)


@pytest.mark.parametrize(
    ("run", "wanted"),
    [
        (lambda rng: 7, {7: 1}),
        (lambda rng: rng.randrange(1), {0: 1}),
        (lambda rng: rng.randrange(3), uniform(range(3))),
        (lambda rng: rng.randrange(9, 0, -4), uniform([9, 5, 1])),
        (lambda rng: rng.randint(2, 4), uniform([2, 3, 4])),
        (lambda rng: rng.choice("aab"), {"a": Fraction(2, 3), "b": Fraction(1, 3)}),
        (lambda rng: tuple(rng.sample(range(4), 2)), uniform(itertools.permutations(range(4), 2))),
        (lambda rng: tuple(rng.sample(range(10**12), 0)), {(): 1}),
        (shuffled, uniform(itertools.permutations(range(3)))),
        (tosses, {0: Fraction(1, 3), 1: Fraction(2, 9), 2: Fraction(4, 27), 3: Fraction(8, 27)}),
        (lambda rng: rng.randrange(1 + rng.randrange(2)), {0: Fraction(3, 4), 1: Fraction(1, 4)}),
    ],
)
def test_distributions(run, wanted):
    assert distribution(run) == wanted


@pytest.mark.parametrize(
    ("p", "chance"),
    [
        *[(0, 0), (1, 1), (-2, 0), (5, 1), (math.inf, 1), (-math.inf, 0)],
        *[(0.9, Fraction(9, 10)), (2 / 3, Fraction(2, 3)), (np.float64(1234 / 56789), Fraction(1234, 56789))],
        *[(1e-30, Fraction(1e-30)), (math.pi / 4, Fraction(math.pi / 4)), (Fraction(1, 10**30),) * 2],
    ],
)
def test_every_way_to_toss_a_coin(p, chance):
    for heads in (
        lambda u: u < p,
        lambda u: u <= p,
        lambda u: p > u,
        lambda u: not u >= p,
        lambda u: not p < u,
    ):
        assert expectation(lambda rng, heads=heads: int(heads(rng.random()))) == chance


def test_one_number_compared_twice_is_still_one_number():
    def run(rng):
        u = rng.random()
        return u < 0.5, u < 0.2, u < 0.5

    assert distribution(run) == {
        (True, True, True): Fraction(1, 5),
        (True, False, True): Fraction(3, 10),
        (False, False, False): Fraction(1, 2),
    }


def test_the_distribution_is_that_of_the_real_generator():
    def run(rng):
        return tosses(rng) + shuffled(rng)[0] * rng.sample([0, 1, 1], 2)[1]

    rng = random.Random(0)
    seen = Counter(run(rng) for _ in range(5000))
    assert {result: count / 5000 for result, count in seen.items()} == pytest.approx(
        distribution(run), abs=0.025
    )


def forever(rng):
    while rng.random() < 0.5:
        pass


@pytest.mark.parametrize(
    "run",
    [lambda rng: rng.randrange(10**30), lambda rng: rng.sample(range(10**12), 1), forever],
)
def test_too_many_outcomes_are_refused_in_the_first_run(run):
    runs = []
    with pytest.raises(TooManyOutcomes, match="more than"):
        distribution(lambda rng: runs.append(1) or run(rng))
    assert len(runs) == 1


def test_the_limit_is_exact():
    assert len(distribution(shuffled, limit=6)) == 6
    assert len(distribution(tosses, limit=4)) == 4
    with pytest.raises(TooManyOutcomes, match="more than 5"):
        distribution(shuffled, limit=5)


@pytest.mark.parametrize(
    "run",
    [
        lambda rng: rng.gauss(0, 1),
        lambda rng: int(rng.random() * 3),
        lambda rng: rng.random() // 0.5,
        lambda rng: math.floor(rng.random()),
        lambda rng: min(range(3), key=lambda e: rng.random()),
    ],
)
def test_other_uses_of_the_generator_are_refused_even_if_the_algorithm_carries_on(run):
    def forgiving(rng):
        with contextlib.suppress(Exception):
            return run(rng)

    for subject in (run, forgiving):
        with pytest.raises(NotEnumerable, match="enumerated"):
            distribution(subject)


@pytest.mark.parametrize(
    "run",
    [
        lambda rng, calls: rng.randrange(2 + (calls > 0)),
        lambda rng, calls: rng.random() < Fraction(1, 2 + calls),
        lambda rng, calls: calls or rng.randrange(2),
    ],
)
def test_an_algorithm_with_hidden_state_is_refused(run):
    calls = itertools.count()
    with pytest.raises(NotEnumerable, match="did not repeat itself"):
        distribution(lambda rng: run(rng, next(calls)))


@pytest.mark.parametrize(
    ("run", "error"),
    [
        (lambda rng: rng.randrange(0), ValueError),
        (lambda rng: rng.choice([]), IndexError),
        (lambda rng: rng.sample([1], 2), ValueError),
        (lambda rng: rng.sample({1}, 1), TypeError),
    ],
)
def test_misuse_fails_as_it_does_with_the_real_generator(run, error):
    with pytest.raises(error):
        run(random.Random(0))
    with pytest.raises(error):
        distribution(run)
