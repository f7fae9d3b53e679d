"""`make mutants` tells how a mutant dies, changes nothing outside its trial, and fails on a new survivor."""

import importlib
import os
from pathlib import Path

import pytest

from submodcheck import reference as ref
from submodcheck.reference.algorithms import theorem1
from submodcheck.verify.paper.registry import select

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="the trials are forked")

SOURCE = Path(theorem1.__file__).read_text(encoding="utf-8")


@pytest.fixture
def load(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return lambda name: importlib.import_module(f"mutants.{name}")


@pytest.mark.parametrize(
    ("changed", "outcome"),
    [
        ("min(S1, S2, key=g)", "refuted"),
        ("1 / 0", "crash"),
        pytest.param("max(S2, S1, key=g)", "passed", marks=pytest.mark.slow),
        pytest.param("all(iter(lambda: 1, 0))", "time-out", marks=pytest.mark.slow),
    ],
)
def test_a_trial_tells_how_the_mutant_ended(load, changed, outcome):
    trials, source = load("trials"), SOURCE.replace("max(S1, S2, key=g)", changed)
    mutant = trials.Mutant("one", theorem1.__name__, ("theorem1_stages",), range(0), source)
    found = trials.trial(mutant, select(["theorem1.steps"]), {"theorem1.steps": 2})
    assert found == {"theorem1.steps": outcome}
    assert ref.theorem1(ref.Modular([1, 2]), ref.ExactCardinality(2, 1)) == {1}


def test_survivors_must_be_just_those_that_are_listed(load):
    discrepancies, outcomes = load("run").discrepancies, {"a": "passed", "b": "refuted"}
    assert discrepancies(outcomes, ["a"]) == []
    assert discrepancies(outcomes, []) == ["survived, and is not accounted for: a"]
    assert discrepancies(outcomes, ["a", "b", "c"]) == ["is listed, but refuted: b", "is listed, but gone: c"]


@pytest.mark.slow
def test_only_metadata_and_validation_are_not_run(load):
    pytest.importorskip("mutmut", reason="needs the extra `mutants`")
    mutants = list(load("mutating").mutants_of(theorem1.__name__))

    def kinds(text):
        return {mutant.not_run for mutant in mutants if text in mutant.source}

    assert kinds("ratio='XX1/4XX'") == {"metadata"}
    assert kinds("least=1") == {"validation of input"}
    assert kinds("better = S1\n") == kinds("as_exact(None") == {None}
