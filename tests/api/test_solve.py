import runpy
import shlex
import sys
from fractions import Fraction
from pathlib import Path

import networkx
import pytest

import submodcheck
from submodcheck import InvalidInput, solve

ON_MATROIDS = ["theorem1", "algorithm1", "algorithm2-pipage", "algorithm2-swap", "theorem4"]


def algorithms(run):
    return [result.name.rpartition("/")[2] for result in run.results]


def test_karate(shared_data):
    path = shared_data("karate.mtx")
    run = solve(path)
    edges = [
        line.split() for line in path.read_text().splitlines() if len(line.split()) == 2 and line[0] != "%"
    ]
    assert algorithms(run) == [*ON_MATROIDS, "smooth-local-search"]
    for result in run.results:
        assert (result.verdict, result.optimum, result.worst_ratio) == ("passed", 61, result.value / 61)
        for side, value in ((result.solution.elements, result.value), (result.solution.optimal_elements, 61)):
            assert sum((u in side) != (v in side) for u, v in edges) == value


def test_mknap1(shared_data):
    run = solve(shared_data("mknap1.txt"))
    optima = {result.group: result.optimum for result in run.results}
    assert list(optima.values()) == [3800, Fraction("8706.1"), 4015, 6120, 12400, 10618, 16537]
    assert algorithms(run) == ["algorithm1", "theorem4"] * 7
    assert all(result.solution.feasible and 0.9 < result.worst_ratio <= 1 for result in run.results)


def test_the_example_solves_the_unweighted_karate_club(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["karate.py", str(tmp_path / "karate.json")])
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "karate.py"))
    assert {result.optimum for result in submodcheck.load(tmp_path / "karate.json").results} == {61}


@pytest.mark.parametrize(
    ("options", "optimum", "expected"),
    [
        ({}, 4, [*ON_MATROIDS, "smooth-local-search"]),
        ({"k": 1}, 3, ON_MATROIDS),
        ({"k": 0}, 0, ON_MATROIDS),
        ({"k": 9, "constraint": "matroid"}, 4, ON_MATROIDS),
        ({"k": 3, "constraint": "exact-cardinality"}, 3, ["theorem1"]),
        ({"k": 2, "objective": "directed-cut"}, 4, ON_MATROIDS),
    ],
)
def test_constraints_on_a_graph(square, options, optimum, expected):
    run = solve(square, **options)
    assert algorithms(run) == expected
    assert {(result.verdict, result.optimum) for result in run.results} == {("passed", optimum)}


@pytest.mark.parametrize(
    ("options", "optimum"),
    [
        ({}, "4.3"),
        ({"k": 1}, "3"),
        ({"constraint": "none"}, "7.3"),
        ({"constraint": "cardinality", "k": 2}, "5.2"),
    ],
)
def test_constraints_on_knapsacks(knapsacks, options, optimum):
    for result in solve(knapsacks, problem=1, **options).results:
        assert (result.verdict, result.optimum) == ("passed", Fraction(optimum))
        assert ("knapsacks are ignored" in result.note) == ("constraint" in options)
        assert "disagrees" not in result.note


def test_a_listed_optimum_is_only_compared(knapsacks):
    result = solve(knapsacks)["knapsacks.txt #2/algorithm1"]
    assert (result.optimum, result.solution.elements) == (7, ("2",))
    assert "lists 99 as the optimum, which disagrees" in result.note


def test_a_directed_graph():
    star = networkx.DiGraph([("hub", "a"), ("a", "hub"), ("hub", "b"), ("c", "hub")])
    directed, undirected = solve(star).results[0], solve(star, objective="cut").results[0]
    assert (directed.optimum, directed.solution.optimal_elements, undirected.optimum) == (2, ("hub",), 3)
    star.edges["a", "hub"]["weight"] = 2
    with pytest.raises(InvalidInput, match="different weights"):
        solve(star, objective="cut")


def test_a_results_command_reproduces_it(knapsacks, command):
    result = solve(knapsacks, k=1, seed=5).results[-1]
    assert command(*shlex.split(result.command)[1:], "--json", "again.json").status == 0
    assert submodcheck.load("again.json")[result.name] == result


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ("square", {"objective": "modular"}, "no profits"),
        ("square", {"objective": "cuts"}, "objective must be one of"),
        ("square", {"constraint": "knapsack"}, "needs a knapsack file"),
        ("square", {"constraint": "polytope"}, "not points of a polytope"),
        ("square", {"constraint": "cardinality"}, "needs k"),
        ("square", {"constraint": "none", "k": 1}, "takes no k"),
        ("square", {"constraint": "exact-cardinality", "k": 5}, "no set has exactly"),
        ("square", {"k": -1}, "k must be at least 0"),
        ("square", {"seconds": float("nan")}, "seconds must be a finite number"),
        ("knapsacks", {"objective": "cut"}, "needs a graph"),
        ("knapsacks", {"constraint": "knapsack", "k": 1}, "use matroid-knapsack"),
        ("knapsacks", {"problem": 0}, "problem must be at least 1"),
        ("knapsacks", {"problem": 3}, "holds only 2"),
    ],
)
def test_options_that_do_not_fit(request, file, options, message):
    with pytest.raises(InvalidInput, match=message):
        solve(request.getfixturevalue(file), **options)


@pytest.mark.parametrize("source", [[(0, 1)], networkx.Graph(), None])
def test_a_source_that_is_no_graph(source):
    with pytest.raises(InvalidInput, match="graph"):
        solve(source)
