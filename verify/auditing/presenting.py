"""What an audit found, as a result."""

import time
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from submodcheck.reference.scalars import Exact, Number
from submodcheck.verify.auditing.ground_set import set_text
from submodcheck.verify.auditing.oracle import AuditOracle
from submodcheck.verify.auditing.rounding import largest
from submodcheck.verify.model.statements import short_name
from submodcheck.verify.numbers.text import figure, figures
from submodcheck.verify.results import Audit, Case, Evidence, Result, Verdict, Violation

STORED_LIMIT = 12
"""The largest n whose table is stored."""

_STATEMENTS = {
    "function": "f(A + e) - f(A) ≥ f(B + e) - f(B) whenever A ⊆ B and e ∉ B.",
    "matroid": "The empty set is independent. So is every subset of an independent set. If A and B are "
    "independent and B is larger, then some element of B ∖ A keeps A independent.",
}
_FAULTS = {
    "unsteady": "its answers change between calls",
    "exception": "it raises an exception",
    "hang": "a call did not return",
    "not-finite": "it returns NaN or an infinity",
    "not-a-number": "it returns something that is not a number",
    "not-a-boolean": "it returns something that is not True or False",
    "marginal": "its marginal gains disagree with its values",
    "rank": "its rank disagrees with its independent sets",
}


def audit_of(oracle: AuditOracle, table: Sequence[Number | None] | None, **fields: Any) -> Audit:
    """The record of an audit. A ``table`` of every answer is stored with it, if it is small and sound."""
    stored = table if table and oracle.n <= STORED_LIMIT and not oracle.faults else ()
    return Audit(
        n=oracle.n,
        exhaustive=table is not None,
        faults=dict(oracle.faults),
        elements=oracle.ground_set.names if stored else (),
        table=tuple(Fraction(answer or 0) for answer in stored),
        **fields,
    )


def decided(audit: Audit, oracle: AuditOracle, doubt: str, *, exact: bool) -> tuple[Verdict, str]:
    """The verdict and its reason. ``doubt`` says why the search fell short, if it did."""
    if audit.violation:
        return "refuted", told(audit.violation)
    if audit.faults:
        faults = ", and ".join(text for kind, text in _FAULTS.items() if kind in audit.faults)
        advice = " Fix its seed, or cache its values." * ("unsteady" in audit.faults)
        return "inconclusive", f"The code cannot pass: {faults}.{advice}"
    if oracle.interrupted:
        return "inconclusive", "The audit was interrupted."
    if doubt:
        return "inconclusive", doubt
    return "proved" if audit.exhaustive and exact else "passed", ""


def out_of_time(oracle: AuditOracle) -> str:
    return f"There was time for only {oracle.calls:,} calls. Give it more seconds, or fewer elements."


def method(oracle: AuditOracle, *, exhaustive: bool) -> str:
    if exhaustive:
        return f"Exhaustive: all {1 << oracle.n:,} sets of {oracle.n} elements."
    return f"Sampled, so not a proof: {oracle.calls:,} calls, among the 2^{oracle.n} sets."


def evidence(
    oracle: AuditOracle, method: str, searches: dict[str, int], tolerance: float | None = None
) -> Evidence:
    total = sum(searches.values())
    return Evidence(
        method=method,
        tried=total,
        met=total,
        tolerance=tolerance,
        searches=searches if len(searches) > 1 else {},
        seconds=round(time.monotonic() - oracle.started, 2),
        interrupted=oracle.interrupted,
    )


def result_of(audit: Audit, verdict: Verdict, reason: str, **more: Any) -> Result:
    name = short_name(audit.target)
    return Result(
        name=name,
        verdict=verdict,
        title=f"{name} is {claimed(audit)}",
        role="guarantee",
        statement=_STATEMENTS[audit.kind] + " And f(A + e) ≥ f(A) for all A and e." * audit.monotone,
        reason=reason,
        counterexample=_case(audit.violation) if audit.violation else None,
        audit=audit,
        **more,
    )


def claimed(audit: Audit) -> str:
    return "a matroid" if audit.kind == "matroid" else "monotone and " * audit.monotone + "submodular"


def told(violation: Violation) -> str:
    A, B = set_text(violation.A), set_text(violation.B)
    if violation.axiom == "empty-set":
        return "The empty set is not independent."
    if violation.axiom == "hereditary":
        return f"B = {B} is independent, but its subset A = {A} is not."
    if violation.axiom == "exchange":
        return f"A = {A} and the larger B = {B} are independent, but no element of B ∖ A can join A."
    if violation.axiom == "monotone":
        before, after = value_texts(violation.values)
        return f"Adding element {violation.element} to A = {A} lowers f from {before} to {after}."
    low, high = figures(*_gains(violation))
    return f"Element {violation.element} gains {low} on A = {A}, but {high} on B = {B}."


def value_texts(values: Sequence[Exact]) -> list[str]:
    """Pairs of values, with enough digits to read their differences however large they are."""
    gain = largest(after - before for before, after in zip(values[::2], values[1::2], strict=True))
    hidden = (largest(values) // gain).bit_length() * 3 // 10 if gain else 0
    return figures(*values, fewest=max(6, hidden + 4))


def _gains(violation: Violation) -> tuple[Fraction, Fraction]:
    a, ae, b, be = violation.values
    return ae - a, be - b


def _case(violation: Violation) -> Case:
    A, B, e = violation.positions
    inputs: dict[str, dict[str, Any]] = {
        "A": {"type": "set", "text": set_text(violation.A), "elements": list(A)},
        "B": {"type": "set", "text": set_text(violation.B), "elements": list(B)},
    }
    if e is None:
        return Case(inputs=inputs)
    inputs["element"] = {"type": "number", "text": violation.element, "value": str(e)}
    details = dict(zip(("f(A)", "f(A + e)", "f(B)", "f(B + e)"), value_texts(violation.values), strict=False))
    if violation.axiom == "monotone":
        right, left = violation.values
    else:
        left, right = _gains(violation)
        details |= dict(zip(("gain on A", "gain on B"), figures(left, right), strict=True))
    details["excess"] = figure(right - left)
    if violation.allowance:
        details["allowance"] = figure(violation.allowance, 2)
    return Case(inputs=inputs, left=left, right=right, details=details)
