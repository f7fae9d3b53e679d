"""What ``solve`` makes of the data it read, given the user's objective and constraint."""

from fractions import Fraction

from submodcheck.readers.data import Data, Edge, Graph, Items
from submodcheck.reference import (
    Cardinality,
    Constraint,
    Cut,
    DirectedCut,
    ExactCardinality,
    FreeMatroid,
    InvalidInput,
    Knapsacks,
    MatroidKnapsacks,
    Modular,
    PackingPolytope,
    UniformMatroid,
)
from submodcheck.reference.scalars import Exact
from submodcheck.verify.solving import Instance
from submodcheck.verify.solving.terms import Quadratic

_NEED_K = ("cardinality", "exact-cardinality", "matroid", "matroid-knapsack")


def build_instance(
    data: Data, name: str, objective: str | None, constraint: str | None, k: int | None
) -> Instance:
    """The instance, with a note on how it was read. Raises ``InvalidInput`` if the options do not fit."""
    f, aim = _cut(data, objective) if isinstance(data, Graph) else _profit(data, objective)
    feasible, limit = _constraint(data, constraint, k)
    listed = data.listed_optimum if isinstance(data, Items) and isinstance(feasible, Knapsacks) else None
    ignored = isinstance(data, Items) and not isinstance(feasible, PackingPolytope)
    return Instance(
        name=name,
        f=f,
        constraint=feasible,
        labels=data.labels,
        note=f"{data.note} Maximises {aim}, {limit}." + (" The knapsacks are ignored." if ignored else ""),
        listed_optimum=None if listed is None else Fraction(listed),
    )


def _profit(items: Items, objective: str | None) -> tuple[Quadratic, str]:
    if objective not in (None, "modular"):
        raise InvalidInput(f"the objective {objective} needs a graph; a knapsack file's is modular")
    return Modular(items.profits), "the profit"


def _cut(graph: Graph, objective: str | None) -> tuple[Quadratic, str]:
    n = len(graph.labels)
    if objective == "modular":
        raise InvalidInput("a graph has no profits for a modular objective; use cut or directed-cut")
    if not graph.directed:
        if objective == "directed-cut":
            return Cut(n, graph.edges), "the directed cut, with each edge as two opposite arcs"
        return Cut(n, graph.edges), "the cut"
    if objective == "cut":
        return Cut(n, _undirected(graph)), "the cut, with an arc and its opposite as one edge"
    return DirectedCut(n, graph.edges), "the directed cut (the objective cut would ignore directions)"


def _undirected(graph: Graph) -> list[Edge]:
    weights: dict[tuple[int, int], Exact] = {}
    for u, v, weight in graph.edges:
        if weights.setdefault((min(u, v), max(u, v)), weight) != weight:
            raise InvalidInput(
                f"the two arcs between nodes {graph.labels[v]} and {graph.labels[u]} have different weights, "
                "so they are not one edge; use the objective directed-cut, or make the weights symmetric"
            )
    return [(u, v, weight) for (u, v), weight in weights.items()]


def _constraint(data: Data, kind: str | None, k: int | None) -> tuple[Constraint, str]:
    n, noun = len(data.labels), "nodes" if isinstance(data, Graph) else "items"
    plain, counted = ("none", "cardinality") if isinstance(data, Graph) else ("knapsack", "matroid-knapsack")
    kind = kind or (plain if k is None else counted)
    if kind == "polytope":
        raise InvalidInput(f"solve looks for sets, not points of a polytope; use the constraint {plain}")
    if isinstance(data, Graph) and "knapsack" in kind:
        raise InvalidInput(
            f"the constraint {kind} needs a knapsack file; a graph takes none or a cardinality"
        )
    if k is None and kind in _NEED_K:
        raise InvalidInput(f"the constraint {kind} needs k, the number of {noun}")
    if k is not None and kind not in _NEED_K:
        raise InvalidInput(f"the constraint {kind} takes no k; to limit the number of {noun}, use {counted}")

    if isinstance(data, Items) and "knapsack" in kind:
        if k is None:
            return Knapsacks(data.weights, data.capacities), "within the capacities"
        both = MatroidKnapsacks(UniformMatroid(n, k), data.weights, data.capacities)
        return both, f"within the capacities and with at most {k} of the {noun}"
    if k is None:
        return FreeMatroid(n), "with no constraint"
    if kind == "exact-cardinality":
        return ExactCardinality(n, k), f"with exactly {k} of the {noun}"
    return Cardinality(n, k), f"with at most {k} of the {noun}"
