"""A guarantee that comes with certificates: the verdict that they support, and whose code they describe."""

from dataclasses import replace
from fractions import Fraction

from submodcheck import reference as ref
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.numbers.text import show
from submodcheck.verify.proving.certifying.confirmation import Confirmed, refutation
from submodcheck.verify.proving.certifying.conformance import conform
from submodcheck.verify.proving.certifying.scopes import scope_text
from submodcheck.verify.proving.interpreting.interpreter import Unprovable
from submodcheck.verify.proving.interpreting.real_runs import Disagreement
from submodcheck.verify.replaying.coverage import Bound, certified_bounds
from submodcheck.verify.replaying.guarantees import NOT_RUN, Exhibit, recheck_guarantee, rerun, restated
from submodcheck.verify.replaying.stored import not_checking, require_equal, unconfirmed
from submodcheck.verify.results import Case, Evidence, Proof, Result, SizeSummary
from submodcheck.verify.running.signatures import Algorithm

_METHOD = "The certificates were checked in exact arithmetic, by code that shares nothing with the prover."


def recheck_proof(stored: Result) -> Result:
    """No code runs. Raises InvalidInput if anything is off."""
    spec, bounds = certified_bounds(stored)
    if stored.verdict == "proved":
        return _proved(stored, spec, bounds, f"The certificates hold. {NOT_RUN}")
    proof = _proof(stored, spec, bounds)
    if all(bound.ratio >= bound.claim.low for bound in bounds):
        raise ref.InvalidInput("it is refuted, but its certificates do not fall below the claimed ratio")
    # The worst ratio is the certificates', which the tightest case may only approach.
    shown = stored.value / stored.optimum if stored.value is not None and stored.optimum else None
    if spec.stated.against is not None and stored.tightest and stored.tightest.execution:
        exhibit = Exhibit(stored.tightest, spec, floats_seen=False)
        value, rivals, _ = exhibit.measure() if exhibit.is_exact else (Fraction(0), Fraction(0), False)
        shown = value / rivals if rivals else None
    result = restated(recheck_guarantee(replace(stored, worst_ratio=shown)), spec)
    if result.verdict != "refuted":
        return result
    _checked_cases(stored, spec, proof)
    return replace(result, worst_ratio=proof.upper, proof=proof)


def rerun_proof(
    stored: Result, spec: Specification, algorithm: Algorithm, other: Algorithm | None = None
) -> Result:
    """The verdict on ``algorithm``, which ``spec`` names. A proof stands only if it is about this code.

    ``other`` is the algorithm that the ratio is against, if there is one.
    """
    stored = replace(stored, guarantee=spec.stated)
    if stored.verdict == "proved":
        try:
            spec, bounds = certified_bounds(stored)
            result = _proved(stored, spec, bounds, "The certificates hold, and their trees are this code's.")
        except ref.InvalidInput as error:
            return not_checking(restated(stored, spec), error)
        try:
            return _confirmed(result, bounds, spec, algorithm, other)
        except Unprovable as stopped:
            why = f"The proof is not about this code. {_sentence(stopped)}"
            instances = stopped.instances if isinstance(stopped, Disagreement) else ()
        if real := refutation(algorithm, spec, instances, other):
            return replace(real, name=stored.name, warnings=(why, *real.warnings))
        return unconfirmed(result, why)

    # A counterexample that the code has just failed needs no certificate. The worst ratio does.
    result = rerun(stored, spec, algorithm, other)
    if result.verdict != "refuted":
        return result
    try:
        spec, bounds = certified_bounds(stored)
        proof = _proof(stored, spec, bounds)
        result = _confirmed(result, bounds, spec, algorithm, other)
    except ref.InvalidInput as error:
        why = f"It does not check: {error}."
    except Unprovable as stopped:
        why = _sentence(stopped)
    else:
        return replace(restated(result, spec), worst_ratio=proof.upper, proof=proof)
    return replace(result, warnings=(*result.warnings, f"The stored proof was left out. {why}"))


def _confirmed(
    result: Result, bounds: list[Bound], spec: Specification, algorithm: Algorithm, other: Algorithm | None
) -> Result:
    """Raises Unprovable unless the certificates are about this code."""
    confirmed = Confirmed.total(
        [conform(bound.certificate, algorithm, spec.fixed, other) for bound in bounds]
    )
    assert result.evidence is not None
    method = result.evidence.method + confirmed.remark
    return replace(result, evidence=replace(result.evidence, method=method, confirmed=confirmed.leaves))


def _sentence(stopped: Unprovable) -> str:
    return f"{str(stopped).removesuffix('.')}."


def _proved(stored: Result, spec: Specification, bounds: list[Bound], reason: str) -> Result:
    """Built afresh, so that nothing unchecked is carried over."""
    if stored.counterexample or stored.fault:
        raise ref.InvalidInput("it is proved, but has a counterexample or a fault")
    for bound in bounds:
        if bound.ratio < bound.claim.high:
            where = "" if bound.k is None else f" at k = {bound.k}"
            raise ref.InvalidInput(
                f"the certified ratio{where} is {show(bound.ratio)}, below the claimed {spec.stated.ratio}"
            )
    proof = _proof(stored, spec, bounds)
    tightest = _checked_cases(stored, spec, proof)
    sizes = tuple(
        SizeSummary(
            n=bound.certificate["n"],
            k=bound.k,
            cases=_count(bound, "proof"),
            worst_ratio=bound.ratio if _is_exact(bound) else None,
            bound=float(bound.claim),
        )
        for bound in bounds
    )
    claim = float(min(bounds, key=lambda bound: bound.ratio).claim)
    evidence = Evidence(
        method=_METHOD, tried=proof.paths, met=proof.paths, measure="ratio", bound=claim, sizes=sizes
    )
    has_run = bool(tightest and tightest.execution)
    result = Result(
        name=stored.name,
        verdict="proved",
        group=stored.group,
        command=stored.command,
        reason=reason,
        worst_ratio=proof.upper,
        value=stored.value if has_run else None,
        optimum=stored.optimum if has_run else None,
        evidence=evidence,
        tightest=tightest,
        proof=proof,
    )
    return restated(result, spec)


def _proof(stored: Result, spec: Specification, bounds: list[Bound]) -> Proof:
    """What the certificates establish. The stored figures must be the same."""
    assert stored.proof is not None
    least = min(bound.ratio for bound in bounds)
    lowest = [bound.certificate for bound in bounds if bound.ratio == least]
    witnesses = [each["witness"] for each in lowest if each.get("witness")]
    upper = least if any(_is_exact(bound) for bound in bounds if bound.ratio == least) else None
    if upper is None and (stored.worst_ratio, stored.proof.upper) != (None, None):
        raise ref.InvalidInput(f"no witness shows that the worst ratio is no more than {show(least)}")
    require_equal("worst_ratio", stored.worst_ratio, upper)
    require_equal("lower bound", stored.proof.lower, least)
    require_equal("upper bound", stored.proof.upper, upper)
    attained = any([*map(Fraction, each["inside"])] == [*map(Fraction, each["limit"])] for each in witnesses)
    if stored.proof.attained and not attained:
        raise ref.InvalidInput("the worst ratio is said to be attained, but its witness only approaches it")
    return Proof(
        scope=scope_text(spec),
        lower=least,
        upper=upper,
        attained=attained or None,  # no certificate shows that a ratio is not attained
        paths=sum(_count(bound, "proof") for bound in bounds),
        dead=sum(_count(bound, "dead") for bound in bounds),
        certificates=stored.proof.certificates,
    )


def _is_exact(bound: Bound) -> bool:
    """Against another algorithm, never worse counts as 1, with or without a function on which they tie."""
    return bool(bound.certificate.get("witness")) or ("against" in bound.certificate and bound.ratio == 1)


def _count(bound: Bound, kind: str) -> int:
    is_of_kind = [kind in node for node in bound.certificate["nodes"]]
    return sum(sum(map(is_of_kind.__getitem__, case["tree"])) for case in bound.certificate["cases"])


def _checked_cases(stored: Result, spec: Specification, proof: Proof) -> Case | None:
    """The tightest case, once it and any counterexample are seen to agree with the proof."""
    assert proof.lower is not None
    for case in (stored.counterexample, stored.tightest):
        if case is None or case.execution is None:
            continue
        if not (exhibit := Exhibit(case, spec, floats_seen=False)).is_exact:
            continue  # a sample's mean may fall on either side
        value, optimum, violated = exhibit.measure()
        if value < proof.lower * optimum or (violated and stored.verdict == "proved"):
            raise ref.InvalidInput(
                f"a stored case, {show(value)} of {show(optimum)}, is below what is certified"
            )
        if case is stored.tightest:
            require_equal("value", stored.value, value)
            require_equal("optimum", stored.optimum, optimum if spec.stated.against is None else None)
            return case
    if stored.tightest and spec.fixed is not None:  # the next replay needs it too
        return Case(inputs={"constraint": stored.tightest.inputs["constraint"]})
    return None
