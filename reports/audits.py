"""The words for an audit, shared by the page and the terminal."""

from typing import NamedTuple

from submodcheck.reports import wording
from submodcheck.reports.text import count, shorten
from submodcheck.verify.model.statements import short_name
from submodcheck.verify.results import Audit, Finding, Result

_MOST_ROWS = 20
_WHOLE_SET = 12  # larger sets are shown cut short
_NAMES = {
    "empty-set": "f(∅)",
    "unsteady": "Unsteady answers",
    "not-finite": "NaN or infinity",
    "not-a-number": "Not a number",
    "not-a-boolean": "Not a boolean",
    "non-negative": "Non-negative",
    "marginal": "Marginal gains",
}


class Side(NamedTuple):
    """One set of a violation. The three figures are empty for a matroid."""

    name: str
    members: str
    without: str = ""
    with_it: str = ""
    gain: str = ""


def headline(result: Result) -> str:
    audit = _audit(result)
    name = shorten(short_name(audit.target), 120)
    what = "submodular" if audit.kind == "function" else "a matroid"
    if result.verdict == "refuted":
        noun = "function" if audit.kind == "function" else "family of sets"
        return f"{name if audit.functions is None else f'A {noun} drawn'} is not {what}."
    if result.verdict == "proved":
        return f"{name} is {what} on these {count(audit.n, 'element')}."
    if result.verdict == "passed":
        return f"No violation of “{wording.title(result)}” found."
    return f"The audit of {name} is inconclusive."


def finding(result: Result) -> str:
    """What the verdict means here."""
    audit = _audit(result)
    if result.verdict == "proved":
        subject = "function" if audit.kind == "function" else "oracle"
        return f"It holds exactly, for this one {subject} on these {count(audit.n, 'element')}."
    if result.verdict == "passed" and audit.exhaustive:
        return "No violation beyond the tolerance, on any set. Floats give no proof."
    if result.verdict == "passed":
        return "No violation on the sets tried. This is evidence, not a proof."
    return wording.reason(result)


def sides(result: Result) -> list[Side]:
    """A and B with their values, or nothing if the violation has no sets."""
    case, violation = result.counterexample, _audit(result).violation
    if case is None or violation is None or violation.axiom == "empty-set":
        return []
    return [
        Side(
            name,
            wording.input_text(case.inputs.get(name, {})),
            *(
                shorten(case.details.get(key, ""), 60)
                for key in (f"f({name})", f"f({name} + e)", f"gain on {name}")
            ),
        )
        for name in "AB"
    ]


def remarks(result: Result) -> str:
    """How large the violation is, and whether it is minimal."""
    case, violation = result.counterexample, _audit(result).violation
    if case is None or violation is None or violation.axiom == "empty-set":
        return ""
    parts = []
    if excess := case.details.get("excess"):
        allowance = case.details.get("allowance")
        parts.append(
            f"The gain rises by {excess}"
            + (f"; rounding explains at most {allowance}." if allowance else ".")
        )
    if len(violation.B) > _WHOLE_SET:
        shared = set(violation.A)
        added = tuple(name for name in violation.B if name not in shared)
        parts.append(f"B ∖ A is {wording.set_text(added, 120)}.")
    parts.append(
        "No element can be dropped." if violation.minimal else "Time ran out, so smaller sets may do."
    )
    return shorten(" ".join(parts))


def rows(findings: dict[str, Finding]) -> list[tuple[str, Finding]]:
    """Each finding under its name for a reader."""
    named = list(findings.items())[:_MOST_ROWS]
    return [(_NAMES.get(key) or shorten(key.replace("-", " ").capitalize(), 30), each) for key, each in named]


def method(result: Result) -> str:
    audit, text = _audit(result), shorten(result.evidence.method) if result.evidence else ""
    if audit.functions is not None and result.verdict != "passed":
        text += f" Hypothesis drew {audit.functions:,} in all; this is the simplest that did not pass."
    return (text + " Interrupted." * bool(result.evidence and result.evidence.interrupted)).strip()


def guarantees(result: Result) -> list[str]:
    return [shorten(line) for line in _audit(result).guarantees[:_MOST_ROWS]]


def _audit(result: Result) -> Audit:
    assert result.audit is not None
    return result.audit
