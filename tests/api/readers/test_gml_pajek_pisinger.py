import re
from fractions import Fraction

import networkx
import pytest

from submodcheck import InvalidInput, LimitExceeded, solve
from submodcheck.readers import read

GML = """Creator "me"
graph
[
node [ id 1 label "p" ]
node [ id 2 label "q" ]
edge [ source 1 target 2 value 3 ]
]
"""
PAJEK = '% a note\n*Network n\n*Vertices 3\n1 "p q" 0.1 0.2 box\n2 O\'Neil\n3 r\n'
PAIRS = "10 5\n7 4\n6 3\n1 2\n"
PROBLEM = "knapPI_{}\nn 4\nc 7\nz 13\ntime 0.00\n1,10,5,0\n2,7,4,1\n3,6,3,1\n4,1,2,0\n-----\n\n"


@pytest.mark.parametrize("write", [networkx.write_gml, networkx.write_pajek])
@pytest.mark.parametrize(
    "kind", [networkx.Graph, networkx.DiGraph, networkx.MultiGraph, networkx.MultiDiGraph]
)
def test_a_written_graph_reads_as_the_graph_itself(tmp_path, edges, write, kind):
    graph = kind()
    graph.add_weighted_edges_from(
        [("é", "a b", 0.1), ("a b", "é", 2), ("c", "é", 3 * 10**9), ("c", "d", -1e-7)]
    )
    graph.add_node("alone")
    write(graph, tmp_path / "graph")
    (found,), (expected,) = read(tmp_path / "graph"), read(graph)
    assert (found.labels, found.directed, edges(found)) == (
        expected.labels,
        expected.directed,
        edges(expected),
    )


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (GML, {("p", "q"): 3}),
        (GML.replace("value 3", "weight 1e-05"), {("p", "q"): Fraction(1, 10**5)}),
        (GML.replace('"q"', '"1e5"'), {("1e5", "p"): 3}),
        (GML.replace('"q"', '"p"'), {("1", "2"): 3}),
        (GML.replace("edge", "edge [ source 2 target 1 value 4 ] edge"), {("p", "q"): 7}),
        (
            PAJEK + "*Arcs\n*Edges\n1 2 2.5 c Blue\n\n3 2 c Red\n",
            {("O'Neil", "p q"): 2.5, ("O'Neil", "r"): 1},
        ),
        ("*Vertices 3\n*Arcs\n1 2 5\n*Edges\n2 3\n", {("1", "2"): 5, ("2", "3"): 1, ("3", "2"): 1}),
        ("*Vertices 3 1\n1 p\n2 p\n3 q\n*Edgeslist\n1 2 3\n", {("1", "2"): 1, ("1", "3"): 1}),
        ("*vertices 2\n*matrix\n0 0.5\n0.0 0\n", {("1", "2"): 0.5}),
    ],
)
def test_what_networkx_alone_would_misread_or_refuse(load, edges, content, expected):
    assert edges(load(content)) == expected


def test_gml_nodes_have_costs(load):
    assert load(GML.replace(' label "', ' fee 2 label "'), costs="fee").costs == (2, 2)


@pytest.mark.parametrize(
    "content",
    [
        "4 7\n" + PAIRS + "0 1 1 0\n",
        "4\n7\n\n" + PAIRS,
        "4\n1 10 5\n2 7 4\n3 6 3\n4 1 2\n7\n",
        PROBLEM.format(1),
        "Small coefficients\n\n" + PROBLEM.format(1),
    ],
)
def test_each_layout_of_one_knapsack(load, content):
    items = load(content)
    assert (items.profits, items.weights, items.capacities) == ((10, 7, 6, 1), ((5, 4, 3, 2),), (7,))
    assert items.listed_optimum == (13 if "0 1 1 0" in content or "z" in content else None)


def test_bare_pairs_need_their_format(load, write):
    with pytest.raises(InvalidInput, match=r"4 items and a capacity; give --format pisinger .* edge-list"):
        load("4 7\n" + PAIRS)
    assert (
        solve(write("4 7\n" + PAIRS), format="pisinger", algorithm="density-greedy").results[0].optimum == 13
    )
    assert len(load("4 7\n" + PAIRS, format="edge-list").edges) == 5
    assert len(read(write(PROBLEM.format(1) + PROBLEM.format(2)))) == 2


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (GML[:-3], {}, "is truncated or malformed as GML: expected ']', found EOF on line 7"),
        (GML.replace("target 2", "target 9"), {}, "undefined target 9"),
        (GML.replace("value 3", "weight NAN"), {}, "the weight of edge (1, 2)"),
        (GML.replace("value 3", 'weight "heavy"'), {}, "the weight of edge (1, 2)"),
        ("graph [ node 1 ]\n", {}, "malformed as GML"),
        ("graph [ " + "a [ " * 5000, {}, "malformed as GML"),
        ("graph [ ]\n", {}, "has no nodes"),
        ("a b\n", {"format": "gml"}, "malformed as GML"),
        ("a b\n", {"format": "pajek"}, "expected '*Vertices'"),
        (PAJEK, {}, "line 3: no *Edges or *Arcs follow"),
        (PAJEK + "*Edges\n1 4\n", {}, "line 8: node 4 is beyond the 3"),
        (PAJEK + "*Edges\n1 2 NA\n", {}, "line 8: a weight must be a number"),
        (PAJEK + "*Edges\n1\n", {}, "line 8: an edge needs two nodes"),
        (PAJEK + "*Matrix\n0 1 0\n", {}, "line 7: expected 3 rows of 3 numbers"),
        (PAJEK + "*Edges\n*Partition p\n", {}, "line 8: only one network's"),
        (PAJEK.replace('q"', "q") + "*Edges\n", {}, "malformed as Pajek"),
        (PROBLEM.format(1)[:-15], {}, "the file is truncated: it has 3 of the 4 items"),
        (PROBLEM.format(1) + "knapPI_2\nn 4\n", {}, "the file is truncated: a line 'c' should follow"),
        ("5 7\n" + PAIRS, {"format": "pisinger"}, "the file may be truncated"),
        ("4 7\n" + PAIRS.replace("6", "-6"), {"format": "pisinger"}, "line 4: a profit is -6"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_bad_file_is_refused_with_its_cause(load, content, options, message):
    with pytest.raises(InvalidInput, match=re.escape(message)):
        load(content, **options)


@pytest.mark.parametrize("content", ["*Vertices 9999999999\n*Edges\n", "k\nn 99999999\nc 1\nz 1\n"])
def test_an_absurd_size_is_refused(load, content):
    with pytest.raises(LimitExceeded):
        load(content)
