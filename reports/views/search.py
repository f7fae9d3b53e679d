"""A search for a counterexample to a user's guarantee."""

import math
from collections import Counter
from fractions import Fraction

from submodcheck.reports import wording
from submodcheck.reports.text import count, ranges, shorten
from submodcheck.reports.views.base import View
from submodcheck.reports.views.layout import Layout
from submodcheck.reports.witnesses import ShownCase, is_differential, lost_case, worst_witness
from submodcheck.verify.numbers.text import apart, both, decimal, digits_to_tell_apart
from submodcheck.verify.results import Evidence, Result, SizeSummary

FAULTS = {
    "ratio": "Ratio too low",
    "mismatch": "Different values",
    "infeasible": "Infeasible answer",
    "repeated-element": "Repeated element",
    "unknown-element": "Unknown element",
    "invalid-output": "Invalid output",
    "exception": "Exception",
    "hang": "Hang",
    "queries": "Too many queries",
    "unseeded-randomness": "Unseeded randomness",
    "state": "State kept between runs",
}


_FEW_CASES = 5  # with fewer at some n, that n was visited rather than searched


def finding(result: Result) -> str:
    """The fault by name, then what happened."""
    name = f"{FAULTS[result.fault]}." if result.fault else ""
    if is_measurement(result):
        return f"{wording.reason(result)} This is what a search found, not a proof.".strip()
    if result.verdict == "passed":
        name = "No violation found. This is evidence, not a proof."
    return f"{name} {wording.reason(result)}".strip()


def is_measurement(result: Result) -> bool:
    """Whether a search set two algorithms against each other, with nothing claimed."""
    stated = result.guarantee
    return bool(
        result.verdict == "passed" and stated and stated.against and not (stated.ratio or stated.queries)
    )


def tally(evidence: Evidence) -> str:
    """Cases tried, met and undecided."""
    text = f"{evidence.tried:,} tried, {evidence.met:,} met the hypotheses and were decided"
    text += f", {evidence.undecided:,} undecided" if evidence.undecided else ""
    return text + ("; interrupted" if evidence.interrupted else "")


def searches(evidence: Evidence) -> str:
    ran = sorted(evidence.searches.items(), key=lambda item: -item[1])
    return shorten(", ".join(f"{name} ({cases:,})" for name, cases in ran))


def precision(evidence: Evidence) -> str:
    """Whatever was not decided exactly."""
    sentences = []
    if evidence.tolerance is not None:
        sentences.append(f"Floats decided some cases, with tolerance {evidence.tolerance:g}.")
    if estimated := {size.n for size in evidence.sizes if size.estimated}:
        sentences.append(f"The worst ratio is a sample's mean at n = {ranges(estimated)}.")
    return " ".join(sentences)


def sizes_in_brief(result: Result) -> str:
    """``"n = 1 to 7"``: the sizes that were searched, or else those that were visited."""
    cases = _cases_by_n(result)
    searched = [n for n in cases if cases[n] >= _FEW_CASES]
    return f"n = {ranges(searched or cases)}" if cases else ""


def sizes(result: Result) -> str:
    """The sizes that were searched, kept apart from those with an instance or two."""
    cases = _cases_by_n(result)
    if not cases:
        return ""
    visited = {n for n in cases if cases[n] < _FEW_CASES}
    parts = []
    if searched := cases.keys() - visited:
        parts.append(f"n = {ranges(searched)}{_ks(result, searched)}")
    if visited:
        most = max(cases[n] for n in visited)
        each = " each" if len(visited) > 1 else ""
        parts.append(
            f"{'only' if most == 1 else 'at most'} {count(most, 'case')}{each} at n = {ranges(visited)}"
        )
    return "; ".join(parts) + ". No other size was tried."


def summaries(result: Result) -> tuple[SizeSummary, ...]:
    return result.evidence.sizes if result.evidence else ()


def size_name(size: SizeSummary) -> str:
    return f"n = {size.n}" + ("" if size.k is None else f", k = {size.k}")


def states_ratio(result: Result) -> bool:
    """Whether a ratio is claimed, so that the stored bound means something."""
    return not is_differential(result) and (not result.guarantee or result.guarantee.ratio is not None)


def claimed(result: Result, bound: float | None) -> Fraction | None:
    """A stored ``bound``, if it is a ratio that is claimed."""
    return Fraction(bound) if bound is not None and math.isfinite(bound) and states_ratio(result) else None


def worst_in_brief(result: Result) -> str:
    """``"0.5 vs 0.632"``, for a table. A fault that is no ratio is named instead."""
    if result.fault not in (None, "ratio"):
        return FAULTS[result.fault or "ratio"].lower()
    ratio, estimated = _worst(result)
    if ratio is None or is_differential(result):
        return ""
    claim = claimed(result, result.evidence.bound if result.evidence else None)
    shown = (decimal(ratio, 3),) if claim is None else apart(ratio, claim)
    return "≈ " * estimated + " vs ".join(shown)


def worst(result: Result) -> str:
    """The worst ratio found, where, and the claim there."""
    ratio, estimated = _worst(result)
    if ratio is None or is_differential(result):
        return ""
    if size := next((size for size in summaries(result) if size.worst_ratio == ratio), None):
        return _against_claim(result, ratio, size.bound, size_name(size), estimated)
    return _against_claim(result, ratio, result.evidence.bound if result.evidence else None, "", estimated)


def closest(result: Result) -> str:
    """Where the claim varies with the size, the least margin need not be at the worst ratio."""
    if not result.evidence or not states_ratio(result) or result.verdict == "refuted":
        return ""
    margins = [
        (round(size.worst_ratio - Fraction(size.bound), 12), index, size.worst_ratio, size)
        for index, size in enumerate(result.evidence.sizes)
        if size.worst_ratio is not None and size.bound is not None and 0 < size.bound < 1
    ]
    if len({size.bound for *_, size in margins}) < 2:
        return ""
    _, _, ratio, size = min(margins)
    if ratio == _worst(result)[0]:
        return ""
    return _against_claim(result, ratio, size.bound, size_name(size), size.estimated)


def _worst(result: Result) -> tuple[Fraction | None, bool]:
    """The worst ratio, and whether it is an estimate."""
    execution = result.tightest.execution if result.tightest else None
    if result.worst_ratio is not None:
        return result.worst_ratio, bool(execution and execution.is_sampled)
    found = ((size.worst_ratio, size.estimated) for size in summaries(result) if size.worst_ratio is not None)
    return min(found, default=(None, False))


def _against_claim(result: Result, ratio: Fraction, bound: float | None, place: str, estimated: bool) -> str:
    claim = claimed(result, bound)
    digits = 4 if claim is None else digits_to_tell_apart(ratio, claim, 4, 12)
    text = f"about {decimal(ratio, digits)} (an estimate)" if estimated else both(ratio, digits)
    text += f" at {place}" if place else ""
    return text if claim is None else f"{text}, against the claimed {decimal(claim, digits)}"


def _cases_by_n(result: Result) -> Counter[int]:
    cases = Counter[int]()
    for size in summaries(result):
        cases[size.n] += size.cases
    return +cases


def _ks(result: Result, searched: set[int]) -> str:
    pairs = {(size.n, size.k) for size in summaries(result) if size.n in searched and size.k is not None}
    ks = {k for _, k in pairs}
    if len(ks) <= 1:
        return "".join(f" with k = {k}" for k in ks)
    if sum(1 <= k <= n for n, k in pairs) == sum(searched):
        return " with every k from 1 to n"
    return f" with some k from {min(ks)} to {max(ks)}"


def tell_claim(result: Result, out: Layout) -> None:
    """The claim, and what came of it."""
    out.say("Measured" if is_measurement(result) else "Claim", wording.prose(result.statement))
    out.say("Fault" if result.fault else "Found" if result.verdict == "passed" else "Why", finding(result))


def _tell(result: Result, out: Layout) -> None:
    tell_claim(result, out)
    if result.counterexample:
        out.case("Smallest", ShownCase(result, result.counterexample))
        if result.fault in (None, "ratio") and worst(result):
            same = result.tightest and not worst_witness(result)
            out.say("Worst", "No worse ratio was found." if same else worst(result))
        elif (case := worst_witness(result)) and case.is_violation:
            out.say("Worst", worst(result))
        if result.evidence and result.evidence.interrupted:
            out.say("Search", "Interrupted, so a smaller or worse instance may exist.")
    else:
        if lost := lost_case(result):
            out.case("Instance", lost)
        out.say("Worst", worst(result))
        out.say("Closest", closest(result))
        if evidence := result.evidence:
            out.say("Cases", tally(evidence))
            out.say("Searches", searches(evidence))
            out.say("Sizes", sizes(result))
            out.say("Method", shorten(evidence.method))
            out.say("Precision", precision(evidence))
    out.ending(result, "Replay")


VIEW = View(
    template="views/search.html", tell=_tell, finding=finding, worst=worst_in_brief, sizes=sizes_in_brief
)
