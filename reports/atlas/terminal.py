"""The atlas's tables as the terminal prints them, in 80 columns."""

from collections.abc import Iterable, Iterator

from submodcheck.reports.atlas.cells import Measured, queries
from submodcheck.reports.atlas.tables import Atlas, SettingTable
from submodcheck.reports.printer import STYLES, Printer
from submodcheck.reports.text import shorten

_HEADERS = ["Claim", "Worst", "", "Typical", "Queries"]


def print_atlas(atlas: Atlas, out: Printer) -> None:
    for table in atlas.tables:
        rows = [
            (
                "failed" if cell.refuted else "" if row.listing else "yours",
                ["" if place else row.name if row.listing else f"* {row.name}", cell.place, *_figures(cell)],
            )
            for row in table.rows
            for place, cell in enumerate(row.cells)
        ]
        headers = ["Algorithm", table.size_heading, *_HEADERS]
        _print_table(table.title, headers, rows, _on_variants(table), out)
    rows = []
    for each, row in atlas.table1:
        printed, cell = each.figure if each.printed else f"({each.figure})", row.lowest
        rows.append(("failed" * cell.refuted, [row.name, printed, cell.place, *_figures(cell)[1:4]]))
    if rows:
        headers = ["Algorithm", "Printed", "n, k", *_HEADERS[1:4]]
        note = "A figure in brackets is from the paper's text. The report has remarks on these."
        _print_table("The paper's Table 1, with the lowest worst case here", headers, rows, [note], out)
    out.line("certified: the exact worst case, at that size only.", "dim")
    out.line("found: the worst that a search met. The true worst case may be lower.", "dim")
    if any(cell.kind == "sampled" for cell in atlas.cells):
        out.line("sampled: found, and a mean of random runs, so only an estimate.", "dim")
    out.line("Typical is a mean over random instances. Queries are the mean/most on those.", "dim")
    if atlas.failing:
        out.line(
            "A failure in the table has no say in the exit status. The report shows it in full.", "yellow"
        )
    if atlas.theorem1:
        out.console.print()
        out.line(f"Does Theorem 1's worst case fall to 1/4? {atlas.theorem1.answer}")


def _print_table(
    title: str, headers: list[str], rows: list[tuple[str, list[str]]], notes: Iterable[str], out: Printer
) -> None:
    """A row has a tone and its cells."""
    out.line(title, "bold")
    cells = [[out.text(cell, STYLES.get(tone, "")) for cell in row] for tone, row in rows]
    out.table(headers, cells, right={1, 2, 3, 5, 6})
    for note in notes:
        out.line(note)
    out.console.print()


def _figures(cell: Measured) -> list[str]:
    standing = "REFUTED" if cell.refuted else cell.standing
    return [
        cell.claim_text,
        cell.worst_text,
        standing,
        cell.typical_text,
        "/".join(filter(None, cell.queries)),
    ]


def _on_variants(table: SettingTable) -> Iterator[str]:
    for row in table.rows:
        if not row.listing:
            reasons = [cell.remark for cell in row.cells if cell.remark and cell.kind != "certified"]
            note = f"* {row.name} is yours."
            if reasons:
                note += f" Why not certified: {reasons[0]}."
            if faults := dict.fromkeys(
                cell.standing for cell in row.cells if cell.refuted and cell.result.fault != "ratio"
            ):
                note += f" Faults: {', '.join(faults)}."
            for last in row.growth[-1:]:
                told = shorten(last.stopped, 200) or f"it makes {queries(last)[0]} queries"
                note += f" At n = {last.n}, {told}."
            yield note
