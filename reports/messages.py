"""One result told in full, as plain text."""

from collections.abc import Iterator

from submodcheck.reports import proofs, wording
from submodcheck.reports.lessons import lesson
from submodcheck.reports.text import clean, plain_prose, shorten
from submodcheck.verify.results import Case, Result

REPLAY = "Replay"


def describe(result: Result) -> str:
    """The claim, its verdict, both sides on its worst instance, and the command that replays it."""
    lines = [heading(result)]
    if result.role == "guarantee":
        lines += [label + text for label, text in lesson(result)]
    else:
        lines += [f"  {label}: {text}".replace("\n", "\n    ") for label, text in facts(result)]
    return "\n".join(lines)


def heading(result: Result) -> str:
    return clean(f"{wording.status(result).phrase(loud=True)}: {wording.named_title(result)}")


def facts(result: Result) -> list[tuple[str, str]]:
    """Labelled lines, safe to print."""
    return [(clean(label), clean(text)) for label, text in _facts(result) if text]


def _facts(result: Result) -> Iterator[tuple[str, str]]:
    yield "Answer" if result.solution else "Claim", _prose(result.statement)
    yield "Source", shorten(result.source)
    yield "Hypotheses", _prose(result.hypotheses)
    yield "Why", wording.reason(result)
    yield "Scope", proofs.scope(result)
    if result.erratum:
        yield "Fault", _prose(result.erratum.fault)
        yield "Repair", _prose(result.erratum.repair)
    if solution := result.solution:
        yield "Algorithm", shorten(solution.algorithm)
        yield "Fault", result.fault or ""
        if result.value is not None or solution.elements:
            breach = "" if solution.feasible else ", infeasible"
            yield "Its set", wording.labelled_set(solution.elements) + breach
        if solution.optimal_elements:
            yield "An optimal set", wording.labelled_set(solution.optimal_elements)
        yield from zip(("Value", "Optimum", "Ratio"), wording.answer(result), strict=True)
        yield "Guarantee", shorten(solution.guarantee)
        yield "Practical parameters", wording.parameters(solution.parameters)
    elif result.proof:
        yield "Worst ratio", proofs.worst(result)
        for number, step in enumerate(result.proof.steps[: proofs.MAX_STEPS], 1):
            yield f"Step {number}", _prose(step)
        yield "Explored", proofs.work(result)
    else:
        yield "Values" if result.worst_ratio is None else "Worst ratio", wording.worst_in_full(result)
    if result.solution and result.counterexample and result.counterexample.execution:
        for line in shorten(result.counterexample.execution.traceback, 4000).splitlines():
            yield "  traceback", line
    elif result.counterexample:
        yield from _case("Counterexample", result.counterexample)
    elif result.tightest:
        yield from _case("Tightest case", result.tightest)
    if result.evidence:
        yield "Evidence", proofs.certificates(result) if result.proof else wording.tally(result.evidence)
        yield "Method", shorten(result.evidence.method)
    yield "Note", _prose(result.note)
    yield REPLAY, result.command


def _case(label: str, case: Case) -> Iterator[tuple[str, str]]:
    left, right = wording.sides(case)
    yield label, f"the claim needs left {case.relation} right" if left else "the instance below"
    yield "  left", left
    yield "  right", right
    for name, stored in case.inputs.items():
        name = shorten(name, 40)
        yield f"  {name}", wording.input_text(stored)
        yield f"  values of {name}", ", ".join(f"{s}: {value}" for s, value in wording.value_table(stored))
    for name, text in case.details.items():
        yield f"  {shorten(name, 40)}", shorten(text)


def _prose(text: str) -> str:
    return plain_prose(shorten(text, 2000))
