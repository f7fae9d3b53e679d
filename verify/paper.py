"""Checks the paper: every registered claim, or a selection."""

import shlex
from collections.abc import Callable, Iterable

from submodcheck.reference import InvalidInput
from submodcheck.reference.scalars import as_count
from submodcheck.verify.checking.claim import Check
from submodcheck.verify.checking.registry import select
from submodcheck.verify.checking.runner import Tally, conclude, tally, with_proof
from submodcheck.verify.provenance import versions
from submodcheck.verify.results import Run

PAPER = (
    "Fadaei, Fazli and Safari, “Maximizing Non-monotone Submodular Set Functions Subject to Different "
    "Constraints: Combined Algorithms”"
)

PROFILES = {"quick": 0.5, "default": 1.5, "thorough": 15.0}
"""How many cases a profile draws, as a multiple of each claim's own count."""


def verify_paper(
    *,
    profile: str = "default",
    seed: int = 0,
    claims: str | Iterable[str] = (),
    progress: Callable[[int, int, str], None] | None = None,
) -> Run:
    """Check the paper's claims, the steps of their proofs, and its errata.

    ``claims`` selects by name (``"theorem1"`` includes ``"theorem1.greedy"``) or by group (``"Theorem 1"``).
    A claim sees the same cases whichever others run. ``progress(done, total, name)`` is called before each.

    >>> verify_paper(profile="quick", claims=["lemma1"])["lemma1"].verdict
    'proved'
    """
    if profile not in PROFILES:
        raise InvalidInput(f"profile must be one of {', '.join(PROFILES)}, got {profile!r}")
    seed = as_count(seed, "seed")
    names = [claims] if isinstance(claims, str) else list(claims)
    chosen = select(names)

    def command(selection: Iterable[str]) -> str:
        options = "".join(f" --claim {shlex.quote(name)}" for name in selection)
        return f"submodcheck verify --profile {profile} --seed {seed}{options}"

    # An erratum that is a gap shares the check of its repair, which then runs once.
    tallies: dict[Check, Tally] = {}
    results = []
    for done, claim in enumerate(chosen):
        if progress:
            progress(done, len(chosen), claim.name)
        if claim.check not in tallies:
            tallies[claim.check] = tally(claim, effort=PROFILES[profile], seed=seed)
        result = conclude(claim, tallies[claim.check], command=command([claim.name]))
        if claim.prove and result.verdict == "passed":
            result = with_proof(result, claim.prove(PROFILES[profile]))
        results.append(result)
    return Run(results=tuple(results), subject=PAPER, command=command(names), seed=seed, versions=versions())
