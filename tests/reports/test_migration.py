"""Files that hold a random rival only as text open with it as a field, and nothing else reads the text."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from submodcheck import replay
from submodcheck.reports import describe, read_json, write_json
from submodcheck.verify.model.rivals import DRAWS, MEAN, RESULTS, rival_details
from submodcheck.verify.results import Rival

RELEASED = Path(__file__).parents[1] / "released"
ENUMERATED, SAMPLED = (RELEASED / f"fuzz-against-{name}.json" for name in ("enumerated", "sampled"))


def edited(path, change, folder):
    data = json.loads(path.read_bytes())
    data["results"][0]["counterexample"]["details"] |= change
    (copy := folder / "edited.json").write_text(json.dumps(data), encoding="utf-8")
    return copy


@pytest.mark.parametrize("path", [ENUMERATED, SAMPLED], ids=["enumerated", "sampled"])
def test_the_field_says_what_the_text_said_and_survives_saving(path, tmp_path):
    run = read_json(path)
    for case in (run.results[0].counterexample, run.results[0].tightest):
        assert len(details := rival_details(case.execution.rival)) == 2
        assert details.items() <= case.details.items()
    write_json(run, tmp_path / "again.json")
    assert read_json(tmp_path / "again.json") == run


@pytest.mark.parametrize(
    "change",
    [{MEAN: "1000"}, {MEAN: "?"}, *({RESULTS: text} for text in ("{0,1}: 1", "{0,9}: 1", "{0}: 1/0", "?"))],
)
def test_damaged_text_opens_and_does_not_check(change, tmp_path):
    path = edited(ENUMERATED, change, tmp_path)
    assert describe(read_json(path).results[0]).startswith("REFUTED")
    (result,) = replay(path).results
    assert (result.verdict, "does not check" in result.reason) == ("inconclusive", True)


@pytest.mark.parametrize("change", [{}, {DRAWS: "many"}, {DRAWS: "0"}])
def test_a_sampled_rival_is_never_taken_for_exact(change, tmp_path):
    assert read_json(SAMPLED).results[0].tightest.execution.rival == Rival(mean=Fraction(1, 4), draws=32)
    (result,) = replay(edited(SAMPLED, change, tmp_path)).results
    assert (result.verdict, "sampled" in result.reason) == ("inconclusive", True)


def test_the_text_is_ignored_where_the_field_is_there(tmp_path):
    run = read_json(ENUMERATED)
    write_json(run, tmp_path / "new.json")
    (result,) = read_json(edited(tmp_path / "new.json", {MEAN: "9", RESULTS: "?"}, tmp_path)).results
    assert describe(result) == describe(run.results[0])
    assert replay(result).results[0].verdict == "refuted"
    bare = replace(result, counterexample=replace(result.counterexample, details={}))
    assert replay(bare).results[0].verdict == "refuted"
