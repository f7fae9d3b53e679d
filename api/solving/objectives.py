"""The function that ``solve`` maximises, from the data that it read and the user's options."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from submodcheck.readers.data import (
    CELL_LIMIT,
    ENTRY_LIMIT,
    Data,
    Edge,
    Facilities,
    Graph,
    Items,
    Matrix,
    SetCover,
    dense,
)
from submodcheck.reference.errors import InvalidInput, LimitExceeded
from submodcheck.reference.scalars import Exact, as_exact, simplest
from submodcheck.solving.similarities import BOUNDED, PLACES, Similarities, definition, similarities
from submodcheck.verify.numbers.text import in_decimal
from submodcheck.verify.solving.instances.dense_facility_location import BLOCK, DenseFacilityLocation
from submodcheck.verify.solving.instances.entries import Entries
from submodcheck.verify.solving.instances.facility_location import SparseFacilityLocation
from submodcheck.verify.solving.instances.grid import MACHINE, Grid
from submodcheck.verify.solving.instances.log_determinant import FloatLogDeterminant
from submodcheck.verify.solving.instances.objective import DataObjective
from submodcheck.verify.solving.instances.pairwise import Pairwise

FEATURE_ROWS = 25_000
"""The most rows of features for facility location, which keeps 4 or 8 bytes for each pair."""

SPARSE_CELLS = 2_000_000
"""Up to this many similarities are stored one by one, as the paper's fractional algorithms need them."""

ON_SIMILARITIES = ("facility-location", "graph-cut", "log-determinant")

_NEEDS = {
    "cut": "a graph",
    "directed-cut": "a graph",
    "modular": "a knapsack file or one column of values",
    "coverage": "a graph or a set-cover file",
    "facility-location": "a matrix, a graph or a facility file",
    "graph-cut": "a matrix or a graph",
    "log-determinant": "a matrix",
}
_SERVED = "facility location: the sum, over the points, of each one's greatest similarity to a chosen element"


@dataclass(frozen=True)
class DescribedObjective:
    """``f``, in ``words`` that follow "Maximises", after a ``preface``. ``baseline`` is the instance's."""

    f: DataObjective
    words: str
    preface: str = ""
    baseline: Fraction | None = None
    is_cut: bool = False


def build_objective(
    data: Data, objective: str | None, similarity: str | None, penalty: Exact | None
) -> DescribedObjective:
    """Raises ``InvalidInput`` if the options do not fit the data."""
    if penalty is not None and objective != "graph-cut":
        raise InvalidInput("--penalty belongs to the objective graph-cut")
    if similarity and (not isinstance(data, Matrix) or data.similarity or objective == "modular"):
        raise InvalidInput(
            f"--similarity compares rows of features (--format features), and has no use here. {data.note}"
        )
    rate = Fraction(1, 2) if penalty is None else penalty
    if isinstance(data, Graph):
        return _on_graph(data, objective, rate)
    if isinstance(data, Matrix):
        return _on_matrix(data, objective, similarity, rate)
    if isinstance(data, Items):
        _require(objective, "modular", "a knapsack file")
        return DescribedObjective(Pairwise.modular(data.profits), "the profit")
    if isinstance(data, SetCover):
        _require(objective, "coverage", "a set-cover file")
        return DescribedObjective(
            SparseFacilityLocation(Entries.of_lists(data.covers, data.rows)),
            f"the number of rows covered, of {data.rows:,}",
        )
    _require(objective, "facility-location", "a facility file")
    return _saving(data)


def _require(objective: str | None, only: str, source: str) -> None:
    if objective and objective != only:
        raise InvalidInput(f"the objective {objective} needs {_NEEDS[objective]}; {source}'s is {only}")


def _saving(data: Facilities) -> DescribedObjective:
    f, baseline = SparseFacilityLocation.of_costs(data.fixed_costs, data.service_costs)
    words = (
        f"the saving: {in_decimal(baseline)} less the total cost of opening facilities "
        "and serving every customer"
    )
    return DescribedObjective(f, words, baseline=baseline)


def _on_graph(graph: Graph, objective: str | None, penalty: Exact) -> DescribedObjective:
    n = len(graph.labels)
    if objective == "modular":
        raise InvalidInput(
            "a graph has no profits for a modular objective; use cut, directed-cut or coverage"
        )
    if objective == "log-determinant":
        raise InvalidInput(
            "the objective log-determinant needs a matrix, not a graph; try --format similarity"
        )
    if objective in (None, "cut", "directed-cut"):
        return _cut(graph, objective)
    arcs = [*graph.edges, *([] if graph.directed else [(v, u, weight) for u, v, weight in graph.edges])]
    if objective == "graph-cut":
        return _summary(n, arcs, 1, penalty, "An edge's weight is the similarity of its ends.")
    if objective == "coverage":
        covers = Entries.of_triples(n, [(u, v, 1) for u, v, _ in arcs] + [(u, u, 1) for u in range(n)])
        neighbours = "out-neighbours" if graph.directed else "neighbours"
        return DescribedObjective(
            SparseFacilityLocation(covers),
            f"the number of nodes covered, where a node covers itself and its {neighbours}",
        )
    own: Exact = max((max(weight, -weight) for _, _, weight in arcs), default=1)
    entries = Entries.of_triples(n, arcs + [(u, u, own) for u in range(n)])
    preface = (
        f"An edge's weight is a similarity, and a node's similarity to itself is {in_decimal(Fraction(own))}."
    )
    return DescribedObjective(SparseFacilityLocation.of_similarities(entries), _SERVED, preface)


def _cut(graph: Graph, objective: str | None) -> DescribedObjective:
    edges, directed = graph.edges, graph.directed and objective != "cut"
    if directed:
        words = "the directed cut (the objective cut would ignore directions)"
    elif graph.directed:
        edges, words = _undirected(graph), "the cut, with an arc and its opposite as one edge"
    elif objective == "directed-cut":
        words = "the directed cut, with each edge as two opposite arcs"
    else:
        words = "the cut"
    return DescribedObjective(Pairwise.cut(len(graph.labels), edges, directed=directed), words, is_cut=True)


def _undirected(graph: Graph) -> tuple[Edge, ...]:
    weights: dict[tuple[int, int], Exact] = {}
    for u, v, weight in graph.edges:
        if weights.setdefault((min(u, v), max(u, v)), weight) != weight:
            raise InvalidInput(
                f"the two arcs between nodes {graph.labels[v]} and {graph.labels[u]} have different weights, "
                "so they are not one edge; use the objective directed-cut, or make the weights symmetric"
            )
    return tuple((u, v, weight) for (u, v), weight in weights.items())


def _summary(
    n: int, entries: Sequence[Edge], unit: Exact, penalty: Exact, preface: str
) -> DescribedObjective:
    words = (
        f"the set's similarity to every element, less {in_decimal(Fraction(penalty))} times that within it"
    )
    return DescribedObjective(Pairwise.summary(n, entries, unit, penalty), words, preface)


def _on_matrix(
    data: Matrix, objective: str | None, similarity: str | None, penalty: Exact
) -> DescribedObjective:
    (n, width), values, preface = data.values.shape, data.values, ""
    serves = objective in (None, "facility-location")
    if objective == "modular":
        if width != 1:
            raise InvalidInput(
                f"the objective modular needs one column of values, and there are {width}; "
                "name a column of costs with --costs"
            )
        return DescribedObjective(
            Pairwise.modular([as_exact(x, "a value") for x in dense(values)[:, 0].tolist()]),
            "the total value",
        )
    if not data.similarity:
        if objective is None and width == 1 and not similarity:
            raise InvalidInput(
                "one column may be values to add up or a feature; "
                "give --objective modular or facility-location"
            )
        if objective not in (None, *ON_SIMILARITIES):
            raise InvalidInput(
                f"the objective {objective} needs {_NEEDS[objective]}, and this was read as features; use "
                f"{', '.join(ON_SIMILARITIES)}, or --format adjacency"
            )
        kind, rounded = similarity or "rbf", objective != "log-determinant"
        _require_few_rows(n, objective)
        preface = definition(kind, rounded=rounded)
        if serves and n * n > SPARSE_CELLS:
            grid = Grid(Fraction(1, 10**PLACES), 1) if kind in BOUNDED else None
            return _on_blocks(Similarities(data, kind, BLOCK), (n, n), preface, grid)
        values = similarities(data, kind, rounded=rounded)
    elif serves and _is_dense(values):
        blocks = [values[start : start + BLOCK] for start in range(0, n, BLOCK)]
        return _on_blocks(blocks, (n, width), preface)
    if objective not in (None, "facility-location", "coverage") and values.shape != (n, n):
        raise InvalidInput(f"the objective {objective} needs a square matrix, and this one is {n} by {width}")
    if objective == "log-determinant":
        if n * n > CELL_LIMIT:
            raise LimitExceeded(
                f"the objective log-determinant is limited to {CELL_LIMIT:,} cells, zeros included"
            )
        kernel = np.asarray(dense(values), np.float64)
        return DescribedObjective(
            FloatLogDeterminant(kernel), "log det(I + the similarities within the set)", preface
        )
    if objective == "coverage":
        covers = Entries.of((values != 0).astype(np.int64))
        return DescribedObjective(
            SparseFacilityLocation(covers),
            f"the number of columns, of {width:,}, with a non-zero entry in a chosen row",
        )

    entries = Entries.of(values)
    if entries.rounded:
        preface += _rounding(entries.unit)
    if serves:
        return DescribedObjective(SparseFacilityLocation.of_similarities(entries), _SERVED, preface.strip())
    if len(entries.values) > ENTRY_LIMIT:
        raise LimitExceeded(f"the objective {objective} is limited to {ENTRY_LIMIT:,} non-zero entries")
    if objective == "graph-cut":
        described = _summary(n, entries.triples(), entries.unit, penalty, preface.strip())
    else:
        arcs = tuple((u, v, simplest(weight * entries.unit)) for u, v, weight in entries.triples() if u != v)
        directed = set(arcs) != {(v, u, weight) for u, v, weight in arcs}
        edges = arcs if directed else tuple(arc for arc in arcs if arc[0] < arc[1])
        described = _cut(Graph(data.labels, edges, directed, data.note), objective)
        described = replace(described, preface=f"Each entry off the diagonal weighs an edge.{preface}")
    described.f.in_floats = entries.in_floats
    return described


def _require_few_rows(n: int, objective: str | None) -> None:
    objective = objective or "facility-location"
    if n > (most := FEATURE_ROWS if objective == "facility-location" else math.isqrt(CELL_LIMIT)):
        raise LimitExceeded(
            f"the objective {objective} is limited to {most:,} rows of features, and there are {n:,}; give a "
            "sample, or a sparse similarity matrix, such as each row's nearest neighbours"
        )


def _is_dense(values: Any) -> bool:
    """Whether a matrix has many rows and many entries, and no integer that a float or a sum would spoil."""
    if not isinstance(values, np.ndarray) or len(values) <= BLOCK or np.count_nonzero(values) <= SPARSE_CELLS:
        return False
    return values.dtype.kind == "f" or max(int(values.max()), -int(values.min())) * values.size < MACHINE


def _on_blocks(
    blocks: Iterable[Any], shape: tuple[int, int], preface: str, grid: Grid | None = None
) -> DescribedObjective:
    """With no ``grid``, the ``blocks`` are read twice."""
    grid = grid or Grid.of(blocks, shape[1], MACHINE // shape[1])
    if grid.rounded:
        preface += _rounding(grid.unit)
    return DescribedObjective(DenseFacilityLocation.of(blocks, shape, grid), _SERVED, preface.strip())


def _rounding(unit: Fraction) -> str:
    return f" So many floats are not kept whole: each is rounded to a multiple of {in_decimal(unit)}."
