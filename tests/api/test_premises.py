"""A ratio above 1 and an oracle that is no matroid are bad input, and not a fault of the algorithm."""

import pytest

import submodcheck
from submodcheck import reference as ref
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.results import Guarantee, Run
from submodcheck.verify.spaces.checking import check_instances
from submodcheck.verify.spaces.given import Given


def nothing(f, constraint):
    return []


def fuzz(algorithm, **options):
    return submodcheck.fuzz(algorithm, cases=30, cache=None, **options)


CHECKS = [fuzz, submodcheck.prove, submodcheck.assert_guarantee]


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize(
    ("claim", "where"),
    [
        ({"constraint": "cardinality", "ratio": "k/2", "n": 3}, "3/2 at n = 3, k = 3"),
        ({"constraint": "matroid", "ratio": "1+eps/k", "eps": 0.5, "n": 2}, "at n = 2, k = 1"),
        ({"constraint": "none", "ratio": "n/7"}, "8/7 at n = 8;"),
        ({"constraint": "polytope", "ratio": "k/1.5"}, "4/3 at n = "),
        ({"constraint": ref.Knapsacks([[1], [2]], [2, 2]), "ratio": "sqrt(k)"}, "at n = 1, k = 2"),
    ],
)
def test_a_ratio_above_1_at_some_size(check, claim, where):
    with pytest.raises(ref.InvalidInput, match=f"at most 1, but .*{where}"):
        check(nothing, **claim)


@pytest.mark.parametrize(
    "claim", [{"ratio": "k/2", "k": 2}, {"ratio": "sqrt(k)/sqrt(k)"}, {"ratio": "2*k", "against": "greedy"}]
)
def test_a_ratio_that_is_above_1_only_elsewhere_or_of_a_rival(claim):
    assert fuzz(nothing, constraint="cardinality", monotone=True, **claim).results[0].verdict == "refuted"


class Pairs(ref.Matroid):
    def _allows(self, S):
        return len(S) in (0, 2)


MATCHINGS = ref.OracleMatroid(3, lambda S: 1 not in S or len(S) == 1)
EXCHANGE = r"exchange axiom. A = \{1\} and the larger B = \{0, 2\}"


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        (MATCHINGS, EXCHANGE),
        (ref.MatroidKnapsacks(MATCHINGS, [[1, 1, 1]], [2]), EXCHANGE),
        (ref.PackingPolytope([[1, 1, 1]], [2], matroid=MATCHINGS), EXCHANGE),
        (Pairs(2), r"B = \{0, 1\} is independent, but its subset"),
        (ref.OracleMatroid(2, lambda S: 1 / (2 - len(S))), "independence raised ZeroDivisionError"),
    ],
)
def test_an_oracle_that_is_no_matroid(check, constraint, words):
    with pytest.raises(ref.InvalidInput, match=words):
        check(nothing, constraint=constraint, ratio=0)


def test_one_given_instance_is_held_to_both():
    f = ref.Modular([1, 1, 1])
    with pytest.raises(ref.InvalidInput, match=EXCHANGE):
        submodcheck.assert_guarantee(nothing, f=f, constraint=MATCHINGS, ratio=0)
    with pytest.raises(ref.InvalidInput, match="at most 1"):
        submodcheck.assert_guarantee(nothing, f=f, constraint=ref.Cardinality(3, 2), ratio="k")


@pytest.mark.slow
def test_a_stored_result_with_such_a_ratio_still_opens(tmp_path):
    spec = Specification(Guarantee(target="nothing", constraint="cardinality", ratio="k"))
    result = check_instances(nothing, spec, [Given(ref.Modular([1, 1]), ref.Cardinality(2, 2))])
    submodcheck.report([Run(results=(result,))], json=tmp_path / "old.json")
    assert submodcheck.replay(tmp_path / "old.json").results[0].verdict == "refuted"
