"""State that is kept between runs is noticed and named, and never makes a verdict wrong."""

import functools
import textwrap
import types
from collections import Counter, deque
from fractions import Fraction

import numpy as np
import pytest

import submodcheck
from plain_code import greedy
from submodcheck.verify.model.encoding import decode
from submodcheck.verify.running.state import KeptState

CLAIM = {"constraint": "cardinality", "monotone": True, "n": 3, "k": 2}
FUZZ = {**CLAIM, "cases": 80, "cache": None}

SOURCES = {
    "the default value of grow's argument held": """
        def grow(held=[]):
            held.append(1)
            return len(held)
    """,
    "the default value of grow's argument only": """
        def grow(*, only={}):
            only[len(only)] = 1
            return len(only)
    """,
    "the global total": """
        total = 0
        def grow():
            global total
            total += 1
            return total
    """,
    "the global unset": """
        def grow():
            global unset
            unset = globals().get('unset', 0) + 1
            return unset
    """,
    "the global deep": """
        deep = {'a': [deque()]}
        def grow():
            deep['a'][0].append(1)
            return len(deep['a'][0])
    """,
    "the global tally": """
        tally = Counter(a=5)
        def grow():
            tally['a'] += 1
            return tally['a']
    """,
    "the global array": """
        array = np.zeros((2, 2))
        def grow():
            array[1, 0] += 1
            return array.sum()
    """,
    "the global box": """
        class B:
            __slots__ = ['x']
        box = B()
        def grow():
            box.x = getattr(box, 'x', 0) + 1
            return box.x
    """,
    "the class attribute C.seen": """
        class C:
            seen = set()
        def grow():
            C().seen.add(len(C.seen))
            return len(C.seen)
    """,
    "an attribute of the class C": """
        class C:
            runs = 0
        def grow():
            C.runs += 1
            return C.runs
    """,
    "an attribute of the function grow": """
        def grow():
            grow.n = getattr(grow, 'n', 0) + 1
            return grow.n
    """,
    "the cache of memo": """
        @cache
        def memo(x):
            return x
        def grow():
            return memo(memo.cache_info().currsize)
    """,
    "the variable n of grow's closure": """
        def outer(n):
            def grow():
                nonlocal n
                n += 1
                return n
            return grow
        grow = outer(0)
    """,
    "the algorithm's own object": """
        class G:
            n = 0
            def __call__(self):
                self.n += 1
                return self.n
        grow = G()
    """,
}


@pytest.mark.parametrize("where", SOURCES)
def test_state_is_named_and_put_back(where):
    module = types.ModuleType("theirs")
    vars(module).update(np=np, deque=deque, Counter=Counter, cache=functools.cache)
    exec(textwrap.dedent(SOURCES[where]), vars(module))
    state = KeptState([module.grow])
    assert state.changed() == []
    first, second = module.grow(), module.grow()
    assert state.changed() == [where]
    with state.set_aside():
        assert [module.grow(), module.grow()] == [first, second]
        state.restore()
        assert module.grow() == first
    assert (module.grow() == first) == ("cache" in where)  # a cache can only be emptied


def forgetful():
    """Right on a first call, and stuck with that answer ever after."""

    def algorithm(f, constraint, answer=[]):  # noqa: B006
        if not answer:
            answer.extend(greedy(f, constraint))
        return answer

    return algorithm


def learning():
    """Greedy on a first call, and brute force once it has met every set."""

    class Archive:
        sets = frozenset()

    def algorithm(f, constraint):
        Archive.sets |= {frozenset(greedy(f, constraint))}
        return max(sorted(Archive.sets, key=sorted), key=f)

    return algorithm


def test_a_fault_of_later_calls_alone_is_put_down_to_the_state():
    run = submodcheck.fuzz(algorithm := forgetful(), **FUZZ, ratio="1/2")
    (result,) = run.results
    assert (result.verdict, result.fault) == ("refuted", "state")
    assert "the default value of algorithm's argument answer" in result.reason
    assert (result.worst_ratio, result.tightest, result.regression_test) == (None, None, "")
    assert not result.evidence.observed
    assert submodcheck.replay(run, algorithm).results[0].verdict != "passed"


@pytest.mark.parametrize(
    ("code", "ratio", "where"),
    [
        (learning, 1, "the class Archive"),
        (learning, None, "the class Archive"),
        (forgetful, "1/2", "argument answer"),
    ],
)
def test_what_earlier_runs_left_behind_decides_no_proof(code, ratio, where):
    (result,) = submodcheck.prove(code(), **CLAIM, ratio=ratio).results
    assert (result.verdict, result.worst_ratio, result.proof.certificates) == ("inconclusive", None, ())
    assert where in result.reason


def counting():
    runs = []

    def algorithm(f, constraint):
        runs.append(1)
        return greedy(f, constraint)

    return algorithm


def test_harmless_state_is_named_and_changes_no_verdict():
    (proved,) = submodcheck.prove(counting(), **CLAIM).results
    assert (proved.verdict, proved.worst_ratio) == ("proved", Fraction(3, 4))
    (passed,), (refuted,) = (submodcheck.fuzz(counting(), **FUZZ, ratio=r).results for r in ("3/4", "0.9"))
    assert (passed.verdict, refuted.fault) == ("passed", "ratio")
    for result in (proved, passed, refuted):
        assert ["the variable runs" in warning for warning in result.warnings] == [True]
    assert submodcheck.fuzz(greedy, **FUZZ, ratio="3/4").results[0].warnings == ()


def test_a_counterexample_of_code_with_state_fails_on_a_first_call():
    (result,) = submodcheck.fuzz(learning(), **FUZZ, ratio="0.9").results
    f, constraint = (decode(result.counterexample.inputs[name]) for name in ("f", "constraint"))
    assert result.fault == "ratio"
    assert "the class Archive" in result.warnings[-1]
    assert f(learning()(f, constraint)) == result.counterexample.left < result.counterexample.right


def test_state_that_cannot_be_seen_gives_no_false_counterexample():
    unused = iter(range(10**6))

    def algorithm(f, constraint):
        if f.n == 1:
            deque(unused, 0)
        return greedy(f, constraint) if f.n == 1 or next(unused, None) is not None else []

    (result,) = submodcheck.fuzz(algorithm, **FUZZ | {"n": None, "k": 1}, ratio="1/2").results
    assert (result.verdict, result.fault, result.worst_ratio) == ("refuted", "state", None)
    assert "does not in a fresh process" in result.reason
