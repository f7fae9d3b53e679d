"""Tables as R, pandas, KONECT and networkx write them: indices, headers of numbers, and weights' names."""

import re
from fractions import Fraction

import networkx
import pytest

from submodcheck import InvalidInput, solve
from submodcheck.readers import read

NAMED = [("ann", "bo", 5), ("bo", "cy", 7), ("ann", "cy", 2), ("cy", "di", 4)]
NUMBERED = [(7, 2, 5), (2, 9, 7), (7, 9, 2), (9, 4, 4)]
VALUES = [[82.5, 7], [61, 3.25], [70, 9], [55.5, 4]]


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def indexed(rows, start=0):
    return [(i, *row) for i, row in enumerate(rows, start)]


def as_r(names, rows, corner, separator):
    table = [[*corner, *names], *((str(i), *row) for i, *row in indexed(rows, 1))]
    return lines(([f'"{x}"' if isinstance(x, str) else x for x in row] for row in table), separator)


WRITERS = {
    "to_csv": lambda names, rows: lines([("", *names), *indexed(rows)]),
    "to_csv, tabs": lambda names, rows: lines([("", *names), *indexed(rows)], "\t"),
    "to_csv, spaces": lambda names, rows: lines([("", *names), *indexed(rows)], " "),
    "to_csv, filtered": lambda names, rows: lines([("", *names), *indexed(rows, 30)[::-1]]),
    "to_csv, twice": lambda names, rows: lines([("", "Unnamed: 0", *names), *indexed(indexed(rows))]),
    "to_csv, no index label": lambda names, rows: lines([names, *indexed(rows)]),
    "reset_index": lambda names, rows: lines([("index", *names), *indexed(rows)]),
    "write.csv": lambda names, rows: as_r(names, rows, [""], ","),
    "write.table": lambda names, rows: as_r(names, rows, [], " "),
    "read.csv, then write.csv": lambda names, rows: as_r(names, rows, ["X"], ","),
    "readr": lambda names, rows: lines([("...1", *names), *indexed(rows, 1)]),
}


def headers(writer, *others, width):
    plain = [f"V{j + 1}" for j in range(width)] if "write" in writer or writer == "readr" else range(width)
    return [list(plain), *(names[:width] for names in others)]


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("rows", [NAMED, NUMBERED], ids=["names", "numbers"])
def test_an_index_is_no_node(load, edges, writer, rows):
    for width in (2, 3):
        expected = {tuple(sorted(map(str, row[:2]))): row[2] if width == 3 else 1 for row in rows}
        for names in headers(writer, ["from", "to", "calls"], ["who", "whom", "n"], width=width):
            content = WRITERS[writer](names, [row[:width] for row in rows])
            assert edges(load(content, format="edge-list")) == expected
            if rows is NAMED or names[0] == "from":
                assert edges(load(content)) == expected
            else:
                with pytest.raises(InvalidInput, match="--format edge-list"):
                    load(content)


@pytest.mark.parametrize("writer", WRITERS)
def test_an_index_is_no_feature(load, writer):
    for names in headers(writer, ["age", "size"], ["2019", "2020"], width=2):
        for labels in (None, "none"):
            matrix = load(WRITERS[writer](names, VALUES), labels=labels)
            assert sorted(matrix.values.tolist()) == sorted(VALUES)


@pytest.mark.parametrize(
    "header",
    ["land,1990,2000", "land,2021,2020", "land,2019.0,2020.0", ",1990,2000", "land,1990,change", "0,1,2"],
)
@pytest.mark.parametrize("values", [VALUES, [[82, 7], [61, 3], [180, 9], [55, 4]]])
def test_years_and_column_numbers_are_a_header(load, header, values):
    matrix = load(f"{header}\n" + lines((name, *row) for name, row in zip("pqrs", values, strict=True)))
    assert (matrix.labels, matrix.values.tolist()) == (tuple("pqrs"), values)
    assert "Line 1 is the header" in matrix.note


@pytest.mark.parametrize(
    ("content", "labels", "values"),
    [
        ("2019,2020\n1.5,2\n3,4\n5,6\n", "123", [[1.5, 2], [3, 4], [5, 6]]),
        ('"2019" "2020"\n"p" 1.5 2\n"q" 3 4\n"r" 5 6\n', "pqr", [[1.5, 2], [3, 4], [5, 6]]),
        ("p,1901,1980\nq,1920,1999\nr,1850,1900.5\n", "pqr", [[1901, 1980], [1920, 1999], [1850, 1900.5]]),
        ("year,x,y\n1990,1.5,2\n1995,3,4\n2000,5,6\n", ["1990", "1995", "2000"], [[1.5, 2], [3, 4], [5, 6]]),
        ("0 1 2\n1 0 1\n2 1 0\n", "123", [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
    ],
)
def test_years_as_names_and_as_data(load, content, labels, values):
    matrix = load(content, format="features")
    assert (matrix.labels, matrix.values.tolist()) == (tuple(labels), values)


def test_a_column_of_categories_is_ignored_or_names_the_rows(load):
    table = "species,x,y\n" + lines((name, *row) for name, row in zip("aabb", VALUES, strict=True))
    assert (load(table).labels, load(table).values.tolist()) == (tuple("1234"), VALUES)
    assert "Ignored 1 column of text: 'species'" in load(table).note
    assert load(table, labels="species").labels == ("a:1", "a:2", "b:3", "b:4")


def test_two_sides_keep_their_own_numbers(load, edges):
    graph = load("% bip posweighted\n% 4 10 2\n1 1 3 999\n10 1 4 999\n2 1 5 999\n1 2 6 999\n")
    assert graph.labels == ("L1", "L2", "L10", "R1", "R2")
    assert edges(graph) == {("L1", "R1"): 3, ("L10", "R1"): 4, ("L2", "R1"): 5, ("L1", "R2"): 6}
    assert not graph.directed
    assert "own numbering" in graph.note


@pytest.mark.parametrize(
    ("content", "options", "weights", "words"),
    [
        ("from,to,year,calls\na,b,1999,5\nb,c,2000,7\n", {}, [5, 7], "column 'calls'"),
        ("from,to,km,calls\na,b,1,5\nb,c,2,7\n", {"weights": "Calls"}, [5, 7], "Ignored 1 column: 'km'"),
        ("from,to,weight,calls\na,b,1,5\nb,c,2,7\n", {"weights": "calls"}, [5, 7], "column 'calls'"),
        ("from,to,weight\na,b,5\nb,c,7\n", {"weights": "none"}, [1, 1], "Ignored 1 column: 'weight'"),
        ("from,to,1999,2000\na,b,1,5\nb,c,2,7\n", {"weights": "2000"}, [5, 7], "column '2000'"),
        ("calls,who,whom\n5,a,b\n7,b,c\n", {"weights": "calls"}, [5, 7], "column 'calls'"),
        ("v,w,cost\na,b,5\nb,c,7\n", {}, [5, 7], "column 'cost'"),
        ("1 2 9 5\n2 3 9 7\n", {"weights": 4}, [5, 7], "column 4"),
        ("0,1,2\na,b,5\nb,c,7\n", {}, [5, 7], "Line 1 is the header"),
        ("0,a,b,5\n1,b,c,7\n", {}, [5, 7], "after an index"),
        ("0,4,8,5\n1,8,6,7\n", {"format": "edge-list", "labels": 1}, [5, 7], "after an index"),
        (",friend,calls\na,b,5\nb,c,7\n", {"format": "edge-list"}, [5, 7], "column 'calls'"),
        ("a b {'WEIGHT': 5, 'km': 1}\nb c {}\n", {}, [5, 1], "Gave weight 1 to 1 edge"),
        ("a b {'km': 5, 'by': 'bus, 3'}\nb c {'km': 7}\n", {}, [5, 7], "attribute 'km'"),
        ("a,b,{'km': 5, 'n': 1}\nb,c,{'km': 7}\n", {"weights": "km"}, [5, 7], "1 edge attribute: 'n'"),
        ("a b {'old': {'weight': 9}}\n", {}, [1], "--weights picks one"),
    ],
)
def test_which_numbers_are_the_weights(load, content, options, weights, words):
    graph = load(content, **options)
    assert [weight for _, _, weight in graph.edges] == weights
    assert words in graph.note


@pytest.mark.parametrize("write", [networkx.write_edgelist, networkx.write_graphml, networkx.write_gml])
def test_an_attribute_of_any_name_can_be_the_weight(tmp_path, write):
    def weights(attributes, **options):
        write(networkx.Graph([("a", "b", attributes)]), tmp_path / "graph")
        return read(tmp_path / "graph", **options)[0].edges[0][2]

    assert weights({"Weight": 0.1, "km": 3}) == weights({"km": 0.1, "year": 1999}) == Fraction(1, 10)
    assert (weights({"km": 3, "fare": 4}, weights="fare"), weights({"weight": 3}, weights="none")) == (4, 1)
    with pytest.raises(InvalidInput, match="'km', 'fare'; give --weights"):
        weights({"km": 3, "fare": 4})
    with pytest.raises(InvalidInput, match="has the attribute 'toll'; they have 'km'"):
        weights({"km": 3}, weights="toll")


def test_solve_takes_weights_and_repeats_them_in_its_command(write):
    graph = networkx.Graph([(0, 1, {"km": 3})])
    plain, weighted = (solve(graph, algorithm="greedy", weights=name).results[0] for name in (None, "km"))
    assert (plain.value, weighted.value) == (1, 3)
    assert "Ignored 1 edge attribute: 'km'; --weights" in plain.note
    assert "--weights b" in solve(write("from,to,a,b\np,q,1,2\n"), algorithm="greedy", weights="b").command


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("0,1\n1,2\n2,5\n", {}, "Line 1 is taken as an edge; if it numbers the columns, give --header"),
        ("0,7,2\n1,2,9\n2,7,9\n3,9,4\n", {}, "if it numbers the rows, give --format edge-list --labels 1"),
        ("user,film\n1,1\n1,2\n", {"format": "edge-list"}, "start the file with the line '% bip'"),
        ("% sym unweighted\n% 9 3 3\n1 2\n", {}, "Line 2 declares 9 edges, and 1 follow"),
        ("p,18,25,65\nq,1.5,2,3\n", {}, "Line 1 is taken as a row; if it names the columns, give --header"),
        ("0,.5,.1,.2\n1,.5,.2,.7\n", {}, "if it numbers the rows, give --labels 1"),
    ],
)
def test_a_weak_sign_is_told(load, content, options, words):
    assert words in load(content, **options).note


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (",age,age\nland,2019,2020\np,1.5,2\n", {}, "line 2: these years may be a second header"),
        ("land,2019\np,1.5\nq,2\n", {}, "give --header or --no-header"),
        ("land,2019,2020\np,1900,1950\nq,2000,1990\n", {"format": "features"}, "give --header"),
        ("0,1,2,3,4\n5,3,8,1,1\n2,2,9,0,4\n", {}, "give --header"),
        ("400,410,420,430,440\n.5,.3,.8,.1,.1\n", {}, "give --header"),
        ("0,1\n0,1\n1,2\n", {}, "may be a header or an edge"),
        ("0,1,2\n5,6,1.0\n6,7,2.5\n7,5,2.0\n", {}, "may be a header or an edge"),
        ("0,.5,.1,.2\n1,.5,.2,.7\n2,.1,.1,.3\n3,.9,.4,.6\n", {}, "give --labels 1 or --labels none"),
        ("no,a,b\n1,7,2\n2,2,9\n3,7,9\n", {"format": "edge-list"}, "--labels 1 for an index"),
        ("pet,kind,kg\nrex,dog,9\nbo,dog,7\ntom,cat,4\n", {}, "may hold nodes or categories"),
        ("from,to,km,calls\na,b,1,5\n", {}, "'km', 'calls'; give --weights"),
        ("from,to,km\na,b,1\n", {"weights": "to"}, "two other columns must hold an edge's ends"),
        ("from,to,km\na,b,1\n", {"weights": "mi"}, "--weights: no column is named 'mi'"),
        ("from,to,km\na,b,1\n", {"weights": [1]}, "weights must name a column"),
        ("x,y\n.5,1\n", {"weights": "x", "format": "features"}, "--weights does not apply to a matrix"),
        ("p edge 2 1\ne 1 2\n", {"weights": 3}, "--weights does not apply to a DIMACS graph"),
    ],
)
def test_a_real_doubt_names_the_option_that_settles_it(load, content, options, message):
    with pytest.raises(InvalidInput, match=re.escape(message)):
        load(content, **options)
