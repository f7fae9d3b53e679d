"""Facility location on many rows: the dense matrix against the sparse one, its limits, and its clock."""

import numpy as np
import pytest
from scipy import sparse

from submodcheck import InvalidInput, LimitExceeded, solve
from submodcheck.choices import SIMILARITIES
from submodcheck.solving import objectives

RNG = np.random.default_rng(0)
SOURCES = {
    "floats": RNG.normal(size=(230, 3)),
    "counts": RNG.integers(1, 5, size=(150, 4)),
    "far from the origin": RNG.integers(0, 99, size=(150, 2)) / 4 + 10**4,
    "sparse": sparse.csr_array(RNG.integers(1, 9, size=(150, 9)) * np.eye(9)[np.arange(150) % 9]),
}


def greedy(source, **options):
    return solve(source, **{"k": 5, "algorithm": "greedy", "seconds": 0} | options).results[0]


def upper(result):
    return result.optimum if result.solution.upper_bound is None else result.solution.upper_bound


@pytest.fixture
def blocks(monkeypatch):
    """After a call, every matrix counts as large."""
    return lambda: monkeypatch.setattr(objectives, "SPARSE_CELLS", 0)


@pytest.fixture(autouse=True)
def _few_prices(monkeypatch):
    monkeypatch.setattr("submodcheck.verify.solving.instances.facility_relaxations._MOST_STEPS", 1)


@pytest.mark.parametrize("similarity", SIMILARITIES)
@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_blocks_of_rows_give_the_whole_matrix_s_answer(source, similarity, blocks):
    whole = greedy(source, similarity=similarity)
    blocks()
    found = greedy(source, similarity=similarity)
    assert (found.solution.elements, found.note) == (whole.solution.elements, whole.note)
    assert found.value == (pytest.approx(whole.value, rel=1e-12) if "rounded" in whole.note else whole.value)
    assert upper(found) >= found.value


@pytest.mark.parametrize("scale", [1, 0.25, 2**55], ids=["integers", "decimals", "huge integers"])
def test_a_given_matrix_stays_exact(scale, blocks):
    matrix = (np.random.default_rng(1).integers(0, 100, size=(70, 90)) * scale) + 1
    whole = greedy(matrix, format="similarity")
    blocks()
    assert greedy(matrix, format="similarity").value == whole.value


def test_the_bound_stops_at_the_time_limit_and_says_so(blocks):
    blocks()
    hurried, full = greedy(SOURCES["floats"]), greedy(SOURCES["floats"], seconds=600)
    assert "stopped at 0 s (--seconds" in hurried.solution.optimum_method
    assert "stopped" not in full.solution.optimum_method
    assert full.value <= upper(full) < upper(hurried)


def test_algorithms_that_cannot_cope_are_named():
    results = solve(np.random.default_rng(0).random((1500, 2)), k=10, seconds=0).results
    assert [result.title for result in results] == ["Lazy greedy"]
    assert "Not run, as too slow at this size: Theorem 1; Algorithm 1;" in results[0].note


def test_searches_that_drop_elements_are_left_out_when_too_slow(monkeypatch):
    monkeypatch.setattr("submodcheck.verify.solving.algorithms.costs.LIMIT", 1000)
    (result,) = solve(SOURCES["floats"][:80], similarity="cosine", seconds=0).results
    assert "too slow at this size: Double greedy; Local search." in result.note


@pytest.mark.parametrize(
    ("objective", "most"), [(None, 25_000), ("graph-cut", 5_000), ("log-determinant", 5_000)]
)
def test_too_many_rows_are_refused_before_any_similarity(objective, most, monkeypatch):
    monkeypatch.setattr("submodcheck.solving.similarities._products", None)
    with pytest.raises(LimitExceeded, match=f"limited to {most:,} rows of features"):
        solve(np.ones((most + 1, 2)), k=2, objective=objective)


@pytest.mark.parametrize("similarity", ["dot", "euclidean"])
def test_an_overflow_in_a_late_block_is_an_error(similarity, blocks):
    blocks()
    with pytest.raises(InvalidInput, match="overflows"):
        greedy(np.vstack([SOURCES["floats"], [1e200] * 3]), similarity=similarity)


@pytest.mark.slow
def test_ten_thousand_rows_in_clusters_give_one_row_of_each():
    rng = np.random.default_rng(0)
    rows = np.tile(50 * np.eye(5), (2000, 1)) + rng.normal(size=(10_000, 5))
    assert sorted(int(label) % 5 for label in greedy(rows).solution.elements) == [0, 1, 2, 3, 4]
