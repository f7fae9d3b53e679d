import gzip
import re
import tracemalloc
from fractions import Fraction

import networkx
import numpy as np
import pytest

from submodcheck import InvalidInput, LimitExceeded
from submodcheck.readers import files, read

CLEAN = "source,target,weight\nZoë,Bob,0.1\nBob,Ann Lee,-2\nAnn Lee,Zoë,1250.25\n"
WEIGHTS = {("Bob", "Zoë"): Fraction(1, 10), ("Ann Lee", "Bob"): -2, ("Ann Lee", "Zoë"): Fraction(5001, 4)}
ROWS = CLEAN.split("\n", 1)[1]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        ROWS,
        GERMAN,
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",\n", "\n,,\n\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", ";", "|", " , ")),
        *(
            text.replace("Ann Lee", '"Ann Lee"')
            for text in (CLEAN.replace(",", " "), GERMAN.replace(";", " "))
        ),
        gzip.compress(CLEAN.encode("utf-16"), mtime=0),
        "sep=;\n" + GERMAN,
        "sep=:\n" + CLEAN.replace(",", ":"),
        GERMAN.replace("1250", "1.250"),
        CLEAN.replace("1250.25", '"1,250.25"').replace("-", "−").replace("ë", "e\u0308", 1),
        *(title + CLEAN for title in ("Friends\n\n", "Friends,,\n", "Friends, 2024\n", "# note\n")),
        "Friends, and more\n" + GERMAN,
        "Friends\n" + ROWS,
        "SOURCE,Target,WEIGHT\n" + ROWS,
        "person,friend,strength\n" + ROWS,
        "#source,target,weight\n" + ROWS,
        "".join(f",{line}\n" for line in CLEAN.splitlines()),
        "Weight,To,From,Year\n0.1,Bob,Zoë,1999\n-2,Ann Lee,Bob,2000\n1250.25,Zoë,Ann Lee,2001\n",
        CLEAN + "Bob,Zoë,0.1\nZoë,Ann Lee,1250.25\nAnn Lee,Bob,-2\nBob,Bob,7\n",
    ],
)
def test_every_spelling_of_one_list_reads_the_same(load, edges, content):
    graph = load(content)
    assert (edges(graph), graph.directed, graph.labels) == (WEIGHTS, False, ("Zoë", "Bob", "Ann Lee"))


@pytest.mark.parametrize(
    ("content", "options", "directed", "size", "words"),
    [
        ("0 1\n1 2\n2 0\n", {}, False, 3, "no pair is listed both ways; --directed"),
        ("0 1\n1 2\n2 0\n", {"directed": True}, True, 3, "as asked"),
        ("0 1\n1 0\n1 2\n2 1\n", {}, False, 2, "every pair is listed both ways"),
        ("0 1\n1 0\n1 2\n", {}, True, 3, "1 of the 2 pairs is listed both ways; --undirected"),
        ("0 1\n1 0\n1 2\n", {"directed": False}, False, 2, "both ways is one edge"),
        ("a b 1\nb a 2\n", {}, True, 2, "differ in weight"),
        ("# Directed graph: x\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n", {}, True, 2, "line 1 says so"),
        ("# Undirected graph\n0 1\n1 0\n1 2\n", {}, False, 2, "line 1 says so"),
        ("% asym positive\n1 2 1 999\n2 3 1 998\n", {}, True, 2, "Ignored 1 column: 4"),
        ("Source,Target,Type\na,b,Directed\nb,c,Directed\n", {}, True, 2, "line 2 says so"),
    ],
)
def test_the_note_says_why_a_list_is_directed(load, content, options, directed, size, words):
    graph = load(content, **options)
    assert (graph.directed, len(graph.edges)) == (directed, size)
    assert words in graph.note


def test_loops_repeats_negatives_and_lookalikes_are_told(load, edges):
    graph = load("a b 1\na b 2\nc c 1\nb A -1\n")
    assert (edges(graph), graph.labels) == ({("a", "b"): 3, ("A", "b"): -1}, ("a", "b", "c", "A"))
    for words in ("Ignored 1 loop", "1 repeated entry", "1 negative weight", "'a' and 'A' are different"):
        assert words in graph.note


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ('"Lee, Ann","#1 ""Bo""",2\n', {}, {('#1 "Bo"', "Lee, Ann"): 2}),
        ("u v\nv w\n", {}, {("u", "v"): 1, ("v", "w"): 1}),
        ("u v\na b\n", {}, {("a", "b"): 1}),
        ("x,y\na,b\n", {"header": True}, {("a", "b"): 1}),
        ("x,y\na,b\n", {"header": False}, {("a", "b"): 1, ("x", "y"): 1}),
        ("a,b,2\nb,c\nc,d,3\n", {"format": "edge-list"}, {("a", "b"): 2, ("b", "c"): 1, ("c", "d"): 3}),
        ("from,to,timestamp\na,b,99\n", {}, {("a", "b"): 1}),
        ("1 2 friend\n2 3 foe\n", {}, {("1", "2"): 1, ("2", "3"): 1}),
        ("My graph of 2024\n1 2\n2 3 # note\n", {}, {("1", "2"): 1, ("2", "3"): 1}),
        ("a;b;1,234\n", {"decimal": "comma"}, {("a", "b"): Fraction(1234, 1000)}),
        ("a;b;1,234\n", {"decimal": "point"}, {("a", "b"): 1234}),
        ("a;b;1,234\nb;c;0,5\n", {}, {("a", "b"): Fraction(1234, 1000), ("b", "c"): Fraction(1, 2)}),
        ("Юг,Яр,1\n".encode("cp1251"), {"encoding": "cp1251"}, {("Юг", "Яр"): 1}),
        ("# Графы\na b\n".encode("cp1251"), {}, {("a", "b"): 1}),
    ],
)
def test_awkward_lists(load, edges, content, options, expected):
    assert edges(load(content, **options)) == expected


def test_what_networkx_and_numpy_write(tmp_path, edges):
    path, graph = (
        tmp_path / "graph",
        networkx.Graph([(10, 2, {"weight": 0.5, "x": 1}), (2, 3), (3, 4), (4, 5)]),
    )
    expected = {("10", "2"): Fraction(1, 2), ("2", "3"): 1, ("3", "4"): 1, ("4", "5"): 1}
    networkx.write_edgelist(graph, path)
    assert edges(read(path)[0]) == expected
    np.savetxt(path, list(graph.edges(data="weight", default=1)))
    assert edges(read(path)[0]) == expected
    assert read(path)[0].labels == ("2", "3", "4", "5", "10")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1 5\n1 2 3\n0 2 4\n", "line 1: this is a 3 by 3 table of numbers; give --format edge-list"),
        ("4 3\n1 2 1\n2 3 1\n", "line 3: the file is truncated: it has 2 of the 3 edges"),
        ("4 3\n1 2\n2 3\n3 4\n", "line 1: this line may be an edge, or declare 4 nodes and 3 edges"),
        ("5 9\n1 2\n2 3\n", "in a file truncated after 2"),
        ("# Nodes: 3 Edges: 3\n0 1\n1 2\n", "line 3: the file is truncated: it has 2 of the 3"),
        ("a;b;1\nb;c;1,234\n", "line 2: 1,234 may be 1234 or 1.234; give --decimal"),
        ("a;b;1.234\n", "line 1: 1.234 may be 1.234 or 1234"),
        ("a;b;1.5\nb;c;2,5\n", "line 2: 2,5 and 1.5 on line 1 have different decimal marks"),
        ("from,to,weight\na,b,1,5\n", "line 2: this row has 4 cells"),
        ("person,friend\na,b\nb,c\n", "line 1: 'person friend' may be a header or an edge"),
        ("x,y\n1,2\n3,4\n5,6\n", "does not say what the numbers are"),
        ("1,2,5,100\n2,3,4,101\n", "may be nodes"),
        ("a,b\nb,c,2\nc,d,3\n", "line 1: this edge has no weight"),
        ("a,b,2\nb,c,3\nc\n", "line 3: an edge needs two nodes"),
        ("a,b,2\nb,c,NaN\n", "line 2: a weight must be a number"),
        ('a,b\n"b,c\n', "line 2: a quotation mark is not closed"),
        ("#python,code\ncode,java\n", "line 1: '#python,code' may be a comment or a row"),
        ("# Undirected\na b 1\nb a 2\n", "line 3: the two arcs between 'a' and 'b' have different weights"),
        ("a,b,1\nЮлия,b,1\n".encode("cp1251"), "line 2: the file is not UTF-8"),
        ("a,b,1\nŁódź,b,1\n".encode("cp1250"), "give --encoding"),
        (CLEAN.encode("utf-16")[:-1], "line 4: this is not utf-16"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "is truncated or damaged"),
        (b"PK\x03\x04", "is a workbook"),
        ("source,target\n", "no edges follow the header"),
    ],
)
def test_a_doubtful_list_is_refused_with_its_cause(load, content, message):
    with pytest.raises(InvalidInput, match=re.escape(message)):
        load(content)


def test_a_guessed_code_page_is_told(load):
    assert "line 2 has 'Zoë'; if that is wrong, give --encoding" in load(CLEAN.encode("cp1252")).note


def test_the_unpacked_size_is_capped(load, monkeypatch):
    monkeypatch.setattr(files, "SIZE_LIMIT", 1 << 20)
    with pytest.raises(LimitExceeded, match="unpacked"):
        load(gzip.compress(b"0 1\n" * (1 << 19), mtime=0))


def test_memory_follows_the_edges_not_the_nodes(write):
    def peak(m):
        path = write("".join(f"{i} {i + 1}\n" for i in range(m)))
        tracemalloc.start()
        try:
            assert len(read(path)[0].edges) == m
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(5000) < 15 * peak(500)
