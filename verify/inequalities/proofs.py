"""The search for a short proof. A proof on any family of sets is sound; a failure there shows nothing."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import combinations
from operator import and_, or_

from submodcheck.verify.inequalities.lattices import lattice
from submodcheck.verify.inequalities.programs import DeadlinePassed, Sum, cheapest_sum
from submodcheck.verify.inequalities.steps import ProofStep, into_chain, uncrossings
from submodcheck.verify.inequalities.venn import AtomProblem

_MOST_PAIRED = 130
"""The most sets whose every pair is uncrossed."""

_MOST_PAIRED_AT_ONCE = 48
_MOST_ROUNDS = 6


def find_proof(problem: AtomProblem, deadline: float) -> Sum | None:
    """Raises DeadlinePassed. If the lattice is within its limit, None means the solver holds it false."""
    for steps in _attempts(problem):
        proof = cheapest_sum(problem.goal, steps, [_cost(problem, step) for step in steps], deadline)
        if proof is not None:
            return proof
    return None


def shortened(problem: AtomProblem, proof: Sum, deadline: float) -> Sum:
    """Solve again on the pairs of the proof's own sets, with its heavier steps made cheaper."""
    with suppress(DeadlinePassed):
        for _ in range(_MOST_ROUNDS):
            family = _start(problem) | {S for step, _ in proof for S in step.sets}
            if len(proof) <= 2 or len(family) > _MOST_PAIRED:
                break
            steps = uncrossings(problem, family)
            heaviest = max(abs(y) for _, y in proof)
            share = {(step.rule, step.sets, step.hypothesis): abs(y) / heaviest for step, y in proof}
            plain = [_cost(problem, step) for step in steps]
            reweighted = [
                cost / (1 + 3 * float(share.get((step.rule, step.sets, step.hypothesis), 0)))
                for step, cost in zip(steps, plain, strict=True)
            ]
            attempts = (cheapest_sum(problem.goal, steps, costs, deadline) for costs in (plain, reweighted))
            shorter = next((each for each in attempts if each and len(each) < len(proof)), None)
            if shorter is None:
                break
            proof = shorter
    return proof


def _attempts(problem: AtomProblem) -> Iterator[list[ProofStep]]:
    """Collections of steps to try, the cheapest first."""
    whole = lattice(problem)
    if whole and len(whole.covers) <= _MOST_PAIRED_AT_ONCE:
        yield uncrossings(problem, whole.covers)
        return
    start = _start(problem)
    if len(start) <= _MOST_PAIRED:
        yield uncrossings(problem, start)
    yield into_chain(problem, start)
    tried = [start]
    for family in _families(start):
        if problem.flags.symmetric:
            family = family | {problem.full ^ S for S in family}
        if family not in tried and len(family) <= (_MOST_PAIRED_AT_ONCE if whole else _MOST_PAIRED):
            tried.append(family)
            yield uncrossings(problem, family)
    if whole:
        yield whole.steps()


def _start(problem: AtomProblem) -> set[int]:
    family = {0, problem.full, *problem.terms}
    return family | {problem.full ^ S for S in family if problem.flags.symmetric}


def _families(start: set[int]) -> list[set[int]]:
    """Closures under union and under intersection, and the first rounds of both together."""
    once = _grown(start, or_, and_)
    closures = [_closure(start, or_), _closure(start, and_)]
    return sorted([*closures, once, _grown(once, or_, and_), closures[0] | closures[1]], key=len)


def _grown(family: set[int], *operations: Callable[[int, int], int]) -> set[int]:
    if len(family) > _MOST_PAIRED:
        return family
    return family | {operation(A, B) for A, B in combinations(family, 2) for operation in operations}


def _closure(family: set[int], operation: Callable[[int, int], int]) -> set[int]:
    larger = _grown(family, operation)
    return family if larger == family else _closure(larger, operation)


def _cost(problem: AtomProblem, step: ProofStep) -> float:
    """Among equally short proofs, prefer the one that brings in the fewest sets of its own."""
    return 1 + 0.01 * sum(S != 0 and S not in problem.terms for S in step.sets)
