"""The audit of one independence oracle against the matroid axioms."""

import random
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from submodcheck.reference.subsets import Subset, all_subsets, fold_subsets, subset_of
from submodcheck.verify.auditing import presenting
from submodcheck.verify.auditing.guarantees import matroid_guarantees
from submodcheck.verify.auditing.inspector import EMPTY
from submodcheck.verify.auditing.oracle import AuditOracle, reordered
from submodcheck.verify.auditing.shrinking import minimal_subset
from submodcheck.verify.auditing.tables import masks_to_repeat, set_sizes, smallest, split, tabulate
from submodcheck.verify.results import Finding, Result, Violation

_MOST_REMEMBERED = 300
_FEWEST_ROUNDS = 10


class Breach(NamedTuple):
    axiom: Literal["empty-set", "hereditary", "exchange"]
    A: Subset = EMPTY
    B: Subset = EMPTY

    def answers(self) -> list[tuple[Subset, bool]]:
        """What the oracle must say for the axiom to be broken."""
        if self.axiom == "empty-set":
            return [(EMPTY, False)]
        if self.axiom == "hereditary":
            return [(self.B, True), (self.A, False)]
        return [(self.A, True), (self.B, True), *((self.A | {e}, False) for e in sorted(self.B - self.A))]

    def stands(self, independent: Callable[[Subset], bool | None]) -> bool:
        shaped = {"empty-set": True, "hereditary": self.A < self.B, "exchange": len(self.A) < len(self.B)}
        return shaped[self.axiom] and all(independent(S) is answer for S, answer in self.answers())


def audit_matroid(
    oracle: AuditOracle, target: str, *, rank: Callable[[Any], Any] | None, seed: int
) -> Result:
    """Whether the sets that the oracle accepts are a matroid. ``rank`` is checked against them."""
    audit = _MatroidAudit(oracle, seed)
    with oracle.running():
        audit.run(rank)
    return audit.result(target)


def smallest_breach(answers: list[bool | None]) -> Breach | None:
    """From the answer for every set: the first axiom that fails, on sets that are as small as they can be."""
    yes, no = (np.array([answer is which for answer in answers]) for which in (True, False))
    n, masks = len(answers).bit_length() - 1, np.arange(len(answers))
    if no[0]:
        return Breach("empty-set")
    if len(above := np.flatnonzero(yes & fold_subsets(no.copy(), np.maximum))):
        B = smallest(above)
        return Breach("hereditary", subset_of(B ^ smallest(masks[no & (masks & ~B == 0)] ^ B)), subset_of(B))
    sizes = set_sizes(n)
    rank = fold_subsets(np.where(yes, sizes, 0), np.maximum)
    span = masks.copy()  # each set, with the elements that cannot join it
    for e in range(n):
        split(span, e)[0][split(no, e)[1]] |= 1 << e
    if not len(stuck := np.flatnonzero(yes & (rank[span] > sizes))):
        return None
    A = smallest(stuck)
    larger = masks[yes & (masks & ~span[A] == 0) & (sizes > sizes[A])]
    return Breach("exchange", subset_of(A), subset_of(A ^ smallest(larger ^ A)))


class _MatroidAudit:
    def __init__(self, oracle: AuditOracle, seed: int) -> None:
        self.oracle, self.n, self.rng = oracle, oracle.n, random.Random(seed)
        self.table: list[bool | None] | None = None
        self.breach: Breach | None = None
        self.remembered: list[tuple[Subset, bool]] = []
        self.found: dict[str, Finding] = {}
        self.rounds = 0
        self.minimal = self.confirmed = self.finished = False

    def run(self, rank: Callable[[Any], Any] | None) -> None:
        oracle, extra = self.oracle, max(self.oracle.seconds / 10, 0.3)
        self.table = tabulate(oracle, oracle.truth)
        if self.table:
            self.breach, self.minimal = smallest_breach(self.table), True
            masks = masks_to_repeat(self.n, self.rng)
            self.remembered = [(subset_of(m), said) for m in masks if (said := self.table[m]) is not None]
        else:
            with oracle.stage("sampling", oracle.left):
                self._sample()
            with oracle.stage("shrinking", 5 * extra):
                self._shrink()
        with oracle.stage("asking again", extra):
            self._agrees(self.remembered)
        if self.breach:
            with oracle.stage("confirming", 40 * oracle.patience):
                asked = self.breach.answers() * 10
                self.confirmed = self._agrees(self.rng.sample(asked, len(asked)))
        elif not oracle.faults:
            with oracle.stage("ranks", 2 * extra):
                self._ranks(rank)
        self.finished = True

    def _ask(self, S: Subset) -> bool | None:
        if (answer := self.oracle.truth(S)) is not None:
            if len(self.remembered) < _MOST_REMEMBERED:
                self.remembered.append((S, answer))
            elif (place := self.rng.randrange(self.oracle.calls)) < _MOST_REMEMBERED:
                self.remembered[place] = S, answer
        return answer

    def _agrees(self, answers: Iterable[tuple[Subset, bool]]) -> bool:
        for S, before in answers:
            if (again := self.oracle.truth(reordered(S))) is not before:
                if again is not None:
                    self.oracle.fault("unsteady", S, "independent({})", f"was {before}, and then {again}.")
                return False
        return True

    def _greedy(self, order: Iterable[int]) -> Subset:
        chosen = EMPTY
        for e in order:
            if self._ask(larger := chosen | {e}):
                chosen = larger
        return chosen

    def _sample(self) -> None:
        """Small neighbourhoods, random sets of every size and the whole ground set share the work."""
        if self._ask(EMPTY) is False:
            self.breach = Breach("empty-set")
        spent, n, rng = [0, 0, 0], self.n, self.rng
        while not self.breach:
            self.oracle.tick()
            kind, work = spent.index(min(spent)), self.oracle.work
            if kind == 0:
                start = rng.randrange(n or 1)
                within = [(start + step) % n for step in range(min(rng.randint(2, 6), n))]
            else:
                within = rng.sample(range(n), round(n ** rng.random()) if kind == 1 else n)
            self._round(within)
            self.rounds += 1
            spent[kind] += self.oracle.work - work + 1

    def _round(self, within: list[int]) -> None:
        """In a matroid, greedy picks as many elements of a set in one order as in the opposite one."""
        order = self.rng.sample(within, len(within))
        one, other = self._greedy(order), self._greedy(reversed(order))
        if len(one) != len(other):
            self._from_orders(order)
            return
        for B in (one, frozenset(order), *(one | {e} for e in order[-2:])):
            if B and self._ask(B):
                members = sorted(B)
                parts = [B - {e} for e in self.rng.sample(members, min(len(B), 8))]
                parts += [
                    frozenset(self.rng.sample(members, int(len(B) ** self.rng.random()))) for _ in range(8)
                ]
                self.breach = next((Breach("hereditary", A, B) for A in parts if self._ask(A) is False), None)
                if self.breach:
                    return

    def _from_orders(self, order: list[int]) -> None:
        def differ(kept: Subset) -> bool:
            part = [e for e in order if e in kept]
            A, B = sorted((self._greedy(part), self._greedy(reversed(part))), key=len)
            if len(A) == len(B):
                return False
            joins = next((e for e in sorted(B - A) if self._ask(A | {e}) is not False), None)
            if joins is None:
                breach = Breach("exchange", A, B)
            else:  # greedy refused it beside fewer elements
                ends = part[: part.index(joins)], part[part.index(joins) + 1 :]
                options = [Breach("hereditary", A.intersection(end) | {joins}, A | {joins}) for end in ends]
                breach = next((option for option in options if option.stands(self._ask)), options[0])
            if stands := breach.stands(self._ask):
                self.breach = breach
            return stands

        if differ(frozenset(order)):
            with self.oracle.stage("shrinking", max(self.oracle.seconds / 2, 1)):
                minimal_subset(frozenset(order), differ)
        else:
            self._agrees(list(self.remembered))

    def _shrink(self) -> None:
        def keeps(smaller: Breach) -> bool:
            if stands := smaller.stands(self._ask):
                self.breach = smaller
            return stands

        def once(breach: Breach) -> None:
            axiom, A, B = breach
            kept = minimal_subset(A | B, lambda kept: keeps(Breach(axiom, A & kept, B & kept)))
            if axiom == "hereditary":
                minimal_subset(kept - A, lambda apart: keeps(Breach(axiom, kept - apart, kept)))

        while before := self.breach:
            once(before)
            if self.breach == before:
                break
        self.minimal = True

    def _ranks(self, rank: Callable[[Any], Any] | None) -> None:
        size, sampled = len(self._greedy(range(self.n))), self.table is None
        self.found["rank"] = Finding(text=f"{size:,}", value=Fraction(size), estimated=sampled)
        if rank is None:
            return
        if self.n <= 8:
            sets: Iterable[Subset] = all_subsets(self.n)
        else:
            sizes = (round(self.n ** (turn / 100)) for turn in range(101))
            sets = (frozenset(self.rng.sample(range(self.n), size)) for size in sizes)
        for S in sets:
            said = self.oracle.number(self.oracle.call(rank, S, "rank({})"), S, "rank({})")
            if said is not None and said != (size := len(self._greedy(S))):
                self.oracle.fault(
                    "rank", S, "rank({})", f"is {said}, but greedy finds {size} independent elements."
                )

    def result(self, target: str) -> Result:
        oracle, ground_set, breach = self.oracle, self.oracle.ground_set, self.breach
        violation = None
        if breach and self.confirmed and "unsteady" not in oracle.faults:
            violation = Violation(
                axiom=breach.axiom,
                A=ground_set.named(breach.A),
                B=ground_set.named(breach.B),
                positions=(tuple(sorted(breach.A)), tuple(sorted(breach.B)), None),
                minimal=self.minimal,
            )
        audit = presenting.audit_of(
            oracle, self.table, kind="matroid", target=target, violation=violation, properties=self.found
        )
        doubt = ""
        if breach or not self.finished or (not self.table and self.rounds < _FEWEST_ROUNDS):
            doubt = presenting.out_of_time(oracle)
        verdict, reason = presenting.decided(audit, oracle, doubt, exact=True)
        method = presenting.method(oracle, exhaustive=audit.exhaustive)
        if not audit.exhaustive:
            method += (
                " Greedy ran in opposite orders on sets of every size, and parts of what it chose were tried."
            )
        guarantees = matroid_guarantees(verdict, exhaustive=audit.exhaustive, faulty=bool(audit.faults))
        evidence = presenting.evidence(oracle, method, {"sets": len(self.table or ()) or self.rounds})
        return presenting.result_of(replace(audit, guarantees=guarantees), verdict, reason, evidence=evidence)
