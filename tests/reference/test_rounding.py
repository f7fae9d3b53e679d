"""Both roundings give independent sets with exactly the marginals asked for."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.verify.expectations import distribution

pytestmark = pytest.mark.parametrize("rounding", [ref.pipage_round, ref.swap_round])


def check(rounding, x, matroid):
    chances = distribution(lambda rng: rounding(x, matroid, rng))
    assert all(map(matroid.is_feasible, chances))
    assert [sum(p for S, p in chances.items() if e in S) for e in range(matroid.n)] == list(x)
    return chances


@settings(max_examples=60)
@given(sst.matroids(n=st.integers(0, 5)), st.data())
def test_marginals(rounding, matroid, data):
    check(rounding, data.draw(sst.points(matroid)), matroid)


@pytest.mark.parametrize("spanning", [True, False])
def test_marginals_where_limits_are_found_by_packing(rounding, spanning):
    triangles = ref.GraphicMatroid([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (2, 4), (0, 4), (1, 1), (5, 6)])
    x = ref.Vector.over([2, 2, 2, 2 if spanning else 1, 3, 0, 1, 0, 3], 3)
    assert len(check(rounding, x, triangles)) > 3


def test_a_vertex_stays(rounding):
    assert check(rounding, [1, 0, 1], ref.UniformMatroid(3, 2)) == {frozenset({0, 2}): 1}


def test_the_free_matroid_rounds_independently(rounding):
    x = [Fraction(1, 2), Fraction(1, 2), Fraction(1, 3)]
    chances = check(rounding, x, ref.FreeMatroid(3))
    assert all(p == math.prod(x[e] if e in S else 1 - x[e] for e in range(3)) for S, p in chances.items())


def test_a_point_outside_is_refused(rounding):
    with pytest.raises(ref.InvalidInput, match=r"puts 4/3 on \[0, 1\], where at most 1"):
        rounding([Fraction(2, 3)] * 2, ref.UniformMatroid(2, 1), None)
    with pytest.raises(ref.InvalidInput, match="must be of type Matroid"):
        rounding([0], ref.Knapsacks([[1]], [1]), None)
