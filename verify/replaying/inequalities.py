"""A stored verdict on an inequality, checked again from the stored data alone."""

from dataclasses import replace

from submodcheck.verify.certificates.inequality import Rejected
from submodcheck.verify.inequalities import presenting
from submodcheck.verify.inequalities.counterexamples import KEY, Counterexample
from submodcheck.verify.inequalities.statement import Statement
from submodcheck.verify.paper.registry import select
from submodcheck.verify.replaying.stored import WORDING, unconfirmed
from submodcheck.verify.results import Result

_PAPER = ("lemma1",)
"""The paper's claims that carry a proof of an inequality. They keep the paper's wording."""


def recheck(result: Result) -> Result:
    """The verdict that the evidence supports, with the statement written afresh from what was checked."""
    try:
        if result.verdict == "proved":
            fresh = _proved(result)
        elif result.verdict == "refuted":
            fresh = _refuted(result)
        else:
            reason = f"It is marked as {result.verdict}, so there is no proof or counterexample to check."
            return replace(unconfirmed(result, reason), command=result.command)
    except Rejected as error:
        return unconfirmed(result, f"The stored result does not check: {error}.")
    if fresh.proof and result.name in _PAPER:
        claim = select([result.name])[0]
        own = claim.prove(1).proof if claim.prove else None
        if own is None or own.certificates[0]["statement"] != fresh.proof.certificates[0]["statement"]:
            return unconfirmed(result, f"The certificate is not about {claim.group}.")
        wording = {name: getattr(claim, name) for name in WORDING}
        checked = presenting.in_words(Statement.restored(fresh.proof.certificates[0]["statement"]))
        return replace(fresh, reason=f"The certificate proves {checked}.", command=result.command, **wording)
    name = presenting.NAME if result.role != "guarantee" else result.name
    return replace(fresh, name=name, command=result.command, warnings=result.warnings)


def _proved(result: Result) -> Result:
    certificates = result.proof.certificates if result.proof else ()
    if len(certificates) != 1:
        raise Rejected(f"it is marked as proved, but has {len(certificates)} certificates instead of one")
    if result.counterexample:
        raise Rejected("it is marked as proved, but has a counterexample")
    return presenting.proved(certificates[0])


def _refuted(result: Result) -> Result:
    stored = result.counterexample
    if stored is None or KEY not in stored.inputs:
        raise Rejected("it is marked as refuted, but has no counterexample to an inequality")
    fresh = presenting.refuted(Counterexample.restored(stored))
    for part, words in {"left": "left side", "relation": "relation", "right": "right side"}.items():
        if (claimed := getattr(stored, part)) != (actual := getattr(fresh.counterexample, part)):
            raise Rejected(f"the stored {words} is {claimed}, but recomputing gives {actual}")
    return fresh
