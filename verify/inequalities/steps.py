"""The facts that a proof may add up, on a family of sets."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import chain, combinations, islice, permutations, product
from typing import NamedTuple

from submodcheck.verify.inequalities.venn import CONSTANT, AtomProblem

_LONGEST_CHAIN = 128
_MOST_TIES = 50_000


class ProofStep(NamedTuple):
    """``form`` is at least 0, or exactly 0 for an equation. The rest is as in the certificate."""

    rule: str
    sets: tuple[int, ...]
    form: Mapping[int, Fraction | int]
    is_equation: bool = False
    hypothesis: int | None = None


def submodular(A: int, B: int) -> ProofStep:
    """Neither set may hold the other."""
    return ProofStep("submodular", (A, B, A | B, A & B), {A: 1, B: 1, A | B: -1, A & B: -1})


def monotone(A: int, B: int) -> ProofStep:
    return ProofStep("monotone", (A, B), {A: 1, B: -1})


def basic(problem: AtomProblem, family: Collection[int]) -> Iterator[ProofStep]:
    """The hypotheses, and the facts about one set or its complement. ``family`` holds ∅ and the terms."""
    for index, (form, is_equation) in enumerate(problem.hypotheses):
        if form:
            yield ProofStep("hypothesis", (), form, is_equation, index)
    if problem.flags.symmetric:
        for S in sorted(family):
            if (other := problem.full ^ S) > S and other in family:
                yield ProofStep("symmetric", (S, other), {S: 1, other: -1}, True)
    if problem.flags.normalized:
        yield ProofStep("normalized", (), {0: 1}, True)
    for S in sorted(family):
        yield ProofStep("non-negative", (S,), {S: 1})
    if problem.has_constants:
        yield ProofStep("constant", (), {CONSTANT: 1})


def uncrossings(problem: AtomProblem, family: Collection[int]) -> list[ProofStep]:
    """Submodularity on every pair in ``family``."""
    steps = [submodular(A, B) for A, B in combinations(sorted(family), 2) if A & ~B and B & ~A]
    return _completed(problem, steps, family)


def into_chain(problem: AtomProblem, family: Collection[int]) -> list[ProofStep]:
    """The steps that uncross the sets of the goal's larger side, each as often as it counts, into a chain."""
    larger = {S: a for S, a in problem.goal.items() if a > 0 and S != CONSTANT}
    counts = {S: round(a / min(larger.values())) for S, a in larger.items()}
    if sum(counts.values()) > _LONGEST_CHAIN:
        counts = dict.fromkeys(list(larger)[:_LONGEST_CHAIN], 1)
    links: list[int] = []
    pairs = set()
    for carried in Counter(counts).elements():
        for i, link in enumerate(links):
            if link & ~carried and carried & ~link:
                pairs.add((link, carried))
            links[i], carried = link | carried, link & carried
        links.append(carried)
    return _completed(problem, [submodular(A, B) for A, B in sorted(pairs)], family)


def _completed(problem: AtomProblem, steps: list[ProofStep], family: Collection[int]) -> list[ProofStep]:
    """``steps``, and the facts that tie the sets that they reach back to ``family``."""
    own, reached = sorted(family), sorted({S for step in steps for S in step.sets}.difference(family))
    ties: Iterable[ProofStep] = ()
    if problem.flags.monotone:
        pairs = chain(permutations(own, 2), product(reached, own), product(own, reached))
        ties = islice((monotone(A, B) for A, B in pairs if not B & ~A), _MOST_TIES)
    return [*steps, *ties, *basic(problem, {*own, *reached})]
