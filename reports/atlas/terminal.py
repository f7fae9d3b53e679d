"""The atlas's tables as the terminal prints them, in 80 columns."""

from collections.abc import Iterator
from typing import NamedTuple

from submodcheck.reports.atlas.cells import Measured, queries
from submodcheck.reports.atlas.tables import Atlas, SettingTable
from submodcheck.reports.text import shorten

_HEADERS = ["Claim", "Worst", "", "Typical", "Queries"]


class AtlasLine(NamedTuple):
    """A table's row. Its ``tone`` is ``failed``, ``yours`` or empty."""

    cells: list[str]
    tone: str = ""


class Block(NamedTuple):
    """``right`` has the columns of numbers."""

    title: str
    headers: list[str]
    lines: list[AtlasLine]
    right: set[int]
    notes: list[str]


def blocks(atlas: Atlas) -> Iterator[Block]:
    for table in atlas.tables:
        lines = [
            AtlasLine(
                ["" if place else row.name if row.listing else f"* {row.name}", cell.place, *_figures(cell)],
                "failed" if cell.refuted else "" if row.listing else "yours",
            )
            for row in table.rows
            for place, cell in enumerate(row.cells)
        ]
        headers = ["Algorithm", table.size_heading, *_HEADERS]
        yield Block(table.title, headers, lines, {1, 2, 3, 5, 6}, list(_on_variants(table)))
    if figures := atlas.table1:
        lines = [
            AtlasLine(
                [
                    row.name,
                    each.figure if each.printed else f"({each.figure})",
                    row.lowest.place,
                    *_figures(row.lowest)[1:4],
                ],
                "failed" if row.lowest.refuted else "",
            )
            for each, row in figures
        ]
        headers = ["Algorithm", "Printed", "n, k", *_HEADERS[1:4]]
        note = "A figure in brackets is from the paper's text. The report has remarks on these."
        yield Block(
            "The paper's Table 1, with the lowest worst case here", headers, lines, {1, 2, 3, 5}, [note]
        )


def legend(atlas: Atlas) -> Iterator[str]:
    yield "certified: the exact worst case, at that size only."
    yield "found: the worst that a search met. The true worst case may be lower."
    if any(cell.kind == "sampled" for cell in atlas.cells):
        yield "sampled: found, and a mean of random runs, so only an estimate."
    yield "Typical is a mean over random instances. Queries are the mean/most on those."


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
