"""What readers return. ``labels`` are the source's own names, and ``note`` says how it was read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from submodcheck.reference.scalars import Exact, simplest
from submodcheck.reports.text import count, sentences

NODE_LIMIT = 100_000
"""The most nodes."""

ENTRY_LIMIT = 1_000_000
"""The most edges, or entries of a sparse matrix or an OR-Library file."""

CELL_LIMIT = 25_000_000
"""The most entries of a dense matrix."""

Edge = tuple[int, int, Exact]


@dataclass(frozen=True)
class Graph:
    """Each edge once, with no loops. A weight may be negative, but not zero. ``costs`` are the nodes'.

    A graph ``from_matrix`` can be read again as similarities.
    """

    labels: tuple[str, ...]
    edges: tuple[Edge, ...]
    directed: bool
    note: str
    costs: tuple[Exact, ...] | None = None
    from_matrix: bool = False

    @classmethod
    def of(
        cls, labels: Sequence[str], entries: Iterable[Edge], origin: str, *remarks: str, directed: bool
    ) -> "Graph":
        """The graph of ``entries``, less loops and zeros. Repeated entries add up."""
        weights: dict[tuple[int, int], Exact] = {}
        loops = repeats = 0
        for u, v, weight in entries:
            if weight and u == v:
                loops += 1
            elif weight:
                ends = (u, v) if directed or u < v else (v, u)
                repeats += ends in weights
                weights[ends] = weights.get(ends, 0) + weight
        weights = {ends: simplest(weight) for ends, weight in weights.items() if weight}
        negative = sum(weight < 0 for weight in weights.values())
        kind = "unweighted" if set(weights.values()) <= {1} else "weighted"
        edges = count(len(weights), f"{kind} {'arc' if directed else 'edge'}")
        note = sentences(
            f"Read as {origin}: {count(len(labels), 'node')} and {edges}.",
            f"Ignored {count(loops, 'loop')}." if loops else "",
            f"Added up {count(repeats, 'repeated entry', 'repeated entries')}." if repeats else "",
            f"Kept {count(negative, 'negative weight')}." if negative else "",
            *remarks,
        )
        return cls(tuple(labels), tuple((u, v, weight) for (u, v), weight in weights.items()), directed, note)


@dataclass(frozen=True)
class Items:
    """Items with profits, and knapsacks in which item i weighs ``weights[j][i]``."""

    labels: tuple[str, ...]
    profits: tuple[Exact, ...]
    weights: tuple[tuple[Exact, ...], ...]
    capacities: tuple[Exact, ...]
    listed_optimum: Exact | None
    note: str


@dataclass(frozen=True)
class SetCover:
    """Column j costs ``costs[j]`` and covers the rows ``covers[j]``, from 0. Labels name columns."""

    labels: tuple[str, ...]
    covers: tuple[tuple[int, ...], ...]
    costs: tuple[Exact, ...]
    rows: int
    note: str


@dataclass(frozen=True)
class Facilities:
    """Opening facility i costs ``fixed_costs[i]``, and serving customer c from it ``service_costs[c][i]``.

    No cost is negative. Labels name facilities. Capacities and demands are dropped, and the note says so.
    """

    labels: tuple[str, ...]
    fixed_costs: tuple[Exact, ...]
    service_costs: tuple[tuple[Exact, ...], ...]
    note: str


@dataclass(frozen=True, eq=False)
class Matrix:
    """A row for each element that can be chosen; ``labels`` and ``costs`` go with the rows.

    If ``similarity``, ``values[i, j]`` is how well element i represents point j, and the matrix need not be
    square or symmetric. Otherwise the columns are features. ``values`` is a NumPy array or, if the source was
    sparse, a ``scipy.sparse.csr_array`` with no repeats or stored zeros. It holds int64 or finite float64, of
    either sign. As everywhere, a float means the decimal that it prints as (``as_exact``). Costs are not
    negative.
    """

    labels: tuple[str, ...]
    values: Any
    similarity: bool
    note: str
    costs: tuple[Exact, ...] | None = None


Data = Graph | Items | SetCover | Facilities | Matrix


def numbered(n: int) -> tuple[str, ...]:
    """The labels 1 to n."""
    return tuple(map(str, range(1, n + 1)))


def dense(matrix: Any) -> Any:
    """A NumPy array or a SciPy sparse matrix, as a NumPy array."""
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix
