"""Bad input gets one error that names the cause, and work past a limit is refused before it starts."""

import math
import random
import tracemalloc

import pytest

from submodcheck import reference as ref
from submodcheck.verify.optima import optimum

f = ref.Cut(2, [(0, 1)])
F, P, rng = ref.multilinear(f), ref.Knapsacks([[1, 1]], [1]), random.Random(0)

BAD_INPUT = [
    (lambda: f([2]), "element 2 is not in the ground set"),
    (lambda: f([-1]), "element -1 is not in the ground set"),
    (lambda: f(1), "iterable of integers"),
    (lambda: f([0.5]), "iterable of integers"),
    (lambda: f.marginal(5, []), "element 5"),
    (lambda: ref.Table([1, 2, 3]), r"2\^n values, got 3"),
    (lambda: ref.Table([]), r"2\^n values, got 0"),
    (lambda: ref.Table(None), "values must be a list"),
    (lambda: ref.Table([0, math.nan]), r"values\[1\] must be a finite number"),
    (lambda: ref.Modular(["1"]), r"weights\[0\] must be a finite number"),
    (lambda: ref.Cut(-1, []), "n must be at least 0"),
    (lambda: ref.Cut(2, [0, 1]), "an edge must be"),
    (lambda: ref.Cut(2, [(0, 2)]), "outside range"),
    (lambda: ref.DirectedCut(2, [(0, 1, -1)]), r"weight of edge \(0, 1\) must be at least 0"),
    (lambda: ref.HypergraphCut(2, [[0, 1]], [1, 2]), "one entry a hyperedge"),
    (lambda: ref.Coverage([1, 2]), r"covers\[0\] must be a list"),
    (lambda: ref.Coverage([[[1]]]), "hashable"),
    (lambda: ref.Coverage([["a"]], {}), "no entry for item 'a'"),
    (lambda: ref.FacilityLocation([[1, 2], [1]]), r"benefits\[1\] must have 2 entries"),
    (lambda: ref.GraphCutSummary([[1, 2]]), r"similarity\[0\] must have 1"),
    (lambda: ref.LogDeterminant([[1, 2], [0, 1]]), "symmetric"),
    (lambda: ref.LogDeterminant([[1, 5], [5, 1]]), "positive definite"),
    (lambda: ref.ConcaveOfModular([1], 3), "concave must be callable"),
    (lambda: ref.LowerEnvelope([]), "one or more"),
    (lambda: ref.FromCallable(1, lambda S: None)([0]), r"value of \[0\] must be a finite number"),
    (lambda: ref.MatroidRank(P), "matroid must be of type Matroid, got Knapsacks"),
    (lambda: ref.Sum(f, ref.Modular([1])), "same n"),
    (lambda: ref.Sum([f, f]), "each part of a sum"),
    (lambda: ref.Scaled(f, -1), "factor must be at least 0"),
    (lambda: ref.Complement(len), "f must be of type SetFunction"),
    (lambda: ref.Restriction(f, [0], given=[0]), "both kept and contracted"),
    (lambda: ref.Restriction(f, [0]).lift([-1]), "element -1"),
    (lambda: ref.multilinear(len), "f must be of type SetFunction"),
    (lambda: F([0.5]), "must have 2 coordinates"),
    (lambda: F(0.5), "the point must be a list"),
    (lambda: F.gradient([0, 1.5]), "coordinate 1 is 3/2"),
    (lambda: ref.Cardinality(3, 1.5), "k must be an integer"),
    (lambda: ref.ExactCardinality(2, 3), "no set has exactly"),
    (lambda: ref.PartitionMatroid([[0], [0]], [1, 1]), "exactly once"),
    (lambda: ref.PartitionMatroid([0, 1], [1, 1]), "a block must be a list"),
    (lambda: ref.LaminarMatroid(2, [[0, 1, 1]]), "a limit must be"),
    (lambda: ref.GraphicMatroid([(0, 1, 2)]), "an edge must be"),
    (lambda: ref.OracleMatroid(1, lambda S: False), "accept the empty set"),
    (lambda: ref.UniformMatroid(3, 1).minor([2], given=[0, 1]), "given must be independent"),
    (lambda: ref.Knapsacks([1, 2], [3]), "list of rows"),
    (lambda: ref.Knapsacks([[1, 2]], 3), "capacities must be a list"),
    (lambda: ref.Knapsacks([[1, -2]], [3]), r"weights\[0\]\[1\] must be at least 0"),
    (lambda: ref.Knapsacks([[1]], [-1]), r"capacities\[0\] must be at least 0"),
    (lambda: ref.Knapsacks([[1]], [1, 2]), "1 rows but capacities has 2"),
    (lambda: ref.MatroidKnapsacks(ref.FreeMatroid(2), [[1]], [1]), "agree on n"),
    (lambda: ref.MatroidKnapsacks(None, [[1]], [1]), "matroid must be of type Matroid"),
    (lambda: ref.PackingPolytope(), "dimension"),
    (lambda: ref.PackingPolytope(upper=[2]), "upper must lie in"),
    (lambda: P.maximize([1]), "direction must have 2"),
    (lambda: ref.theorem1(f, ref.Cardinality(2, 1)), "type ExactCardinality, got Cardinality"),
    (lambda: ref.theorem1(f, ref.ExactCardinality(3, 1)), "2 elements but the constraint has 3"),
    (lambda: ref.theorem1(len, ref.ExactCardinality(3, 1)), "FromCallable"),
    (lambda: ref.algorithm2(f, ref.ExactCardinality(2, 1), rng), "no packing polytope"),
    (lambda: ref.algorithm1(f, P, rng, parameters=0.1), "parameters must be of type Parameters"),
    (lambda: ref.continuous_greedy(f, P), "F must be of type Extension, got Cut"),
    (lambda: ref.continuous_greedy(F, P, steps=0), "steps must be at least 1"),
    (lambda: ref.fractional_local_search(F, P, tolerance=0), "tolerance must be positive"),
    (lambda: ref.fmv_y(F, [1, 1], rng, delta=0), "delta must be positive"),
    (lambda: ref.fmv_y(F, [1, 1], random.Random(1), delta=1e-30), r"2\^62 copies"),
    (lambda: ref.Parameters(eps=1, depth=1), "less than 1"),
    (lambda: ref.Parameters.of_theorem(2, 0.1), "1/16"),
]


@pytest.mark.parametrize(("call", "message"), BAD_INPUT, ids=[message for _, message in BAD_INPUT])
def test_bad_input(call, message):
    with pytest.raises(ref.InvalidInput, match=message):
        call()


def test_swap_rounding_notices_an_oracle_that_is_no_matroid():
    oracle = ref.OracleMatroid(4, lambda S: len({e // 2 for e in S}) < 2)
    with pytest.raises(ref.InvalidInput, match="matroid"):
        ref.swap_round([0.5] * 4, oracle, rng)


def refused_at_once(work, limit):
    tracemalloc.start()
    try:
        with pytest.raises(ref.LimitExceeded, match=limit):
            work()
        assert tracemalloc.get_traced_memory()[1] < 200_000
    finally:
        tracemalloc.stop()


def never(S):
    raise AssertionError("the work was started")


@pytest.mark.parametrize("n", [27, 10**6])
def test_no_table_is_started_past_the_limit(n):
    cut, opaque = ref.Cut(n, [(0, 1)]), ref.FromCallable(n, never)
    for g in (cut, ref.HypergraphCut(n, [[0, 1]], [0.5]), ref.Scaled(cut, 2), ref.Complement(cut)):
        refused_at_once(g.table, f"n <= 26, got n = {n}")
    for g in (opaque, ref.Sum(cut, opaque), ref.MatroidRank(ref.FreeMatroid(n))):
        refused_at_once(g.table, f"n <= 20, got n = {n}")
    for constraint in (ref.ExactCardinality(n, 2), ref.FreeMatroid(n), ref.polytope_of(ref.FreeMatroid(n))):
        refused_at_once(constraint.feasible_table, "n <= 26")
        refused_at_once(lambda constraint=constraint: optimum(cut, constraint), "n <= 26")


def test_the_lower_limit_of_one_part_is_met_before_another_part_is_tabulated():
    n = 26
    cut, opaque, huge = ref.Cut(n, [(0, 1)]), ref.FromCallable(n, never), ref.Cut(n, [(0, 1, 10**30)])
    knapsack, heavy = ref.Knapsacks([[1] * n], [3]), ref.Knapsacks([[1] * n, [10**30] * n], [3, 3])
    for work in (
        huge.table,
        ref.Sum(cut, opaque).table,
        ref.Sum(cut, huge).table,
        lambda: optimum(opaque, knapsack),
        lambda: optimum(cut, heavy),
        lambda: optimum(cut, ref.GraphicMatroid([(0, 1)] * n)),
    ):
        refused_at_once(work, "n <= 20")


def test_a_deep_enumeration_is_refused_with_a_depth_that_would_do():
    g, knapsack = ref.FromCallable(2000, never), ref.Knapsacks([[1] * 2000], [3])
    for algorithm in (ref.algorithm1, ref.theorem4):
        refused_at_once(lambda algorithm=algorithm: algorithm(g, knapsack, rng), r"2\^20 sets.*depth=1\)")
