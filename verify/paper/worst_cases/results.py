"""Results at stated k, from certificates that are checked first. A faulty one raises InvalidInput."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from submodcheck.reference.errors import InvalidInput
from submodcheck.verify.certificates import theorem1 as checker
from submodcheck.verify.paper.worst_cases.family import KIND, bad_instance, checked_ratio
from submodcheck.verify.results import Evidence, Proof, Result, SizeSummary

GROUP = "Open question"
EXACT, FAMILY = "theorem1.exact", "theorem1.family"
PUBLISHED = 0.25

Certificates = Sequence[dict[str, Any]]

_FORMULA = r"$$W_k = \frac{k - (k - 1 + 1/k)\rho}{3k - 2 - (2k - 1)\rho}, \quad \rho = (1 - 1/k)^{k-1}$$"


def exact_result(certificates: Certificates) -> Result:
    """Each certificate's lower bound must be met by the bad instance for its k."""
    sizes = []
    for k, each in zip(_rising(certificates), certificates, strict=True):
        try:
            checker.check(each)
        except checker.Rejected as error:
            raise InvalidInput(f"the certificate for k = {k} is rejected: {error}") from None
        sizes.append(_met(k, each["ratio"], cases=len(each["proofs"])))
    least = min(Fraction(each["ratio"]) for each in certificates)
    method = (
        "For each way that the optimum can meet S1 and S2, an LP dual bounds the better of the two from "
        "below, on every ground set and however ties fall. The real algorithm meets the bound on the bad "
        "instance."
    )
    return Result(
        name=EXACT,
        verdict="proved",
        title="Theorem 1's exact worst case at small k",
        group=GROUP,
        role="strengthening",
        statement=f"Exact worst cases. At each listed $k$, Theorem 1's worst ratio is {_FORMULA}",
        note=(
            r"The table shows $n = 3k$. The value is the same for every larger $n$, and is a lower bound for "
            r"$2k \le n < 3k$."
        ),
        worst_ratio=least,
        evidence=_evidence(method, sizes),
        proof=Proof(
            scope=f"k = {_listed(sizes)} only, and every n ≥ 3k: every non-negative submodular function",
            lower=least,
            upper=least,
            attained=True,
            certificates=tuple(certificates),
        ),
    )


def family_result(certificates: Certificates) -> Result:
    """Each certificate names a member of the bad family, which is built, checked and run."""
    sizes = []
    for k, each in zip(_rising(certificates), certificates, strict=True):
        if each.get("kind") != KIND:
            raise InvalidInput(f"the certificate for k = {k} is not of kind {KIND}")
        sizes.append(_met(k, each.get("ratio"), cases=1))
    least = min(Fraction(each["ratio"]) for each in certificates)
    method = (
        "Each instance is built from a closed form and checked to be non-negative and submodular in whole "
        "numbers. The real algorithm is run on it, and measured against a planted set of k elements."
    )
    return Result(
        name=FAMILY,
        verdict="proved",
        title="Bad instances for Theorem 1 at large k",
        group=GROUP,
        role="strengthening",
        statement=(
            "Upper bounds by instances. At each listed $k$ there is a function on $3k$ elements on which "
            f"Theorem 1 returns at most this share of the optimum: {_FORMULA}"
        ),
        note=r"$W_k$ tends to $(e - 1)/(3e - 2)$, the lower bound for every size.",
        worst_ratio=least,
        evidence=_evidence(method, sizes),
        proof=Proof(
            scope=f"k = {_listed(sizes)} only, with n = 3k: one instance each, so an upper bound",
            upper=least,
            certificates=tuple(certificates),
        ),
    )


def _rising(certificates: Certificates) -> list[int]:
    ks: list[Any] = [each.get("k") for each in certificates]
    if not ks or any(type(k) is not int for k in ks) or ks != sorted(set(ks)):
        raise InvalidInput("there must be one certificate for each of some whole numbers k, in rising order")
    return ks


def _met(k: int, claimed: object, cases: int) -> SizeSummary:
    ratio = checked_ratio(bad_instance(k), k)
    if claimed != str(ratio):
        raise InvalidInput(f"the certificate for k = {k} does not give the bad instance's ratio, {ratio}")
    return SizeSummary(n=3 * k, k=k, cases=cases, worst_ratio=ratio, bound=PUBLISHED)


def _evidence(method: str, sizes: Sequence[SizeSummary]) -> Evidence:
    count = len(sizes)
    return Evidence(
        method=method, tried=count, met=count, measure="ratio", bound=PUBLISHED, sizes=tuple(sizes)
    )


def _listed(sizes: Sequence[SizeSummary]) -> str:
    ks = [size.k or 0 for size in sizes]
    return f"{ks[0]} to {ks[-1]}" if ks[-1] - ks[0] == len(ks) - 1 > 1 else ", ".join(map(str, ks))
