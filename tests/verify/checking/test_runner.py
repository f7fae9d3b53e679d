from fractions import Fraction

import pytest
from hypothesis import strategies as st

from submodcheck import strategies as sst
from submodcheck.verify.expectations import TooManyOutcomes
from submodcheck.verify.numbers.intervals import Interval
from submodcheck.verify.paper.checking.claim import Claim
from submodcheck.verify.paper.checking.deciding import conclude, tally
from submodcheck.verify.paper.checking.inequality import Inequality

NUMBERS = st.fixed_dictionaries({"x": st.integers(0, 1000)})


def result_of(check, cases=NUMBERS, **fields):
    claim = Claim(name="test", group="", title="", statement="", check=check, cases=cases, **fields)
    return conclude(claim, tally(claim, effort=1, seed=0))


def test_a_counterexample_is_shrunk():
    def monotone(f):
        yield Inequality(f(range(f.n)), ">=", max(f.table().values))

    result = result_of(monotone, st.fixed_dictionaries({"f": sst.submodular_functions()}))
    assert result.verdict == "refuted"
    f = result.counterexample.inputs["f"]
    assert f["n"] <= 2
    assert max(map(Fraction, f["values"])) <= 2


def test_only_cases_that_meet_the_hypotheses_count():
    def odd_is_positive(x):
        if x % 2:
            yield Inequality(x, ">=", 1)

    result = result_of(odd_is_positive, None, examples=tuple({"x": x} for x in (0, 5, 2, 3, 3)))
    assert (result.verdict, result.evidence.tried, result.evidence.met) == ("passed", 4, 2)
    assert result.tightest.left == 3


@pytest.mark.parametrize(
    "inequalities",
    [
        [],
        [Inequality(0, ">=", 0)],
        [Inequality(2, ">=", 1, telling=False)],
        [Inequality(1, ">=", 0, optimum=0)],
    ],
)
def test_a_claim_with_no_real_case_is_inconclusive(inequalities):
    result = result_of(lambda x: inequalities)
    assert (result.verdict, result.exit_status) == ("inconclusive", 3)
    assert "No case met the hypotheses" in result.reason


def test_a_case_that_is_no_evidence_can_still_refute():
    assert result_of(lambda x: [Inequality(1, ">=", 2, telling=False)]).verdict == "refuted"


def test_between_the_two_bounds_is_neither_passed_nor_refuted():
    bound = Interval(Fraction(1), Fraction(3))
    verdicts = [result_of(lambda x, left=left: [Inequality(left, ">=", bound)]).verdict for left in range(4)]
    assert verdicts == ["refuted", "inconclusive", "inconclusive", "passed"]
    verdicts = [
        result_of(lambda x, left=left: [Inequality(left, "<=", bound)]).verdict for left in range(1, 5)
    ]
    assert verdicts == ["passed", "inconclusive", "inconclusive", "refuted"]


def test_exact_sides_have_no_tolerance():
    result = result_of(lambda x: [Inequality(1, ">=", 1 + Fraction(1, 10**400))])
    assert (result.verdict, result.evidence.tolerance) == ("refuted", None)


def test_a_result_says_when_floats_decided():
    result = result_of(lambda x: [Inequality(0.3, ">=", 0.1 + 0.2)])
    assert (result.verdict, result.evidence.tolerance) == ("passed", 1e-9)


def test_a_crash_is_reported_and_is_not_a_refutation():
    result = result_of(lambda x: [Inequality(1, ">=", Fraction(1, x))])
    assert result.verdict == "inconclusive"
    assert "ZeroDivisionError" in result.reason


def test_a_violation_that_does_not_repeat_is_not_a_refutation():
    answers = iter([0])
    result = result_of(lambda x: [Inequality(next(answers, 1), ">=", 1)])
    assert result.verdict == "inconclusive"
    assert "did not repeat" in result.reason


def test_too_many_outcomes_leaves_a_case_undecided():
    def check(x):
        raise TooManyOutcomes("too many")

    result = result_of(check)
    assert result.verdict == "inconclusive"
    assert result.evidence.undecided == result.evidence.tried


def test_the_worst_ratio_comes_with_its_value_and_optimum():
    def half(x):
        yield Inequality(x, ">=", 5, optimum=10)

    result = result_of(half, None, examples=({"x": 9}, {"x": 6}, {"x": 10}), ratio=0.5)
    assert (result.worst_ratio, result.value, result.optimum) == (Fraction(3, 5), 6, 10)
    assert result.evidence.observed == (0.9, 0.6, 1.0)
    assert (result.evidence.measure, result.evidence.bound) == ("ratio", 0.5)
