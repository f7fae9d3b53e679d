"""Proves an inequality for every ground set, or refutes it."""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import Any

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import as_count, as_number
from submodcheck.verify.inequalities import presenting
from submodcheck.verify.inequalities.counterexamples import MOST_ELEMENTS, Counterexample
from submodcheck.verify.inequalities.lattices import MOST_MEMBERS, lattice
from submodcheck.verify.inequalities.naming import names
from submodcheck.verify.inequalities.parsing import parse
from submodcheck.verify.inequalities.programs import DeadlinePassed, Sum
from submodcheck.verify.inequalities.proofs import find_proof, shortened
from submodcheck.verify.inequalities.refuting import (
    LatticeViolation,
    find_violation,
    shrunk,
    table,
    tiny_violation,
)
from submodcheck.verify.inequalities.statement import as_json
from submodcheck.verify.inequalities.venn import CONSTANT, AtomProblem, Venn
from submodcheck.verify.results import Result

SECONDS = 30.0

_MOST_SECONDS = 10**9
_ORDER = ("hypothesis", "submodular", "symmetric", "monotone", "normalized", "non-negative", "constant")


def decide(
    inequality: str,
    given: str | Iterable[str] = (),
    *,
    seconds: float = SECONDS,
    seed: int = 0,
    **flags: bool,
) -> Result:
    """The verdict on ``inequality`` under the side conditions ``given``. Raises InvalidInput.

    ``flags`` are those of ``ClassFlags``.

    >>> len(decide("f(A) + f(B) >= f(A | B)").proof.steps)
    2
    >>> decide("f(A | B) >= f(A)").verdict, decide("f(A | B) >= f(A)", monotone=True).verdict
    ('refuted', 'proved')
    """
    if (budget := as_number(seconds, "seconds")) <= 0:
        raise InvalidInput(f"seconds must be more than 0, got {seconds}")
    rng = Random(as_count(seed, "seed"))
    statement = parse(inequality, given, **flags)
    deadline = time.monotonic() + float(min(budget, _MOST_SECONDS))
    try:
        return _decide(Venn(statement), rng, deadline)
    except DeadlinePassed:
        reason = f"Neither a proof nor a counterexample was found in {float(budget):g} s. Allow more seconds."
        return presenting.inconclusive(statement, reason)


def _decide(venn: Venn, rng: Random, deadline: float) -> Result:
    problems = venn.problems()
    if found := tiny_violation(problems, deadline):
        return _refuted(venn, found)
    if _contradictory(problems[0], deadline):
        reason = "No function of the class meets the hypotheses, so the inequality says nothing. Check them."
        return presenting.inconclusive(venn.statement, reason)
    proofs = []
    for problem in problems:
        if (proof := find_proof(problem, deadline)) is not None:
            proofs.append(proof)
        elif found := find_violation(problem, rng, deadline):
            return _refuted(venn, shrunk(found, problems, deadline))
    if len(proofs) < len(problems):
        return presenting.inconclusive(venn.statement, _undecided(problems[0]))
    proofs = [shortened(problem, proof, deadline) for problem, proof in zip(problems, proofs, strict=True)]
    result = presenting.proved(_certificate(venn, proofs))
    return replace(result, warnings=_warnings(venn, problems[0], deadline))


def _contradictory(problem: AtomProblem, deadline: float) -> bool:
    """Only a constant can do it: the zero function meets any other hypotheses."""
    if not any(CONSTANT in form for form, _ in problem.hypotheses):
        return False
    return find_proof(replace(problem, goal={CONSTANT: Fraction(-1)}), deadline) is not None


def _warnings(venn: Venn, problem: AtomProblem, deadline: float) -> tuple[str, ...]:
    """Signs that the side conditions say more than was meant."""
    empty = [name for name, regions in venn.sets.items() if not regions]
    warnings = [
        f"The side conditions force {name} to be empty." for name in (["X"] if "X" in empty else empty)
    ]
    if problem.hypotheses and (values := problem.goal.keys() - {CONSTANT}):
        with suppress(DeadlinePassed):
            if find_proof(replace(problem, goal=dict.fromkeys(values, Fraction(-1))), deadline) is not None:
                warnings.append("The hypotheses force every value of f in the inequality to be 0.")
    return tuple(warnings)


def _certificate(venn: Venn, proofs: Sequence[Sum]) -> dict[str, Any]:
    named = names(venn, {S for proof in proofs for step, _ in proof for S in step.sets})
    written = [
        [
            {"rule": step.rule, "sets": as_json([named[S] for S in step.sets]), "weight": str(weight)}
            | ({} if step.hypothesis is None else {"index": step.hypothesis})
            for step, weight in sorted(proof, key=lambda pair: _ORDER.index(pair[0].rule))
        ]
        for proof in proofs
    ]
    return {"kind": "inequality", "statement": venn.statement.stored(), "proofs": written}


def _refuted(venn: Venn, found: LatticeViolation) -> Result:
    if found.problem.n > MOST_ELEMENTS:
        reason = (
            f"It looks false, but the smallest counterexample found has {found.problem.n} elements, "
            f"and at most {MOST_ELEMENTS} can be stored and checked."
        )
        return presenting.inconclusive(venn.statement, reason)
    return presenting.refuted(Counterexample(venn.statement, table(found), venn.placed(found.problem.atoms)))


def _undecided(problem: AtomProblem) -> str:
    if lattice(problem):
        return (
            "The solver found neither a proof nor a counterexample. "
            "The inequality may be very nearly tight; try coefficients with fewer digits."
        )
    return (
        f"Its {problem.n} Venn atoms give more than {MOST_MEMBERS} sets to consider, which is the limit for "
        "a complete search. A partial search found neither a proof nor a counterexample. Add side "
        "conditions, such as disjoint(A, B, C), or try another seed."
    )
