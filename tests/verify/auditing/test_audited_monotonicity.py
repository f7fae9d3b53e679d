"""With ``monotone``, a fall in value refutes: it is shrunk, stored, replayed and shown like a rise."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import strategies as st

import submodcheck
from submodcheck import Run
from submodcheck.reference import InvalidInput
from submodcheck.reports import describe


def crowded(S):
    """Submodular. Its value falls only once there are three elements."""
    return min(len(S), 6 - len(S))


def replayed(result, folder):
    submodcheck.save(Run(results=(result,)), folder / "audit.json")
    return submodcheck.replay(folder / "audit.json").results[0]


@pytest.mark.parametrize("n", [5, 60])
def test_a_fall_refutes_on_a_smallest_set(audited, n, tmp_path):
    result = audited(crowded, n=n, monotone=True, seconds=20)
    violation = result.audit.violation
    A, B, e = violation.sets(range(n))
    assert (result.verdict, violation.axiom, violation.values) == ("refuted", "monotone", (3, 2))
    assert (len(A), B, violation.minimal) == (3, A | {e}, True)
    assert "lowers f from 3 to 2" in describe(result)
    assert replayed(result, tmp_path).audit.violation == violation
    assert ("double greedy" if n == 5 else "undecided") in " ".join(result.audit.guarantees)


def test_it_refutes_only_if_asked(audited):
    assert submodcheck.assert_submodular(crowded, n=5).verdict == "proved"
    with pytest.raises(AssertionError, match="is not monotone"):
        submodcheck.assert_submodular(crowded, n=5, monotone=True)
    assert audited(st.sampled_from([len, crowded]), n=5, monotone=True).verdict == "refuted"


def test_a_rise_still_refutes(audited):
    assert audited(lambda S: len(S) ** 2, n=3, monotone=True).audit.violation.axiom == "diminishing-returns"


def test_a_proof_covers_both(audited, tmp_path):
    result = replayed(audited(crowded, n=3, monotone=True), tmp_path)
    assert (result.verdict, result.title) == ("proved", "crowded is monotone and submodular")


@pytest.mark.parametrize("big", [1e6, 1e12])
@pytest.mark.slow_if(big=[1e12])
def test_a_large_value_hides_no_fall(audited, big):
    for f in (lambda S: big + math.sqrt(len(S)) - 0.4 * len(S), lambda S: float(crowded(S)) if S else -big):
        assert audited(f, n=5, monotone=True).audit.violation.axiom == "monotone"


def test_large_values_are_shown_with_the_digits_that_fall(audited):
    assert (
        "from 1000000000.7 to 1000000000.45"
        in audited(lambda S: 1e9 + 0.7 - 0.25 * len(S), n=3, monotone=True).reason
    )


def test_a_fall_that_float32_made_does_not_refute(audited):
    w = np.random.default_rng(0).random(6, np.float32) / np.float32(3)

    def f(S):
        """Element 6 is worth nothing, but turns the sum round."""
        return float(sum(w[e] for e in sorted(S - {6}, reverse=6 in S)))

    assert audited(f, n=7, monotone=True).verdict == "passed"
    assert audited(f, n=7, monotone=True, tolerance=0).audit.properties["monotone"].holds is False


def test_replay_rejects_edited_claims(audited, tmp_path):
    plain, refuted = audited(crowded, n=5), audited(crowded, n=5, monotone=True)
    violation = refuted.audit.violation
    for edited in (
        replace(plain, audit=replace(plain.audit, monotone=True)),
        replace(refuted, audit=replace(refuted.audit, monotone=False)),
        replace(refuted, audit=replace(refuted.audit, violation=replace(violation, values=(4, 2)))),
        replace(refuted, audit=replace(refuted.audit, table=(), violation=replace(violation, values=(2, 3)))),
    ):
        assert replayed(edited, tmp_path).verdict == "inconclusive"


def test_a_matroid_cannot_be_monotone(audited):
    with pytest.raises(InvalidInput, match="only a function can be monotone"):
        audited(lambda S: len(S) < 2, n=3, matroid=True, monotone=True)
