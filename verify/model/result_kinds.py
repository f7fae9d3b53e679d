"""The kind of a result, which says how it is checked again and how it is shown.

The stored format has no field for it. It is inferred here and nowhere else.
"""

from typing import Literal

from submodcheck.verify.results import Result

ResultKind = Literal[
    "audit",  # of a user's set function or matroid
    "theorem1-bound",  # on how low Theorem 1's worst case goes
    "inequality",  # between values of f, proved or refuted
    "proof",  # of a user's guarantee, finished or not
    "paper-proof",  # a claim of the paper, with certificates
    "solution",  # one algorithm's answer on one given instance
    "search",  # for a counterexample to a user's guarantee
    "claim",  # of the paper, checked on cases
]

THEOREM1_BOUNDS = ("theorem1.limit", "theorem1.exact", "theorem1.family")
"""The names of the bound for every size, the exact values, and the family of instances."""


def result_kind(result: Result) -> ResultKind:
    """The first kind that fits.

    The order is part of the soundness of ``replay``, since an edited file can have fields of two kinds. The
    kinds whose evidence can prove come first, so that no added field takes a result past their checks.
    """
    if result.audit:
        return "audit"
    if result.guarantee is None and result.name in THEOREM1_BOUNDS:
        return "theorem1-bound"
    if result.guarantee is None and _is_inequality(result):
        return "inequality"
    is_users = result.guarantee is not None or result.role == "guarantee"
    if is_certified(result):
        return "proof" if is_users else "paper-proof"
    if result.solution or result.role == "solution":
        return "solution"
    if is_users:
        was_run = result.guarantee or result.evidence or result.fault
        return "search" if was_run and not result.proof else "proof"
    return "claim"


def is_certified(result: Result) -> bool:
    """Whether it has a verdict that certificates can support, and some certificates."""
    return result.verdict in ("proved", "refuted") and bool(result.proof and result.proof.certificates)


def _is_inequality(result: Result) -> bool:
    certificates = result.proof.certificates if result.proof else ()
    return (
        any(certificate.get("kind") == "inequality" for certificate in certificates)
        or (result.counterexample is not None and "inequality" in result.counterexample.inputs)
        or (result.name == "inequality" and result.role == "guarantee")
    )
