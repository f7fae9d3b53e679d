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
from typing import NamedTuple

from submodcheck import reference as ref
from submodcheck.reference.classes.function_class import Cone
from submodcheck.reference.lp.highs import NumericalTrouble
from submodcheck.verify.lp.exactness import Point
from submodcheck.verify.model.kinds import treats_alike
from submodcheck.verify.model.problem import possible_optima
from submodcheck.verify.proving.exploring.facts import Fact, Needs, Order, TermTable, needs_of, renamed
from submodcheck.verify.proving.exploring.hints import Hints, Learnt
from submodcheck.verify.proving.exploring.programs import Dual, Programs
from submodcheck.verify.proving.interpreting.interpreter import Outputs
from submodcheck.verify.tracing.forms import Form

RIVAL = -1
"""Stands in the place of an optimum where the algorithm is measured against another."""


class Outcome(NamedTuple):
    """What the algorithm returns on a path, and what its ``rival`` does, if it has one."""

    outputs: Outputs
    rival: Outputs = ()

    def benchmark(self, optimum: int) -> Form:
        return dict(self.rival) or {optimum: 1}

    def renamed(self, images: Sequence[int]) -> "Outcome":
        return Outcome(*(tuple(sorted((renamed(mask, images), p) for mask, p in each)) for each in self))

    def shape(self) -> object:
        """What no renaming changes."""
        return tuple(tuple(sorted((mask.bit_count(), p) for mask, p in each)) for each in self)


Outline = Sequence[list[int] | Outcome | None]
"""A tree in preorder, or the start of one: a branch's terms, a leaf's outcome, or None if it is dead."""


@dataclass(frozen=True, eq=False)
class LeafProof:
    """A dual for each candidate optimum, and all the ``facts`` that they use. A hint omits the duals."""

    outcome: Outcome
    optima: dict[int, Dual]
    facts: tuple[Fact, ...]
    number: int | None = None

    @classmethod
    def of(cls, outcome: Outcome, optima: dict[int, Dual]) -> "LeafProof":
        return cls(outcome, optima, tuple(dict.fromkeys(f for dual in optima.values() for f in dual.facts)))


@dataclass(frozen=True, eq=False)
class Leaf:
    """``proof``, with element i renamed ``images[i]`` if there are any. Its facts are then ``facts``."""

    case: int
    proof: LeafProof
    images: tuple[int, ...] | None
    facts: Sequence[Fact]


Known = tuple[Needs, Leaf | int]
"""What a leaf needs, and the leaf, or its number if an earlier task made it."""


@dataclass(frozen=True)
class Witness:
    """``inside`` takes the path. ``limit`` is on its boundary, with the least ratio against ``optimum``."""

    case: int
    optimum: int
    outcome: Outcome
    inside: Point
    limit: Point


class Paused(Exception):
    """The task has done its share, part of the way through a leaf."""


class Bounder:
    """Keeps ``ratio``, the least so far. It only falls, so a proof of it stays a proof.

    ``witness`` is its own, if it has improved on the hints. ``unfinished`` has the duals of the leaves that
    turned out dead, or in which it stopped because ``must_pause`` said so.
    """

    def __init__(
        self, cone: Cone, terms: TermTable, programs: Programs, hints: Hints, must_pause: Callable[[], bool]
    ) -> None:
        self._cone, self._terms, self._programs, self._must_pause = cone, terms, programs, must_pause
        self.ratio, self._witnessed, self._memory = hints.ratio, hints.witnessed, Learnt(hints)
        self.witness: Witness | None = None
        self.unfinished: list[LeafProof] = []
        self.work = 0
        self._case = -1

    def begin(self, constraint: ref.Constraint, case: int) -> None:
        """Turn to the constraint of this ``case``."""
        if case == self._case:
            return
        self._optima, self._all_alike = possible_optima(constraint, self._cone), treats_alike(constraint)
        self._case = case

    def cover(self, outcome: Outcome, order: Order, load: Callable[[], None]) -> Leaf | int | Dual:
        """The leaf or its number, or the dual that shows it dead. ``load`` gives the programs its facts."""
        if not self._witnessed and not outcome.rival:
            self._witness_one(outcome, load)
        known: list[Known] = self._memory["leaves", self._case, outcome]
        for tried, (needs, leaf) in enumerate(reversed(known)):
            if order.meets(needs):
                self.work += tried // 3
                return leaf
        self.work += len(known) // 3
        found = self._renaming(outcome, order) or self._solve(outcome, order, load)
        if isinstance(found, Leaf):
            known.append((needs_of(found.facts), found))
        return found

    def _candidates(self, outcome: Outcome) -> list[int]:
        return [RIVAL] if outcome.rival else self._optima

    def _renaming(self, outcome: Outcome, order: Order) -> Leaf | None:
        """Gives up after about a third of the time that the LPs would take."""
        if not self._all_alike:
            return None
        n, proofs = self._cone.n, reversed(self._memory["proofs", self._case, outcome.shape()])
        attempts = ((proof, images) for proof in proofs for images in _matchings(proof.outcome, outcome, n))
        for proof, images in islice(attempts, len(self._candidates(outcome)) * (30 + 4**n // 50)):
            self.work += 8
            facts = self._renamed_facts(proof.facts, images, order)
            if facts is not None and outcome == proof.outcome.renamed(images):
                return Leaf(self._case, proof, images, facts)
        return None

    def _renamed_facts(
        self, facts: Iterable[Fact], images: tuple[int, ...], order: Order
    ) -> list[Fact] | None:
        """The facts about the renamed terms, if they all hold."""
        found = []
        for high, low, _ in facts:
            a, b = self._terms.relabelled(high, images), self._terms.relabelled(low, images)
            if a is None or b is None or not order.holds(a, b, False):
                return None
            found.append(Fact(a, b, False))
        return found

    def _exchanged(
        self, outcome: Outcome, optimum: int, solved: dict[int, Dual], order: Order
    ) -> Dual | None:
        """Another optimum's dual, where this leaf cannot tell apart the two elements that differ."""
        n = self._cone.n
        for i, j in combinations(range(n), 2):
            if (optimum >> i ^ optimum >> j) & 1 and (other := solved.get(optimum ^ 1 << i ^ 1 << j)):
                images = tuple([j if e == i else i if e == j else e for e in range(n)])
                facts = self._renamed_facts(other.facts, images, order)
                if facts is not None and outcome == outcome.renamed(images):
                    return other.renamed(facts, images, self._cone.functions.rules)
        return None

    def _solve(self, outcome: Outcome, order: Order, load: Callable[[], None]) -> Leaf | Dual:
        programs, value, duals = self._programs, dict(outcome.outputs), dict[int, Dual]()
        if not self._witnessed and outcome.rival:  # there may be none, so it is not sought at every leaf
            self._witness_one(outcome, load)
        learnt, known = self._memory["duals", outcome], defaultdict(list)
        for optimum, each in reversed(learnt):
            known[optimum].append(each)
        self.work += 100 + len(learnt) // 3
        loaded = False
        # Optima far from the output come first. They are the worst, and the others then have slack to use.
        for optimum in sorted(self._candidates(outcome), key=lambda S: -(S ^ min(value)).bit_count()):
            dual = next((each for each in known[optimum] if order.meets(each.needs)), None)
            if dual is None:
                if any(each.number is None for each in duals.values()) and self._must_pause():
                    self.unfinished.append(LeafProof.of(outcome, duals))
                    raise Paused
                if not loaded:
                    load()
                    loaded = True
                dual = self._exchanged(outcome, optimum, duals, order) or programs.bound(
                    value, outcome.benchmark(optimum), self.ratio
                )
                if dual is None:
                    if contradiction := programs.contradiction():
                        self.unfinished.append(LeafProof.of(outcome, duals))
                        return contradiction
                    dual = self._lower(outcome, optimum)
                learnt.append((optimum, dual))
            duals[optimum] = dual
        proof = LeafProof.of(outcome, duals)
        self._memory["proofs", self._case, outcome.shape()].append(proof)
        return Leaf(self._case, proof, None, proof.facts)

    def _lower(self, outcome: Outcome, optimum: int) -> Dual:
        value, benchmark = dict(outcome.outputs), outcome.benchmark(optimum)
        ratio, dual, limit = self._programs.least(value, benchmark, self.ratio)
        if limit is not None and ratio < self.ratio:
            attaining = self._programs.attaining(value, benchmark, ratio)
            inside = attaining or self._programs.inside()
            if inside is None:
                raise NumericalTrouble("a path was found both alive and dead")
            self._found(ratio, Witness(self._case, optimum, outcome, inside, attaining or limit))
        return dual

    def _witness_one(self, outcome: Outcome, load: Callable[[], None]) -> None:
        """While the ratio is still 1, a function that does no better attains it."""
        load()
        for optimum in self._candidates(outcome):
            if point := self._programs.attaining(
                dict(outcome.outputs), outcome.benchmark(optimum), self.ratio
            ):
                self._found(self.ratio, Witness(self._case, optimum, outcome, point, point))
                return

    def _found(self, ratio: Fraction, witness: Witness) -> None:
        self.ratio, self.witness, self._witnessed = ratio, witness, True


def _matchings(source: Outcome, target: Outcome, n: int) -> Iterator[tuple[int, ...]]:
    """The renamings that keep each element's chance of being output."""

    def classes(outcome: Outcome) -> dict[object, list[int]]:
        groups = defaultdict(list)
        for e in range(n):
            groups[tuple([sum([p for mask, p in each if mask >> e & 1]) for each in outcome])].append(e)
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
