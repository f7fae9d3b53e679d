"""A run's summary in the terminal."""

import unicodedata
from collections.abc import Iterable, Iterator

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from submodcheck.reports import atlas_text, guarantees, messages, wording
from submodcheck.reports.lessons import lesson
from submodcheck.reports.outline import Entry, Group, Outline
from submodcheck.reports.text import clean, plain_prose, shorten
from submodcheck.verify.results import Result, Run

FEW = 15
"""Up to this many results, proof steps get rows of their own."""

_STYLES = {
    "proved": "bold green",
    "passed": "green",
    "erratum": "blue",
    "failed": "bold red",
    "inconclusive": "bold yellow",
    "yours": "bold cyan",
}
_ASCII = {
    **{"≥": ">=", "≤": "<=", "≠": "!=", "≈": "~", "…": "...", "∅": "{}", "→": "->", "·": "*", "×": "x"},
    **{"∪": "|", "∩": "&", "∖": "\\", "∨": "v", "∧": "^", "∈": "in", "∉": "not in", "⊆": "<=", "−": "-"},
    **{"ε": "eps", "δ": "delta", "α": "alpha", "η": "eta", "Σ": "sum", "∇": "grad ", "§": "s. ", "–": "-"},
    **{"²": "^2", "³": "^3", "⁴": "^4", "⁵": "^5", "’": "'"},
}


def print_summary(run: Run, console: Console | None = None) -> None:
    """Print what holds, then each failure or inconclusive result in full, then the headline.

    A run of one guarantee is told in full, whatever its verdict, and only the atlas's table is added.
    """
    _Summary(Outline([run]), console or Console()).print()


class _Summary:
    def __init__(self, outline: Outline, console: Console) -> None:
        self.outline = outline
        self.console = console

    def print(self) -> None:
        outline = self.outline
        if outline.lone:
            self.in_full(outline.lone.result)
            if outline.atlas:
                self.console.print()
                self.atlas()
            return
        if outline.atlas:
            self.atlas()
            self.console.print()
        if outline.lists_guarantees:
            self.guarantees()
        if outline.groups or outline.strengthenings:
            self.claims()
        if outline.errata:
            self.errata()
        for instance in outline.instances:
            self.solutions(instance)
        for entry in outline.problems:
            self.in_full(entry.result)
            self.console.print()
        tone = "failed" if outline.failures else "inconclusive" if outline.inconclusive else ""
        self.line(outline.headline, _STYLES.get(tone, "bold"))

    def atlas(self) -> None:
        atlas = self.outline.atlas
        for block in atlas_text.blocks(atlas):
            self.line(block.title, "bold")
            rows: list[list[str | Text]] = [
                [self.text(cell, _STYLES.get(line.tone, "")) for cell in line.cells] for line in block.lines
            ]
            self.table(block.headers, rows, block.right)
            for note in block.notes:
                self.line(note)
            self.console.print()
        for sentence in atlas_text.legend(atlas):
            self.line(sentence, "dim")
        if atlas.failing:
            self.line(
                "A failure in the table has no say in the exit status. The report shows it in full.", "yellow"
            )
        if atlas.question:
            self.console.print()
            self.line(f"Does Theorem 1's worst case fall to 1/4? {atlas.question.answer}")

    def guarantees(self) -> None:
        results = [entry.result for entry in self.outline.guarantees]
        rows: list[list[str | Text]] = [
            [
                wording.named_title(result),
                self.verdict(result),
                guarantees.worst_in_brief(result),
                wording.cases(result),
                "" if wording.status(result).reach else guarantees.sizes_in_brief(result),
            ]
            for result in results
        ]
        self.table(["Guarantee", "Verdict", "Worst vs claim", "Cases", "Sizes"], rows, right={3})
        if any(result.verdict == "passed" for result in results):
            self.line("passed: no violation in these cases, at these sizes. It is not a proof.", "dim")
        for result in results:
            for warning in () if result.exit_status else result.warnings:
                self.line(f"Warning, {wording.named_title(result)}: {shorten(warning)}", "yellow")
        self.console.print()

    def claims(self) -> None:
        few = len(self.outline.entries) <= FEW
        rows: list[list[str | Text]] = []
        for group in self.outline.groups:
            rolled_up = [
                f"{group.steps_holding}/{len(group.steps)}" if group.steps and not few else "",
                " ".join(entry.label for entry in group.errata),
            ]
            if not group.claims and not few:
                rows.append([shorten(group.title, 80) or "Other steps", "", "", "", *rolled_up])
            for index, entry in enumerate(group.claims + group.steps if few else group.claims):
                alone = group.title and len(group.claims) == 1 and not few
                name = shorten(group.title, 80) if alone else wording.full_title(entry.result)
                rows.append([name, *self.figures(entry), *(("", "") if index else rolled_up)])
        for row in self.outline.strengthening_rows:
            first = row[0].result
            if first.verdict == "passed" and len(row) > 1:
                name = f"{shorten(first.group, 80)}: {len(row)} results"
                rows.append([name, self.verdict(first), "", "", "", ""])
            else:
                rows += [[f"Ours: {wording.title(each.result)}", *self.figures(each), "", ""] for each in row]
        self.table(["Claim", "Verdict", "Worst vs bound", "Cases", "Steps", "Errata"], rows, right={3, 4})
        if any(e.result.verdict == "passed" and e.result.role != "guarantee" for e in self.outline.entries):
            self.line("passed: no violation in the cases that met the hypotheses. It is not a proof.", "dim")
        self.console.print()

    def figures(self, entry: Entry) -> list[str | Text]:
        result = entry.result
        return [
            self.verdict(result),
            wording.worst(result),
            wording.cases(result),
        ]

    def errata(self) -> None:
        rows: list[list[str | Text]] = [
            [
                e.label,
                wording.full_title(e.result),
                wording.kind(e.result).split(",")[0],
                self.verdict(e.result),
            ]
            for e in self.outline.errata
        ]
        self.table(["", "Where the printed text is wrong", "Kind", "Verdict"], rows)
        self.console.print()

    def solutions(self, instance: Group) -> None:
        results = [entry.result for entry in instance.solutions]
        self.line(shorten(instance.title or "Instance", 160), "bold")
        for note in dict.fromkeys(result.note for result in results if result.note):
            self.line(plain_prose(shorten(note, 2000)))
        rows: list[list[str | Text]] = []
        remarks: dict[str, None] = {}
        for result in results:
            if solution := result.solution:
                name = shorten(solution.algorithm, 80)
                feasible = "yes" if solution.feasible else self.text("NO", _STYLES["failed"])
                rows.append([name, *wording.answer(result), feasible, self.verdict(result)])
                remark = f"{name}: {shorten(solution.guarantee)}"
                if solution.parameters:
                    remark += f"; practical parameters: {wording.parameters(solution.parameters)}"
                if result.statement:
                    remark += f". {plain_prose(shorten(result.statement))}"
                remarks[remark] = None
        self.table(["Algorithm", "Value", "Optimum", "Ratio", "Feasible", "Verdict"], rows, right={1, 2, 3})
        for result in results:
            if solution := result.solution:
                bounded = result.optimum is None and solution.upper_bound is not None
                label = "Optimum (upper bound only)" if bounded else "Optimum"
                remarks[f"{label}: {shorten(solution.optimum_method)}"] = None
        remarks |= dict.fromkeys(_best_sets(results))
        for remark in remarks:
            self.line(remark, indent=2)
        self.console.print()

    def in_full(self, result: Result) -> None:
        self.line(messages.heading(result), _STYLES[wording.status(result).tone])
        if result.role == "guarantee":
            for label, text in lesson(result, self.console.width, self.spell):
                self.console.print(Text.assemble((label, "bold"), text), soft_wrap=True)
            return
        for label, text in messages.facts(result):
            if label == messages.REPLAY:  # left to the terminal to wrap, so that it can be copied
                self.console.print(self.text(f"  {label}: {text}"), soft_wrap=True)
            else:
                name = label.lstrip()
                line = Text.assemble(self.text(f"{name}: ", "bold"), self.text(text))
                self.console.print(Padding.indent(line, 2 + len(label) - len(name)))

    def verdict(self, result: Result) -> Text:
        status = wording.status(result)
        return self.text(status.phrase(loud=bool(result.exit_status)), _STYLES[status.tone])

    def table(self, headers: list[str], rows: list[list[str | Text]], right: Iterable[int] = ()) -> None:
        """Print ``rows``, without the columns that are empty. Only the widest column gives way."""
        cells = [[self.text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
        used = [index for index in range(len(headers)) if any(row[index].plain for row in cells)]
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for index in used:  # Rich's default overflow, an ellipsis, is not ASCII
            table.add_column(headers[index], justify="right" if index in right else "left", overflow="fold")
        for row in cells:
            table.add_row(*(row[index] for index in used))
        self.console.print(table)

    def line(self, text: str, style: str = "", indent: int = 0) -> None:
        line = self.text(text, style)
        self.console.print(Padding.indent(line, indent) if indent else line)

    def text(self, text: str, style: str = "") -> Text:
        """``text`` as it stands, never as markup, in characters that the console can encode."""
        return Text(self.spell(clean(text)), style=style)

    def spell(self, text: str) -> str:
        return "".join(_encodable(char, self.console.encoding) for char in text)


def _best_sets(results: list[Result]) -> Iterator[str]:
    """An optimal set or, where only a bound is known, the best of the feasible answers."""
    answers = [
        (r.value, r.solution) for r in results if r.solution and r.solution.feasible and r.value is not None
    ]
    for result in results:
        if result.solution and result.solution.optimal_elements:
            yield f"An optimal set: {wording.labelled_set(result.solution.optimal_elements)}"
    if answers and all(result.optimum is None for result in results):
        _, best = max(answers, key=lambda answer: answer[0])
        yield f"The best set found: {wording.labelled_set(best.elements)}"


def _encodable(char: str, encoding: str) -> str:
    try:
        char.encode(encoding)
    except UnicodeEncodeError:
        unaccented = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
        return _ASCII.get(char) or (char.isalpha() and unaccented) or ascii(char)[1:-1]
    return char
