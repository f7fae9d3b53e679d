"""Exact elimination, against ranks from determinants of minors and against substitution."""

import math
from fractions import Fraction
from itertools import combinations, permutations

from hypothesis import given
from hypothesis import strategies as st

from submodcheck.reference import LinearMatroid
from submodcheck.reference.elimination import Echelon

ENTRIES = st.integers(-3, 3) | st.sampled_from([0, 0, 10**20, -(10**20) - 1])


@st.composite
def matrices(draw):
    """Products of two factors, so that a low rank is common."""
    height, inner, width = (draw(st.integers(least, 5)) for least in (0, 1, 1))
    left = [[draw(st.integers(-2, 2)) for _ in range(inner)] for _ in range(height)]
    columns = [[draw(ENTRIES) for _ in range(inner)] for _ in range(width)]
    return [[dot(row, column) for column in columns] for row in left], width


def dot(row, values):
    return sum(a * x for a, x in zip(row, values, strict=True))


def determinant(rows):
    return sum(
        (-1) ** sum(a > b for a, b in combinations(order, 2))
        * math.prod(row[j] for row, j in zip(rows, order, strict=True))
        for order in permutations(range(len(rows)))
    )


def rank_by_minors(rows, width):
    return max(
        size
        for size in range(min(len(rows), width) + 1)
        for chosen in combinations(rows, size)
        for columns in combinations(range(width), size)
        if determinant([[row[j] for j in columns] for row in chosen])
    )


@given(matrices(), st.data())
def test_the_rank_is_the_size_of_the_largest_regular_minor_whatever_the_right_sides(matrix, data):
    rows, width = matrix
    rank = rank_by_minors(rows, width)
    assert Echelon((dict(enumerate(row)), data.draw(ENTRIES)) for row in rows).rank == rank
    if rows:
        scaled = [[Fraction(a, i + 1) for a in row] for i, row in enumerate(rows)]
        for copies in (1, 25):  # long vectors go through their Gram matrix
            assert LinearMatroid([row * copies for row in scaled]).rank(range(len(rows))) == rank


@given(matrices(), st.data())
def test_a_solution_meets_every_equation_and_moves_only_the_pivots(matrix, data):
    rows, width = matrix
    planted = [data.draw(ENTRIES) for _ in range(width)]
    start = {j: data.draw(st.fractions(-3, 3, max_denominator=7)) for j in range(width)}
    echelon = Echelon((dict(enumerate(row)), dot(row, planted)) for row in rows)
    point = echelon.solution(start)
    assert [dot(row, point.values()) for row in rows] == [dot(row, planted) for row in rows]
    assert sum(point[j] != start[j] for j in start) <= echelon.rank


def test_a_contradicting_equation_is_dropped_and_the_input_is_left_alone():
    equations = [({0: 2}, 1), ({0: 1, 1: 1}, 1), ({0: 2, 1: 2}, 5)]
    assert Echelon(equations).solution({0: 0, 1: 0}) == {0: Fraction(1, 2), 1: Fraction(1, 2)}
    assert equations == [({0: 2}, 1), ({0: 1, 1: 1}, 1), ({0: 2, 1: 2}, 5)]
