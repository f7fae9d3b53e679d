"""The results on how low Theorem 1's worst case goes, checked again from their certificates."""

from dataclasses import replace

from submodcheck import reference as ref
from submodcheck.verify.paper.worst_cases.limit import LIMIT, limit_result
from submodcheck.verify.paper.worst_cases.results import EXACT, FAMILY, exact_result, family_result
from submodcheck.verify.results import Result

_CHECKS = {LIMIT: limit_result, EXACT: exact_result, FAMILY: family_result}


def recheck_worst_case(stored: Result) -> Result:
    """Raises InvalidInput. The words are written afresh, and the figures must be the certified ones."""
    checked = _CHECKS[stored.name](stored.proof.certificates if stored.proof else ())
    if _figures(stored) != _figures(checked):
        raise ref.InvalidInput("its verdict, ratios or sizes are not the certified ones")
    return replace(checked, reason="The certificates were checked again.", command=stored.command)


def _figures(result: Result) -> object:
    sizes = [(size.n, size.k, size.worst_ratio) for size in result.evidence.sizes] if result.evidence else []
    bounds = result.proof and (result.proof.lower, result.proof.upper)
    return result.verdict, result.worst_ratio, bounds, sizes
