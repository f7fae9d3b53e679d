"""Inequalities whose truth is known, and the limits."""

from collections import Counter
from itertools import combinations, pairwise
from math import comb

import pytest

from submodcheck.verify.inequalities import naming, refuting
from submodcheck.verify.inequalities.decide import decide
from submodcheck.verify.inequalities.parsing import parse
from submodcheck.verify.inequalities.statement import evaluate
from submodcheck.verify.inequalities.venn import Venn
from submodcheck.verify.replaying.inequalities import recheck

LEMMA1 = "f(S1|C) + f(S1&C) + f(S2|(C-S1)) >= f(C)"
THEOREM1 = ["S2 <= X - S1", "C' == C - S1", "2 f(S1) >= f(S1|C) + f(S1&C)", "f(S2) >= 0.5 f(S2|C')"]
INGLETON = "f(A|B)+f(A|C)+f(A|D)+f(B|C)+f(B|D) >= f(A)+f(B)+f(C|D)+f(A|B|C)+f(A|B|D)"
ZHANG_YEUNG = "3f(A|C)+3f(A|D)+3f(C|D)+f(B|C)+f(B|D) >= f(A)+2f(C)+2f(D)+f(A|B)+4f(A|C|D)+f(B|C|D)"


def shearer(n, k, extra=0):
    names = "ABCDEFGH"[:n]
    left = " + ".join(f"f({'|'.join(part)})" for part in combinations(names, k))
    return f"{left} >= {comb(n - 1, k - 1) + extra} f({'|'.join(names)})"


def decided(inequality, given=(), flags=""):
    result = decide(inequality, given, **dict.fromkeys(flags.split(), True))
    assert recheck(result) == result
    return result


def rules(result):
    return Counter(step["rule"] for step in result.proof.certificates[0]["proofs"][0])


@pytest.mark.parametrize(
    ("inequality", "given", "flags"),
    [
        *((shearer(n, k), [], "") for n, k in [(2, 1), (3, 2), (4, 2), (4, 3), (5, 3), (8, 1)]),
        (shearer(5, 2), [], "monotone"),
        (shearer(6, 3), ["disjoint(A, B, C, D, E, F)"], ""),
        ("f(A|C) - f(A) >= f(B|C) - f(B)", ["A <= B", "B & C == empty"], ""),
        ("f(A) + f(B) + f(C) >= f(A ^ B ^ C)", [], "symmetric"),
        ("f(A | B) <= 2.5", ["f(A) <= 1", "f(B) == 1"], ""),
        ("f(A) + f(B) >= 0.9999999 f(A | B)", [], ""),
        ("f(A - (B | C)) == f((A - B) & ~C)", [], ""),
        ("f(X) >= 0", [], ""),
    ],
)
def test_true_inequalities(inequality, given, flags):
    result = decided(inequality, given, flags)
    assert (result.verdict, result.warnings) == ("proved", ())
    assert result.proof.scope.startswith("every ground set")


@pytest.mark.parametrize(
    ("inequality", "given", "flags", "n"),
    [
        (LEMMA1, [], "", 2),
        (shearer(5, 2, extra=1), [], "monotone", 1),
        (INGLETON, [], "monotone normalized", 4),
        (ZHANG_YEUNG, [], "monotone", 4),
        ("f(A) + f(B) == f(A | B) + f(A & B)", [], "", 2),
        ("f(A) + f(B) >= 1.0000001 f(A | B)", [], "", 1),
        ("f(A | B) <= 1.9", ["f(A) <= 1", "f(B) <= 1"], "", 2),
        ("f(A) <= 1/4", ["f(A) <= 1/3"], "", 1),
        ("f(A) <= f(empty)", [], "symmetric", 2),  # needs an element outside every set
        ("f(A) >= 2 f(B)", ["X == empty"], "", 0),
        ("1.99 f(S1) + 2 f(S2) >= f(C)", THEOREM1, "", 3),
    ],
)
def test_false_inequalities_fail_on_few_elements(inequality, given, flags, n):
    result = decided(inequality, given, flags)
    assert result.verdict == "refuted"
    assert result.counterexample.inputs["f"]["n"] == n


@pytest.mark.parametrize(
    ("inequality", "given", "flag"),
    [
        ("f(A | B) >= f(A)", [], "monotone"),
        ("f(A|C) - f(A) >= f(B|C) - f(B)", ["A <= B"], "monotone"),
        ("f(A) + f(B) >= f(A - B) + f(B - A)", [], "symmetric"),
        ("f(A) == f(~A)", [], "symmetric"),
        ("f(A) >= f(X)", [], "symmetric"),
        ("2 f(S) >= f(C)", ["f(S) >= f(S | ~C)", "f(S) >= f(S & C)"], "symmetric"),
        ("f(A & B) <= 0", ["disjoint(A, B)"], "normalized"),
    ],
)
def test_true_only_in_a_narrower_class(inequality, given, flag):
    assert decided(inequality, given).verdict == "refuted"
    assert decided(inequality, given, flag).verdict == "proved"


def test_lemma1_is_two_submodularity_steps():
    result = decided(LEMMA1, ["S2 <= X - S1"])
    assert rules(result) == {"submodular": 2, "non-negative": 2}
    assert len(result.proof.steps) == 4
    assert all("with weight $1$" in step for step in result.proof.steps)
    assert result.proof.latex.endswith(
        r"f(S_1 \cup C) + f(S_1 \cap C) + f(S_2 \cup (C \setminus S_1)) &\ge f(C)" + "\n\\end{align*}"
    )


def test_theorem1_needs_each_hypothesis():
    total = "2 f(S1) + 2 f(S2) >= f(C)"
    assert rules(decided(total, THEOREM1)) == {"hypothesis": 2, "submodular": 2, "non-negative": 2}
    for fewer in combinations(THEOREM1, 3):
        assert decided(total, fewer).verdict == "refuted"


def test_steps_point_the_same_way_as_the_claim():
    result = decided("f(A) <= 3 f(B)", ["f(A) / 3 == f(B)"])
    assert result.proof.steps == (r"Hypothesis 1, with weight $3$: $\frac{1}{3} f(A) = f(B)$",)
    assert decided("f(A) <= f(X)", flags="monotone").proof.steps[0].endswith(r"$f(A) \le f(X)$")


def test_ingleton_fails_on_small_integers():
    f = decided(INGLETON, flags="monotone normalized").counterexample.inputs["f"]
    assert (f["n"], set(f["values"])) == (4, {"0", "2", "3", "4"})


def zigzag(length):
    """Hypotheses that make f rise and fall along a chain, so that each link needs an element of its own."""

    def region(r):
        return "&".join("~" * (not r >> i & 1) + name for i, name in enumerate("ABCD"))

    chain = ["empty", *("|".join(map(region, range(end))) for end in range(1, length + 1))]
    return [
        f"f({S}) >= f({T}) + 1" if i % 2 else f"f({T}) >= f({S}) + 1"
        for i, (S, T) in enumerate(pairwise(chain))
    ]


def test_a_counterexample_on_a_lattice_is_extended_to_every_set():
    assert decided("f(empty) >= 1", zigzag(8)).counterexample.inputs["f"]["n"] == 8


def test_too_large_a_counterexample_is_inconclusive(monkeypatch):
    monkeypatch.setattr(refuting, "_MOST_CHOICES", 0)
    result = decide("f(empty) >= 1", zigzag(13))
    assert result.verdict == "inconclusive"
    assert "13 elements" in result.reason


def test_past_the_limit_a_counterexample_is_sampled_and_shrunk():
    result = decided(INGLETON.replace(">=", "+ f(E) >= f(E & A) +"), flags="monotone")
    assert result.counterexample.inputs["f"]["n"] == 4


def test_past_the_limit_a_failed_search_is_inconclusive(monkeypatch):
    monkeypatch.setattr(refuting, "_SAMPLES", 3)
    result = decide("f(A) + f(B) + f(C) + f(D) >= f(A ^ B ^ C ^ D)", symmetric=True)
    assert result.verdict == "inconclusive"
    assert "16 Venn atoms" in result.reason


def test_a_violation_below_the_solvers_tolerance_is_not_proved():
    assert decide("f(A) + f(B) >= 1.00000000000001 f(A | B)").verdict != "proved"


def test_out_of_time():
    result = decide(INGLETON, monotone=True, seconds=1e-9)
    assert result.verdict == "inconclusive"
    assert "more seconds" in result.reason


def test_vacuous_statements_are_pointed_out():
    contradictory = decide("f(A) >= 7", ["f(A) + f(B) <= 1", "f(A | B) >= 2"])
    assert contradictory.verdict == "inconclusive"
    assert "No function" in contradictory.reason
    assert "force A to be empty" in decide("f(A | B) == f(B)", ["A <= B", "A <= ~B"]).warnings[0]
    assert "to be 0" in decide("f(A) >= 9 f(B)", ["f(A) >= 2 f(B)", "f(B) >= f(A)"]).warnings[0]


@pytest.mark.parametrize("budget", [0, 150_000])
def test_every_set_gets_a_correct_name(monkeypatch, budget):
    monkeypatch.setattr(naming, "_MOST_TRIED", budget)
    venn = Venn(parse("f(A) + f(B) >= f(C)", "A & B <= C"))
    masks = range(1 << len(venn.atoms))
    named = naming.names(venn, masks)
    assert [evaluate(named[S], venn.sets) for S in masks] == [venn.regions(S) for S in masks]
