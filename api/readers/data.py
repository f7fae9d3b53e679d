"""What readers return. ``labels`` are the source's own names, and ``note`` says how it was read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from submodcheck.reference.scalars import Exact
from submodcheck.reports.text import count

NODE_LIMIT = 100_000
"""The most nodes."""

ENTRY_LIMIT = 1_000_000
"""The most edges or matrix entries."""

NEGATIVE = "the paper's guarantees need non-negative data"

Edge = tuple[int, int, Exact]


@dataclass(frozen=True)
class Graph:
    """Each edge once, with a positive weight and no loops."""

    labels: tuple[str, ...]
    edges: tuple[Edge, ...]
    directed: bool
    note: str

    @classmethod
    def of(
        cls, labels: Sequence[str], entries: Iterable[Edge], *, directed: bool, origin: str, remark: str = ""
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
        kind = "unweighted" if set(weights.values()) <= {1} else "weighted"
        edges = count(len(weights), f"{kind} {'arc' if directed else 'edge'}")
        sentences = [
            f"Read as {origin}: {count(len(labels), 'node')} and {edges}.",
            f"Ignored {count(loops, 'loop')}." if loops else "",
            f"Added up {count(repeats, 'repeated entry', 'repeated entries')}." if repeats else "",
            remark,
        ]
        note = " ".join(filter(None, sentences))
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


Data = Graph | Items


def numbered(n: int) -> tuple[str, ...]:
    """The labels 1 to n."""
    return tuple(map(str, range(1, n + 1)))
