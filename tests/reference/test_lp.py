"""The LP oracles: equal to each other, and to the best of all vertices found by exact elimination."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference import Vector
from submodcheck.reference.lp import packing
from submodcheck.reference.lp.packing import is_optimal, maximize_packing
from submodcheck.reference.lp.simplex import Basis, PricedPoint, Tableau
from submodcheck.reference.lp.solver import maximize_floats

HAIR = Fraction(1, 10**30)
NUMBERS = {
    "ordinary": [1, 2, 3, 5, 7, 11, Fraction(1, 2)],
    "degenerate": [0, 1, 1, 2],
    "near ties": [1, 1 + HAIR, 1 - HAIR, 2, 2 - HAIR],
    "extreme": [10**30, 3 * 10**30, HAIR, 2 * HAIR, 1, 0],
    "beyond floats": [10**400, Fraction(1, 10**400), 1, 2],
}


def intersection(planes):
    rows = [[*map(Fraction, normal), Fraction(most)] for normal, most in planes]
    for i in range(len(rows)):
        rows[i:] = sorted(rows[i:], key=lambda row: not row[i])
        if not rows[i][i]:
            return None
        pivot = [a / rows[i][i] for a in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    return Vector(row[-1] for row in rows)


def vertices(rows, upper):
    axes = [Vector.indicator([e], len(upper)) for e in range(len(upper))]
    planes = [*rows, *zip(axes, upper, strict=True), *((axis * -1, 0) for axis in axes)]
    corners = filter(None, map(intersection, combinations(planes, len(upper))))
    return {x for x in corners if all(normal @ x <= most for normal, most in planes)}


def program(rng, numbers, n=3):
    rows = [(Vector(rng.choices(numbers, k=n)), rng.choice(numbers)) for _ in range(rng.randint(1, 3))]
    gains = Vector(rng.choice(numbers) * rng.choice([1, 1, 1, -1]) for _ in range(n))
    return gains, rows, Vector(rng.choices([1, 1, 1, 1, Fraction(1, 2), 0], k=n))


@pytest.mark.parametrize("numbers", NUMBERS)
def test_the_answer_is_the_best_vertex(numbers):
    rng = random.Random(numbers)
    for _ in range(15):
        gains, rows, upper = program(rng, NUMBERS[numbers])
        vertex, corners = maximize_packing(gains, rows, upper), vertices(rows, upper)
        assert vertex.point in corners
        assert vertex.value == gains @ vertex.point == max(gains @ x for x in corners)


def test_a_wrong_basis_from_the_solver_changes_nothing(monkeypatch):
    rng = random.Random(0)

    def nonsense(gains, rows, upper):
        basic = rng.sample(range(len(gains) + len(rows)), rng.randint(0, len(rows) + 1))
        return Basis(basic, [i for i in range(len(gains)) if i not in basic and rng.random() < 0.3])

    monkeypatch.setattr(packing, "_suggested_basis", nonsense)
    for numbers in [NUMBERS["ordinary"], NUMBERS["degenerate"]] * 8:
        gains, rows, upper = program(rng, numbers)
        corners = vertices(rows, upper)
        for _ in range(8):
            vertex = maximize_packing(gains, rows, upper)
            assert vertex.point in corners
            assert vertex.value == max(gains @ x for x in corners)


def test_the_solvers_basis_is_read_rightly():
    """The exact simplex would hide a misread basis, at the price of speed. Here it has nothing to do."""
    rng = random.Random(0)
    for _ in range(10):
        gains = Vector(rng.choice([0, *rng.sample(range(1, 1000), 4)]) for _ in range(12))
        rows = [(Vector(rng.sample(range(100), 12)), rng.randint(100, 300)) for _ in range(12)]
        rows.insert(3, (Vector.zeros(12), 1))
        tableau = packing._tableau(gains, rows, Vector.ones(12))
        pivots, point = tableau.pivots, tableau._values[:12]
        assert (tableau.optimise().point, tableau.pivots) == (point, pivots)


def test_the_duality_check_catches_wrong_answers(monkeypatch):
    gains, upper, rows = Vector([3, 2]), Vector.ones(2), [(Vector([2, 2]), 3)]
    right = maximize_packing(gains, rows, upper)
    assert (right.point, right.value, right.prices) == (Vector([1, 0.5]), 4, Vector([1]))
    assert is_optimal(right, gains, upper)
    for point in ([0.5, 1], [1, Fraction(1, 2) - HAIR], [1, 1], [Fraction(2, 3), 1], [Fraction(4, 3), 0]):
        for price in (0, 1, Fraction(3, 2), -1):
            wrong = replace(right, point=Vector(point), value=gains @ Vector(point), prices=Vector([price]))
            assert not is_optimal(wrong, gains, upper)
    assert not is_optimal(replace(right, value=5), gains, upper)

    monkeypatch.setattr(Tableau, "optimise", lambda self: PricedPoint([0.5, 1], [1]))
    with pytest.raises(ArithmeticError, match="duality"):
        maximize_packing(gains, rows, upper)


@settings(max_examples=80)
@given(st.data())
def test_closed_forms_equal_pulp(data):
    n = data.draw(st.integers(0, 6))
    P = ref.polytope_of(data.draw(sst.knapsacks(n=n, count=1) | sst.matroids(n=n)))
    P = P.below(data.draw(st.just([1] * n) | sst.points(ref.FreeMatroid(n))))
    gains = Vector(data.draw(st.lists(st.integers(-2, 9), min_size=n, max_size=n)))
    fast, general = P.maximize(gains), P.maximize(gains, closed_form=False)
    assert gains @ fast == gains @ general
    for x in (fast, general):
        assert P.contains(x)
        assert all(gains[e] > 0 for e in x.support())


@pytest.mark.parametrize("n", [6, 9])
def test_lazy_rank_rows_give_the_optimum_of_all_rank_rows(n):
    rng = random.Random(n)
    added = []
    for _ in range(5):
        matroid = ref.GraphicMatroid(rng.sample(range(4), 2) for _ in range(n))
        P = ref.MatroidKnapsacks(matroid, [[rng.randint(1, 9) for _ in range(n)]], [16])
        gains = Vector(rng.randint(1, 20) for _ in range(n))
        subsets = [S for size in range(n + 1) for S in combinations(range(n), size)]
        lazy = maximize_packing(gains, P.rows, P.upper, separate=P._violated_rank_row)
        added.append(len(lazy.rows) - 1)
        assert all(lazy.point.total(S) <= matroid.rank(S) for S in subsets)
        assert all(most == matroid.rank(row.support()) for row, most in lazy.rows[1:])
        assert is_optimal(lazy, gains, P.upper)
        assert gains @ P.maximize(gains) == lazy.value
    assert 1 < max(added) < 2 * n


def test_the_float_solver_on_integer_and_infeasible_programs():
    rows = [({0: 3, 1: 2, 3: 2}, 4)]
    solution = maximize_floats([4, 2.5, 0, 2.5], rows, [1, 1, 0, 1], integral=range(4))
    assert solution.optimal
    assert (*solution.values, solution.bound) == pytest.approx((0, 1, 0, 1, 5))
    assert maximize_floats([4, 2.5, 0, 2.5], rows, [1] * 4).bound == pytest.approx(5.25)
    infeasible = maximize_floats([1], [({0: 1}, -1)], [1])
    assert (infeasible.optimal, infeasible.values) == (False, None)
