import io
from dataclasses import replace
from fractions import Fraction

import pytest
from rich.console import Console

from submodcheck.reports import describe, print_summary, wording
from submodcheck.reports.views import solution, view_of
from submodcheck.verify.numbers.text import both, brief
from submodcheck.verify.results import Result, Run


def summary(run, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    print_summary(run, Console(file=stream, width=80, force_terminal=False))
    stream.seek(0)
    return stream.read()


def flat(text):
    return " ".join(text.split())


def test_a_small_run_is_shown_whole(good_run):
    text = flat(summary(good_run))
    assert "A swap optimum passed 0.5 vs 0.25" in text
    assert "refuted as expected" in text
    assert "Search 58 61 0.951 yes" in text
    assert "no guarantee claimed; practical parameters: ε = 0.3" in text
    assert "upper bound only" in text
    assert "REFUTED" not in text


def test_a_large_run_rolls_up_steps_but_tells_every_problem(bad_run):
    text = summary(replace(bad_run, results=bad_run.results + (bad_run["swap-step"],) * 20))
    assert "Theorem 1 passed 0.5 vs 0.25 3 21/23 E1 E2 E3" in flat(text)
    assert "A swap optimum" not in text
    for name in ("broken", "stale", "unsure"):
        assert flat(describe(bad_run[name])) in flat(text)
    assert text.endswith("2 of 30 checks failed, and 1 is inconclusive.\n")
    assert max(map(len, text.splitlines())) <= 80


def test_a_failure_message_teaches(bad_run):
    text = flat(describe(bad_run["broken"]))
    for expected in (
        "REFUTED: Theorem 1: A broken step [broken]",
        "Claim: For |S| = k: f(S) ≥ (1/4) OPT",
        "needs left >= right left: 7/3 ≈ 2.33333 right: 11/4 = 2.75",
        "∅: 0, {0}: 7/3, {1}: 11, {0,1}: 0",
        "algorithm's set: {0} optimal set: {1}",
        "Replay: submodcheck verify --seed 7",
    ):
        assert expected in text
    assert "must refute the printed text" in describe(bad_run["stale"])
    assert describe(Result(name="bare", verdict="refuted")) == "REFUTED: bare"


@pytest.mark.parametrize("encoding", ["utf-8", "ascii", "cp1252"])
def test_hostile_text_stays_text_in_any_encoding(hostile_run, good_run, encoding):
    text = summary(Run(results=hostile_run.results + good_run.results), encoding)
    assert "[/bold][red]\\x1b[2J\\u202e" in text
    assert "\x1b" not in text + describe(hostile_run.results[0])
    assert "2.54237e+7605" in text
    assert all(len(line) <= 80 for line in text.splitlines() if "Replay" not in line)
    assert len(text) < 100_000


def test_near_misses_do_not_look_like_ties(good_run):
    close = Fraction(1, 4) - Fraction(1, 10**9)
    claim = replace(good_run["theorem-1"], worst_ratio=close)
    assert view_of(claim).worst(claim) == "0.249999999 vs 0.25"
    assert wording.sides(replace(claim.tightest, left=close, right=Fraction(1, 4)))[0].endswith("0.249999999")
    answer = replace(good_run["graph/search"], value=Fraction(87060, 10), optimum=Fraction(87061, 10))
    assert solution.answer(answer) == ("8706", "8706.1", "0.99999")


def test_long_enclosures_are_shown_as_decimals(good_run):
    enclosure = Fraction(367879441171442321595523, 10**24)
    case = replace(good_run["theorem-1"].tightest, left=Fraction(1, 2), right=enclosure)
    assert wording.sides(case) == ("1/2 = 0.5", "≈ 0.367879")
    close = replace(case, left=enclosure - Fraction(1, 10**30))
    assert wording.sides(close) == ("≈ 0.367879 (less by 1e-30)", "≈ 0.367879")


def test_numbers_beyond_floats_are_shown():
    assert brief(Fraction(10**400, 3)) == "≈ 3.33333e+399"
    assert brief(Fraction(-1, 10**400)) == "-1e-400"
    assert both(Fraction(0)) == "0"
