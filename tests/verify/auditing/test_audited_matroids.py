"""Independence oracles against the axioms."""

import random
from itertools import product

import pytest

from submodcheck import reference as ref
from submodcheck.reference.subsets import all_subsets


def broken_axiom(family):
    if frozenset() not in family:
        return "empty-set"
    if any(B - {e} not in family for B in family for e in B):
        return "hereditary"
    if any(len(A) < len(B) and all(A | {e} not in family for e in B - A) for A in family for B in family):
        return "exchange"
    return None


def test_every_family_on_three_elements(audited):
    sets, matroids = list(all_subsets(3)), 0
    for chosen in product([False, True], repeat=8):
        family = {S for S, keep in zip(sets, chosen, strict=True) if keep}
        result = audited(family.__contains__, n=3, matroid=True)
        violation = result.audit.violation
        assert (violation and violation.axiom) == broken_axiom(family)
        matroids += result.verdict == "proved"
        if violation and violation.axiom != "empty-set":
            A, B, _ = violation.sets(range(3))
            assert B in family
            assert len(B) == len(A) + 1
            assert A not in family if A < B else A in family and all(A | {e} not in family for e in B - A)
    assert matroids == 16  # the number of matroids on three labelled elements


def test_witnesses_use_the_labels(audited):
    def is_matching(S):
        return len({end for edge in S for end in edge}) == 2 * len(S)

    violation = audited(is_matching, elements=["ab", "bc", "cd", "xy"], matroid=True).audit.violation
    assert (violation.axiom, violation.A, violation.B) == ("exchange", ("bc",), ("ab", "cd"))


@pytest.mark.parametrize(
    ("independent", "axiom", "sizes"),
    [
        (lambda S: not ({5, 290} <= S or {5, 77} <= S), "exchange", (1, 2)),
        (lambda S: sum(1 + e % 2 for e in S) <= 10, "exchange", None),
        (lambda S: len(S) in (0, 20), "hereditary", (19, 20)),
        (lambda S: 9 in S or 200 not in S, "hereditary", (1, 2)),
        (lambda S: len(S) == 1, "empty-set", (0, 0)),
    ],
)
def test_sampling_finds_a_broken_axiom(audited, independent, axiom, sizes):
    violation = audited(independent, n=300, matroid=True).audit.violation
    assert (violation.axiom, violation.minimal) == (axiom, True)
    assert len(violation.B) <= 20
    assert sizes in (None, (len(violation.A), len(violation.B)))


def test_sound_matroids(audited):
    triangle = audited(ref.GraphicMatroid([(0, 1), (1, 2), (0, 2)]))
    assert (triangle.verdict, triangle.audit.properties["rank"].value) == ("proved", 2)
    large = audited(lambda S: len({e % 7 for e in S}) == len(S), n=300, matroid=True, seconds=0.2)
    assert (large.verdict, large.audit.properties["rank"].value) == ("passed", 7)


def test_a_constraint_that_is_no_matroid(audited):
    assert audited(ref.Knapsacks([[2, 1, 1]], [2])).verdict == "refuted"


class WrongRank(ref.UniformMatroid):
    def rank(self, S):
        return len(S)


@pytest.mark.parametrize("n", [4, 50])
@pytest.mark.parametrize("kind", ["rank", "unsteady", "not-a-boolean", "exception"])
def test_a_faulty_oracle_is_neither_refuted_nor_passed(audited, kind, n):
    rng = random.Random(0)
    subject = {
        "rank": WrongRank(n, 2),
        "unsteady": lambda S: rng.random() < 0.8,
        "not-a-boolean": lambda S: None,
        "exception": lambda S: max(S) < 3,
    }[kind]
    result = audited(subject, n=n, matroid=True, seconds=0.1)
    assert (result.verdict, list(result.audit.faults)) == ("inconclusive", [kind])
