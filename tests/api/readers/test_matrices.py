import io
import re
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from submodcheck import InvalidInput, LimitExceeded
from submodcheck.readers import read

SIMILAR = [[1, 0.5, 0.25], [0.5, 1, 0.1], [0.25, 0.1, 1]]
BARE = "1,0.5,0.25\n0.5,1,0.1\n0.25,0.1,1\n"
ROWS = "a,1,0.5,0.25\nb,0.5,1,0.1\nc,0.25,0.1,1\n"
FEATURES = "name,x,y,Cost\nZoë,1.5,0,0.1\nBob,2,-3,2\nAnn,4,5,3\n"


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        (BARE, "123"),
        (BARE.replace(",", " "), "123"),
        (BARE.replace(",", ";").replace(".", ","), "123"),
        (BARE.replace(",", " ").replace(".", ","), "123"),
        ("Similarities\n" + BARE, "123"),
        (ROWS, "abc"),
        *(
            (header + ROWS, "abc")
            for header in (",a,b,c\n", "item,A,B,C\n", '"a","b","c"\n', "Title\n,a,b,c\n")
        ),
        ((",a,b,c\n" + ROWS).replace(",", "\t"), "abc"),
        ("a,b,c\n" + BARE, "abc"),
        (",c,a,b\na,0.25,1,0.5\nb,0.1,0.5,1\nc,1,0.25,0.1\n", "abc"),
        (",0,1,2\n0,1,0.5,0.25\n1,0.5,1,0.1\n2,0.25,0.1,1\n", "012"),
        (npy(np.array(SIMILAR)), "123"),
        (npy(np.asfortranarray(SIMILAR, dtype=">f8")), "123"),
    ],
)
def test_every_spelling_of_one_similarity_reads_the_same(load, content, labels):
    matrix = load(content)
    assert (matrix.values.tolist(), matrix.similarity, matrix.labels) == (SIMILAR, True, tuple(labels))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (FEATURES, {}),
        (FEATURES.replace(",", ";").replace(".", ",").encode("utf-16"), {}),
        ("Shops, 2024\n" + FEATURES, {}),
        (FEATURES.replace("Cost", "price"), {"costs": "PRICE"}),
        (FEATURES.split("\n", 1)[1], {"costs": "4"}),
        ("cost,x,kind,who,y\n0.1,1.5,p,Zoë,0\n2,2,p,Bob,-3\n3,4,q,Ann,5\n", {}),
        ("name,2020,2021,cost\n" + FEATURES.split("\n", 1)[1], {}),
        ("# x,y,cost\n1.5,0,0.1\n2,-3,2\n4,5,3\n", {"labels": ["Zoë", "Bob", "Ann"]}),
        (npy([[1.5, 0, 0.1], [2, -3, 2], [4, 5, 3]]), {"costs": 3, "labels": ["Zoë", "Bob", "Ann"]}),
    ],
)
def test_features_with_labels_and_costs(load, content, options):
    matrix = load(content, **options)
    assert (matrix.values.tolist(), matrix.similarity) == ([[1.5, 0], [2, -3], [4, 5]], False)
    assert (matrix.labels, matrix.costs) == (("Zoë", "Bob", "Ann"), (Fraction(1, 10), 2, 3))


def test_the_format_overrides_the_shape(load, edges):
    table = "0 1 5\n1 0 3\n5 3 0\n"
    assert load(table, format="similarity").values.dtype == np.int64
    assert not load(table, format="features").similarity
    assert edges(load(table, format="adjacency")) == {("1", "2"): 1, ("1", "3"): 5, ("2", "3"): 3}
    assert edges(load(table, format="edge-list")) == {("0", "1"): 5, ("1", "0"): 3}


@pytest.mark.parametrize("name", ["#", "ID", "customer_id"])
def test_a_column_of_numeric_ids_is_no_feature(load, name):
    matrix = load(f"{name},x,y\n17,1,2\n12,3,4\n40,5,6\n")
    assert (matrix.labels, matrix.values.tolist()) == (("17", "12", "40"), [[1, 2], [3, 4], [5, 6]])


def test_rounding_is_told(load):
    assert "Rounded" not in load("0.1,0.30000000000000004\n1e-3,2\n").note
    assert "first on line 2" in load("0.1,0.5\n1,0.12345678901234567891\n").note


@pytest.mark.parametrize(
    ("header", "body", "expected"),
    [
        ("coordinate real general", "2 3 3;1 3 0.1;1 3 0.2;2 1 4", [[0, 0, 0.3], [4, 0, 0]]),
        ("coordinate integer symmetric", "2 2 2;1 1 7;2 1 4", [[7, 4], [4, 0]]),
        ("array real general", "2 3;1;2;3;4;5;6", [[1, 3, 5], [2, 4, 6]]),
    ],
)
def test_matrix_market_as_similarities(load, header, body, expected):
    values = load(
        f"%%MatrixMarket matrix {header}\n{body.replace(';', chr(10))}\n", format="similarity"
    ).values
    assert sparse.issparse(values) == header.startswith("coordinate")
    assert sparse.csr_array(values).toarray().tolist() == expected


@pytest.mark.parametrize("kind", [sparse.coo_array, sparse.csc_matrix, sparse.lil_array, sparse.dok_array])
def test_sparse_stays_sparse(kind, edges):
    given = kind(np.array([[0, 2.5], [2.5, 0]]))
    (matrix,) = read(given, costs=np.array([0.1, 2]))
    assert isinstance(matrix.values, sparse.csr_array)
    assert (matrix.values.nnz, matrix.labels, matrix.costs) == (2, ("0", "1"), (Fraction(1, 10), 2))
    assert edges(read(given, format="adjacency")[0]) == {("0", "1"): Fraction(5, 2)}


def test_a_huge_sparse_matrix_is_never_made_dense():
    (matrix,) = read(sparse.eye_array(50_000, 50_001, format="csr") * 2, format="features", costs=1)
    assert (matrix.values.shape, matrix.values.nnz, matrix.costs[:2]) == ((50_000, 50_000), 49_999, (2, 0))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (FEATURES.replace("-3", ""), {}, "line 3: column 3 must be a number, got ''"),
        (BARE.replace("0.5", "NA", 1), {}, "line 1: column 2 must be a number, got 'NA'"),
        (BARE.replace("0.5", "o.5", 1), {}, "line 1: '1 o.5 0.25' may be a header or a row"),
        (FEATURES.replace("-3", "1e399"), {}, "line 3: 1e399 is too large"),
        (FEATURES[:-5], {}, "line 4: this row has 2 cells"),
        (FEATURES.replace("Ann", "Bob"), {}, "line 4: the label 'Bob' repeats line 3"),
        (FEATURES.replace("Ann", "Total"), {}, "line 4: the row 'Total' may sum up"),
        (FEATURES.replace("0.1", "-1"), {}, "line 2: a cost is -1"),
        (FEATURES, {"costs": "price"}, "no column is named 'price'; the columns are 'name', 'x'"),
        (FEATURES, {"costs": 0}, "they count from 1"),
        (FEATURES, {"costs": [1, 2]}, "each of the 3 rows, got 2"),
        (FEATURES, {"format": "features", "directed": True}, "--directed does not apply"),
        (FEATURES, {"format": "xlsx"}, "format must be one of"),
        (FEATURES, {"encoding": "hex"}, "encoding must be"),
        (BARE + "#N/A,1,2\n", {}, "line 4: column 1 must be a number, got '#N/A'"),
        (FEATURES, {"encoding": "idna"}, "encoding must be"),
        ("name,x,y\n", {}, "no rows follow the header"),
        (",a,b,c\n" + ROWS[:25], {}, "line 3: the file seems truncated"),
        ("0,1,2\n" + BARE, {}, "may be a header or a row"),
        ("1,.5,.1\n2,.5,.2\n3,.4,.1\n4,.3,.3\n", {}, "give --labels 1 or --labels none"),
        (BARE.replace("\n", ",7\n"), {}, "give --costs 4"),
        ("0,.5\n.5,0\n", {}, "zero diagonal"),
        (npy(np.array([[{}]], dtype=object)), {}, "must hold real numbers, not object"),
        (npy(np.ones((2, 2)))[:-1], {}, "is truncated: its header declares 32 bytes, and 31 follow"),
        (npy(np.ones((2, 2)))[:30], {}, "header is truncated or damaged"),
        (npy(np.ones(3)), {}, "its shape is (3,)"),
        (npy([[1, np.nan]]), {}, "nan in row 1, column 2"),
    ],
)
def test_a_doubtful_matrix_is_refused_with_its_cause(load, content, options, message):
    with pytest.raises(InvalidInput, match=re.escape(message)):
        load(content, **options)


def test_an_absurd_shape_is_refused(load):
    with pytest.raises(LimitExceeded):
        load(npy(np.ones((2, 2))).replace(b"(2, 2), }" + b" " * 10, b"(999999, 999999), }"))
    with pytest.raises(LimitExceeded):
        read(np.broadcast_to(1.0, (90_000, 90_000)))
