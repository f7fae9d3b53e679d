"""Verdicts, witnesses and properties, against the definitions in plain loops."""

import math
import random
from fractions import Fraction
from itertools import count, product

import numpy as np
import pytest
from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck.reference.subsets import all_subsets, mask_of


def rises(f, A, B, e):
    return f(B | {e}) - f(B) > f(A | {e}) - f(A)


def assert_minimal(result, f, elements):
    A, B, e = result.audit.violation.sets(elements)
    assert A < B
    assert e not in B
    assert rises(f, A, B, e)
    assert result.audit.violation.minimal
    assert not any(rises(f, A - {x}, B - {x}, e) for x in B)
    assert len(B - A) == 1


def random_function(seed):
    rng, n = random.Random(seed), 1 + seed % 4
    covers = [rng.sample(range(6), rng.randint(0, 3)) for _ in range(n)]
    costs = [rng.choice([0, 0, 0, 2]) for _ in range(n)]
    values = [len({x for e in S for x in covers[e]}) - sum(costs[e] for e in S) for S in all_subsets(n)]
    if seed % 3:
        values[rng.randrange(1 << n)] += Fraction(rng.choice([-1, 1, 3]), 3)
    return n, lambda S: values[mask_of(S)]


def test_every_figure_agrees_with_its_definition(audited):
    seen = set()
    for seed in range(150):
        n, f = random_function(seed)
        result, V, sets = audited(f, n=n), frozenset(range(n)), list(all_subsets(n))
        found, pairs = result.audit.properties, list(product(sets, sets))
        broken = [len(B) for A, B in pairs for e in V - B if A <= B and rises(f, A, B, e)]
        monotone = all(f(A) <= f(B) for A, B in pairs if A <= B)
        assert result.verdict == ("refuted" if broken else "proved")
        assert found["monotone"].holds == monotone
        assert found["non-negative"].holds == all(f(S) >= 0 for S in sets)
        assert found["symmetric"].holds == all(f(S) == f(V - S) for S in sets)
        assert found["empty-set"].value == f(frozenset())
        assert not any(finding.estimated for finding in found.values())
        if broken:
            assert_minimal(result, f, range(n))
            assert len(result.audit.violation.B) == min(broken)
        if monotone:
            ratios = [
                Fraction(sum(f(L | {e}) - f(L) for e in S)) / (f(L | S) - f(L))
                for L, S in pairs
                if f(L | S) > f(L)
            ]
            assert found["submodularity-ratio"].value == min([1, *ratios])
        if monotone and not broken:
            shares = [Fraction(f(V) - f(V - {e})) / (f({e}) - f(set())) for e in V if f({e}) > f(set())]
            assert found["curvature"].value == 1 - min(shares, default=1)
        seen.add((result.verdict, monotone))
    assert len(seen) == 4


def test_labels_need_not_be_sortable(audited):
    labels = ["1", 1, (2, 3), None, frozenset()]

    def f(S):
        return len(S) + ({None, "1"} <= S)

    result = audited(f, elements=labels)
    assert {*result.audit.violation.B, result.audit.violation.element} == {"None", "'1'"}
    assert_minimal(result, f, labels)


@pytest.mark.parametrize("n", [0, 1, 13])
def test_exact_values_are_proved_and_floats_pass(audited, n):
    assert audited(lambda S: min(len(S), 3), n=n).verdict == "proved"
    floats = audited(ref.FromCallable(n, lambda S: math.sqrt(len(S))))
    assert (floats.verdict, floats.evidence.tolerance, floats.audit.exhaustive) == ("passed", 4e-6, True)


def test_a_function_that_tabulates_itself(audited):
    assert audited(ref.Modular(range(14))).verdict == "proved"
    assert audited(ref.Table([0, 1, 1, 3])).verdict == "refuted"


N = 1000
LARGE = {
    "one pair": lambda S: len(S) + ({17, 801} <= S),
    "one pair, under a concave curve": lambda S: math.sqrt(len(S)) + 0.05 * ({17, 801} <= S),
    "one pair, faintly": lambda S: 1.1 * len(S) + 1e-4 * ({17, 801} <= S),
    "one pair, beside a huge element": lambda S: 1e30 * (3 in S) + 1.1 * len(S) + ({17, 801} <= S),
    "five together": lambda S: len(S) + ({1, 200, 400, 600, 999} <= S),
    "large sets": lambda S: len(S) + max(len(S) - 950, 0),
    "one size": lambda S: len(S) - (len(S) == 40),
    "one set of two neighbours": lambda S: len(S) + ({40, 41} == S),
    "the whole set": lambda S: len(S) + (len(S) == N),
}


@pytest.mark.parametrize("name", LARGE)
@pytest.mark.slow_if(name=["one pair, beside a huge element", "one pair, under a concave curve"])
def test_sampling_finds_a_confined_violation(audited, name):
    result = audited(LARGE[name], n=N, seconds=20)
    assert (result.verdict, result.audit.exhaustive) == ("refuted", False)
    assert_minimal(result, LARGE[name], range(N))


def test_sampling_says_so(audited):
    result = audited(lambda S: min(len(S), 50), n=N, seconds=0.3)
    assert result.verdict == "passed"
    assert "Sampled" in result.evidence.method
    assert result.audit.properties["monotone"].estimated
    assert result.audit.properties["submodularity-ratio"].estimated
    assert "only if" in result.audit.guarantees[-1]


def test_sampling_reports_other_properties_without_failing(audited):
    result = audited(lambda S: len(S) * (100 - len(S)) - 5, n=100, seconds=0.3)
    holds = {name: result.audit.properties[name].holds for name in ("monotone", "non-negative", "symmetric")}
    assert holds == {"monotone": False, "non-negative": False, "symmetric": True}
    assert result.exit_status == 0


def test_too_little_time_is_no_pass(audited):
    assert audited(len, n=5000, seconds=1e-6).verdict == "inconclusive"


FAULTS = {
    "not-finite": [math.nan, -math.inf, np.float32("inf")],
    "not-a-number": [None, "3", 1j, np.ones(2)],
}


@pytest.mark.parametrize("n", [4, 60])
@pytest.mark.parametrize(("kind", "answer"), [(kind, each) for kind in FAULTS for each in FAULTS[kind]])
def test_a_bad_value_is_no_pass(audited, kind, answer, n):
    result = audited(lambda S: answer if {1, 2} <= S else len(S), n=n, seconds=0.05)
    assert (result.verdict, list(result.audit.faults)) == ("inconclusive", [kind])
    assert result.audit.guarantees[0].startswith("None")


def test_an_exception_shows_the_users_lines_and_hides_no_violation(audited):
    result = audited(lambda S: max(S), n=4)
    assert result.verdict == "inconclusive"
    assert "f(∅) raised ValueError" in result.audit.faults["exception"].text
    assert "max(S)" in result.audit.faults["exception"].traceback
    assert "oracle.py" not in result.audit.faults["exception"].traceback
    assert audited(lambda S: len(S) ** 2 + 0 * max(S), n=4).verdict == "refuted"


def test_a_hang_ends_the_audit(audited, monkeypatch):
    monkeypatch.setattr("submodcheck.verify.auditing.oracle._SHORTEST_HANG", 0.1)

    def f(S):
        while S:
            pass
        return 0

    result = audited(f, n=3, seconds=0.1)
    assert (result.verdict, list(result.audit.faults)) == ("inconclusive", ["hang"])


def test_an_interruption_is_no_pass(audited):
    def f(S):
        raise KeyboardInterrupt

    result = audited(f, n=3)
    assert (result.verdict, result.evidence.interrupted) == ("inconclusive", True)


@pytest.mark.parametrize("n", [2, 6, 200])
@pytest.mark.parametrize("kind", ["noise", "coin", "one glitch", "drift"])
def test_an_unsteady_function_is_neither_refuted_nor_passed(audited, kind, n):
    rng, calls = random.Random(0), count()
    noise = {
        "noise": lambda: rng.gauss(0, 0.01),
        "coin": lambda: rng.randrange(2),
        "one glitch": lambda: 5 * (next(calls) == 3),
        "drift": lambda: next(calls) // 10,
    }[kind]
    result = audited(lambda S: len(S) + noise(), n=n, seconds=0.3)
    assert (result.verdict, list(result.audit.faults)) == ("inconclusive", ["unsteady"])


@pytest.mark.parametrize("n", [5, 100])
def test_a_wrong_marginal_is_no_pass(audited, n):
    def f(S):
        return min(len(S), 3)

    right = audited(f, n=n, marginal=lambda e, S: float(len(S) < 3), seconds=0.1)
    assert right.exit_status == 0
    assert right.audit.properties["marginal"].holds
    f.marginal = lambda e, S: len(S) <= 3
    wrong = audited(f, n=n, seconds=0.1)
    assert (wrong.verdict, list(wrong.audit.faults)) == ("inconclusive", ["marginal"])


@pytest.mark.parametrize(
    ("f", "said", "unsaid"),
    [
        (lambda S: len(S) + min(len(S), 1), "(1 - exp(-c))/c ≥ 0.786", "double greedy"),
        (lambda S: min(len(S), 2) - 1, "ratios are of f - f(∅)", "double greedy"),
        (lambda S: len(S) * (4 - len(S)), "1/2, as f is symmetric", "0.632"),
        (lambda S: len(S) * (5 - len(S)), "random set is expected to get 1/4", "0.632"),
        (lambda S: -len(S), "None: f is not monotone", "gets"),
        (lambda S: len(S) ** 2, "1 - exp(-γ) ≥ 0.221", "0.632"),
        (lambda S: int(len(S) > 1), "None that needs submodularity", "gets"),
    ],
)
def test_guarantees_follow_the_hypotheses(audited, f, said, unsaid):
    text = " ".join(audited(f, n=4).audit.guarantees)
    assert said in text
    assert unsaid not in text


def test_a_strategy_is_shrunk_as_well_as_its_sets(audited):
    def power(p, n):
        return (lambda S: len(S) ** p), "abcdef"[:n]

    result = audited(st.builds(power, st.integers(1, 9), st.integers(0, 6)).map(lambda x: (x[0], list(x[1]))))
    assert (result.verdict, result.audit.n, result.audit.violation.B) == ("refuted", 2, ("a",))
    assert "p = 2" in result.note


def test_a_strategy_is_never_proved(audited):
    result = audited(st.builds(ref.Modular, st.lists(st.integers(-3, 3), max_size=4)), seconds=0.5)
    assert (result.verdict, result.audit.properties["monotone"].holds) == ("passed", False)
    assert result.audit.functions > 1


def test_a_strategy_with_a_faulty_member_or_none_is_no_pass(audited):
    assert audited(st.sampled_from([len, max]), n=3).verdict == "inconclusive"
    assert audited(st.nothing(), n=3).verdict == "inconclusive"
