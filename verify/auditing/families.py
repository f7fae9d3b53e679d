"""The audit of every function that a Hypothesis strategy draws."""

import inspect
import reprlib
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

from hypothesis.errors import Unsatisfiable
from hypothesis.strategies import SearchStrategy

from submodcheck.reference import InvalidInput
from submodcheck.verify.auditing import presenting
from submodcheck.verify.auditing.dispatch import AuditOptions, audit_one
from submodcheck.verify.auditing.guarantees import function_guarantees, matroid_guarantees
from submodcheck.verify.auditing.properties import CLASS_PROPERTIES
from submodcheck.verify.results import Audit, Evidence, Finding, Result
from submodcheck.verify.running.drawing import Enough, search

_MOST_FUNCTIONS = 300


def audit_family(strategy: SearchStrategy[Any], target: str, options: AuditOptions) -> Result:
    """The audit of the smallest function drawn that is refuted, or else faulty; otherwise a summary."""
    started, interrupted = time.monotonic(), False
    each = replace(options, seconds=max(options.seconds / 20, min(options.seconds, 0.2)), progress=None)
    sound: list[Result] = []
    unsure: list[Result] = []
    refuted: list[Result] = []

    def fails(drawn: Any) -> bool:
        nonlocal interrupted
        spent = time.monotonic() - started
        if (sound or unsure or refuted) and spent > options.seconds * (2 if refuted else 1):
            raise Enough
        if options.progress:
            options.progress(len(sound) + len(unsure) + len(refuted), "shrinking" if refuted else "drawing")
        paired = isinstance(drawn, tuple) and len(drawn) == 2
        audited = drawn[0] if paired else drawn
        result = audit_one(audited, target, replace(each, n=None, elements=drawn[1]) if paired else each)
        if result.evidence and result.evidence.interrupted:
            interrupted = True
            raise Enough
        if result.exit_status:
            note = f"The strategy drew {_described(audited)[:1000]}.".replace("$", r"\$")
            (refuted if result.verdict == "refuted" else unsure).append(replace(result, note=note))
        else:
            sound.append(replace(result, audit=replace(_audit(result), table=())))
        return result.verdict == "refuted"

    try:
        search(strategy, fails, count=_MOST_FUNCTIONS, seed=options.seed)
    except KeyboardInterrupt:
        interrupted = True
    except Unsatisfiable:
        pass
    except InvalidInput:
        raise
    except Exception as error:
        raise InvalidInput(f"the strategy {target} failed: {type(error).__name__}: {error}") from error

    count = len(sound) + len(unsure) + len(refuted)
    if refuted:  # Hypothesis ends on its smallest
        result = refuted[-1]
    elif unsure:
        result = min(unsure, key=lambda result: (not _audit(result).faults, _audit(result).n))
    elif sound and not interrupted:
        result = _summary(sound)
    else:
        reason = (
            "The audit was interrupted." if interrupted else "The strategy drew nothing. Loosen its filters."
        )
        nothing = Audit(
            kind="matroid" if options.matroid else "function", target=target, n=0, monotone=options.monotone
        )
        result = presenting.result_of(nothing, "inconclusive", reason)
    evidence = result.evidence or Evidence(method="", tried=0, met=0)
    evidence = replace(evidence, seconds=round(time.monotonic() - started, 2), interrupted=interrupted)
    return replace(result, audit=replace(_audit(result), functions=count), evidence=evidence)


def _described(audited: Any) -> str:
    """A plain function is told apart from its siblings by the values that it closes over."""
    if not inspect.isfunction(audited):
        return repr(audited)
    held: list[str] = []
    with suppress(ValueError):
        cells = zip(audited.__code__.co_freevars, audited.__closure__ or (), strict=True)
        held = [f"{name} = {reprlib.repr(cell.cell_contents)}" for name, cell in cells]
    return audited.__name__ + (f" with {', '.join(held)}" if held else "")


def _audit(result: Result) -> Audit:
    assert result.audit is not None
    return result.audit


def _summary(results: list[Result]) -> Result:
    """Never a proof: the strategy has other functions."""
    audits = [_audit(result) for result in results]
    found: dict[str, Finding] = {}
    for name in (*CLASS_PROPERTIES, "empty-set", "marginal"):
        seen = [audit.properties[name] for audit in audits if name in audit.properties]
        if against := [finding for finding in seen if not finding.holds]:
            text = f"{against[0].text} (in one of {len(against):,} such functions)"
            found[name] = Finding(text=text, holds=False)
        elif seen:
            text = f"{'0' if name == 'empty-set' else 'yes'}, in every function drawn"
            found[name] = Finding(text=text, holds=True, estimated=True)
    for name, worst, word in (("curvature", max, "largest"), ("submodularity-ratio", min, "least")):
        seen = [audit.properties[name] for audit in audits if name in audit.properties]
        if seen and all(finding.value is not None for finding in seen):
            extreme = worst(seen, key=lambda finding: finding.value or 0)
            found[name] = replace(extreme, text=f"{extreme.text} (the {word} drawn)", estimated=True)
    kind, largest = audits[0].kind, max(audit.n for audit in audits)
    exhaustive = sum(audit.exhaustive for audit in audits)
    tolerances = [result.evidence.tolerance if result.evidence else None for result in results]
    loosest = max(range(len(results)), key=lambda i: tolerances[i] or 0)
    warnings = next((result.warnings for result in results if result.warnings), ())
    audit = Audit(
        kind=kind,
        target=audits[0].target,
        n=largest,
        properties=found,
        precision=audits[loosest].precision,
        guarantees=matroid_guarantees("passed", exhaustive=False, faulty=False)
        if kind == "matroid"
        else function_guarantees("passed", found, faulty=False, doubted=bool(warnings)),
        monotone=audits[0].monotone,
    )
    method = (
        f"Sampled, so not a proof: {len(audits):,} drawn by Hypothesis, on up to {largest:,} elements. "
        f"{exhaustive:,} of them were checked on every set."
    )
    evidence = Evidence(method=method, tried=len(audits), met=len(audits), tolerance=tolerances[loosest])
    return presenting.result_of(audit, "passed", "", evidence=evidence, warnings=warnings)
