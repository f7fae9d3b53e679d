"""A pass rests on the main search, and says what lay just outside it."""

import time

import pytest

from submodcheck import reference as ref
from submodcheck.adapters import accepts
from submodcheck.reports import describe
from submodcheck.verify.lp import ratio

TRUE = {"ratio": "1/2", "monotone": True}


@pytest.mark.parametrize(
    "sizes", [{}, {"n": 4}, {"k": 2}, pytest.param({"n": 7, "k": 3}, marks=pytest.mark.slow)]
)
def test_too_few_cases_are_no_pass_and_a_few_more_are(fuzz, greedy, sizes):
    few = fuzz(greedy, "cardinality", cases=5, **TRUE, **sizes)
    assert few.verdict == "inconclusive"
    assert "the LP adversary" in few.reason
    assert "cases ran out first. Try 200" in few.reason
    assert fuzz(greedy, "cardinality", cases=30, **TRUE, **sizes).verdict == "passed"


def test_cases_that_no_solved_lp_led_to_are_no_pass(fuzz, greedy, monkeypatch):
    monkeypatch.setattr(ratio.RatioProgram, "worst", lambda *arguments, **options: None)
    result = fuzz(greedy, "cardinality", n=2, k=1, **TRUE)
    assert result.evidence.searches["LP on the trace"] > 0
    assert (result.verdict, "no LP could be solved" in result.reason) == ("inconclusive", True)


def test_a_refutation_needs_no_main_search(fuzz):
    assert fuzz(lambda f, c: [], "cardinality", cases=4, **TRUE).verdict == "refuted"


@pytest.mark.parametrize("sizes", [pytest.param({"n": 1}, marks=pytest.mark.slow), {"n": 3, "k": 3}])
def test_a_size_with_nothing_to_choose_passes(fuzz, greedy, sizes):
    assert fuzz(greedy, "exact-cardinality", "1", normalized=True, cases=30, **sizes).verdict == "passed"


def test_a_moment_is_stretched_until_the_main_search_has_run(fuzz, greedy):
    result = fuzz(greedy, "cardinality", n=2, seconds=1e-6, cases=None, **TRUE)
    assert (result.verdict, result.evidence.tried < 20) == ("passed", True)


def test_code_that_takes_data_must_be_climbed(fuzz):
    @accepts("coverage", constraints=["cardinality"])
    def first(sets, constraint):
        return range(constraint.k)

    few = fuzz(first, "cardinality", "0", cases=3)
    assert (few.verdict, "hill climbing" in few.reason) == ("inconclusive", True)
    assert fuzz(first, "cardinality", "0", cases=40).verdict == "passed"


def starts_with_one(f, constraint):
    return [e for e in range(f.n) if constraint.is_feasible({e})][:1] or [0]


def divides_by_k(f, constraint):
    return range(0, f.n, f.n // constraint.k)[: constraint.k]


@pytest.mark.parametrize(
    ("algorithm", "kind", "words"),
    [
        (starts_with_one, "cardinality", "not feasible, under Cardinality("),
        (starts_with_one, "matroid", "not feasible, under UniformMatroid("),
        (divides_by_k, "exact-cardinality", "ZeroDivisionError"),
        (
            accepts("coverage", constraints=["cardinality"])(lambda sets, c: [0]),
            "cardinality",
            "not feasible",
        ),
    ],
)
def test_a_fault_at_k_0_is_a_warning(fuzz, algorithm, kind, words):
    result = fuzz(algorithm, kind, "0", cases=40)
    (warning,) = result.warnings
    assert (result.verdict, "k = 0" in warning, words in warning) == ("passed", True, True)


@pytest.mark.slow
def test_a_hang_at_k_0_leaves_the_search_its_time(fuzz):
    def waits(f, constraint):
        time.sleep(0 if constraint.k else 1000)
        return [0]

    result = fuzz(waits, "cardinality", "0", seconds=1, cases=None, timeout=2.5)
    assert (result.verdict, "still running" in result.warnings[0]) == ("passed", True)


@pytest.mark.parametrize("claim", [{"ratio": "0", "k": 1}, {"ratio": "0/k"}])
def test_k_0_is_not_tried_where_the_guarantee_leaves_it_out(fuzz, claim):
    assert fuzz(starts_with_one, "cardinality", cases=30, **claim).warnings == ()


def test_correct_code_gets_no_warning_and_the_sizes_start_at_k_1(fuzz):
    result = fuzz(ref.theorem1, "exact-cardinality", "1/4", n=3, cases=70)
    assert result.warnings == ()
    assert "with every k from 1 to n" in " ".join(describe(result).split())
