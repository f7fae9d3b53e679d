"""The LP tries to break what the code asserts. pytest rewrites the asserts of this file."""

import inspect

import pytest

from submodcheck.verify.judging.assertions import asserting_offsets

CLAIM = {"ratio": "0", "n": 4, "monotone": True, "normalized": True}


def shares(f):
    """Submodularity lets the first be 3 times the second, but only if f counts the elements up to 2."""
    pairs = [f([a, b]) for a in range(4) for b in range(a)]
    return 2 * sum(pairs), sum(f([e]) for e in range(4)) + 4 * f(range(4))


def plain(f, constraint):
    pairs, rest = shares(f)
    assert 100 * pairs <= 199 * rest
    return []


def with_a_message_on_several_lines(f, constraint):
    pairs, rest = shares(f)
    assert (
        f.n < 0  # a comment keeps these lines apart
        or 100 * pairs <= 199 * rest + 1e-9
    ), f"{pairs} is too much" if f.n else ""
    return []


def in_a_generator(f, constraint):
    assert all(100 * pairs <= 199 * rest for pairs, rest in [shares(f)])
    return []


def after_another_test(f, constraint):
    pairs, rest = shares(f)
    assert 10 * pairs <= 19 * rest or 100 * pairs <= 199 * rest
    return []


def raising(f, constraint):
    pairs, rest = shares(f)
    if 100 * pairs > 199 * rest:
        raise ValueError("the lemma fails")
    return []


def as_python_compiles_it(code):
    """With plain asserts, and no source file."""
    namespace = {"shares": shares}
    exec(inspect.getsource(code), namespace)
    return namespace[code.__name__]


@pytest.mark.parametrize("compiled", [lambda code: code, as_python_compiles_it])
@pytest.mark.parametrize(
    "code", [plain, with_a_message_on_several_lines, in_a_generator, after_another_test, raising]
)
def test_a_false_lemma_is_refuted_by_flipping_it(fuzz, code, compiled):
    result = fuzz(compiled(code), "none", cases=60, **CLAIM)
    assert (result.fault, result.evidence.searches["LP on the assertions"] > 0) == ("exception", True)


def test_the_other_searches_miss_that_lemma(fuzz, monkeypatch):
    monkeypatch.setattr("submodcheck.verify.judging.assertions.asserting_offsets", lambda code: frozenset())
    assert fuzz(plain, "none", cases=60, **CLAIM).verdict == "passed"


def test_a_tight_lemma_stands(fuzz):
    def tight(f, constraint):
        pairs, rest = shares(f)
        assert pairs <= 2 * rest
        return []

    assert fuzz(tight, "none", cases=60, **CLAIM).verdict == "passed"


def test_only_tests_that_decide_on_raising_count():
    def code(a, b):
        if a < b:
            a = b
        for _ in range(a):
            if a > 2 * b:
                return a
        if a == b:
            return b
        raise ValueError

    positions = list(code.__code__.co_positions())
    lines = {
        positions[offset // 2][0] - code.__code__.co_firstlineno
        for offset in asserting_offsets(code.__code__)
    }
    assert lines - {7} == {6}  # some versions of Python give a test the lines of its whole statement
