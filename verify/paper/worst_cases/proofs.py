"""Proofs for ``verify``: Theorem 1 from its exit conditions, and reference code at several sizes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from submodcheck import reference as ref
from submodcheck.reference.classes.function_class import Cone, FunctionClass
from submodcheck.verify.certificates import ratio as checker
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.proving.certifying.conformance import leaves
from submodcheck.verify.proving.certifying.writing import Json, certificate
from submodcheck.verify.proving.exploring.explorer import Explorer
from submodcheck.verify.proving.interpreting.interpreter import Outputs
from submodcheck.verify.proving.prove import prove
from submodcheck.verify.results import Evidence, Guarantee, Proof, Result, SizeSummary
from submodcheck.verify.running.signatures import Algorithm
from submodcheck.verify.spaces.checking import check_instances
from submodcheck.verify.spaces.given import Given
from submodcheck.verify.tracing.forms import Form

QUARTER = Fraction(1, 4)


def exit_conditions(n: int, k: int) -> list[tuple[int, int]]:
    """Pairs of masks (A, B) with f(A) >= f(B), when Theorem 1's subroutines end.

    The class of functions is the same under every renaming. So let S1 be the first k elements, and let greedy
    take the next k in order. Every tie may fall either way.
    """
    S1 = (1 << k) - 1
    no_swap_gains = [(S1, S1 ^ (1 << out) | (1 << new)) for out in range(k) for new in range(k, n)]
    taken = [((1 << step) - 1) << k for step in range(k + 1)]
    greedy = [(taken[step + 1], taken[step] | 1 << e) for step in range(k) for e in range(k + step + 1, n)]
    return no_swap_gains + greedy


def theorem1_certificate(n: int, k: int) -> tuple[Json, int]:
    """The exact worst ratio of the better of S1 and S2, for 1 <= k <= n/2, and the LPs that it took."""
    cone, S1 = Cone(n), (1 << k) - 1
    assumptions: list[tuple[Form, Form]] = [({high: 1}, {low: 1}) for high, low in exit_conditions(n, k)]
    explorer = Explorer(cone, deadline=lambda: math.inf, assumptions=assumptions)

    def better() -> Outputs:
        return (((S1, S1 << k)[explorer.choose([{S1: 1}, {S1 << k: 1}])], 1),)

    tree = explorer.explore(ref.ExactCardinality(n, k), better)
    written = certificate(explorer, cone, {"kind": "exact-cardinality", "k": k}, [({"exactly": k}, tree)])
    return written, explorer.programs.solved


def theorem1_sizes(largest: int) -> list[tuple[int, int]]:
    return [(n, k) for n in range(2, largest + 1) for k in range(1, n // 2 + 1)]


def prove_theorem1(largest: int) -> Result:
    """For every k and every n up to ``largest``."""
    certificates, programs = zip(
        *(theorem1_certificate(n, k) for n, k in theorem1_sizes(largest)), strict=True
    )
    result = theorem1_result(certificates)
    worst = min(certificates, key=lambda each: Fraction(each["ratio"]))
    spec = Specification(
        Guarantee(target="theorem1", constraint="exact-cardinality", ratio="1/4", timeout=60)
    )
    given = Given(
        ref.Table(worst["witness"]["limit"][:-1]), ref.ExactCardinality(worst["n"], worst["scope"]["k"])
    )
    real = check_instances(ref.theorem1, spec, [given])
    if real.verdict == "refuted":
        return real
    proof = result.proof and replace(
        result.proof, programs=sum(programs), attained=real.worst_ratio == result.worst_ratio
    )
    return replace(result, proof=proof, tightest=real.tightest, value=real.value, optimum=real.optimum)


def theorem1_result(certificates: Sequence[Json]) -> Result:
    """Checks the certificates, and that they are about Theorem 1. Raises InvalidInput if they are not."""
    for each in certificates:
        require_valid(each)
    sizes = [(each["n"], each["scope"]["k"]) for each in certificates]
    largest = max((n for n, _ in sizes), default=2)
    if sizes != theorem1_sizes(largest):
        raise ref.InvalidInput(f"the certificates do not cover every k for each n up to {largest}")
    for each, (n, k) in zip(certificates, sizes, strict=True):
        if not _models_theorem1(each, n, k):
            raise ref.InvalidInput(f"the certificate for n = {n}, k = {k} is not about Theorem 1")
    ratio = min(Fraction(each["ratio"]) for each in certificates)
    method = (
        "For each n and k <= n/2, LP duals bound the better of S1 and S2 over every function that meets the "
        "two subroutines' exit conditions, however ties fall. Larger k follow by the complement."
    )
    return Result(
        name="theorem1.proved",
        verdict="proved" if ratio >= QUARTER else "inconclusive",
        reason="" if ratio >= QUARTER else f"The exit conditions give only {ratio}.",
        worst_ratio=ratio,
        evidence=Evidence(
            method=method, tried=len(sizes), met=len(sizes), sizes=tuple(map(_summary, certificates))
        ),
        proof=Proof(
            scope=f"n ≤ {largest} only, every k: every non-negative submodular function",
            lower=ratio,
            upper=ratio,
            paths=2 * len(sizes),
            certificates=tuple(certificates),
        ),
    )


def require_valid(each: Json) -> None:
    try:
        checker.check(each)
    except checker.Rejected as error:
        raise ref.InvalidInput(f"a certificate is rejected: {error}") from None
    if not each.get("witness"):
        raise ref.InvalidInput("a certificate has no witness")


def _models_theorem1(each: Json, n: int, k: int) -> bool:
    """Whether it assumes just the exit conditions, and sets S1 or S2 against the optimum."""
    S1, terms = (1 << k) - 1, each["terms"]
    if FunctionClass.of(each).properties or "against" in each or each["scope"]["kind"] != "exact-cardinality":
        return False
    assumed = [(terms[high], terms[low]) for high, low in each["assumptions"]]
    if assumed != [([[high, 1]], [[low, 1]]) for high, low in exit_conditions(n, k)]:
        return False
    # Whichever of the two a leaf returns, the better of them is worth at least as much.
    return all(
        outputs in (((S1, 1),), ((S1 << k, 1),)) for _, outputs in leaves(each, each["cases"][0]["tree"])
    )


def _summary(each: Json) -> SizeSummary:
    n, k, ratio = each["n"], each["scope"]["k"], Fraction(each["ratio"])
    return SizeSummary(n=n, k=k, cases=len(each["proofs"]), worst_ratio=ratio, bound=float(QUARTER))


def prove_at_sizes(
    algorithm: Algorithm, stated: Guarantee, sizes: Sequence[tuple[int, int | None]]
) -> Result:
    """One result for the proofs at several sizes, or the first that is not a proof."""
    results = [prove(algorithm, Specification(replace(stated, n=n, k=k)), seconds=3600) for n, k in sizes]
    if failed := [result for result in results if result.verdict != "proved"]:
        return failed[0]
    worst = min(results, key=lambda result: result.worst_ratio or 0)
    proofs = [result.proof for result in results if result.proof]
    if worst.proof is None or worst.evidence is None:
        return worst
    proof = replace(
        worst.proof,
        scope=sizes_text(stated, sizes),
        paths=sum(each.paths for each in proofs),
        dead=sum(each.dead for each in proofs),
        programs=sum(each.programs for each in proofs),
        certificates=tuple(each for proof in proofs for each in proof.certificates),
    )
    rows = tuple(size for result in results if result.evidence for size in result.evidence.sizes)
    confirmed = sum(result.evidence.confirmed or 0 for result in results if result.evidence)
    return replace(worst, proof=proof, evidence=replace(worst.evidence, sizes=rows, confirmed=confirmed))


def sizes_text(stated: Guarantee, sizes: Sequence[tuple[int, int | None]]) -> str:
    listed = ", ".join(str(n) if k is None else f"({n}, {k})" for n, k in sizes)
    return f"{'n' if sizes[0][1] is None else '(n, k)'} = {listed} only: every {Specification(stated).words}"
