"""Bounds each leaf, with as few LPs as it can.

A dual that was found for one leaf serves every leaf where its facts hold. Under a constraint that treats all
elements alike, so does its image under any renaming. Only a leaf that no earlier proof covers needs the
solver.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice, permutations

import numpy as np

from submodcheck import reference as ref
from submodcheck.strategies.cone import Cone
from submodcheck.verify.proving.exactness import Point
from submodcheck.verify.proving.facts import Fact, Needs, Order, TermTable, needs_of, renamed
from submodcheck.verify.proving.programs import Dual, NumericalTrouble, Programs
from submodcheck.verify.tracing.forms import combined

Outputs = tuple[tuple[int, Fraction | int], ...]
"""Each output's mask and probability, by mask."""


@dataclass(frozen=True, eq=False)
class LeafProof:
    """A dual for each candidate optimum, and all the ``facts`` that they use."""

    outputs: Outputs
    optima: dict[int, Dual]
    facts: tuple[Fact, ...]


@dataclass(frozen=True, eq=False)
class Leaf:
    """``proof``, with element i renamed ``images[i]`` if there are any."""

    proof: LeafProof
    images: tuple[int, ...] | None
    needs: Needs


@dataclass(frozen=True)
class Witness:
    """``inside`` takes the path. ``limit`` is on its boundary, with the least ratio against ``optimum``."""

    case: int
    optimum: int
    outputs: Outputs
    inside: Point
    limit: Point


class Bounder:
    """Keeps ``ratio``, the least so far. It only falls, so a proof of it stays a proof."""

    def __init__(self, cone: Cone, terms: TermTable, programs: Programs) -> None:
        self._cone, self._terms, self._programs = cone, terms, programs
        self.ratio = Fraction(1)
        self.witness: Witness | None = None
        self._duals: dict[tuple[Outputs, int], list[Dual]] = defaultdict(list)
        self._case = -1

    def begin(self, constraint: ref.Constraint) -> None:
        """Turn to the next constraint."""
        feasible = constraint.feasible_table()
        masks = np.flatnonzero(feasible).tolist()
        bits = [1 << e for e in range(constraint.n)]
        # For a monotone f, a set that can grow is never the only optimum.
        self._optima = [
            S for S in masks if not (self._cone.monotone and any(feasible[S | b] for b in bits if not S & b))
        ]
        self._all_alike = isinstance(constraint, ref.FreeMatroid | ref.UniformMatroid | ref.ExactCardinality)
        self._leaves: dict[Outputs, list[Leaf]] = defaultdict(list)
        self._by_shape: dict[object, list[LeafProof]] = defaultdict(list)
        self._case += 1

    def cover(self, outputs: Outputs, order: Order, load: Callable[[], None]) -> Leaf | Dual:
        """The leaf's proof, or the dual that shows it dead. ``load`` puts its facts into the programs."""
        if self.witness is None:
            load()
            self._witness_one(outputs)
        known = self._leaves[outputs]
        for leaf in reversed(known):
            if order.meets(leaf.needs):
                return leaf
        found = self._renaming(outputs, order) or self._solve(outputs, order, load)
        if isinstance(found, Leaf):
            known.append(found)
        return found

    def _renaming(self, outputs: Outputs, order: Order) -> Leaf | None:
        """Gives up after about a third of the time that the LPs would take."""
        proofs = reversed(self._by_shape[_shape(outputs)])
        attempts = (
            (proof, images) for proof in proofs for images in _matchings(proof.outputs, outputs, self._cone.n)
        )
        for proof, images in islice(attempts, len(self._optima) * (30 + 4**self._cone.n // 50)):
            facts = self._renamed_facts(proof.facts, images, order)
            if facts is not None and outputs == _renamed_outputs(proof.outputs, images):
                return Leaf(proof, images, needs_of(facts))
        return None

    def _renamed_facts(self, facts: Iterable[Fact], images: Sequence[int], order: Order) -> list[Fact] | None:
        """The facts about the renamed terms, if they all hold."""
        found = []
        for high, low, _ in facts:
            a, b = self._terms.relabelled(high, images), self._terms.relabelled(low, images)
            if a is None or b is None or not order.holds(a, b, False):
                return None
            found.append(Fact(a, b, False))
        return found

    def _exchanged(
        self, outputs: Outputs, optimum: int, solved: dict[int, Dual], order: Order
    ) -> Dual | None:
        """Another optimum's dual, where this leaf cannot tell apart the two elements that differ."""
        n = self._cone.n
        for i, j in combinations(range(n), 2) if not self._cone.symmetric else ():
            if (optimum >> i ^ optimum >> j) & 1 and (other := solved.get(optimum ^ 1 << i ^ 1 << j)):
                images = [j if e == i else i if e == j else e for e in range(n)]
                facts = self._renamed_facts(other.facts, images, order)
                if facts is not None and outputs == _renamed_outputs(outputs, images):
                    rows = {self._programs.renamed_row(row, images): y for row, y in other.rows.items()}
                    return Dual(dict(zip(facts, other.facts.values(), strict=True)), rows)
        return None

    def _solve(self, outputs: Outputs, order: Order, load: Callable[[], None]) -> Leaf | Dual:
        programs, value, duals = self._programs, dict(outputs), dict[int, Dual]()
        load()
        # Optima far from the output come first. They are the worst, and the others then have slack to use.
        for optimum in sorted(self._optima, key=lambda S: -(S ^ outputs[0][0]).bit_count()):
            known = self._duals[outputs, optimum]
            dual = next((each for each in reversed(known) if order.meets(each.needs)), None)
            if dual is None:
                dual = self._exchanged(outputs, optimum, duals, order) or programs.bound(
                    value, optimum, self.ratio
                )
                if dual is None:
                    if contradiction := programs.contradiction():
                        return contradiction
                    dual = self._lower(outputs, optimum)
                known.append(dual)
            duals[optimum] = dual
        proof = LeafProof(
            outputs, duals, tuple(dict.fromkeys(fact for dual in duals.values() for fact in dual.facts))
        )
        if self._all_alike:
            self._by_shape[_shape(outputs)].append(proof)
        return Leaf(proof, None, needs_of(proof.facts))

    def _lower(self, outputs: Outputs, optimum: int) -> Dual:
        ratio, dual, limit = self._programs.least(dict(outputs), optimum, self.ratio)
        if limit is not None and ratio < self.ratio:
            attaining = self._attaining(outputs, optimum, ratio)
            inside = attaining or self._programs.inside()
            if inside is None:
                raise NumericalTrouble("a path was found both alive and dead")
            self.ratio, self.witness = (
                ratio,
                Witness(self._case, optimum, outputs, inside, attaining or limit),
            )
        return dual

    def _attaining(self, outputs: Outputs, optimum: int, ratio: Fraction) -> Point | None:
        shortfall = combined({optimum: ratio} if ratio else {}, dict(outputs), -1)
        return self._programs.inside([(shortfall, False), ({optimum: 1}, True)])

    def _witness_one(self, outputs: Outputs) -> None:
        """While the ratio is still 1, any function with a positive optimum attains it."""
        for optimum in self._optima:
            if point := self._attaining(outputs, optimum, self.ratio):
                self.witness = Witness(self._case, optimum, outputs, point, point)
                return


def _renamed_outputs(outputs: Outputs, images: Sequence[int]) -> Outputs:
    return tuple(sorted((renamed(mask, images), p) for mask, p in outputs))


def _shape(outputs: Outputs) -> object:
    return tuple(sorted((mask.bit_count(), p) for mask, p in outputs))


def _matchings(source: Outputs, target: Outputs, n: int) -> Iterator[tuple[int, ...]]:
    """The renamings that keep each element's chance of being output."""

    def classes(outputs: Outputs) -> dict[object, list[int]]:
        groups = defaultdict(list)
        for e in range(n):
            groups[sum(p for mask, p in outputs if mask >> e & 1)].append(e)
        return dict(sorted(groups.items()))

    def extend(pairs: Sequence[tuple[list[int], list[int]]]) -> Iterator[tuple[int, ...]]:
        if not pairs:
            yield tuple(images)
            return
        elements, available = pairs[0]
        for chosen in permutations(available):
            for e, image in zip(elements, chosen, strict=True):
                images[e] = image
            yield from extend(pairs[1:])

    old, new, images = classes(source), classes(target), [0] * n
    if [(p, len(group)) for p, group in old.items()] == [(p, len(group)) for p, group in new.items()]:
        yield from extend(list(zip(old.values(), new.values(), strict=True)))
