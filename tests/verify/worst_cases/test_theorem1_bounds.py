"""The bad family and the lower bounds agree with each other, with the full prover and with the manual."""

import math
from fractions import Fraction

import pytest

from submodcheck import reference as ref
from submodcheck.reference.algorithms.theorem1 import theorem1_stages
from submodcheck.verify.certificates import theorem1 as checker
from submodcheck.verify.paper.worst_cases.family import Counted, bad_instance, checked_ratio, stalling_value
from submodcheck.verify.paper.worst_cases.overlaps import bound_certificate, least_ratio, overlaps
from submodcheck.verify.paper.worst_cases.proofs import theorem1_certificate

LIMIT = (math.e - 1) / (3 * math.e - 2)


@pytest.mark.parametrize(("k", "ratio"), [(1, "1"), (2, "1/2"), (3, "53/129"), (4, "673/1804")])
def test_the_bounds_are_the_known_worst_cases(k, ratio):
    certificate = bound_certificate(k)
    checker.check(certificate)
    assert certificate["ratio"] == ratio


@pytest.mark.parametrize(("n", "k"), [(3, 1), (6, 2), (7, 2), (8, 3)])
@pytest.mark.slow_if(n=[8])
def test_the_full_prover_finds_the_same_worst_case(n, k):
    assert theorem1_certificate(n, k)[0]["ratio"] == bound_certificate(k)["ratio"]


@pytest.mark.parametrize(("n", "k", "known"), [(6, 3, "1/2"), (7, 3, "5/12"), (8, 4, "3/7"), (9, 4, "17/44")])
def test_the_overlaps_that_fit_a_small_ground_set_bound_its_worst_case(n, k, known):
    bound = min(least_ratio(each)[0] for each in overlaps(k) if each.missed <= n - 2 * k)
    assert stalling_value(k) <= bound <= Fraction(known)


@pytest.mark.parametrize("k", [2, 3, 4, 5, 9, 20])
def test_both_stages_stall_at_the_formula(k):
    f = bad_instance(k)
    stages = theorem1_stages(f, ref.ExactCardinality(3 * k, k))
    assert (sorted(stages.S1), sorted(stages.S2)) == (list(range(k)), list(range(k, 2 * k)))
    assert f(stages.S1) == f(stages.S2)
    assert checked_ratio(f, k) == stalling_value(k)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_the_family_is_submodular_as_a_set_function_with_its_planted_optimum(k):
    f, n = bad_instance(k), 3 * k
    table = [f(e for e in range(n) if mask >> e & 1) for mask in range(1 << n)]
    assert is_submodular(table, n)
    assert max(value for mask, value in enumerate(table) if mask.bit_count() == k) == f(range(2 * k, n))


@pytest.mark.parametrize("k", range(2, checker.MOST_K + 1))
def test_elements_worth_nothing_leave_the_run_alone(k):
    """This carries the exact worst case from n = 3k to every larger n."""
    f = bad_instance(k)
    padded = Counted([*f.sizes, 2], [*f.values] * 3)
    stages = theorem1_stages(padded, ref.ExactCardinality(3 * k + 2, k))
    assert (sorted(stages.S1), sorted(stages.S2)) == (list(range(k)), list(range(k, 2 * k)))


def test_the_arithmetic_of_the_written_proofs():
    for k in range(2, 200):
        W, rho = stalling_value(k), Fraction(k - 1, k) ** (k - 1)
        c, q = (k - (2 * k - 1) * W) / (k - 1), 1 - Fraction(k - 1, k) ** k
        assert c - (c - Fraction(1, k)) * rho == W
        assert Fraction(1, k) <= W <= c <= 1 - W
        assert 1 - 2 * c <= c - W
        assert Fraction(k - 2, k - 1) ** (k - 1) <= rho * (k - 1) / k
        assert LIMIT < q / (1 + 2 * q) < stalling_value(k + 1) < W < LIMIT + 0.5 / k


def is_submodular(table, n):
    pairs = [(1 << i, 1 << j) for i in range(n) for j in range(i)]
    return min(table) >= 0 and all(
        table[S | x] + table[S | y] >= table[S] + table[S | x | y]
        for S in range(1 << n)
        for x, y in pairs
        if not S & (x | y)
    )


@pytest.mark.parametrize("sizes", [(2, 1, 3), (4,), (1, 1, 1), (2, 0, 2), (3, 2)])
def test_a_table_passes_exactly_when_its_set_function_is_submodular(sizes):
    n, seen = sum(sizes), set()
    totals = [0]
    for size in sizes:
        totals = [total + count for count in range(size + 1) for total in totals]
    for cell in range(len(totals)):
        for change in range(-5, 6):
            values = [total * (n - total) for total in totals]
            values[cell] += change
            f = Counted(sizes, values)
            expected = is_submodular([f(e for e in range(n) if m >> e & 1) for m in range(1 << n)], n)
            try:
                checker.check_table(sizes, values)
                accepted = True
            except checker.Rejected:
                accepted = False
            assert accepted == expected
            seen.add(accepted)
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda values: [-1, *values[1:]], "negative"),
        (lambda values: [0.0, *values[1:]], "not whole"),
        (lambda values: values[:-1], "number of cells"),
        (lambda values: [*values[:-1], max(values)], "raises the gain"),
        (lambda values: [0] * len(values), "worth 0"),
    ],
)
def test_a_broken_instance_is_rejected(change, fault):
    f = bad_instance(3)
    with pytest.raises(ref.InvalidInput, match=fault):
        checked_ratio(Counted(f.sizes, change(f.values)), 3)


@pytest.mark.parametrize("k", [1, -2, 2.0, 65, 10**9])
def test_a_k_outside_the_family_is_refused(k):
    with pytest.raises(ref.InvalidInput, match="k"):
        bad_instance(k)
