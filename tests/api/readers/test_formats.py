import re
from fractions import Fraction

import networkx
import pytest

from submodcheck import InvalidInput, LimitExceeded
from submodcheck.readers import read

TENTH = Fraction(1, 10)
PATH = {(0, 1, TENTH), (1, 2, 25)}
CLEAN = "%%MatrixMarket matrix coordinate real symmetric\n% café\n3 3 2\n2 1 0.1\n3 2 25\n"
KNAPSACK = "1\n2 2 0\n5 0.1\n1 2\n3 4\n6 7\n"


def matrix(header, body):
    return f"%%MatrixMarket matrix {header}\n" + body.replace(";", "\n") + "\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        matrix("coordinate real symmetric", "3 3 2;1 2 1e-1;2 3 2.5D+01"),
        matrix("coordinate real symmetric", "3 3 5;2 1 .1;3 2 20;3 2 +5.;1 1 -3;3 1 0"),
        matrix("coordinate real general", "3 3 4;2 1 0.1;1 2 0.10;3 2 25;2 3 25"),
        matrix("array real general", "3 3;0;0.1;0;0.1;0;25;0;25;0"),
        matrix("array real symmetric", "3 3;0;0.1;0;7;25;0"),
        *(
            CLEAN.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", " \n\n")),
        CLEAN.upper().replace(" ", "\t"),
    ],
)
def test_every_spelling_of_one_graph_reads_the_same(write, content):
    (graph,) = read(write(content))
    assert (set(graph.edges), graph.directed, graph.labels) == (PATH, False, ("1", "2", "3"))


@pytest.mark.parametrize(
    "content",
    [matrix("array integer general", "2 2;0;0;5;0"), matrix("coordinate integer general", "2 2 1;1 2 5")],
)
def test_an_arc_runs_from_row_to_column(write, content):
    (graph,) = read(write(content))
    assert (graph.edges, graph.directed) == (((0, 1, 5),), True)


def test_the_note_tells_what_was_dropped_or_doubtful(write):
    (graph,) = read(write(matrix("coordinate real symmetric", "2 2 3;1 1 4;2 1 1;2 1 2").rstrip()))
    for words in ("2 nodes and 1 weighted edge", "Ignored 1 loop", "1 repeated entry", "no line break"):
        assert words in graph.note


@pytest.mark.parametrize("content", [KNAPSACK, KNAPSACK.replace("\n", " "), KNAPSACK.replace(" ", "\r\n")])
def test_knapsack_lines_wrap_freely(write, content):
    (items,) = read(write(content))
    assert (items.profits, items.weights, items.capacities) == ((5, TENTH), ((1, 2), (3, 4)), (6, 7))
    assert items.listed_optimum is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "is empty"),
        (b"\x1f\x8b\x08", "is compressed"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        ("\nsome\nwords\n", "line 2: the format is not recognised"),
        ("%%MatrixMarket matrix coordinate\n", "line 1: expected a header"),
        (matrix("coordinate complex general", "1 1 0"), "line 1: a graph's field must be"),
        (matrix("coordinate real skew-symmetric", "1 1 0"), "line 1: a graph's symmetry must be"),
        (matrix("array pattern general", "1 1"), "line 1: an array has values"),
        (matrix("coordinate real general", "2 3 0"), "line 2: a graph's matrix must be square"),
        (
            matrix("coordinate real general", "2 2 2;1 2 1"),
            "line 3: the file is truncated: it has 1 of the 2",
        ),
        (matrix("array real general", "2 2;0;1;1"), "line 5: the file is truncated"),
        (matrix("array real symmetric", "2 2;0;1;1;0"), "line 6: there are more entries than the 3"),
        (matrix("coordinate real general", "2 2 1;1 2 1;2 1 1"), "line 4: there are more entries"),
        (matrix("coordinate real general", "2 2 1;1 2"), "line 3: expected 'row column value'"),
        (matrix("coordinate pattern general", "2 2 1;1 2 7"), "line 3: expected 'row column'"),
        (matrix("coordinate pattern general", "2 2 1;0 1"), "line 3: a row or column must be a whole number"),
        (matrix("coordinate pattern general", "2 2 1;1 3"), "line 3: entry (1, 3) is outside"),
        (matrix("coordinate pattern general", "2 2 2;1 2;1 2"), "line 4: entry (1, 2) repeats line 3"),
        (matrix("coordinate pattern symmetric", "2 2 2;1 2;2 1"), "line 4: entry (2, 1) mirrors line 3"),
        (matrix("coordinate integer general", "2 2 1;1 2 1.5"), "line 3: the header says integer"),
        (matrix("coordinate real general", "2 2 1;1 2 1,5"), "write decimals with a point"),
        *(
            (matrix("coordinate real general", f"2 2 1;1 2 {word}"), "line 3: a weight must be a number")
            for word in ("nan", "inf", "1/2", "1_0", "1e999999999", "²")
        ),
        ("1\n2 1 0\n5 -1\n1 1\n1\n", "line 3: a profit of problem 1 is -1"),
        ("2\n" + KNAPSACK[2:], "line 6: the file is truncated: the number of items of problem 2"),
        (KNAPSACK + "8\n", "line 7: data goes on after the 1 problem"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(write, content, message):
    with pytest.raises(InvalidInput, match=re.escape(message)):
        read(write(content))


@pytest.mark.parametrize(
    "content",
    [
        matrix("coordinate pattern general", "1000000000 1000000000 0"),
        matrix("coordinate pattern general", "9 9 1000000000000"),
        matrix("array real general", "90000 90000"),
        "1\n99999999999 1 0\n",
        "1\n9 90000 0\n",
    ],
)
def test_an_absurd_size_is_refused(write, content):
    with pytest.raises(LimitExceeded, match=r"line 2: .* is limited to"):
        read(write(content))


@pytest.mark.parametrize("whole", [CLEAN, KNAPSACK])
def test_no_truncation_passes_in_silence(write, whole):
    for length in range(len(whole)):
        try:
            (data,) = read(write(whole[:length]))
        except InvalidInput:
            continue
        assert "no line break" in data.note


def test_networkx_weights_labels_and_parallel_edges():
    (graph,) = read(networkx.MultiGraph([(1, "1", {"weight": 0.1}), ("1", 1), (1, 1)]))
    assert (graph.labels, graph.edges) == (("1", "'1'"), ((0, 1, 1 + TENTH),))


@pytest.mark.parametrize("weight", ["heavy", float("nan"), None])
def test_a_bad_networkx_weight_names_its_edge(weight):
    with pytest.raises(InvalidInput, match=r"edge \('a', 'b'\)"):
        read(networkx.Graph([("a", "b", {"weight": weight})]))
