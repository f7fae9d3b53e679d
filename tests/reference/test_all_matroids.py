"""Matroids, their polytopes and both roundings, on every matroid of up to 6 elements, up to isomorphism.

What is expected comes from the lists of bases alone.
"""

import random
from collections import Counter
from fractions import Fraction
from functools import cache
from importlib.util import find_spec
from itertools import combinations

import pytest

from submodcheck import reference as ref
from submodcheck.reference.subsets import all_subsets
from submodcheck.verify.expectations import distribution

pytestmark = pytest.mark.skipif(
    find_spec("matroid_database") is None,
    reason='needs matroid-database, which is GPL and only for tests: pip install ".[test-matroids]"',
)


class Listed:
    def __init__(self, n, bases):
        self.n, self.bases = n, [frozenset(basis) for basis in bases]
        self.ranks = {S: max(len(S & basis) for basis in self.bases) for S in all_subsets(n)}
        self.independent = [S for S, rank in self.ranks.items() if rank == len(S)]

    def ours(self):
        return ref.OracleMatroid(self.n, frozenset(self.independent).__contains__)

    def contains(self, x):
        return all(sum(x[e] for e in S) <= rank for S, rank in self.ranks.items())

    def mixture(self, sets, rng, most=5):
        drawn = rng.choices(sets, k=rng.randint(3, most))
        return [Fraction(sum(e in S for S in drawn), len(drawn)) for e in range(self.n)]

    def __repr__(self):
        return f"the matroid on {self.n} elements with bases {list(map(sorted, self.bases))}"


@cache
def every_matroid():
    """The database stops at rank 4, so the higher ranks are the duals of the lower."""
    from matroid_database import all_matroids_bases

    found = []
    for n in range(1, 7):
        for rank in range(n // 2 + 1):
            for bases in all_matroids_bases(n, rank) if rank else [[()]]:
                found.append(Listed(n, bases))
                if 2 * rank < n:
                    found.append(Listed(n, [set(range(n)) - set(basis) for basis in bases]))
    return found


@pytest.fixture(params=["by flats", "by packing"])
def matroids(request, monkeypatch):
    """Both ways to find a polytope's limits. The second is otherwise used only on larger matroids."""
    if request.param == "by packing":
        monkeypatch.setattr("submodcheck.reference.constraints.matroid._FLATS_LIMIT", -1)
    return [(listed, listed.ours()) for listed in every_matroid()]


def test_none_is_missing():
    assert Counter(listed.n for listed in every_matroid()) == {1: 2, 2: 4, 3: 8, 4: 17, 5: 38, 6: 98}


def test_ranks_and_minors():
    for listed in every_matroid():
        matroid = listed.ours()
        assert {S: matroid.rank(S) for S in listed.ranks} == listed.ranks, listed
        for given in listed.independent:
            rest = [e for e in range(listed.n) if e not in given]
            for kept in [rest, *combinations(rest, max(len(rest) - 1, 0))]:
                minor = matroid.minor(kept, given=given)
                for S in all_subsets(len(kept)):
                    expected = listed.ranks[given | {kept[e] for e in S}] - len(given)
                    assert minor.rank(S) == expected, (listed, given, kept, S)


def test_membership_in_the_polytope(matroids):
    rng, seen = random.Random(0), Counter()
    for listed, matroid in matroids:
        polytope = ref.polytope_of(matroid)
        for _ in range(4):
            x = listed.mixture(listed.bases, rng)
            shifted, (i, j) = list(x), rng.choices(range(listed.n), k=2)
            shifted[i] += Fraction(1, 1000)
            shifted[j] -= min(shifted[j], Fraction(1, 1000))
            for point in (x, shifted, [Fraction(rng.randint(0, 4), 4) for _ in x]):
                inside = listed.contains(point)
                seen[inside] += 1
                assert polytope.contains(point) == inside, (listed, point)
    assert min(seen[True], seen[False]) > 300


@pytest.mark.parametrize("closed_form", [True, False])
def test_the_linear_oracle(matroids, closed_form):
    rng = random.Random(0)
    for listed, matroid in matroids:
        direction = [rng.randint(-1, 4) for _ in range(listed.n)]
        vertex = ref.polytope_of(matroid).maximize(direction, closed_form=closed_form)
        best = max(sum(direction[e] for e in S) for S in listed.independent)
        assert set(vertex) <= {0, 1}, (listed, direction)
        assert vertex.support() in listed.independent, (listed, direction)
        assert sum(direction[e] for e in vertex.support()) == best, (listed, direction)


def check_rounding(rounding, matroids):
    rng = random.Random(0)
    for listed, matroid in matroids:
        for sets in (listed.bases, listed.independent):
            x = listed.mixture(sets, rng, most=3)
            chances = distribution(lambda coins, x=x, matroid=matroid: rounding(x, matroid, coins))
            assert set(chances) <= set(sets), f"not independent in {listed}, from {x}"
            marginals = [sum(p for S, p in chances.items() if e in S) for e in range(listed.n)]
            assert marginals == x, f"wrong marginals in {listed}"


@pytest.mark.parametrize("rounding", [ref.pipage_round, ref.swap_round])
def test_roundings(matroids, rounding):
    check_rounding(rounding, matroids)


def coin_for_each(x, matroid, rng):
    return frozenset(e for e in range(matroid.n) if rng.random() < x[e])


def heaviest_first(x, matroid, rng):
    return ref.polytope_of(matroid).maximize(x).support()


@pytest.mark.parametrize(
    ("rounding", "fault"), [(coin_for_each, "not independent"), (heaviest_first, "wrong marginals")]
)
def test_a_broken_rounding_is_caught(rounding, fault):
    with pytest.raises(AssertionError, match=fault):
        check_rounding(rounding, [(listed, listed.ours()) for listed in every_matroid()])
