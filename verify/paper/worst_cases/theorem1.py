"""Does Theorem 1's worst case fall towards 1/4? No: it falls to (e - 1)/(3e - 2) = 0.2791..."""

from submodcheck.reference.errors import InvalidInput
from submodcheck.verify.inequalities.decide import decide
from submodcheck.verify.paper.worst_cases.family import family_certificate
from submodcheck.verify.paper.worst_cases.limit import FACTS, limit_result
from submodcheck.verify.paper.worst_cases.overlaps import bound_certificate
from submodcheck.verify.paper.worst_cases.results import exact_result, family_result
from submodcheck.verify.results import Result

_UP_TO_32 = (*range(2, 9), 12, 16, 24, 32)
_SIZES = {
    "quick": (range(2, 6), _UP_TO_32),
    "default": (range(2, 8), (*_UP_TO_32, 48, 64)),
    "thorough": (range(2, 9), (*_UP_TO_32, 48, 64)),
}
"""The k at which the worst case is found exactly, and the k at which the bad family is run."""


def theorem1_worst_cases(effort: str) -> tuple[Result, ...]:
    """Three results, each computed and checked afresh. ``effort`` is quick, default or thorough.

    - ``theorem1.limit`` is a lower bound for every n and k. It lists no sizes; the bound is ``proof.lower``.
    - ``theorem1.exact`` has exact worst cases in ``evidence.sizes``.
    - ``theorem1.family`` has upper bounds there, each the real algorithm's ratio on one instance.
    """
    if effort not in _SIZES:
        raise InvalidInput(f"effort must be one of {', '.join(_SIZES)}, got {effort!r:.40}")
    exact, family = _SIZES[effort]
    proofs = [decide(inequality, given, seconds=3600).proof for inequality, given in FACTS]
    return (
        limit_result([each for proof in proofs if proof for each in proof.certificates]),
        exact_result([bound_certificate(k) for k in exact]),
        family_result([family_certificate(k) for k in family]),
    )
