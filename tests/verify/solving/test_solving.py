import math
import random
from fractions import Fraction
from itertools import permutations

import pytest

from submodcheck import reference
from submodcheck.reference import (
    Cardinality,
    Cut,
    DirectedCut,
    ExactCardinality,
    FreeMatroid,
    Knapsacks,
    MatroidKnapsacks,
    Modular,
)
from submodcheck.reference.lp.solver import FloatSolution
from submodcheck.verify.optima import optimum
from submodcheck.verify.solving.algorithms import incremental, paper
from submodcheck.verify.solving.algorithms.fast_theorem1 import FastTheorem1
from submodcheck.verify.solving.bounds import milp
from submodcheck.verify.solving.bounds import optimum as bounds
from submodcheck.verify.solving.instances import pairwise
from submodcheck.verify.solving.instances.instance import DataInstance
from submodcheck.verify.solving.instances.pairwise import Pairwise
from submodcheck.verify.solving.verdicts import solve_instance

SCALES = [1, Fraction(1, 10**30), 10**30]


def objective(f):
    if isinstance(f, Modular):
        return Pairwise.modular(f.weights)
    return Pairwise.cut(f.n, f.edges, directed=isinstance(f, DirectedCut))


def instance(f, constraint):
    return DataInstance(name="it", f=objective(f), constraint=constraint, labels=tuple(map(str, range(f.n))))


def results(f, constraint, seconds=30, seed=0, chosen=()):
    found = solve_instance(instance(f, constraint), seconds=seconds, seed=seed, chosen=chosen)
    return {result.name.removeprefix("it/"): result for result in found}


def cycle(n):
    return Cut(n, [(i, (i + 1) % n) for i in range(n)])


def random_function(rng, n, largest):
    scale, kind = rng.choice(SCALES), rng.choice([Cut, DirectedCut, Modular])
    if kind is Modular:
        return Modular([rng.randint(0, largest) * scale for _ in range(n)])
    arcs = [arc for arc in permutations(range(n), 2) if rng.random() < 0.25]
    return kind(n, [(u, v, rng.randint(0, largest) * scale) for u, v in [*arcs, (0, 0)]])


def random_constraint(rng, n, largest):
    k, scale = rng.randint(0, n), rng.choice(SCALES)
    weights = [[rng.randint(0, largest) * scale for _ in range(n)] for _ in range(2)]
    # Capacities that some set meets exactly, or misses by the least step.
    capacities = [max(sum(rng.sample(row, n // 2)) - rng.choice([0, scale]), 0) for row in weights]
    knapsacks = [Knapsacks(weights, capacities), MatroidKnapsacks(Cardinality(n, k), weights, capacities)]
    return rng.choice([FreeMatroid(n), Cardinality(n, k), ExactCardinality(n, k), *knapsacks])


@pytest.fixture
def no_eigenvalues(monkeypatch):
    monkeypatch.setattr(pairwise, "SPECTRAL_LIMIT", 0)


@pytest.fixture
def no_enumeration(monkeypatch, no_eigenvalues):
    monkeypatch.setattr(bounds, "ENUMERATION_LIMIT", 0)


@pytest.mark.parametrize("largest", [2, 10**25])
def test_the_fast_theorem1_returns_the_references_set(largest):
    rng = random.Random(largest)
    for _ in range(40):
        f = random_function(rng, rng.randint(1, 12), largest)
        fast = FastTheorem1(objective(f).coefficients)
        for k in range(f.n + 1):
            assert fast.run(k, math.inf) == (reference.theorem1(f, ExactCardinality(f.n, k)), True)


@pytest.mark.parametrize(("largest_value", "largest_weight"), [(9, 9), (1000, 10**18), (10**18, 10**18)])
@pytest.mark.slow_if(largest_weight=[10**18])
def test_milp_agrees_with_enumeration(no_enumeration, largest_value, largest_weight):
    rng = random.Random(0)
    for _ in range(40):
        f, constraint = random_function(rng, 9, largest_value), random_constraint(rng, 9, largest_weight)
        found, best = bounds.bound_optimum(instance(f, constraint), 30), optimum(f, constraint).value
        assert constraint.is_feasible(found.elements)
        assert f(found.elements) == found.lower
        assert found.lower <= best <= found.upper
        assert found.optimum == best or largest_value > milp.LARGEST_VALUE


def test_a_set_that_fits_only_in_floats_is_not_the_optimum(no_enumeration):
    barely = instance(Modular([2, 3]), Knapsacks([[10**20, 10**20 + 1]], [2 * 10**20]))
    assert bounds.bound_optimum(barely, 30).optimum == 3


def test_a_few_near_ties_are_settled_exactly(no_enumeration):
    close = instance(Modular([10**20, 10**20 + 2, 10**20 + 1, 5]), Knapsacks([[2] * 4], [3]))
    assert bounds.bound_optimum(close, 30).optimum == 10**20 + 2


def test_digits_that_floats_cannot_see_give_a_bound(no_enumeration):
    close = instance(Modular([10**20 + i for i in range(12)]), Knapsacks([[2] * 12], [3]))
    found = bounds.bound_optimum(close, 30)
    assert found.optimum is None
    assert found.upper > 10**20 + 11
    assert "last digits" in found.method


@pytest.mark.parametrize(
    ("values", "bound"),
    [([1, 1, 1, 0, 0], 1.0), ([1, 1, 1, 1, 1], 5.0), (None, -math.inf), ([0, 0, 0, 0, 0], math.inf)],
    ids=["bound too low", "infeasible set", "called infeasible", "no bound"],
)
def test_a_wrong_solver_is_not_believed(no_enumeration, monkeypatch, values, bound):
    monkeypatch.setattr(milp, "maximize_floats", lambda *_, **__: FloatSolution(True, values, bound, ()))
    result = results(cycle(5), ExactCardinality(5, 3))["theorem1"]
    assert (result.optimum, result.worst_ratio, result.solution.upper_bound) == (None, None, 5)


def test_out_of_time_gives_a_marked_bound(no_eigenvalues):
    result = results(cycle(31), ExactCardinality(31, 16), seconds=0)["theorem1"]
    assert (result.verdict, result.optimum, result.solution.upper_bound) == ("passed", None, 31)
    assert result.solution.optimal_elements == ()
    assert "did not finish" in result.solution.optimum_method


def test_an_infeasible_answer_is_refuted(monkeypatch):
    monkeypatch.setattr(reference, "algorithm1", lambda f, *_: frozenset(range(f.n)))
    result = results(Modular([1, 1]), Knapsacks([[3, 3]], [5]))["algorithm1"]
    assert (result.verdict, result.solution.feasible, result.optimum) == ("refuted", False, 1)


@pytest.mark.parametrize(("best", "verdict"), [(4, "passed"), (Fraction(4001, 1000), "refuted")])
def test_theorem1_is_refuted_just_below_a_quarter(monkeypatch, best, verdict):
    monkeypatch.setattr(reference, "theorem1", lambda *_: frozenset({0}))
    result = results(Modular([1, best]), ExactCardinality(2, 1))["theorem1"]
    assert result.verdict == verdict
    assert (result.counterexample is not None) == (verdict == "refuted")


def test_an_upper_bound_never_refutes(monkeypatch):
    monkeypatch.setattr(reference, "theorem1", lambda *_: frozenset(range(15)))
    monkeypatch.setattr(bounds, "INCREMENTAL", ())
    result = results(cycle(30), ExactCardinality(30, 15), seconds=0, chosen=paper.PAPER[:1])["theorem1"]
    assert (result.verdict, result.value, result.solution.upper_bound) == ("passed", 2, 30)
    assert "too loose" in result.solution.guarantee


def test_the_best_set_found_is_given_beside_a_bound(no_eigenvalues, monkeypatch):
    monkeypatch.setattr(reference, "theorem1", lambda *_: frozenset(range(15)))
    found = results(cycle(31), ExactCardinality(31, 16), seconds=0, chosen=paper.PAPER[:1])
    assert list(found) == ["theorem1", "best-found"]
    assert (found["best-found"].value, found["best-found"].solution.upper_bound) == (30, 31)


def test_an_eigenvalue_settles_an_odd_cycle():
    found = bounds.bound_optimum(instance(cycle(31), FreeMatroid(31)), 0)
    assert (found.optimum, "eigenvalue" in found.method) == (30, True)


@pytest.mark.parametrize(
    ("name", "constraint"),
    [("lazy-greedy", Cardinality(3, 2)), ("density-greedy", Knapsacks([[1] * 3], [2]))],
)
def test_a_broken_greedy_is_refuted(monkeypatch, name, constraint):
    monkeypatch.setattr(incremental, "_best", lambda *_: frozenset({0}))
    result = results(Modular([3, 5, 5]), constraint)[name]
    assert (result.verdict, result.fault) == ("refuted", "ratio")


def test_density_greedy_takes_the_best_single_element():
    result = results(Modular([1, 100]), Knapsacks([[Fraction(1, 1000), 1]], [1]))["density-greedy"]
    assert (result.value, result.solution.guarantee) == (100, "(1 - 1/e)/2 of the optimum (met here)")


def test_an_unlucky_draw_never_refutes():
    draws = [results(cycle(2), FreeMatroid(2), seed=seed)["smooth-local-search"] for seed in range(12)]
    assert {(result.value, result.verdict) for result in draws} == {(0, "passed"), (2, "passed")}


def test_a_search_that_stops_early_claims_nothing(monkeypatch):
    monkeypatch.setattr(paper, "SWAP_WORK", 0)
    result = results(cycle(60), ExactCardinality(60, 30))["theorem1"]
    assert result.verdict == "passed"
    assert result.solution.parameters == {"local search": "stopped early"}
    assert result.solution.guarantee.startswith("no guarantee")


@pytest.mark.slow
def test_a_large_graph_runs_what_it_can_and_says_so():
    found = results(cycle(3001), FreeMatroid(3001), seconds=0)
    assert list(found) == ["theorem1", "algorithm1", "lazy-greedy", "double-greedy", "local-search"]
    for result in list(found.values())[:2]:
        assert "too slow at this size: Algorithm 2" in result.note
        assert result.solution.parameters
        assert result.solution.guarantee.startswith("no guarantee")
        assert 1500 <= result.value <= 3000 < result.solution.upper_bound


def test_every_answer_is_feasible_on_random_instances():
    rng = random.Random(1)
    for _ in range(25):
        n = rng.randint(1, 5)
        f, constraint = random_function(rng, n, 5), random_constraint(rng, n, 5)
        for result in results(f, constraint).values():
            chosen = [int(label) for label in result.solution.elements]
            assert (result.verdict, result.value) == ("passed", f(chosen))
            assert constraint.is_feasible(chosen)
