"""The user's own data, algorithms and selections."""

import math
import shlex
import tracemalloc
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import networkx
import numpy as np
import pytest
from scipy import sparse

import submodcheck
from submodcheck import InvalidInput, solve

FRIENDS = 'source,target\nann,bo\nann,cy\nann,"Lee, Di"\nbo,cy\ned,Mary Jo\n'
POINTS = np.array([[1.0, 0.5], [1.5, 0.25], [-4.0, 3.0], [-4.5, 2.0], [0.5, -6.0]])


def only(source, **options):
    (result,) = solve(
        source, **{"algorithm": None if "selection" in options else "greedy", **options}
    ).results
    return result


@pytest.mark.parametrize(
    "selection",
    ['"Lee, Di",Mary Jo', 'Mary Jo; "Lee, Di"', ["Mary Jo", "Lee, Di"], "mine.txt", Path("mine.txt")],
)
def test_a_selection_in_the_users_labels(write, selection):
    write("Lee, Di\r\n\r\nMary Jo\r\n".encode("utf-16"), "mine.txt")
    result = only(write(FRIENDS), directed=False, objective="coverage", k=2, selection=selection)
    assert (result.verdict, result.value, result.optimum) == ("passed", 4, 6)
    assert set(result.solution.elements) == {"Lee, Di", "Mary Jo"}
    assert "ann" in result.solution.optimal_elements


def test_a_selection_file_names_its_bad_line(write):
    with pytest.raises(InvalidInput, match=r"line 2 of 'mine.txt' names 'anne'.*did you mean 'ann'"):
        solve(write(FRIENDS), selection=write("bo\nanne\n", "mine.txt"))


def test_an_infeasible_selection_is_refuted(square, command):
    done = command("solve", square, "--k", "1", "--selection", "2,4")
    assert done.status == 1
    assert "its size is 2, and must be at most 1" in done.out
    result = only(square, k=1, selection="2,4")
    assert (result.fault, result.value, result.worst_ratio) == ("infeasible", 4, None)


def test_outputs_never_replace_a_selection_or_an_algorithm(square, mine, write, command):
    for option, value, path in (
        ("--selection", write("1\n", "s"), "s"),
        ("--algorithm", "mine.py:first", "mine.py"),
    ):
        assert "is an input" in command("solve", square, "--k", "1", option, value, "--json", path).err


def test_own_algorithms_beside_built_in_ones(square, mine, command):
    run = solve(
        square, k=2, algorithm=["mine.py:greedy", "greedy", "mine.py:first", "algorithm2"], selection="1"
    )
    names = ["greedy", "lazy-greedy", "first", "algorithm2-pipage", "algorithm2-swap", "selection"]
    assert [result.name for result in run.results] == [f"square.mtx/{name}" for name in names]
    assert (run["square.mtx/first"].worst_ratio, run.exit_status) == (Fraction(3, 4), 0)
    assert command(*shlex.split(run.command)[1:], "--json", "again.json").status == 0
    assert submodcheck.load("again.json") == run


def test_functions_of_one_name_are_told_apart(square):
    run = solve(square, k=1, algorithm=[lambda f, c: [0], lambda f, c, rng: [rng.choice([1, 3])]])
    assert [(result.title, result.value) for result in run.results] == [("algorithm", 3), ("algorithm-2", 2)]


def hangs(f, constraint):
    while True:
        f([0])


def moves_the_limit(f, constraint):
    constraint.k = 4
    return range(4)


@pytest.mark.parametrize(
    ("algorithm", "fault"),
    [
        (lambda f, c: [0, 0], "repeated-element"),
        (lambda f, c: [4], "unknown-element"),
        (lambda f, c: None, "invalid-output"),
        (lambda f, c: 1 / 0, "exception"),
        (moves_the_limit, "infeasible"),
        (hangs, "hang"),
    ],
)
def test_faults_are_named_as_in_fuzz(square, algorithm, fault):
    run = solve(square, k=2, algorithm=algorithm, timeout=0.2 if fault == "hang" else 60)
    assert (run.exit_status, run.results[0].fault, run.results[0].optimum) == (1, fault, 4)
    submodcheck.report([run], html="page.html")
    assert fault in Path("page.html").read_text(encoding="utf-8")


def test_negative_edges_claim_nothing_and_are_still_solved():
    graph = networkx.cycle_graph(30)
    networkx.set_edge_attributes(
        graph, {edge: -2 if i % 2 else 3 for i, edge in enumerate(graph.edges)}, "weight"
    )
    for result in solve(graph).results:
        assert result.optimum == 15 * 3 - 2  # a cycle is cut an even number of times
        assert "No guarantee is claimed: with negative edge weights" in result.note
        assert result.solution.guarantee.startswith("no guarantee")
    with pytest.raises(InvalidInput, match="theorem1 needs a non-negative submodular objective"):
        solve(graph, algorithm="theorem1")


def similarity_of(kind):
    squares = ((POINTS[:, None] - POINTS) ** 2).sum(axis=2)
    products, lengths = POINTS @ POINTS.T, np.linalg.norm(POINTS, axis=1)
    return {
        "rbf": np.exp(-squares / (squares.sum() / 20)),
        "cosine": products / np.outer(lengths, lengths),
        "euclidean": squares.max() - squares,
        "dot": products,
    }[kind]


@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
@pytest.mark.parametrize("kind", ["rbf", "cosine", "euclidean", "dot"])
def test_features_go_through_a_stated_similarity(kind, store):
    result = only(store(POINTS), k=2, similarity=kind)
    best = max(similarity_of(kind)[list(S)].max(axis=0).sum() for S in combinations(range(5), 2))
    assert float(result.optimum) == pytest.approx(best, abs=1e-5)
    assert f"The similarity is {kind}:" in result.note
    assert ("negative similarities" in result.note) == (kind in ("cosine", "dot"))


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("log-determinant", lambda s, S: math.log(np.linalg.det(np.eye(2) + s[np.ix_(S, S)]))),
        ("graph-cut", lambda s, S: s[S].sum() - s[np.ix_(S, S)].sum() / 2),
        ("cut", lambda s, S: s[S].sum() - s[np.ix_(S, S)].sum()),
    ],
)
def test_other_objectives_on_similarities(objective, value):
    matrix = similarity_of("rbf")
    best = max(value(matrix, list(S)) for S in combinations(range(5), 2))
    assert float(only(matrix, format="similarity", objective=objective, k=2).optimum) == pytest.approx(best)


def test_floats_are_solved_to_a_stated_tolerance(monkeypatch):
    monkeypatch.setattr(
        "submodcheck.verify.solving.instances.facility_relaxations._MOST_STEPS", 0
    )  # leave it to the MILP
    matrix = np.random.default_rng(0).random((26, 12))
    best = max(matrix[list(S)].max(axis=0).sum() for S in combinations(range(26), 3))
    result = only(matrix, format="similarity", k=3)
    assert float(result.optimum) == pytest.approx(best, rel=1e-6)
    assert "to within 1e-06" in result.solution.optimum_method


def test_a_sparse_matrix_stays_sparse():
    n = 12_000  # over 1 GB if it were dense
    band = sparse.diags_array([1.0, 2.0, 1.0], offsets=[-1, 0, 1], shape=(n, n))
    tracemalloc.start()
    try:
        assert only(band, format="similarity", k=3, seconds=0).optimum == 12
        assert tracemalloc.get_traced_memory()[1] < 50 << 20
    finally:
        tracemalloc.stop()


def test_matrix_market_keeps_its_diagonal_for_facility_location(write):
    path = write("%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 5\n2 2 0.5\n2 1 1\n")
    assert only(path, objective="facility-location", k=1).optimum == 6


def test_a_budget_on_a_cost_column(write, command):
    path = write("name,value,price\ntea,3,0.1\njam,4,0.2\nham,6,0.3\n", "shop.csv")
    options = ["--objective", "modular", "--costs", "price", "--budget", "0.3", "--json", "a.json"]
    assert command("solve", path, *options).status == 0
    assert {(r.optimum, r.solution.optimal_elements) for r in submodcheck.load("a.json").results} == {
        (7, ("tea", "jam"))
    }
    dear = only(path, objective="modular", costs="price", budget=0.3, selection="tea,ham")
    assert "it costs 0.4, and may cost at most 0.3" in dear.reason


def test_a_facility_must_be_opened_however_dear(write):
    path = write("2 2\n9 1000\n9 900\n1\n1 2\n1\n3 5\n")
    for result in solve(path, format="facility").results:
        assert "The least total cost is 907." in result.note
        assert result.solution.elements
    assert "opens no facility" in only(path, format="facility", selection=[]).reason
    with pytest.raises(InvalidInput, match="no facility can be opened"):
        solve(path, format="facility", budget=899)


def test_a_set_cover_file_needs_no_option(write):
    for result in solve(write("3 4\n5 6 7 8\n2 1 2\n1 3\n3 1 3 4\n")).results:
        assert (result.verdict, result.optimum) == ("passed", 3)
        assert "the costs are ignored" in result.note


@pytest.mark.parametrize(
    "content",
    [
        "user1,user2\n1,2\n2,3\n3,4\n4,5\n5,1\n",
        "0,1,0,0,1\n1,0,1,0,0\n0,1,0,1,0\n0,0,1,0,1\n1,0,0,1,0\n",
        networkx.to_numpy_array(networkx.cycle_graph(5)),
    ],
)
def test_asking_for_a_cut_says_that_the_file_is_a_graph(write, content):
    path = write(content if isinstance(content, str) else "", "ring.npy")
    if not isinstance(content, str):
        np.save(path, content)
    assert only(path, objective="cut").optimum == 4
    with pytest.raises(InvalidInput, match="give --format"):
        solve(path, k=2)


def test_a_column_keeps_its_role_with_a_unit(write):
    edges = write("source,target,Weight (kg),year\na,b,5,2001\nb,c,2,2002\n")
    assert only(edges).optimum == 7
    matrix = write("name,a,b,c,Cost [€]\na,4,2,1,9\nb,2,3,1,9\nc,1,1,3,2\n")
    assert only(matrix, budget=2, algorithm="density-greedy").optimum == 5


@pytest.mark.parametrize("title", ["Friends,2024", "Network,export", "Karate club"])
def test_a_title_as_wide_as_the_header_is_no_edge(write, title):
    rows = "source,target\na,b\nb,c\n"
    result = only(write(f"{title}\n{rows if ',' in title else rows.replace(',', ' ')}"))
    assert result.optimum == 2
    assert "3 nodes and 2 unweighted edges" in result.note


def test_times_are_not_silently_weights(write):
    rows = "1 2 1082040961\n3 4 1082155839\n5 2 1082414391\n6 7 1082439619\n"
    with pytest.raises(InvalidInput, match="line 1: the third column may hold Unix times"):
        solve(write(rows))
    assert only(write(f"source target time\n{rows}")).optimum == 4
    assert only(write(rows), format="edge-list").optimum == 4_329_050_810


def test_only_greedy_runs_where_everything_may_be_chosen():
    (result,) = solve(networkx.cycle_graph(41), objective="coverage", constraint="none").results
    assert (result.title, result.value, result.optimum) == ("Lazy greedy", 41, 41)


def test_code_for_another_constraint_is_not_refuted(square, knapsacks, mine, command):
    done = command("solve", square, "--algorithm", "mine.py:first")
    assert (done.status, "--constraint cardinality --k K" in " ".join(done.err.split())) == (2, True)
    with pytest.raises(InvalidInput, match="constraint matroid-knapsack does not have"):
        solve(knapsacks, k=1, algorithm="mine.py:first")
    with pytest.raises(InvalidInput, match="--constraint knapsack"):
        solve(square, k=1, algorithm=lambda f, c: c.weights)
    assert only(square, k=1, algorithm=lambda f, c: c.kk).fault == "exception"
