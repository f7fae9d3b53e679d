import runpy
import shlex
import sys
from fractions import Fraction
from pathlib import Path

import networkx
import pytest

import submodcheck
from submodcheck import InvalidInput, solve

PAPER = ["theorem1", "algorithm1", "algorithm2-pipage", "algorithm2-swap", "theorem4"]
ON_MATROIDS = [*PAPER, "lazy-greedy"]
UNCONSTRAINED = [*PAPER, "smooth-local-search", "lazy-greedy", "double-greedy", "local-search"]


def algorithms(run):
    return [result.name.rpartition("/")[2] for result in run.results]


def test_karate(shared_data):
    path = shared_data("karate.mtx")
    run = solve(path)
    edges = [
        line.split() for line in path.read_text().splitlines() if len(line.split()) == 2 and line[0] != "%"
    ]
    assert algorithms(run) == UNCONSTRAINED
    for result in run.results:
        assert (result.verdict, result.optimum, result.worst_ratio) == ("passed", 61, result.value / 61)
        for side, value in ((result.solution.elements, result.value), (result.solution.optimal_elements, 61)):
            assert sum((u in side) != (v in side) for u, v in edges) == value


@pytest.mark.slow
def test_mknap1(shared_data):
    run = solve(shared_data("mknap1.txt"))
    optima = {result.group: result.optimum for result in run.results}
    assert list(optima.values()) == [3800, Fraction("8706.1"), 4015, 6120, 12400, 10618, 16537]
    assert algorithms(run) == ["algorithm1", "theorem4"] * 7
    assert all(result.solution.feasible and 0.9 < result.worst_ratio <= 1 for result in run.results)


def test_myciel3(shared_data):
    assert solve(shared_data("myciel3.col"), algorithm="double-greedy").results[0].optimum == 16


def test_g05_60_is_enclosed(shared_data):
    for result in solve(shared_data("g05_60.0"), algorithm="greedy", seconds=0.2).results:
        assert result.optimum is None
        assert 500 < result.value <= 536 <= result.solution.upper_bound < 560


def test_cap71(shared_data, command):
    path = shared_data("cap71.txt")
    out = " ".join(command("solve", str(path)).out.split())
    assert "The least total cost is 932615.75." in out
    assert "Capacities and demands are ignored" in out
    assert "No guarantee is claimed: opening costs" in out


def test_cap71_by_milp(shared_data, monkeypatch):
    monkeypatch.setattr("submodcheck.verify.solving.bounds.optimum.ENUMERATION_LIMIT", 0)
    assert "The least total cost is 932615.75." in solve(shared_data("cap71.txt")).results[0].note


@pytest.mark.parametrize(("budget", "rows"), [(429, 200), (428, 199)])
def test_scp41(shared_data, budget, rows):
    (result,) = solve(shared_data("scp41.txt"), budget=budget, algorithm="density-greedy").results
    assert (result.verdict, result.optimum) == ("passed", rows)


@pytest.mark.parametrize("objective", ["directed-cut", "coverage"])
def test_email_eu_core(shared_data, objective):
    path = shared_data("email-Eu-core.txt")
    (result,) = solve(path, objective=objective, k=50, algorithm="greedy", seconds=0).results
    chosen = set(result.solution.elements)
    leaving = [v for u, v in map(str.split, path.read_text().splitlines()) if u in chosen and v not in chosen]
    assert result.value == (len(leaving) if objective == "directed-cut" else 50 + len(set(leaving)))
    assert (
        result.value < result.solution.upper_bound < result.value * (1.02 if objective == "coverage" else 1.3)
    )


def test_the_example_solves_the_unweighted_karate_club(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["karate.py", str(tmp_path / "karate.json")])
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "karate.py"))
    assert {result.optimum for result in submodcheck.load(tmp_path / "karate.json").results} == {61}


@pytest.mark.parametrize(
    ("options", "optimum", "expected"),
    [
        ({}, 4, UNCONSTRAINED),
        ({"k": 1}, 3, ON_MATROIDS),
        ({"k": 0}, 0, ON_MATROIDS),
        ({"k": 9, "constraint": "matroid"}, 4, [*ON_MATROIDS, "double-greedy", "local-search"]),
        ({"k": 3, "constraint": "exact-cardinality"}, 3, ["theorem1", "lazy-greedy"]),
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
        ("square", {"objective": "coverage"}, "give a limit: --k K"),
        ("square", {"budget": 3}, "needs costs"),
        ("square", {"budget": "lots"}, "budget must be a number"),
        ("square", {"budget": -1}, "budget must be at least 0"),
        ("square", {"budget": 1, "constraint": "none"}, "takes no budget"),
        ("square", {"penalty": 1}, "belongs to the objective graph-cut"),
        ("square", {"similarity": "rbf"}, "has no use here"),
        ("square", {"timeout": 0}, "timeout must be positive"),
        ("square", {"algorithm": "gredy"}, "one of .*lazy-greedy"),
        ("square", {"algorithm": "double-greedy", "k": 1}, "double-greedy needs no constraint"),
        ("square", {"algorithm": lambda f: []}, "must take"),
        ("square", {"selection": "1,5"}, "names '5', which is not a label; the labels are 1, 2, 3, 4"),
        ("square", {"selection": [1, 2, "1"]}, "repeats the label '1'"),
        ("square", {"selection": "absent.txt"}, "not a label or a file"),
        ("square", {"selection": 3}, "must be labels"),
        ("knapsacks", {"selection": "1"}, "say with --problem"),
        ("knapsacks", {"budget": 1}, "has 2 knapsacks"),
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
