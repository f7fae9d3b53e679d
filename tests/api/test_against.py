import shlex
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import submodcheck
from submodcheck import InvalidInput, assert_guarantee, fuzz, replay
from submodcheck.reference import Cardinality, Modular
from submodcheck.verify.results import Output

SMALL = {"constraint": "cardinality", "monotone": True, "n": 3, "k": 2, "cases": 60, "cache": None}
WORDS = ["--constraint", "cardinality", "--monotone", "--k", "2", "--cases", "150"]

pytestmark = pytest.mark.usefixtures("mine")


def greedy_from_the_end(f, constraint):
    chosen = set()
    for _ in range(constraint.k):
        chosen.add(max(sorted(set(range(f.n)) - chosen, reverse=True), key=lambda e: f(chosen | {e})))
    return chosen


def best_singletons(f, constraint):
    return sorted(range(f.n), key=lambda e: -f({e}))[: constraint.k]


def any_set(f, constraint, rng):
    return rng.sample(range(f.n), constraint.k)


def sampled(f, constraint, rng):
    return sorted(range(f.n), key=lambda e: rng.gauss(0, 1))[: constraint.k]


def duel(algorithm, other, **changes):
    return fuzz(algorithm, against=other, **SMALL | changes).results[0]


def test_the_largest_lead_is_shown_small_with_the_other_direction(command):
    done = command(
        "fuzz", "mine.py:first", "--against", "mine.py:greedy", *WORDS, "--json", "o.json", "--html", "o.html"
    )
    (result,) = submodcheck.load("o.json").results
    assert (done.status, result.worst_ratio, result.optimum) == (0, 0, None)
    assert result.tightest.inputs["f"]["values"] == list("00001111")
    assert "can still win when f has no ties" in result.reason
    assert "f({0,2}) = 1" in done.out
    page = Path("o.html").read_text(encoding="utf-8")
    assert "optim" not in (done.out + page.partition("<article")[2].partition("</article")[0]).lower()
    reverse = next(line for line in done.out.splitlines() if "Reverse" in line)
    assert shlex.split(reverse)[1:4] == ["submodcheck", "fuzz", "mine.py:greedy"]
    assert "--against mine.py:first" in reverse


def test_a_rival_that_never_wins_and_one_that_needs_a_tie():
    never, tied = duel("mine.py:greedy", best_singletons), duel("mine.py:greedy", greedy_from_the_end)
    assert (never.worst_ratio, "never won" in never.reason) == (1, True)
    assert (tied.worst_ratio, "only through a tie-break" in tied.reason) == (Fraction(3, 4), True)


def test_a_ratio_is_refuted_saved_replayed_and_made_a_test(command):
    result = duel("mine.py:first", "mine.py:greedy", ratio="1/2", cache=".submodcheck")
    assert (result.verdict, result.fault) == ("refuted", "ratio")
    words = shlex.split(result.command)[1:]
    assert words[-2:] == ["--against", "mine.py:greedy"]
    statuses = [
        command(*each).status for each in (words, words[:2], words[:3], [*words[:-1], "mine.py:first"])
    ]
    assert statuses == [1, 1, 2, 0]
    exec(result.regression_test, names := {})
    with pytest.raises(AssertionError, match="where the other reaches"):
        names["test_first_regression"]()


def test_a_random_rival_is_replayed_exactly_and_tampering_is_caught():
    result = duel("mine.py:greedy", any_set, ratio=1)
    assert replay(result).results[0].verdict == result.verdict == "refuted"
    execution = result.counterexample.execution
    outputs = [(Output(elements=(0, 1)),), (Output(elements=(0, 1, 2)),), ()]
    for change in ({"mean": Fraction(1000)}, *({"outputs": each} for each in outputs)):
        edited = replace(execution, rival=replace(execution.rival, **change))
        case = replace(result.counterexample, execution=edited)
        assert "does not check" in replay(replace(result, counterexample=case)).results[0].reason


@pytest.mark.parametrize("pair", [(sampled, any_set), (any_set, sampled), (sampled, sampled)])
def test_an_estimate_of_either_mean_refutes_only_a_real_gap(pair):
    def verdict(ratio, seed=0):
        instance = {"f": Modular([1, 0, 0]), "constraint": Cardinality(3, 1)}
        try:
            return assert_guarantee(pair[0], against=pair[1], ratio=ratio, seed=seed, **instance).verdict
        except AssertionError as error:
            return str(error).split(":")[0].lower()

    assert "refuted" not in {verdict(1, seed) for seed in range(4)}
    assert verdict(4) == "refuted"


def test_an_estimated_lead_is_called_one_and_shown_in_small_numbers():
    result = duel("mine.py:first", sampled, cases=25)
    assert (result.verdict, "an estimate" in result.reason) == ("passed", True)
    assert max(map(int, result.tightest.inputs["f"]["values"])) <= 12


def test_the_query_budget_is_not_the_rivals():
    assert duel("mine.py:first", "mine.py:greedy", queries=0).verdict == "passed"
    assert duel("mine.py:greedy", "mine.py:first", queries=0).fault == "queries"


def test_bad_usage():
    with pytest.raises(InvalidInput, match="fuzz it first"):
        duel("mine.py:greedy", lambda f, constraint: range(f.n))
    with pytest.raises(InvalidInput, match="give the ratio"):
        assert_guarantee("mine.py:greedy", against="mine.py:first", constraint="cardinality")
    with pytest.raises(InvalidInput, match="cases must"):
        duel("mine.py:greedy", "mine.py:first", cases=0)
