from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.verify.optima import Optimum, optimum


@pytest.mark.parametrize("kind", ["none", "exact-cardinality", "matroid", "knapsack", "polytope"])
@settings(max_examples=25)
@given(data=st.data())
def test_the_optimum_is_the_first_best_feasible_set(kind, data):
    f, constraint = data.draw(sst.instances(kind, n=st.integers(0, 5)))
    sets = [frozenset(e for e in range(f.n) if mask >> e & 1) for mask in range(1 << f.n)]
    best = max(filter(constraint.is_feasible, sets), key=f)
    assert optimum(f, constraint) == Optimum(best, f(best))


def test_negative_values():
    assert optimum(ref.Modular([-3, -1, -2]), ref.ExactCardinality(3, 2)) == Optimum(frozenset({1, 2}), -3)


def test_a_difference_that_floats_cannot_see():
    f = ref.Modular([10**30, 10**30 + Fraction(1, 10**30)])
    assert optimum(f, ref.Cardinality(2, 1)).elements == {1}


def test_a_small_float_is_not_lost_beside_a_large_one():
    f = ref.DirectedCut(3, [(0, 1, 1e30), (1, 2, 1.0)])
    assert optimum(f, ref.Knapsacks([[2, 1, 1]], [1])) == Optimum(frozenset({1}), 1.0)
    f = ref.Coverage([["large"], ["small"]], {"large": 1e30, "small": 1.0})
    assert optimum(f, ref.Knapsacks([[2, 1]], [1])) == Optimum(frozenset({1}), 1.0)


def test_past_the_limit_for_loops():
    ring = ref.Cut(21, [(e, (e + 1) % 21) for e in range(21)])
    assert optimum(ring, ref.FreeMatroid(21)).value == 20
    assert optimum(ring, ref.Knapsacks([[2] * 21], [9])).value == 8


def test_bad_input():
    class Nothing(ref.Constraint):
        def _allows(self, S):
            return False

    with pytest.raises(ref.InvalidInput, match="no set is feasible"):
        optimum(ref.Modular([1]), Nothing(1))
    with pytest.raises(ref.InvalidInput, match="1 elements but the constraint has 2"):
        optimum(ref.Modular([1]), ref.FreeMatroid(2))
