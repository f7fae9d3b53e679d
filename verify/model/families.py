"""The families of functions that data can describe, and their members.

All data has one shape here: a positive weight on each of some cells, where a cell is a tuple of elements. So
one search and one shrinker serve every family.
"""

import random
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from submodcheck import reference as ref
from submodcheck.reference.classes.base import Property
from submodcheck.reference.classes.monotone import Monotone
from submodcheck.reference.classes.normalized import Normalized
from submodcheck.reference.classes.symmetric import Symmetric
from submodcheck.reference.scalars import Exact, Number, simplest
from submodcheck.reference.subsets import require_small, subset_of
from submodcheck.verify.model.domain import FUZZ_LIMIT
from submodcheck.verify.model.specification import Specification

Cell = tuple[int, ...]
Cells = Iterable[tuple[Cell, Number]]


class Member(ref.Table):
    """A function of a ``family``, with the data that gives it. The weights of a repeated cell add up."""

    def __init__(self, family: "Family", n: int, cells: Cells) -> None:
        require_small(n, FUZZ_LIMIT, "checking a guarantee")
        merged: dict[Cell, Number] = defaultdict(int)
        for cell, weight in cells:
            merged[cell] += weight
        self.family, self.n = family, n
        self.weights = {cell: _as_handed(merged[cell]) for cell in sorted(merged) if merged[cell]}
        self.function = family.function(self)
        table = self.function.table()
        self.numerators, self.denominator = table.numerators, table.denominator

    def changed(self, weights: Mapping[Cell, Number]) -> "Member":
        """This member with some other weights; 0 removes a cell."""
        return Member(self.family, self.n, {**self.weights, **weights}.items())

    def __repr__(self) -> str:
        return repr(self.function)


def _as_handed(weight: Number) -> Exact:
    """The code gets floats, and is judged on exactly the numbers that it got."""
    try:
        rounded = float(weight)
    except OverflowError:
        raise ref.InvalidInput("a weight of f is too large for a float") from None
    return int(rounded) if rounded.is_integer() else simplest(Fraction(rounded))


def _plain(weight: Exact) -> int | float:
    return weight if isinstance(weight, int) else float(weight)


class Family(ABC):
    """``words`` completes "for every ...". ``variable`` names the data in messages and snippets."""

    name: str
    words: str
    variable: str
    example: str
    properties: tuple[Property, ...] = (Monotone(), Normalized())
    """What every member has."""

    @abstractmethod
    def cell(self, elements: Iterable[int]) -> Cell | None:
        """The cell of these elements, or None if the family has none."""

    @abstractmethod
    def random_cell(self, n: int, rng: random.Random) -> Cell | None: ...

    @abstractmethod
    def function(self, member: Member) -> ref.SetFunction: ...

    @abstractmethod
    def _cells_of(self, f: ref.SetFunction) -> Cells | None:
        """The inverse of :meth:`function`; None if ``f`` is not written as one of this family."""

    @abstractmethod
    def literal(self, member: Member) -> Any:
        """The data in lists and numbers."""

    def data(self, member: Member) -> Any:
        """A fresh copy of what the code is handed."""
        return np.array(self.literal(member), np.float64)

    def source(self, member: Member) -> str:
        """Python statements that put the data in ``variable``."""
        return f"import numpy as np\n\n{self.variable} = np.array({self.literal(member)}, dtype=float)"

    def describe(self, member: Member) -> str:
        return str(self.literal(member))

    def renumbered(self, cell: Cell, numbers: Mapping[int, int]) -> Cell | None:
        """What is left of ``cell`` when only the elements in ``numbers`` stay."""
        return self.cell(numbers[e] for e in cell) if all(e in numbers for e in cell) else None

    def member(self, f: ref.SetFunction) -> Member:
        """Raises InvalidInput unless ``f`` carries this family's data."""
        cells = self._cells_of(f.function if isinstance(f, Member) else f)
        if cells is None:
            raise ref.InvalidInput(
                f"the code takes the data of a {self.words}, so f must be like {self.example}; "
                f"got {repr(f)[:200]}"
            )
        return Member(self, f.n, cells)


class _ModularFamily(Family):
    name, variable, example = "modular", "weights", "Modular([1, 2])"
    words = "modular function with non-negative weights"

    def cell(self, elements: Iterable[int]) -> Cell | None:
        return cell if len(cell := tuple(elements)) == 1 else None

    def random_cell(self, n: int, rng: random.Random) -> Cell:
        return (rng.randrange(n),)

    def function(self, member: Member) -> ref.SetFunction:
        return ref.Modular(member.weights.get((e,), 0) for e in range(member.n))

    def _cells_of(self, f: ref.SetFunction) -> Cells | None:
        if not isinstance(f, ref.Modular) or f.offset or min(f.weights, default=0) < 0:
            return None
        return [((e,), weight) for e, weight in enumerate(f.weights)]

    def literal(self, member: Member) -> Any:
        return [_plain(member.weights.get((e,), 0)) for e in range(member.n)]


class _CoverageFamily(Family):
    """A cell is an item, named by the elements that cover it."""

    name, variable, example = "coverage", "covers, weights", "Coverage([[0], [0, 1]], [1, 2])"
    words = "weighted coverage function"

    def cell(self, elements: Iterable[int]) -> Cell | None:
        return tuple(sorted(set(elements))) or None

    def random_cell(self, n: int, rng: random.Random) -> Cell | None:
        few = rng.choices(range(n), k=rng.randint(1, 3))
        return self.cell(few if rng.random() < 0.8 else subset_of(rng.getrandbits(n)))

    def renumbered(self, cell: Cell, numbers: Mapping[int, int]) -> Cell | None:
        return self.cell(numbers[e] for e in cell if e in numbers)

    def _covers(self, member: Member) -> list[list[int]]:
        return [[item for item, cell in enumerate(member.weights) if e in cell] for e in range(member.n)]

    def function(self, member: Member) -> ref.SetFunction:
        return ref.Coverage(self._covers(member), list(member.weights.values()))

    def _cells_of(self, f: ref.SetFunction) -> Cells | None:
        if not isinstance(f, ref.Coverage):
            return None
        return [(tuple(e for e in range(f.n) if item in f.covers[e]), w) for item, w in f.weights.items()]

    def literal(self, member: Member) -> Any:
        return [set(items) for items in self._covers(member)], list(map(_plain, member.weights.values()))

    def data(self, member: Member) -> Any:
        return self.literal(member)

    def source(self, member: Member) -> str:
        return f"{self.variable} = {self.describe(member)}"

    def describe(self, member: Member) -> str:
        return ", ".join(map(str, self.literal(member)))


class _FacilityFamily(Family):
    name, variable, example = "facility-location", "similarity", "FacilityLocation([[2, 1], [1, 3]])"
    words = "facility-location function of a symmetric non-negative matrix"

    def cell(self, elements: Iterable[int]) -> Cell | None:
        return cell if len(cell := tuple(sorted(elements))) == 2 else None

    def random_cell(self, n: int, rng: random.Random) -> Cell | None:
        return self.cell([rng.randrange(n)] * 2 if rng.random() < 0.2 else rng.choices(range(n), k=2))

    def _matrix(self, member: Member) -> list[list[Exact]]:
        everything = range(member.n)
        return [[member.weights.get((min(i, j), max(i, j)), 0) for j in everything] for i in everything]

    def function(self, member: Member) -> ref.SetFunction:
        return ref.FacilityLocation(self._matrix(member))

    def _cells_of(self, f: ref.SetFunction) -> Cells | None:
        if not isinstance(f, ref.FacilityLocation):
            return None
        if list(map(tuple, f.benefits)) != list(zip(*f.benefits, strict=True)):
            return None
        return [((i, j), f.benefits[i][j]) for i in range(f.n) for j in range(i, f.n)]

    def literal(self, member: Member) -> Any:
        return [list(map(_plain, row)) for row in self._matrix(member)]


class _CutFamily(Family):
    name, variable, example = "cut", "graph", "Cut(2, [(0, 1, 5)])"
    words = "cut function of a graph with non-negative weights"
    properties: tuple[Property, ...] = (Normalized(), Symmetric())
    _class: type[ref.Cut | ref.DirectedCut] = ref.Cut
    _graph = "Graph"

    def cell(self, elements: Iterable[int]) -> Cell | None:
        ends = tuple(sorted(elements) if Symmetric() in self.properties else elements)
        return ends if len(ends) == len(set(ends)) == 2 else None

    def random_cell(self, n: int, rng: random.Random) -> Cell | None:
        return self.cell(rng.sample(range(n), min(n, 2)))

    def function(self, member: Member) -> ref.SetFunction:
        return self._class(member.n, [(*ends, weight) for ends, weight in member.weights.items()])

    def _cells_of(self, f: ref.SetFunction) -> Cells | None:
        if not isinstance(f, self._class):
            return None
        return [(ends, weight) for u, v, weight in f.edges if (ends := self.cell((u, v)))]

    def literal(self, member: Member) -> Any:
        return [(*ends, _plain(weight)) for ends, weight in member.weights.items()]

    def data(self, member: Member) -> Any:
        import networkx

        graph = getattr(networkx, self._graph)()
        graph.add_nodes_from(range(member.n))
        graph.add_weighted_edges_from(self.literal(member))
        return graph

    def source(self, member: Member) -> str:
        return (
            f"import networkx as nx\n\ngraph = nx.{self._graph}()\ngraph.add_nodes_from(range({member.n}))\n"
            f"graph.add_weighted_edges_from({self.literal(member)})"
        )

    def describe(self, member: Member) -> str:
        return f"{member.n} nodes and the weighted edges {self.literal(member)}"


class _DirectedCutFamily(_CutFamily):
    name, example = "directed-cut", "DirectedCut(2, [(0, 1, 5)])"
    words = "cut function of a directed graph with non-negative weights"
    properties, _class, _graph = (Normalized(),), ref.DirectedCut, "DiGraph"


FAMILIES = {
    each.name: each
    for each in (_ModularFamily(), _CoverageFamily(), _FacilityFamily(), _CutFamily(), _DirectedCutFamily())
}


def family_called(name: object) -> Family:
    if not isinstance(name, str) or name not in FAMILIES:
        raise ref.InvalidInput(f"the family must be one of {', '.join(FAMILIES)}, got {repr(name)[:80]}")
    return FAMILIES[name]


class FamilySpecification(Specification):
    """``spec``, about one ``family`` alone, and only where the code's precondition, ``requires``, holds."""

    def __init__(self, spec: Specification, family: Family, requires: str = "") -> None:
        super().__init__(spec.stated, spec.fixed)
        self.family, self.requires = family, requires

    @property
    def words(self) -> str:
        return self.family.words + (f" (provided that {self.requires})" if self.requires else "")
