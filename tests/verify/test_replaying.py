from dataclasses import replace
from fractions import Fraction

import pytest

from submodcheck import reference as ref
from submodcheck.verify.model.encoding import encode
from submodcheck.verify.model.kinds import kind_of
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.replaying.evidence import recheck
from submodcheck.verify.replaying.guarantees import rerun
from submodcheck.verify.replaying.stored import stored_specification
from submodcheck.verify.results import Guarantee, Output
from submodcheck.verify.spaces.checking import check_instances
from submodcheck.verify.spaces.given import Given

F, TWO = ref.Modular([1, 2, 4]), ref.Cardinality(3, 2)


def checked(algorithm, constraint=TWO, ratio="1-1/e"):
    stated = Guarantee(
        target="mine.py:variant", constraint=kind_of(constraint).name, ratio=ratio, monotone=True
    )
    return check_instances(algorithm, Specification(stated), [Given(F, constraint)])


def coin(f, constraint, rng):
    return rng.choice([[0], [0, 1]])


def changed(item, path, value):
    """A copy with ``value`` at the dotted ``path``."""
    step, _, rest = path.partition(".")
    if isinstance(item, dict):
        return item | {step: changed(item[step], rest, value) if rest else value}
    if isinstance(item, tuple):
        return (changed(item[0], rest, value), *item[1:])
    return replace(item, **{step: changed(getattr(item, step), rest, value) if rest else value})


@pytest.mark.parametrize(
    ("algorithm", "constraint", "verdict"),
    [
        (coin, TWO, "refuted"),
        (lambda f, c: [1, 2], TWO, "passed"),
        (lambda f, c: [0, 1, 2], TWO, "refuted"),
        (lambda f, c: [0], ref.ExactCardinality(3, 2), "refuted"),
        (lambda f, c: [0.1, 0.2, 0.3], TWO, "refuted"),
        (lambda f, c: [0.9, 0.9, 0.9], TWO, "refuted"),
        (lambda f, c: [-0.5, 0.0, 7.0], TWO, "refuted"),
        (lambda f, c: [1e-12, 1.0, 1.0], TWO, "passed"),
        (lambda f, c: [0.0, 0.0, 0.25], ref.PackingPolytope(upper=[0, 0, 0.5]), "refuted"),
    ],
)
def test_honest_evidence_is_confirmed(algorithm, constraint, verdict):
    stored = checked(algorithm, constraint)
    result = recheck(stored)
    assert (stored.verdict, result.verdict, result.worst_ratio) == (verdict, verdict, stored.worst_ratio)
    assert "not run" in result.reason


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("verdict", "passed", "has a counterexample"),
        ("verdict", "proved", "no certificate"),
        ("counterexample", None, "has no counterexample"),
        ("fault", "infeasible", "one output"),
        ("worst_ratio", Fraction(1, 9), "worst_ratio is 1/9"),
        ("optimum", Fraction(7), "optimum is 7"),
        ("guarantee.ratio", "1/4", "right side"),
        ("guarantee.ratio", "import os", "cannot be read"),
        ("guarantee.symmetric", True, "symmetric"),
        ("guarantee.constraint", "knapsack", "does not cover"),
        ("guarantee.k", 1, "does not cover"),
        ("guarantee.n", 4, "does not cover"),
        ("guarantee.n", 10**9, "limit"),
        ("guarantee.k", 10**9, "does not cover"),
        ("counterexample.left", Fraction(1), "left side"),
        ("counterexample.execution", None, "what the algorithm returned"),
        ("counterexample.inputs", {}, "stored f"),
        ("counterexample.inputs.f", encode(ref.Table([0, 1, 2, 3, 4, 5, 6, 99])), "not a non-negative"),
        ("counterexample.inputs.constraint.n", 10**9, "limit"),
        ("counterexample.inputs.constraint.k", 1, "said to be feasible"),
        ("counterexample.inputs.constraint.k", 3, "not optimal"),
        ("counterexample.execution.outputs.0.probability", Fraction(1, 4), "sum to 1"),
        ("counterexample.execution.outputs.0.value", Fraction(0), "recomputing gives"),
        ("counterexample.execution.outputs.0.elements", (10**9,), "said to be feasible"),
        ("counterexample.execution.best", Output(elements=(0, 1, 2), value=Fraction(7)), "said to be"),
        ("tightest.right", Fraction(5), "right side"),
    ],
)
def test_a_changed_result_is_not_refuted(path, value, message):
    result = recheck(changed(checked(coin), path, value))
    assert (result.verdict, result.counterexample) == ("inconclusive", None)
    assert message in result.reason


def test_a_pass_cannot_be_relabelled():
    stored = checked(lambda f, c: [1, 2])
    for fault, message in (("ratio", "meets the ratio"), ("infeasible", "but is feasible")):
        result = recheck(replace(stored, verdict="refuted", fault=fault, counterexample=stored.tightest))
        assert (result.verdict, message in result.reason) == ("inconclusive", True)


def test_the_words_come_from_the_guarantee():
    stored = checked(coin)
    result = recheck(replace(stored, statement="It reaches 0.", expected=True))
    assert (result.statement, result.exit_status) == (stored.statement, 1)


@pytest.mark.parametrize(
    "algorithm", [lambda f, c: 1 / 0, lambda f, c: [0, 0], lambda f, c, rng: rng.randrange(10**9) * []]
)
def test_some_faults_need_the_code(algorithm):
    stored = checked(algorithm)
    assert (recheck(stored).verdict, "give TARGET" in recheck(stored).reason) == ("inconclusive", True)
    assert rerun(stored, stored_specification(stored), algorithm).fault == stored.fault
    mended = rerun(stored, stored_specification(stored), lambda f, c: [1, 2])
    assert (mended.verdict, "Only the stored cases" in mended.reason) == ("passed", True)


@pytest.mark.slow
def test_the_paper_replays(verified):
    for stored in verified.results:
        result = recheck(stored)
        assert (result.verdict, result.expected) == (stored.verdict, stored.expected), result.reason


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("name", "theorem9", "no claim called"),
        ("tightest.left", Fraction(-1), "left side"),
        ("tightest.inputs.constraint.n", 10**9, "limit"),
        ("tightest.inputs.alpha", encode(10**9), "limit"),
        ("tightest.inputs.f", encode(ref.Table([0, 0, 0, 1])), "not a non-negative submodular"),
        ("tightest.inputs.other", encode(1), "TypeError"),
    ],
)
def test_a_changed_claim_is_inconclusive(verified, path, value, message):
    result = recheck(changed(verified["theorem1"], path, value))
    assert (result.verdict, message in result.reason) == ("inconclusive", True), result.reason


def test_a_true_claim_cannot_be_relabelled(verified):
    stored = verified["theorem1"]
    result = recheck(replace(stored, verdict="refuted", expected=True, counterexample=stored.tightest))
    assert (result.verdict, result.expected) == ("passed", False)
