"""The verdict of a proof. A refutation counts only once the untraced code has shown it."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from submodcheck import reference as ref
from submodcheck.reference.scalars import as_count, as_number
from submodcheck.verify.checking.inequality import FLOAT_TOLERANCE
from submodcheck.verify.encoding import encode
from submodcheck.verify.fuzzing.attack import attack, check_instances
from submodcheck.verify.fuzzing.given import Given
from submodcheck.verify.fuzzing.space import primitive
from submodcheck.verify.proving.attempting import Attempt, Part, attempt
from submodcheck.verify.proving.exactness import Point
from submodcheck.verify.proving.scopes import scope_text
from submodcheck.verify.results import Case, Evidence, Proof, Result, SizeSummary
from submodcheck.verify.statements import heading, statement
from submodcheck.verify.terms import Terms
from submodcheck.verify.tracing.forms import CONSTANT
from submodcheck.verify.tracing.user_code import Algorithm

_METHOD = (
    "Every outcome of the algorithm's comparisons is explored, and each run is bounded by exact LP duals."
)
_FLOATS = " Its float constants are read as the fractions they stand for, and its arithmetic as exact."
_SCALE = (
    "The code compares values with a constant, so what it does depends on the scale of f. This result covers "
    "every scale, however small or large; the worst case may be at an extreme one."
)


def prove(
    algorithm: Algorithm,
    terms: Terms,
    *,
    seconds: float,
    seed: int = 0,
    progress: Callable[[int, str], None] | None = None,
) -> Result:
    """The exact worst ratio over the whole class, and the verdict on the claimed one if there is a claim."""
    if as_number(seconds, "seconds") <= 0:
        raise ref.InvalidInput(f"seconds must be positive, got {seconds}")
    if terms.stated.same_as or terms.stated.queries:
        raise ref.InvalidInput("only a ratio can be proved; use fuzz for same-as and query budgets")
    started = time.monotonic()
    done = attempt(algorithm, terms, seconds=seconds, seed=as_count(seed, "seed"), progress=progress)
    name, title = heading(terms)
    result = Result(
        name=name,
        verdict="inconclusive",
        role="guarantee",
        title=title,
        statement=statement(terms),
        reason=done.obstacle,
        guarantee=terms.stated,
        warnings=(_SCALE,) if any(map(_has_constants, done.parts)) else (),
        proof=_proof(done, terms),
    )
    result = _decided(result, done, algorithm, terms)
    return replace(result, evidence=_evidence(done, time.monotonic() - started))


def _decided(result: Result, done: Attempt, algorithm: Algorithm, terms: Terms) -> Result:
    if done.fault:
        point, constraint, told = done.fault
        return _refuted(result, algorithm, terms, point, constraint, _has_constants(done.parts[-1]), told)
    witnessed = [part for part in done.parts if part.explorer.bounder.witness]
    if not witnessed:
        return replace(result, reason=done.obstacle or "No function of the class has a positive optimum.")
    worst = min(witnessed, key=lambda part: (not part.is_refuted, part.explorer.bounder.ratio))
    (point, constraint), ratio = _near_worst(worst), worst.explorer.bounder.ratio
    if worst.is_refuted:
        if _within_rounding(worst):
            reason = (
                f"The worst ratio found, {float(ratio):.12g}, misses the claim only by the rounding of a "
                "float probability. Claim slightly less, or use an exact probability."
            )
            return replace(result, reason=f"{done.obstacle} {reason}".strip())
        result = _refuted(
            result,
            algorithm,
            terms,
            point,
            constraint,
            _has_constants(worst),
            f"reaches about {float(ratio):.6g}",
        )
        complete = result.verdict == "refuted" and not done.obstacle and result.proof
        return replace(result, worst_ratio=result.proof.lower) if complete and result.proof else result
    real = check_instances(algorithm, terms, [Given(_tables(point, _has_constants(worst))[0], constraint)])
    if real.verdict == "refuted":  # the real code contradicts its trace, so the bounds are void
        return _with_runs_of(real, _distrusted(result, ""))
    result = replace(result, tightest=real.tightest, value=real.value, optimum=real.optimum)
    if done.obstacle:
        return replace(result, reason=f"{done.obstacle} The worst ratio is between 0 and {ratio}.")
    if real.worst_ratio is not None and real.worst_ratio < ratio:
        return _distrusted(result, "The real code does worse on the witness than its trace did.")
    if any(part.explorer.bounder.ratio < part.claim.high for part in done.parts):
        return replace(result, reason=f"The worst ratio, {ratio}, is too near the claim to compare them.")
    return replace(result, verdict="proved", worst_ratio=ratio)


def _refuted(
    result: Result,
    algorithm: Algorithm,
    terms: Terms,
    point: Point,
    constraint: ref.Constraint,
    at_scale: bool,
    told: str,
) -> Result:
    for f in _tables(point, at_scale):
        case = Case(inputs={"f": encode(f), "constraint": encode(constraint)})
        real = attack(algorithm, terms, seconds=60, first=[case], searches=())
        if real.verdict == "refuted":
            return _with_runs_of(real, result)
        if real.evidence and real.evidence.interrupted:
            done_so_far = f"Interrupted before the real code had confirmed its trace. Traced, it {told}"
            return _distrusted(result, done_so_far)
        if real.evidence and (real.evidence.undecided or any(size.estimated for size in real.evidence.sizes)):
            return replace(
                result,
                reason=f"Traced, the code {told}, but it has too many random outcomes for a run of the real "
                "code to confirm that. Leave the ratio out to certify the worst one, or try a smaller n.",
            )
    return _distrusted(
        result,
        "The real code does not repeat what its trace did, so it may round in floats at a tie, or use a "
        f"value in a way that cannot be traced. Traced, it {told}",
    )


def _with_runs_of(real: Result, result: Result) -> Result:
    return replace(real, proof=result.proof, warnings=(*result.warnings, *real.warnings))


def _distrusted(result: Result, reason: str) -> Result:
    return replace(result, reason=reason, proof=Proof(scope=result.proof.scope) if result.proof else None)


def _within_rounding(part: Part) -> bool:
    """Whether the shortfall is one that a run of the real code would put down to a float probability."""
    bounder = part.explorer.bounder
    rounded = bounder.witness and any(p.denominator >> 40 for _, p in bounder.witness.outputs)
    return bool(rounded) and part.claim.low - bounder.ratio <= FLOAT_TOLERANCE


def _has_constants(part: Part) -> bool:
    return any(CONSTANT in form for form in part.explorer.terms.forms)


def _tables(point: Point, at_scale: bool) -> list[ref.Table]:
    """The function, and again in Fractions where its scale is free, in case integer division rounds a tie."""
    values = [point[mask] for mask in range(len(point) - 1)]
    if at_scale:
        return [ref.Table(Fraction(value) / point[CONSTANT] for value in values)]
    return [ref.Table(primitive(values)), ref.Table(Fraction(value, 1009) for value in primitive(values))]


def _near_worst(part: Part) -> tuple[Point, ref.Constraint]:
    """A function on the worst path, within 1e-4 of its ratio, and below the claim if that is refuted."""
    witness, ratio = part.explorer.bounder.witness, part.explorer.bounder.ratio
    if witness is None:
        raise ValueError("the part has no witness")
    inside, limit = witness.inside, witness.limit
    gap = min(Fraction(1, 10**4), (part.claim.low - ratio) / 2) if part.is_refuted else Fraction(1, 10**4)
    excess = sum(p * inside[mask] for mask, p in witness.outputs) - ratio * inside[witness.optimum]
    # Whole multiples of the limit in its smallest integers keep the numbers short.
    unit = math.lcm(*(value.denominator for value in limit.values()))
    weight = unit * math.ceil(max(excess, Fraction(0)) / (gap * limit[witness.optimum] * unit))
    return {key: weight * limit[key] + value for key, value in inside.items()}, part.scope.constraints[
        witness.case
    ]


def _proof(done: Attempt, terms: Terms) -> Proof:
    explorers, complete = [part.explorer for part in done.parts], not (done.obstacle or done.fault)
    witnessed = [each.bounder for each in explorers if each.bounder.witness and not done.fault]
    worst = min(witnessed, key=lambda bounder: bounder.ratio, default=None)
    witness = worst.witness if worst else None
    return Proof(
        scope=scope_text(terms),
        lower=None if worst is None else worst.ratio if complete else Fraction(0),
        upper=worst.ratio if worst else None,
        attained=witness.inside == witness.limit if witness and complete else None,
        paths=sum(each.paths for each in explorers),
        dead=sum(each.dead for each in explorers),
        programs=sum(each.programs.solved for each in explorers),
        certificates=tuple(
            part.certificate for part in done.parts if part.certificate and complete and worst
        ),
    )


def _evidence(done: Attempt, seconds: float) -> Evidence:
    sizes = tuple(
        SizeSummary(
            n=part.scope.constraints[0].n,
            k=part.scope.stored["k"],
            cases=part.explorer.paths,
            worst_ratio=part.explorer.bounder.ratio,
            bound=float(part.claim) or None,
        )
        for part in done.parts
        if part.certificate
    )
    paths = sum(part.explorer.paths for part in done.parts)
    return Evidence(
        method=_METHOD + _FLOATS * done.saw_floats,
        tried=paths,
        met=paths,
        measure="ratio",
        bound=min((float(part.claim) for part in done.parts), default=0.0),
        sizes=sizes,
        seconds=round(seconds, 2),
        interrupted=done.interrupted,
    )
