"""Chooses how each kind of stored result is checked when no user's code is given."""

from dataclasses import replace

from submodcheck import reference as ref
from submodcheck.verify.replaying import inequalities
from submodcheck.verify.replaying.audits import recheck_audit
from submodcheck.verify.replaying.claims import recheck_claim
from submodcheck.verify.replaying.guarantees import recheck_guarantee
from submodcheck.verify.replaying.proofs import recheck_proof
from submodcheck.verify.replaying.stored import is_certified, not_checking, unconfirmed
from submodcheck.verify.replaying.worst_cases import is_worst_case, recheck_worst_case
from submodcheck.verify.results import Result


def recheck(result: Result) -> Result:
    """The verdict that the stored evidence supports. No user's code runs."""
    try:
        if result.audit:
            return recheck_audit(result)
        if is_worst_case(result):
            return recheck_worst_case(result)
        if result.guarantee is None and inequalities.is_inequality(result):
            return inequalities.recheck(result)
        if is_certified(result):
            return recheck_proof(result) if result.guarantee else _recheck_paper_proof(result)
        if result.verdict == "proved":
            return unconfirmed(result, "It is marked as proved, but has no certificate.")
        if result.solution or result.role == "solution":
            reason = "A solution has nothing to replay: its instance is not stored. Run its command again."
            return replace(result, verdict="inconclusive", expected=False, reason=reason, proof=None)
        if result.guarantee:
            return recheck_guarantee(result)
        return recheck_claim(result)
    except ref.InvalidInput as error:
        return not_checking(result, error)


def _recheck_paper_proof(result: Result) -> Result:
    from submodcheck.verify.replaying.paper_proofs import recheck_paper_proof  # it loads the prover

    return recheck_paper_proof(result)
