"""Replaying what ``prove`` stored: with no code, with the code that was proved, and with other code."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

import submodcheck
from plain_code import greedy, random_subset
from submodcheck import reference as ref
from submodcheck.reports import read_json, write_json
from submodcheck.verify.model.encoding import encode
from submodcheck.verify.results import Run


def greedy_with_other_ties(f, constraint):
    chosen = set()
    while rest := [e for e in range(f.n) if e not in chosen and constraint.is_feasible(chosen | {e})]:
        chosen.add(max(reversed(rest), key=lambda e: f(chosen | {e}) - f(chosen)))
    return chosen


def second_only_if_better(f, constraint):
    """Its worst case needs a tie that its strict comparison rules out."""
    return [1] if 2 * f({1}) > f({0}) else [0]


def exhaustive(f, constraint):
    sets = [[e for e in range(f.n) if mask >> e & 1] for mask in range(2**f.n)]
    return max(filter(constraint.is_feasible, sets), key=f)


FOUR = {"constraint": "cardinality", "n": 4, "monotone": True}
CLAIMS = {
    "proved": (greedy, FOUR | {"k": 2, "ratio": "1-1/e"}),
    "refuted": (greedy, FOUR | {"k": 2, "ratio": "4/5"}),
    "every k": (greedy, FOUR | {"n": 3, "ratio": "1-(1-1/k)^k"}),
    "matroids": (greedy, {"constraint": "matroid", "n": 3, "monotone": True, "ratio": "1/2"}),
    "knapsack": (greedy, {"constraint": ref.Knapsacks([[1, 1, 2]], [2]), "monotone": True}),
    "partition": (greedy, {"constraint": ref.PartitionMatroid([[0, 1], [2]], [1, 1]), "monotone": True}),
    "one cardinality": (greedy, {"constraint": ref.Cardinality(3, 2), "monotone": True}),
    "random": (random_subset, {"constraint": "none", "n": 3, "ratio": "1/4"}),
    "approached": (second_only_if_better, {"constraint": "exact-cardinality", "n": 2, "k": 1}),
    "approached and refuted": (
        second_only_if_better,
        {"constraint": "exact-cardinality", "n": 2, "k": 1, "ratio": "0.6"},
    ),
}


@cache
def stored(name):
    algorithm, options = CLAIMS[name]
    return submodcheck.prove(algorithm, **options).results[0]


def replayed(result, algorithm=None):
    return submodcheck.replay(result, algorithm).results[0]


def changed(item, path, value):
    """A copy with ``value`` at the dotted ``path``."""
    step, _, rest = path.partition(".")
    if isinstance(item, dict):
        return item | {step: changed(item[step], rest, value) if rest else value}
    if isinstance(item, tuple | list):
        return (changed(item[0], rest, value), *item[1:])
    return replace(item, **{step: changed(getattr(item, step), rest, value) if rest else value})


@pytest.mark.parametrize("name", CLAIMS)
def test_a_stored_proof_is_confirmed_again_and_again(name, tmp_path):
    original = result = stored(name)
    assert original.verdict == ("refuted" if "refuted" in name else "proved")
    for algorithm in (None, CLAIMS[name][0], None):
        write_json(Run(results=(result,)), tmp_path / "run.json")
        result = replayed(read_json(tmp_path / "run.json"), algorithm)
        assert result.verdict == original.verdict, result.reason
        assert (result.worst_ratio, result.statement) == (original.worst_ratio, original.statement)
        for field in ("scope", "lower", "upper"):
            assert getattr(result.proof, field) == getattr(original.proof, field)
        assert result.proof.attained == (original.proof.attained or None)
        assert ("code was not run" in result.reason) == (algorithm is None)


@pytest.mark.parametrize("name", ["proved", "every k", "matroids", "knapsack"])
@pytest.mark.parametrize("other", [greedy_with_other_ties, exhaustive, lambda f, c: [], lambda f, c: 1 / 0])
def test_a_proof_is_not_about_other_code(name, other):
    result = replayed(stored(name), other)
    assert (result.verdict, result.proof, result.worst_ratio) == ("inconclusive", None, None)
    assert "not about this code" in result.reason


def test_a_counterexample_is_run_on_other_code_without_the_proof():
    mended, worse = replayed(stored("refuted"), exhaustive), replayed(stored("refuted"), lambda f, c: [])
    assert (mended.verdict, mended.proof, worse.verdict, worse.proof) == ("passed", None, "refuted", None)
    assert "proof was left out" in worse.warnings[-1]


@pytest.mark.parametrize(
    ("name", "path", "value", "message"),
    [
        ("proved", "guarantee.n", 5, "guarantee has n = 5"),
        ("proved", "guarantee.n", None, "guarantee has n = None"),
        ("proved", "guarantee.k", 3, "no certificate covers the constraint cardinality with k = 3"),
        ("proved", "guarantee.k", None, "with k = 1"),
        ("proved", "guarantee.monotone", False, "guarantee has monotone = False"),
        ("proved", "guarantee.normalized", True, "guarantee has normalized = True"),
        ("random", "guarantee.symmetric", True, "guarantee has symmetric = True"),
        ("proved", "guarantee.constraint", "matroid", "no certificate covers the constraint matroid"),
        ("proved", "guarantee.constraint", "knapsack", "no certificate covers the constraint knapsack"),
        ("proved", "guarantee.ratio", "3/4+1e-200", "is 3/4, below the claimed"),
        ("proved", "guarantee.ratio", "3/4+e-e", "is 3/4, below the claimed"),
        ("proved", "guarantee.ratio", "1/(k-2)", "has no value"),
        ("proved", "guarantee.queries", "1", "says nothing of queries"),
        ("proved", "guarantee.returns", "point", "says nothing of"),
        ("proved", "worst_ratio", Fraction(4, 5), "worst_ratio is 4/5"),
        ("proved", "proof.lower", Fraction(4, 5), "lower bound is 4/5"),
        ("proved", "proof.upper", None, "upper bound"),
        ("proved", "value", Fraction(10**6), "stored value"),
        ("proved", "fault", "hang", "a counterexample or a fault"),
        ("proved", "tightest.left", Fraction(-1), "left side"),
        ("proved", "proof.certificates", ({},), "certificate 1 is rejected"),
        ("proved", "proof.certificates.0.ratio", "4/5", "certificate 1 is rejected: proofs"),
        ("proved", "proof.certificates.0.witness", None, "no witness"),
        ("proved", "proof.certificates.0.assumptions", [[0, 0]], "makes assumptions"),
        ("every k", "guarantee.k", 2, "outside what the guarantee speaks of"),
        ("every k", "guarantee.ratio", "k/2", "at k = 2"),
        ("approached", "proof.attained", True, "only approaches"),
        ("knapsack", "tightest", None, "not stored"),
        ("knapsack", "tightest.inputs.constraint.capacities", ["3"], "different feasible sets"),
        ("knapsack", "tightest.inputs.constraint", encode(ref.Cardinality(3, 1)), "not of the kind knapsack"),
        ("knapsack", "tightest.inputs.constraint", encode(1), "not of the kind knapsack"),
        ("knapsack", "guarantee.constraint", "matroid", "not of the kind matroid"),
        ("refuted", "verdict", "proved", "has a counterexample"),
    ],
)
def test_a_changed_result_is_never_proved(name, path, value, message):
    for algorithm in (None, CLAIMS[name][0]):
        result = replayed(changed(stored(name), path, value), algorithm)
        assert (result.verdict, result.proof, result.worst_ratio) == ("inconclusive", None, None)
        assert message in result.reason


@pytest.mark.parametrize(
    ("name", "path", "value", "message"),
    [
        ("proved", "proof", None, "no certificate"),
        ("proved", "proof.certificates", (), "no certificate"),
        ("proved", "guarantee", None, "no proved claim"),
        ("proved", "guarantee.same_as", "other.py:greedy", "another algorithm"),
        ("proved", "proof.certificates.0.kind", "inequality", "rejected"),
        ("proved", "verdict", "refuted", "do not fall below"),
        ("refuted", "counterexample", None, "has no counterexample"),
        ("refuted", "counterexample.left", Fraction(-1), "left side"),
        ("refuted", "worst_ratio", Fraction(1, 2), "worst_ratio is 1/2"),
        ("refuted", "proof.certificates.0.cases.0.tree", [], "tree is empty"),
    ],
)
def test_changed_evidence_is_inconclusive(name, path, value, message):
    result = replayed(changed(stored(name), path, value))
    assert (result.verdict, result.proof, message in result.reason) == ("inconclusive", None, True)


def test_each_k_needs_its_own_certificate():
    certificates = stored("every k").proof.certificates
    assert len(certificates) == 3
    for i in range(3):
        for others in (certificates[:i] + certificates[i + 1 :], (*certificates, certificates[i])):
            assert (
                replayed(changed(stored("every k"), "proof.certificates", others)).verdict == "inconclusive"
            )


def test_one_matroid_does_not_stand_for_all():
    result = replayed(stored("partition"))
    assert (result.verdict, "the given matroid" in result.statement) == ("proved", True)
    forged = changed(stored("partition"), "proof.certificates.0.scope", {"kind": "matroid", "k": 2})
    assert "one case for each of its constraints" in replayed(forged).reason


def test_the_words_come_from_what_was_checked():
    lie = "It holds for all n."
    forged = replace(stored("proved"), statement=lie, title=lie, note=lie, hypotheses=lie, expected=True)
    result = replayed(replace(forged, proof=replace(forged.proof, scope=lie, steps=(lie,), latex=lie)))
    assert (result.verdict, result.exit_status, lie in repr(result)) == ("proved", 0, False)


def test_an_unchecked_proof_is_not_passed_on():
    result = replayed(changed(stored("refuted"), "proof.certificates", ()))
    assert (result.verdict, result.proof) == ("refuted", None)


def test_a_proof_replays_though_its_witness_was_only_sampled():
    run = submodcheck.prove(lambda f, c, rng: [0] * (rng.randrange(700) < 350), constraint="none", n=1)
    assert run.results[0].tightest.execution.draws
    (result,) = submodcheck.replay(run).results
    assert (result.verdict, result.worst_ratio) == ("proved", Fraction(1, 2)), result.reason
