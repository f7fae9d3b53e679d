"""How each kind of stored result is checked when no user's code is given."""

from collections.abc import Callable
from dataclasses import replace

from submodcheck import reference as ref
from submodcheck.verify.model.result_kinds import ResultKind, is_certified, result_kind
from submodcheck.verify.replaying import inequalities
from submodcheck.verify.replaying.audits import recheck_audit
from submodcheck.verify.replaying.claims import recheck_claim
from submodcheck.verify.replaying.guarantees import recheck_guarantee
from submodcheck.verify.replaying.proofs import recheck_proof
from submodcheck.verify.replaying.stored import not_checking, unconfirmed
from submodcheck.verify.replaying.worst_cases import recheck_worst_case
from submodcheck.verify.results import Result

Recheck = Callable[[Result], Result]
"""Gives the verdict that the stored evidence supports, or raises InvalidInput."""


def recheck(result: Result) -> Result:
    """The verdict that the stored evidence supports. No user's code runs."""
    try:
        return RECHECKS[result_kind(result)](result)
    except ref.InvalidInput as error:
        return not_checking(result, error)


def _never_proved(check: Recheck) -> Recheck:
    """For evidence that has no certificate."""

    def guarded(result: Result) -> Result:
        if result.verdict == "proved":
            return unconfirmed(result, "It is marked as proved, but has no certificate.")
        return check(result)

    return guarded


def _recheck_stated(result: Result) -> Result:
    """A user's guarantee, by its certificates or else by its stored cases."""
    if result.guarantee is None and is_certified(result):
        return _recheck_paper_proof(result)
    if result.guarantee is None:
        return unconfirmed(result, "No guarantee is stored, so there is nothing to check.")
    return recheck_proof(result) if is_certified(result) else _never_proved(recheck_guarantee)(result)


def _recheck_paper_proof(result: Result) -> Result:
    from submodcheck.verify.replaying.paper_proofs import recheck_paper_proof  # it loads the prover

    return recheck_paper_proof(result)


def _recheck_solution(result: Result) -> Result:
    reason = "A solution has nothing to replay: its instance is not stored. Run its command again."
    return replace(result, verdict="inconclusive", expected=False, reason=reason, proof=None)


RECHECKS: dict[ResultKind, Recheck] = {
    "audit": recheck_audit,
    "theorem1-bound": recheck_worst_case,
    "inequality": inequalities.recheck,
    "proof": _recheck_stated,
    "paper-proof": _recheck_paper_proof,
    "solution": _never_proved(_recheck_solution),
    "search": _recheck_stated,
    "claim": _never_proved(recheck_claim),
}
