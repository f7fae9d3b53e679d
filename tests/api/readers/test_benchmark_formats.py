"""Gset, DIMACS, GraphML and OR-Library files."""

import re
from fractions import Fraction

import networkx
import numpy as np
import pytest

from submodcheck import InvalidInput, LimitExceeded
from submodcheck.readers import read

GSET = "4 3\n1 2 1\n2 3 -1\n3 1 2.5\n"
DIMACS = "c FILE: a b\np edge 4 3\ne 1 2 1\ne 2 3 -1\ne 3 1 2.5\n"
GRAPHML = """<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="edge" attr.name="Weight"><default>2.5</default></key>
<graph edgedefault="undirected">
<edge source="1" target="2"><data key="d0">1</data></edge>
<node id="1"/><node id="2"/><node id="3"/><node id="4"/>
<edge source="2" target="3"><data key="d0"> -1 </data></edge><edge source="3" target="1"/>
</graph></graphml>
"""
COVER = "2 4\n1 2 3 4.5\n2\n1 2\n3\n2 3 4\n"
FACILITY = "2 2\n9 7.5\n9 3\n5\n1.5 2\n6\n3 4\n"


@pytest.mark.parametrize(
    "content",
    [
        GSET,
        "A small graph\n" + GSET,
        GSET.replace(" ", ";").replace(".", ","),
        GSET.replace(" ", "\t").replace("\t", " ", 1),
        DIMACS,
        DIMACS.upper() + "s 4\n",
        DIMACS + "e 2 1 1\ne 3 2 -1\ne 1 3 2.5\n",
        GRAPHML,
        GRAPHML.encode("utf-16"),
    ],
)
def test_one_graph_in_each_format(load, edges, content):
    graph = load(content)
    assert edges(graph) == {("1", "2"): 1, ("2", "3"): -1, ("1", "3"): Fraction(5, 2)}
    assert (graph.labels, graph.directed) == (tuple("1234"), False)


def test_directions_can_be_overridden(load, edges):
    arcs = "p sp 2 2\na 1 2 5\na 2 1 5\n"
    assert edges(load(arcs)) == {("1", "2"): 5, ("2", "1"): 5}
    assert edges(load(arcs, directed=False)) == {("1", "2"): 5}
    assert len(load(GRAPHML, directed=True).edges) == 6
    assert edges(read(networkx.DiGraph(["ab", "ba", "cb"]), directed=False)[0]) == {
        ("a", "b"): 1,
        ("b", "c"): 1,
    }


def test_graphml_agrees_with_networkx(tmp_path, edges):
    graph = networkx.MultiDiGraph([("é", "<b>", {"weight": 0.1}), ("é", "<b>", {"weight": -2}), ("<b>", "é")])
    networkx.set_node_attributes(graph, {"é": 0.5, "<b>": 2.0}, "price")
    networkx.write_graphml(graph, tmp_path / "graph")
    for source in (graph, tmp_path / "graph"):
        (found,) = read(source, costs="price")
        assert edges(found) == {("é", "<b>"): Fraction(-19, 10), ("<b>", "é"): 1}
        assert found.costs == (Fraction(1, 2), 2)


def test_set_cover_and_facilities(load):
    cover = load(COVER)
    assert (cover.covers, cover.costs, cover.rows) == (((0,), (0, 1), (1,), (1,)), (1, 2, 3, 4.5), 2)
    for content in (FACILITY, FACILITY.replace("9", "capacity"), "Depots\n" + FACILITY.replace(".", ",")):
        depots = load(content)
        assert (depots.fixed_costs, depots.service_costs) == ((7.5, 3), ((1.5, 2), (3, 4)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GSET + "1 4 1\n", "line 5: there are more edges than the 3"),
        (GSET.replace("3 1 2.5", "3 5 1"), "line 4: node 5 is beyond the 4"),
        (DIMACS + "e 1 4 1\n", "line 6: there are more edges"),
        ("p cnf 2 1\n1 -2 0\n", "line 1: the DIMACS problem 'cnf' is not a plain graph"),
        (GRAPHML.replace("?>", '?><!DOCTYPE g [<!ENTITY a "b">]>'), "line 1: a DOCTYPE"),
        (GRAPHML.replace('target="3"', 'target="9"'), "line 7: this edge names the node '9'"),
        (GRAPHML.replace('<node id="4"/>', "<hyperedge/>"), "line 6: only one plain graph"),
        ("<?xml version='1.0'?><gexf/>", "not GraphML"),
        (COVER.replace("2 3 4\n", "2 3 5\n"), "line 6: a column of row 2 must be at most 4"),
        ("1 2 2 0 5 1\n", "line 1: the file is truncated: a weight of problem 1"),
        (FACILITY + "1\n", "line 8: data goes on after the 2 customers"),
        ("3 3\n1 1 1\n1 1 1\n2 1 3\n", "more than one format"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(load, content, message):
    with pytest.raises(InvalidInput, match=re.escape(message)):
        load(content)


@pytest.mark.parametrize(
    "content",
    [
        "9999999999 1\n1 2 1\n",
        "9 99999999999\n1 2 1\n",
        "p edge 9999999999 1\ne 1 2\n",
        "# Nodes: 9 Edges: 99999999999\n1 2\n",
        "9 9999999999\n1 1 1 1 1\n",
        "9" * 30 + " 1\ncapacity 0.\n",
        "90000 90000\ncapacity 1\n",
    ],
)
def test_an_absurd_size_is_refused(load, content):
    with pytest.raises(LimitExceeded, match=r"line 1: .* is limited to"):
        load(content)


def passes_in_silence(load, content):
    try:
        return "no line break" not in load(content).note
    except InvalidInput:
        return False


@pytest.mark.parametrize("whole", [GSET, DIMACS, GRAPHML, COVER, FACILITY])
def test_no_truncation_passes_in_silence(load, whole):
    """A first line alone is also a whole edge list."""
    cuts = range(whole.index("\n") + 3, len(whole) - 1)
    assert [whole[:cut] for cut in cuts if passes_in_silence(load, whole[:cut])] == []


@pytest.mark.parametrize(
    "name", ["g05_60.0", "cap71.txt", "scp41.txt", "mknap1.txt", "myciel3.col", "karate.mtx"]
)
def test_a_public_file_cut_at_a_line_is_refused(load, shared_data, name):
    lines = shared_data(name).read_text().rstrip().removesuffix("\ns 4").splitlines(keepends=True)
    for cut in {*range(1, 22), *range(22, len(lines), 97), len(lines) - 1}:
        with pytest.raises(InvalidInput):
            load("".join(lines[:cut]))


@pytest.mark.parametrize(
    ("name", "format", "nodes", "size", "directed"),
    [
        ("g05_60.0", "gset", 60, 885, False),
        ("karate.mtx", "matrix-market", 34, 78, False),
        ("myciel3.col", "dimacs", 11, 20, False),
        ("email-Eu-core.txt", "edge-list", 1005, 25571 - 642, True),
    ],
)
def test_public_graphs(load, shared_data, name, format, nodes, size, directed):
    graph = load(shared_data(name).read_bytes())
    assert (len(graph.labels), len(graph.edges), graph.directed) == (nodes, size, directed)
    assert read(shared_data(name), format=format) == [graph]


def test_public_or_library_files(write, load, shared_data):
    problems = read(write(shared_data("mknap1.txt").read_bytes()))
    assert [float(items.listed_optimum) for items in problems] == [
        3800,
        8706.1,
        4015,
        6120,
        12400,
        10618,
        16537,
    ]

    cover = load(shared_data("scp41.txt").read_bytes())
    assert (cover.rows, len(cover.costs), set().union(*cover.covers)) == (200, 1000, set(range(200)))

    depots = load(shared_data("cap71.txt").read_bytes())
    service, fixed = np.full((1, 50), np.inf), np.zeros(1)
    for cost, column in zip(depots.fixed_costs, np.array(depots.service_costs, dtype=float).T, strict=True):
        service, fixed = np.vstack([service, np.minimum(service, column)]), np.append(fixed, fixed + cost)
    assert (fixed + service.sum(axis=1)).min() == pytest.approx(932615.75, abs=1e-6)
