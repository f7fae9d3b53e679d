"""A user's guarantee told in full, laid out for a terminal. Nothing in it depends on the clock."""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len

from submodcheck.reports import audits, guarantees, proofs, wording
from submodcheck.reports.text import clean, more, plain_prose, shorten, source_code
from submodcheck.reports.witnesses import Witness, by_size, elements_of, lost_case, set_name, worst_witness
from submodcheck.verify.results import Audit, Comparison, Result

WIDTH = 80
MAX_TEST = 2000
"""The longest regression test that is printed, in characters."""

_MARGIN = 13
_WHOLE_TABLE_N = 4
_MOST_VALUES, _MOST_OUTPUTS, _MOST_COMPARISONS, _MOST_TRACEBACK = 12, 4, 4, 21
_GLUE = "\0"  # a space at which no line ends; cleaned text has none of its own
_FORMULA_SPACE = re.compile(r"(?<=\b[nk]) (?==)|(?<=\b[nk] =) |(?<=≈) ")


class Line(NamedTuple):
    """``label`` is padded to the margin, or empty on a line that must not be indented."""

    label: str
    text: str


def lesson(result: Result, width: int = WIDTH, spell: Callable[[str], str] = str) -> list[Line]:
    """What follows the heading. ``spell`` rewrites the characters that the terminal lacks."""
    page = _Lesson(max(min(width, WIDTH) - _MARGIN, 20), spell)
    page.tell(result)
    return page.lines


def _equations(texts: dict[str, str]) -> str:
    return ", ".join(f"{shorten(name, 40)} = {shorten(text)}" for name, text in texts.items())


def _operand(number: str) -> str:
    return f"({number})" if number.startswith("-") else number


class _Lesson:
    def __init__(self, room: int, spell: Callable[[str], str]) -> None:
        self.room, self.spell = room, spell
        self.lines: list[Line] = []

    def tell(self, result: Result) -> None:
        self.say(
            "Measured" if guarantees.is_measurement(result) else "Claim",
            plain_prose(shorten(result.statement, 2000)),
        )
        if result.audit:
            self.audit(result, result.audit)
            return
        label = "Fault" if result.fault else "Found" if result.verdict == "passed" else "Why"
        self.say(label, guarantees.finding(result))
        if proofs.applies(result):
            self.proof(result)
        elif result.counterexample:
            self.case("Smallest", Witness(result, result.counterexample))
            if result.fault in (None, "ratio") and guarantees.worst(result):
                same = result.tightest and not worst_witness(result)
                self.say("Worst", "No worse ratio was found." if same else guarantees.worst(result))
            elif (worst := worst_witness(result)) and worst.is_violation:
                self.say("Worst", guarantees.worst(result))
            if result.evidence and result.evidence.interrupted:
                self.say("Search", "Interrupted, so a smaller or worse instance may exist.")
        else:
            if lost := lost_case(result):
                self.case("Instance", lost)
            self.account(result)
        if reverse := guarantees.reverse_command(result):
            self.put("Reverse", self.safe(reverse).split("\n"))
        else:
            self.say("Note", plain_prose(shorten(result.note, 2000)))
        for warning in result.warnings:
            self.say("Warning", shorten(warning))
        if result.command:  # left to the terminal to wrap, so that it can be copied
            self.put("Repeat" if proofs.applies(result) else "Replay", self.safe(result.command).split("\n"))
        self.test(result.regression_test)

    def audit(self, result: Result, audit: Audit) -> None:
        self.say("Why" if result.verdict == "inconclusive" else "Found", audits.finding(result))
        gains = [
            f"f({side.name} + e) - f({side.name}) = {side.with_it} - {_operand(side.without)} = {side.gain}"
            for side in audits.sides(result)
            if side.gain
        ]
        self.say("Gains" if gains else "", *gains, audits.remarks(result))
        for name, fault in audits.rows(audit.faults):
            self.say("Fault", f"{name}: {shorten(fault.text)}")
            self.user_lines(fault.traceback)
        self.say("Also", *(f"{name}: {shorten(each.text)}" for name, each in audits.rows(audit.properties)))
        self.say("Method", audits.method(result))
        self.say("Compared", guarantees.searches(result.evidence) if result.evidence else "")
        self.say("Precision", shorten(audit.precision))
        self.say("Note", plain_prose(shorten(result.note, 2000)))
        for warning in result.warnings:
            self.say("Warning", shorten(warning))
        if result.command:
            self.put("Repeat", self.safe(result.command).split("\n"))
        self.say("Guarantees", *audits.guarantees(result))

    def account(self, result: Result) -> None:
        self.say("Worst", guarantees.worst(result))
        self.say("Closest", guarantees.closest(result))
        if evidence := result.evidence:
            self.say("Cases", guarantees.tally(evidence))
            self.say("Searches", guarantees.searches(evidence))
            self.say("Sizes", guarantees.sizes(result))
            self.say("Method", shorten(evidence.method))
            self.say("Precision", guarantees.precision(evidence))

    def proof(self, result: Result) -> None:
        proof = proofs.proof_of(result)
        self.say("Scope", proofs.scope(result))
        self.say("Worst", proofs.worst(result))
        if table := proofs.size_table(result):
            self.say("By size" if proofs.is_complete(result) else "So far", *table.lines())
        if case := result.counterexample or result.tightest:
            label, heading = (
                ("Fails on", "") if result.counterexample else ("Function", proofs.case_heading(result))
            )
            if case.execution:
                self.case(label, Witness(result, case), heading)
            else:
                self.named_sets(label, Witness(result, case))
        steps = [plain_prose(shorten(step, 2000)) for step in proof.steps[: proofs.MAX_STEPS]]
        numbered = [f"({number}) {step}" for number, step in enumerate(steps, 1)]
        self.say("Steps", *numbered, more(len(proof.steps) - len(steps), "step"))
        self.say("Explored", proofs.work(result))
        self.say("Evidence", proofs.certificates(result))
        self.say("Method", shorten(result.evidence.method) if result.evidence else "")

    def named_sets(self, label: str, witness: Witness) -> None:
        """A case of an inequality, which runs no algorithm."""
        case = witness.case
        sets = {name: stored for name, stored in case.inputs.items() if stored.get("type") == "set"}
        named = {name: wording.input_text(stored) for name, stored in sets.items()}
        self.say(label, ", ".join(filter(None, [witness.setting, _equations(named)])))
        self.values(witness)
        self.say("", *(_equations({name: text}) for name, text in case.details.items()))
        left, right = wording.sides(case)
        if left:
            self.say(
                "Sides",
                f"left {left}, right {right}; the claim needs left {wording.RELATIONS[case.relation]} right",
            )

    def case(self, label: str, witness: Witness, heading: str = "") -> None:
        self.say(label, ": ".join(filter(None, [heading, witness.setting])))
        self.values(witness)
        self.say("Returned", *witness.returned(_MOST_OUTPUTS))
        if witness.is_random or witness.execution.is_sampled:
            confidence = shorten(witness.case.details.get("confidence", ""))
            self.say("Mean", witness.mean * witness.is_random, confidence)
        self.say(witness.best_label, witness.best_text)
        if not witness.differential:
            self.say("Ratio", witness.comparison_with_claim)
        elif witness.is_random or (witness.best and witness.best.value != witness.case.right):
            self.say("Means", witness.comparison_with_claim)
        decisive = witness.decisive
        rows = [row for each in decisive[:_MOST_COMPARISONS] for row in self.comparison(each)]
        self.say(
            "Misled by" if witness.is_violation else "Decisive",
            *rows,
            more(len(decisive) - _MOST_COMPARISONS, "comparison"),
        )
        self.user_lines(witness.execution.traceback)

    def user_lines(self, traceback: str) -> None:
        trace = self.safe(source_code(traceback)).splitlines()
        if len(trace) > _MOST_TRACEBACK:
            trace = ["…", *trace[-_MOST_TRACEBACK:]]
        if trace:
            self.put("Traceback", [""])
            self.lines += [Line("", self.spell(f"    {shorten(line, 300)}".rstrip())) for line in trace]

    def comparison(self, comparison: Comparison) -> list[str]:
        text, values = shorten(comparison.text, 300), f"({shorten(comparison.values, 80)})"
        joined = f"{text}  {values}"
        return [joined] if len(self.safe(joined)) <= self.room else [text, f"  {values}"]

    def values(self, witness: Witness) -> None:
        """The whole table if it is small. Otherwise the sets that the decisive comparisons read."""
        if not witness.values:
            self.say("", shorten(witness.function, 160))
            return
        masks = list(range(len(witness.values)))
        if (witness.n or 0) > _WHOLE_TABLE_N + witness.against:  # two runs read more than one's comparisons
            masks = by_size(witness.decisive_sets or witness.in_table(witness.execution.queried))
            masks = masks[:_MOST_VALUES]
        columns = [(self.safe(set_name(elements_of(m))), self.safe(witness.value(m))) for m in by_size(masks)]
        self.put("", list(self.table(columns)))
        if len(masks) < len(witness.values):
            self.say("", f"({len(masks)} of the {len(witness.values):,} values of f)")

    def table(self, columns: list[tuple[str, str]]) -> Iterator[str]:
        top, bottom = start = "S   ", "f(S)"
        for name, value in columns:
            width = max(len(name), len(value))
            if len(top) + 2 + width > self.room and (top, bottom) != start:
                yield from (top, bottom)
                top, bottom = start
            top, bottom = f"{top}  {name:^{width}}", f"{bottom}  {value:^{width}}"
        if columns:
            yield from (top, bottom)

    def test(self, source: str) -> None:
        if len(source) > MAX_TEST:
            self.say(
                "Test", "The regression test is too long to print. It is in the JSON and the HTML report."
            )
        elif source:
            lines = ["", "# A regression test, ready to paste:", *source_code(source).splitlines()]
            self.lines += [Line("", self.safe(line)) for line in lines]

    def say(self, label: str, *paragraphs: str) -> None:
        rows = []
        for paragraph in paragraphs:
            for text in self.spell(_FORMULA_SPACE.sub(_GLUE, clean(paragraph))).splitlines():
                room = self.room if cell_len(text) <= len(text) else self.room // 2
                rows += textwrap.wrap(text, room, break_on_hyphens=False)
        self.put(label, [row.replace(_GLUE, " ") for row in rows])

    def put(self, label: str, rows: Sequence[str]) -> None:
        for index, row in enumerate(rows):
            self.lines.append(Line(f"  {'' if index else label}".ljust(_MARGIN if row else 0), row.rstrip()))

    def safe(self, text: str) -> str:
        return self.spell(clean(text))
