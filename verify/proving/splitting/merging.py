"""Joins the pieces of one certificate, and keeps what they have learnt for the tasks to come."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from typing import Any, TypeVar

from submodcheck.reference.scalars import simplest
from submodcheck.verify.lp.exactness import Point
from submodcheck.verify.proving.exploring.explorer import Node
from submodcheck.verify.proving.exploring.facts import Fact, Step, TermTable, needs_of
from submodcheck.verify.proving.exploring.hints import Batch, Counts, Hints
from submodcheck.verify.proving.exploring.leaves import Leaf, LeafProof, Outcome, Outline, Witness
from submodcheck.verify.proving.exploring.programs import Dual
from submodcheck.verify.proving.splitting.pieces import (
    Piece,
    PieceFindings,
    StoredNode,
    StoredProof,
    StoredWitness,
)
from submodcheck.verify.proving.splitting.tasks import Root
from submodcheck.verify.tracing.forms import CONSTANT, Form

T = TypeVar("T")


@dataclass(eq=False)
class Subtree:
    """Its preorder is ``nodes``, and then that of each of ``rest``.

    ``routes`` has a label for each leaf of ``nodes``. Leaves with one label take one route through the code.
    """

    root: Root
    nodes: list[Node] = field(default_factory=list)
    rest: list["Subtree"] = field(default_factory=list)
    routes: list[Hashable] = field(default_factory=list)

    @property
    def leaf_count(self) -> int:
        return sum(isinstance(node, Leaf) for node in self.nodes)

    def parts(self) -> Iterator["Subtree"]:
        pending = [self]
        while pending:
            yield (subtree := pending.pop())
            pending += reversed(subtree.rest)

    def preorder(self) -> list[Node]:
        return [node for part in self.parts() for node in part.nodes]

    def outline(self) -> Outline:
        """Of ``nodes`` alone."""
        outlined = {node: _outlined(node) for node in set(self.nodes)}
        return [outlined[node] for node in self.nodes]


class ProofLedger:
    """``trees`` has one for each of the scope's ``cases``. ``ratio`` is the least so far."""

    def __init__(self, cases: int) -> None:
        self.trees = [Subtree(Root(case)) for case in range(cases)]
        self.terms = TermTable()
        self.ratio = Fraction(1)
        self.witness: Witness | None = None
        self.has_constants = False
        self.paths = self.dead = self.programs = self._alive_in_a_row = 0
        self._duals: list[Dual] = []
        self._proofs: list[LeafProof] = []
        self._leaves: list[Leaf] = []
        self._firsts: dict[Hashable, Any] = {}  # tasks that run side by side find some things twice
        self._shelves: dict[Hashable, tuple[Batch, ...]] = {}

    def hints(self) -> Hints:
        """As things stand now."""
        counts = Counts(len(self.terms.forms), len(self._duals), len(self._proofs), len(self._leaves))
        forms, witnessed = tuple(self.terms.forms), self.witness is not None
        return Hints(counts, forms, self.ratio, witnessed, self._alive_in_a_row, dict(self._shelves))

    def offer(self, findings: PieceFindings) -> None:
        self.has_constants |= findings.constants
        if (stored := findings.witness) and (self.witness is None or stored.ratio < self.ratio):
            points = point_of(stored.inside), point_of(stored.limit)
            self.ratio = stored.ratio
            self.witness = Witness(stored.case, stored.optimum, _outcome(stored), *points)

    def count(self, piece: Piece) -> None:
        """Take all but the trees."""
        self.offer(piece)
        self.paths += piece.paths
        self.dead += piece.dead
        self.programs += piece.programs

    def merge(self, piece: Piece, counts: Counts, subtrees: Sequence[Subtree]) -> list[Subtree]:
        """Take the piece of the task that was given ``counts`` and ``subtrees``. Returns what it left."""
        self.count(piece)
        terms = [*range(counts.terms), *(self.terms.number(_form(form)) for form in piece.terms)]
        learnt: dict[Hashable, list[Any]] = defaultdict(list)
        dual, proof = _reader(self._duals, counts.duals), _reader(self._proofs, counts.proofs)
        leaf = _reader(self._leaves, counts.leaves)
        for stored in piece.duals:
            weights = {Fact(terms[a], terms[b], strict): y for a, b, strict, y in stored.facts}
            self._duals.append(Dual(weights, stored.rows, stored.denominator, len(self._duals)))
        for each in piece.proofs:
            outcome, optima = _outcome(each), {mask: dual(number) for mask, number in each.optima}
            self._proofs.append(replace(LeafProof.of(outcome, optima), number=len(self._proofs)))
            for mask, bound in optima.items():
                if self._is_first(("dual", outcome, mask, frozenset(bound.facts)), bound):
                    learnt["duals", outcome].append((mask, bound))
        for entry in piece.leaves:
            facts = [Fact(terms[a], terms[b], False) for a, b in entry.facts]
            self._add_leaf(Leaf(entry.case, proof(entry.proof), entry.relabel, ()), facts, learnt)

        def node(stored: StoredNode) -> Node:
            if stored.dead is not None:
                return self._dead_end(dual(stored.dead), learnt)
            found: Node = tuple(terms[t] for t in stored.max) if stored.leaf is None else leaf(stored.leaf)
            return found

        nodes, left = [node(stored) for stored in piece.nodes], list[Subtree]()
        for subtree, tree in zip(subtrees[: len(piece.trees)], piece.trees, strict=True):
            subtree.nodes = [nodes[position] for position in tree]
            subtree.rest = [Subtree(root) for root in _unexplored(subtree.root, subtree.nodes)]
            left += subtree.rest
        for key, items in learnt.items():
            self._shelves[key] = (*self._shelves.get(key, ()), Batch(items))
        self._alive_in_a_row = piece.alive_in_a_row
        return [*left, *subtrees[len(piece.trees) :]]

    def _is_first(self, key: Hashable, thing: object) -> bool:
        first = key not in self._firsts
        self._firsts.setdefault(key, thing)
        return first

    def _add_leaf(self, leaf: Leaf, facts: list[Fact], learnt: dict[Hashable, list[Any]]) -> None:
        outcome, needs = _leaf_outcome(leaf), needs_of(facts)
        if self._is_first(key := ("leaf", leaf.case, outcome, frozenset(needs)), leaf):
            learnt["leaves", leaf.case, outcome].append((needs, len(self._leaves)))
            if leaf.images is None:
                learnt["proofs", leaf.case, outcome.shape()].append(replace(leaf.proof, optima={}))
        self._leaves.append(self._firsts[key])

    def _dead_end(self, dual: Dual, learnt: dict[Hashable, list[Any]]) -> Dual:
        if self._is_first(key := ("dead", frozenset(dual.facts)), dual):
            for term in {high for high, low, _ in dual.facts if high != low}:
                learnt["dead", term].append(replace(dual, rows={}))
        first: Dual = self._firsts[key]
        return first


def label_routes(subtrees: Sequence[Subtree], numbers: Sequence[int]) -> bool:
    """Takes one task's ``numbers``, which mean nothing to another, if there is one for each leaf."""
    counts = [subtree.leaf_count for subtree in subtrees]
    if sum(counts) != len(numbers):
        return False
    labels: dict[int, object] = defaultdict(object)
    rest = map(labels.__getitem__, numbers)
    for subtree, count in zip(subtrees, counts, strict=True):
        subtree.routes = list(islice(rest, count))
    return True


def point_of(values: Sequence[int]) -> Point:
    return dict(zip([*range(len(values) - 1), CONSTANT], values, strict=True))


def _reader(table: list[T], known: int) -> Callable[[int], T]:
    """Reads the numbers of a task that knew of ``known`` entries, and whose own are about to be appended."""
    shift = len(table) - known
    return lambda number: table[number if number < known else number + shift]


def _form(pairs: Sequence[tuple[int, Fraction]]) -> Form:
    return {mask: simplest(a) for mask, a in pairs}


def _outcome(stored: StoredProof | StoredWitness) -> Outcome:
    return Outcome(tuple(_form(stored.outputs).items()), tuple(_form(stored.rival).items()))


def _leaf_outcome(leaf: Leaf) -> Outcome:
    return leaf.proof.outcome.renamed(leaf.images) if leaf.images else leaf.proof.outcome


def _outlined(node: Node) -> list[int] | Outcome | None:
    return _leaf_outcome(node) if isinstance(node, Leaf) else list(node) if isinstance(node, tuple) else None


def _unexplored(root: Root, nodes: Sequence[Node]) -> Iterator[Root]:
    """The subtrees that would complete a preorder, in order."""
    branches, choices = list[tuple[int, ...]](), list[int]()
    for node in nodes:
        if isinstance(node, tuple):
            branches.append(node)
            choices.append(0)
            continue
        while choices and choices[-1] + 1 == len(branches[-1]):
            del branches[-1], choices[-1]
        if not choices:
            return
        choices[-1] += 1
    steps: list[Step] = list(zip(branches, choices, strict=True))
    yield Root(root.case, (*root.prefix, *steps))
    while steps:
        terms, choice = steps.pop()
        for later in range(choice + 1, len(terms)):
            yield Root(root.case, (*root.prefix, *steps, (terms, later)))
