"""One algorithm against another: the exact ratio, its certificate, and its replay."""

import copy
import json
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations

import pytest

import submodcheck
from plain_code import greedy
from submodcheck import reference as ref
from submodcheck.verify import expectation
from submodcheck.verify.certificates import ratio as checker
from submodcheck.verify.model.encoding import decode


def best(f, constraint):
    return max(combinations(range(f.n), constraint.k), key=f)


def any_k(f, constraint, rng):
    return rng.sample(range(f.n), constraint.k)


def first(f, constraint):
    return range(constraint.k)


def nothing(f, constraint):
    return []


def unless_doubled(f, constraint):
    return [0] if 2 * f([0]) > f([1]) else [1]


def mean(algorithm, f, constraint):
    if algorithm is any_k:
        return expectation(lambda rng: f(any_k(f, constraint, rng)))
    return Fraction(f(algorithm(f, constraint)))


def sized(n, k, **more):
    return {"constraint": "cardinality", "n": n, "k": k, "monotone": True} | more


KNAPSACK = ref.Knapsacks([[1, 2]], [2])
DUELS = {
    "the optimum": (greedy, best, sized(4, 2), "3/4"),
    "never worse": (best, greedy, sized(3, 2), "1"),
    "always better": (greedy, nothing, sized(3, 2, normalized=True), "1"),
    "always better, given": (greedy, nothing, sized(2, None, constraint=KNAPSACK, normalized=True), "1"),
    "random": (any_k, greedy, sized(3, 1), "1/3"),
    "a random rival": (unless_doubled, any_k, sized(2, 1), "2/3"),
    "nothing of it": (first, any_k, sized(3, 1), "0"),
    "matroids": (greedy, greedy, sized(3, None, constraint="matroid"), "1"),
}


@cache
def duel(name, ratio=None):
    algorithm, other, options, _ = DUELS[name]
    return submodcheck.prove(algorithm, against=other, ratio=ratio, **options)


def stored(name):
    return copy.deepcopy(duel(name).results[0].proof.certificates[0])


@pytest.mark.parametrize("name", DUELS)
def test_the_ratio_is_exact_and_replays(name, tmp_path):
    algorithm, other, _, ratio = DUELS[name]
    (result,) = duel(name).results
    assert (result.verdict, result.worst_ratio) == ("proved", Fraction(ratio)), result.reason
    if other is not nothing:
        f, constraint = (decode(result.tightest.inputs[name]) for name in ("f", "constraint"))
        shown = mean(algorithm, f, constraint) / mean(other, f, constraint)
        assert 0 <= shown - Fraction(ratio) <= Fraction(1, 10**4)
    submodcheck.report([duel(name)], json=(path := tmp_path / "duel.json"), html=tmp_path / "duel.html")
    for run in (submodcheck.replay(path), submodcheck.replay(path, algorithm, against=other)):
        assert (run.results[0].verdict, run.results[0].worst_ratio) == ("proved", Fraction(ratio))


def test_a_claim_is_decided_on_both_sides_of_the_ratio():
    assert duel("the optimum", "3/4").results[0].verdict == "proved"
    run = duel("the optimum", "0.7501")
    f, constraint = (decode(run.results[0].counterexample.inputs[name]) for name in ("f", "constraint"))
    assert f(greedy(f, constraint)) < Fraction("0.7501") * f(best(f, constraint))
    for each in (run, submodcheck.replay(run), submodcheck.replay(run, greedy, against=best)):
        assert (each.results[0].verdict, each.results[0].worst_ratio) == ("refuted", Fraction(3, 4))


def test_a_ratio_above_one_is_refused():
    with pytest.raises(ref.InvalidInput, match="stops at ratio 1"):
        duel("always better", "2")


def test_a_rivals_fault_is_not_the_algorithms():
    def rival(f, constraint):
        return [0, 1] if 7 * f([0]) == 3 * f([1]) > 0 else [0]

    with pytest.raises(ref.InvalidInput, match="to compare with"):
        submodcheck.prove(greedy, against=rival, **sized(2, 1))
    (result,) = submodcheck.prove(rival, against=greedy, **sized(2, 1)).results
    assert (result.verdict, result.fault) == ("refuted", "infeasible")


def test_a_rival_is_watched_too():
    (result,) = submodcheck.prove(greedy, against=lambda f, c: [int(f([0]))], **sized(2, 1)).results
    assert (result.verdict, "escapes" in result.reason) == ("inconclusive", True)


def test_a_proof_is_not_about_another_rival():
    (result,) = submodcheck.replay(duel("the optimum"), greedy, against=first).results
    assert (result.verdict, "The rival returns" in result.reason) == ("inconclusive", True)


def test_a_certificate_is_not_taken_for_one_of_the_other_sort():
    for run, against in ((duel("never worse"), None), (submodcheck.prove(greedy, **sized(3, 2)), "best")):
        (result,) = run.results
        (replayed,) = submodcheck.replay(
            replace(result, guarantee=replace(result.guarantee, against=against))
        ).results
        assert (replayed.verdict, "but the guarantee is against" in replayed.reason) == ("inconclusive", True)


def each_proof(**changes):
    return lambda certificate: [proof.update(changes) for proof in certificate["proofs"]]


@pytest.mark.parametrize(
    ("name", "tamper", "fault"),
    [
        ("the optimum", lambda c: c.update(ratio="76/100", witness=None), "does not prove the ratio"),
        ("a random rival", lambda c: c.update(ratio="67/100", witness=None), "does not prove the ratio"),
        ("a random rival", lambda c: c.update(ratio="1/2"), "limit does not have the ratio"),
        ("the optimum", lambda c: c.pop("against"), "optima is missing"),
        ("the optimum", lambda c: c.update(against=False), "against must be true"),
        ("the optimum", lambda c: c.update(against=1), "against must be true"),
        ("the optimum", each_proof(optima=[]), "does not belong"),
        ("the optimum", each_proof(dual=-1), "position in duals"),
        ("the optimum", lambda c: c["witness"].update(optimum=3), "does not belong"),
        ("the optimum", lambda c: c["witness"].update(limit=[0] * 17), "limit is 0 for the rival"),
        ("the optimum", lambda c: [node["max"].reverse() for node in c["nodes"] if "max" in node], "tree"),
        ("a random rival", each_proof(rival=[[1, "1/2"]]), "do not sum to 1"),
        ("a random rival", each_proof(rival=[[1, 2], [2, -1]]), "negative"),
        ("a random rival", each_proof(rival=[[2, 1]]), "does not prove the ratio"),
        ("nothing of it", each_proof(rival=[[7, 1]]), "not feasible"),
    ],
)
def test_a_tampered_certificate_is_rejected(name, tamper, fault):
    checker.check(certificate := stored(name))
    tamper(certificate)
    with pytest.raises(checker.Rejected, match=fault):
        checker.check(certificate)


def test_the_checker_alone_says_that_the_ratio_is_against_a_rival(tmp_path):
    submodcheck.save(duel("random"), path := tmp_path / "duel.json")
    told = subprocess.run([sys.executable, "-I", checker.__file__, path], capture_output=True, check=True)
    assert json.loads(told.stdout.partition(b"holds: ")[2])["against"] is True
