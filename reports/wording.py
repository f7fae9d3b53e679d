"""The words and figures for one result, shared by the page and the terminal."""

import math
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from submodcheck.reports import proofs
from submodcheck.reports.text import count, shorten
from submodcheck.verify.numbers.rationals import parse
from submodcheck.verify.numbers.text import (
    amount,
    apart,
    both,
    brief,
    decimal,
    digits_to_tell_apart,
    set_text,
)
from submodcheck.verify.results import Case, Evidence, Result

MAX_TABLE_N = 5
"""The largest ground set whose value table is shown."""

RELATIONS = {">=": "≥", "<=": "≤", "==": "="}
_KINDS = {
    "statement": "statement false",
    "proof-step": "proof step false",
    "gap": "gap, no counterexample known",
}


class Status(NamedTuple):
    """How a verdict reads. ``tone`` picks its colour and its mark. A proof's ``reach`` must follow it."""

    tone: Literal["proved", "passed", "erratum", "failed", "inconclusive"]
    words: str
    reach: str = ""

    def phrase(self, *, loud: bool = False) -> str:
        return f"{self.words.upper() if loud else self.words} {self.reach}".rstrip()


def status(result: Result) -> Status:
    """The verdict in words that keep a known erratum apart from a failure."""
    if result.expected:
        if result.verdict == "refuted":
            return Status("erratum", "refuted as expected")
        return Status("failed", "not reproduced")
    subject = "repair " if result.role == "erratum" else ""
    reach = f"for {proofs.reach(result)}" if result.proof and result.verdict == "proved" else ""
    return Status(
        "failed" if result.verdict == "refuted" else result.verdict, subject + result.verdict, reach
    )


def title(result: Result) -> str:
    return shorten(result.title or result.name, 160)


def full_title(result: Result) -> str:
    """The title after its group, unless it already starts with that."""
    own = title(result)
    return own if own.startswith(result.group) else f"{shorten(result.group, 80)}: {own}"


def name_apart(result: Result) -> str:
    """The name, unless the title gives it. A guarantee's title is a sentence about its name."""
    given = result.name in full_title(result) if result.role == "guarantee" else result.name == title(result)
    return "" if given else shorten(result.name, 160)


def named_title(result: Result) -> str:
    name = name_apart(result)
    return f"{full_title(result)} [{name}]" if name else full_title(result)


def kind(result: Result) -> str:
    return _KINDS[result.erratum.kind] if result.erratum else "known fault"


def reason(result: Result) -> str:
    """Why the verdict is not the plain good one."""
    if result.expected and result.verdict != "refuted" and not result.reason:
        return f"This erratum's witness must refute the printed text, but the verdict is {result.verdict}."
    return shorten(result.reason, 2000)


def worst(result: Result) -> str:
    """The worst case against its bound: ``"0.5 vs 0.25"`` or ``"slack 0.1"``."""
    if result.proof:
        return proofs.worst_in_brief(result)
    evidence = result.evidence
    least = min(filter(math.isfinite, evidence.observed), default=None) if evidence else None
    if evidence and evidence.measure == "ratio" and math.isfinite(evidence.bound):
        ratio = least if result.worst_ratio is None else result.worst_ratio
        if ratio is not None:
            return " vs ".join(apart(Fraction(ratio), Fraction(evidence.bound)))
    if result.worst_ratio is not None:
        return decimal(result.worst_ratio, 3)
    return "" if least is None else f"slack {decimal(least, 2)}"


def worst_in_full(result: Result) -> str:
    """The worst ratio, with the value and optimum that give it."""
    named = (("value", result.value), ("optimum", result.optimum))
    parts = ", ".join(f"{name} {brief(number)}" for name, number in named if number is not None)
    if result.worst_ratio is None:
        return parts
    return both(result.worst_ratio) + (f" ({parts})" if parts else "")


def cases(result: Result) -> str:
    """How many cases met the hypotheses. A proof has none to count."""
    return f"{result.evidence.met:,}" if result.evidence and not result.proof else ""


def tally(evidence: Evidence) -> str:
    """Cases tried, met and undecided, and the tolerance if floats decided."""
    sentence = f"{count(evidence.tried, 'case')} tried, {evidence.met:,} met the hypotheses"
    if evidence.undecided:
        sentence += f" and were decided, {evidence.undecided:,} more were undecided"
    if evidence.tolerance is not None:
        sentence += f". Floats decided, with tolerance {evidence.tolerance:g}"
    return sentence + "."


def sides(case: Case) -> tuple[str, str]:
    """Both sides, in forms that differ if the sides do."""
    if case.left is None or case.right is None:
        return "", ""
    digits = digits_to_tell_apart(case.left, case.right)
    left, right = both(case.left, digits), both(case.right, digits)
    if case.left != case.right and decimal(case.left, digits) == decimal(case.right, digits):
        gap = case.left - case.right
        left += f" ({'more' if gap > 0 else 'less'} by {decimal(abs(gap), 2)})"
    return left, right


def input_text(stored: dict[str, Any]) -> str:
    if stored.get("type") == "set" and stored.get("elements") == []:
        return "∅"
    texts = (stored.get("text"), stored.get("type"), "no description")
    return shorten(next(text for text in texts if text and isinstance(text, str)))


def value_table(stored: dict[str, Any]) -> list[tuple[str, str]]:
    """Each set and its value, smallest sets first; nothing unless ``stored`` is a small function."""
    n, values = stored.get("n"), stored.get("values")
    if stored.get("type") != "function" or type(n) is not int or not 0 <= n <= MAX_TABLE_N:
        return []
    if not isinstance(values, list | tuple) or len(values) != 1 << n:
        return []
    sets = {mask: [i for i in range(n) if mask >> i & 1] for mask in range(1 << n)}
    return [
        (set_text(sets[mask]), stored_number(values[mask]))
        for mask in sorted(sets, key=lambda mask: (len(sets[mask]), sets[mask]))
    ]


def stored_number(value: object) -> str:
    if isinstance(value, list | dict):
        return "not a number"
    try:
        return brief(parse(str(value)), 5)
    except ValueError:
        return shorten(str(value), 20)


def answer(result: Result) -> tuple[str, str, str]:
    """A solution's value, optimum and ratio. Against an upper bound, the last two are marked."""
    bound = result.solution.upper_bound if result.solution and result.optimum is None else None
    optimum = result.optimum if bound is None else bound
    ratio = result.worst_ratio
    feasible = not result.solution or result.solution.feasible
    if ratio is None and feasible and result.value is not None and optimum is not None and optimum > 0:
        ratio = Fraction(result.value) / optimum if bound is None or result.value >= 0 else None
    at_most, at_least = ("", "") if bound is None else ("≤ ", "≥ ")
    return (
        "" if result.value is None else amount(result.value),
        "" if optimum is None else at_most + amount(optimum),
        "" if ratio is None else at_least + apart(ratio, Fraction(1))[0],
    )


def labelled_set(labels: tuple[str, ...], limit: int = 600) -> str:
    """A set in the user's own labels, cut to about ``limit`` characters."""
    if len(joined := ", ".join(labels)) <= limit:
        return set_text(labels, ", ", empty="{}")
    return f"{set_text([joined[:limit].rsplit(', ', 1)[0], '…'], ', ')} ({count(len(labels), 'element')})"


def parameters(values: dict[str, str]) -> str:
    return shorten(", ".join(f"{name} = {value}" for name, value in values.items()))
