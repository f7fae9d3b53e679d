"""Chooses how each kind of stored result is checked when no user's code is given."""

from dataclasses import replace

from submodcheck import reference as ref
from submodcheck.verify.replaying.claims import recheck_claim
from submodcheck.verify.replaying.guarantees import recheck_guarantee
from submodcheck.verify.replaying.stored import (
    unconfirmed,
)
from submodcheck.verify.results import Result


def recheck(result: Result) -> Result:
    """The verdict that the stored evidence supports. No user's code runs."""
    try:
        if result.verdict == "proved":
            return _recheck_proof(result)
        if result.solution or result.role == "solution":
            reason = "A solution has nothing to replay: its instance is not stored. Run its command again."
            return replace(result, verdict="inconclusive", expected=False, reason=reason)
        if result.guarantee:
            return recheck_guarantee(result)
        return recheck_claim(result)
    except ref.InvalidInput as error:
        return unconfirmed(result, f"The stored result does not check: {error}.")


def _recheck_proof(result: Result) -> Result:
    """Certificates are checked here. A ``proved`` without one is only somebody's word."""
    return unconfirmed(result, "It is marked as proved, but has no certificate that this release can check.")
