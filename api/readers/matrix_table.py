"""A matrix written as a table, perhaps with a header, a column of labels and a column of costs."""

import math
import re
from array import array
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice, pairwise
from typing import Any

import numpy as np

from submodcheck.readers import arrays, column_names
from submodcheck.readers.data import CELL_LIMIT, ENTRY_LIMIT, NODE_LIMIT, Graph, Matrix, numbered
from submodcheck.readers.options import ReadOptions, column_index
from submodcheck.readers.table import TextTable
from submodcheck.readers.text import NUMBER, NumberedLine, Text, is_digits, is_number, normalised
from submodcheck.reference.scalars import Exact
from submodcheck.reports.text import count

_SHORT = re.compile(r"(?:-?(?=[0-9.]{1,15} )[0-9]+\.?[0-9]* )*+")
_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "-inf", "-", "?")
_AMOUNT = re.compile(r"\W{0,3}[0-9][0-9.,]*\W{0,3}|true|false", re.IGNORECASE)


def read(table: TextTable, options: ReadOptions) -> Graph | Matrix:
    text = table.text
    header = (
        table.head[0] if (_has_header(table, options) if options.header is None else options.header) else None
    )
    sample = table.head[1:] if header else table.head
    if not sample:
        raise text.error(table.head[0].number, "no rows follow the header")
    top, *below = (row.words for row in sample)
    if header and options.header is None and column_names.are_years(top, below):
        advice = f"remove line {header.number}, or give --header if they are a row"
        raise text.error(sample[0].number, f"these years may be a second header; {advice}")
    names = _names(table, header, sample)
    width = len(names) or table.width
    text.require_at_most(table.head[0].number, width, ENTRY_LIMIT, "the number of columns")

    def body() -> Iterator[NumberedLine]:
        return islice(table.rows(), 1 if header else 0, None)

    def called(j: int) -> str:
        return repr(names[j][:40]) if names and names[j] else str(j + 1)

    cost = None
    if isinstance(options.costs, str | int):
        cost = column_index(options.costs, names, width, "--costs")
    elif not any(column_names.key(row.words[0]) in column_names.COST for row in sample):
        cost = column_names.find(names, column_names.COST)
    words = [j for j in range(width) if j != cost and _is_text(sample, j)]
    label = _label_column(table, options, names, sample, words, cost)
    ignored = [j for j in words if j != label]
    index = [j for j in _index_columns(names, sample) if j not in (label, cost)]
    kept = sorted(set(range(width)) - {label, cost, *ignored, *index})
    numeric = kept if cost is None else [*kept, cost]
    table.settle_decimal((line, cells[j]) for line, cells in body() for j in numeric if j < len(cells))

    numbers = Floats(text)
    labels: dict[str, int] = {}
    row_names: list[str] = []
    costs: list[Exact] = []
    n = 0
    for n, (line, cells) in enumerate(body(), 1):
        if len(cells) > width or len(cells) <= max(numeric, default=0):
            fault = "; is the file truncated, or a cell empty?" if len(cells) < width else ""
            raise text.error(
                line, f"this row has {count(len(cells), 'cell')}, but the table has {width:,} columns{fault}"
            )
        text.require_at_most(line, n, NODE_LIMIT, "the number of rows")
        text.require_at_most(line, n * len(kept), CELL_LIMIT, "the number of entries")
        numbers.add(line, [cells[j] for j in kept], kept)
        if cost is not None:
            costs.append(text.amount(line, cells[cost], "a cost"))
        if label is not None:
            name = text.label(line, cells[label] if label < len(cells) else "")
            if not name:
                raise text.error(
                    line, "the label is empty; mend it, or give --labels with another column or none"
                )
            if labels.setdefault(name, line) != line and options.labels is None:
                raise text.error(
                    line,
                    f"the label {name[:40]!r} repeats line {labels[name]}; mend it, or give --labels "
                    f"{label + 1} to add each row's number to it, or --labels none",
                )
            row_names.append(name)

    if (
        labels
        and column_names.key(name) in column_names.TOTAL
        and options.labels is None
        and name not in names
    ):
        raise text.error(
            line, f"the row {name!r} may sum up the others; remove it, or give --labels to keep it"
        )
    values = np.frombuffer(numbers.values).reshape(n, len(kept)) if kept else np.empty((n, 0))
    if np.all((values == np.round(values)) & (abs(values) < 2**53)):
        values = values.astype(np.int64)
    repeats = len(labels) < len(row_names)
    rows = (
        [f"{name}:{i}" for i, name in enumerate(row_names, 1)] if repeats else row_names or list(numbered(n))
    )
    columns = [names[j] for j in kept] if names else []
    differ = bool(columns)
    if labels and options.format != "features" and (order := _column_of_each_row(columns, rows)):
        if n == len(columns):
            values, differ = values[:, order], False
        elif options.format is None:
            raise text.error(
                line,
                f"the file seems truncated: only {n:,} of the {len(columns):,} columns have a row of "
                "their name; if it is whole, give --format similarity",
            )
    elif options.format is None and _is_cut_square(values):
        raise text.error(
            line,
            f"the file seems truncated: it has the first {n:,} rows of a symmetric matrix of {len(kept):,}; "
            "if it is whole, give --format similarity or --format features",
        )
    elif not labels and len(set(columns) - {""}) == len(columns) == n:
        square = options.format != "features" if options.format else arrays.is_symmetric(values)
        rows = [text.label(table.head[0].number, name) for name in columns] if square else rows

    remarks = [
        f"Line {header.number} is the header." if header else "",
        f"The labels are column {called(label)}." if label is not None else "",
        "They repeat, so each ends with its row's number." if repeats else "",
        f"Ignored the index in column {', '.join(str(j + 1) for j in index)}." if index else "",
        *_doubts(table, bool(header), options, 0 in kept),
        f"The costs are column {called(cost)}." if cost is not None else "",
        f"Ignored {count(len(ignored), 'column')} of text: {', '.join(map(called, ignored[:8]))}."
        if ignored
        else "",
        numbers.remark,
        text.caution,
    ]
    origin = f"a table {table.origin}"
    return arrays.interpret(
        values, rows, tuple(costs) or None, options, origin, text.name, remarks, columns_differ=differ
    )


class Floats:
    """Cells as floats, which keep any decimal of up to 15 digits. ``remark`` tells of one that is rounded."""

    def __init__(self, text: Text) -> None:
        self.text, self.values, self.remark = text, array("d"), ""

    def add(self, line: int, words: list[str], columns: Sequence[int]) -> None:
        joined = " ".join(words) + " "
        if self.text.decimal == "." and joined.count(" ") == len(words) and _SHORT.fullmatch(joined):
            self.values.extend(map(float, words))
            return
        for j, word in zip(columns, words, strict=True):
            plain = self.text.plain(line, word, f"column {j + 1}")
            value = float(plain)
            if math.isinf(value):
                raise self.text.error(line, f"{word[:40]} is too large for a matrix")
            self.values.append(value)
            if not self.remark and Decimal(plain) != Decimal(repr(value)):
                self.remark = f"Rounded numbers to about 16 digits, first on line {line}."


def _column_of_each_row(columns: list[str], rows: list[str]) -> list[int]:
    """Where each row's name is among the columns, or nothing if one is not."""
    for fold in (str, str.casefold):
        place = {fold(normalised(name)): j for j, name in enumerate(columns)}
        order = [place.get(fold(row), -1) for row in rows]
        if len(place) == len(columns) and len(set(order) - {-1}) == len(rows):
            return order
    return []


def _is_cut_square(values: Any) -> bool:
    n, width = values.shape
    block = values[:, :n]
    return 3 <= n < width - 1 and len(np.unique(block)) > 2 and arrays.is_symmetric(block)


def _is_text(sample: list[NumberedLine], j: int) -> bool:
    """Whether column ``j`` is mostly words, as opposed to numbers, gaps or amounts such as $5."""
    cells = [row.words[j] for row in sample if j < len(row.words)]
    words = sum(
        not (is_number(cell) or cell.casefold() in _MISSING or _AMOUNT.fullmatch(cell)) for cell in cells
    )
    return 2 * words > len(cells)


def _index_columns(names: list[str], sample: list[NumberedLine]) -> list[int]:
    rows = [row.words for row in sample]
    return [j for j in range(len(names)) if column_names.holds_index(names, rows, j)]


def _names(table: TextTable, header: NumberedLine | None, sample: list[NumberedLine]) -> list[str]:
    """The columns' names, from the header or from the comment that ``numpy.savetxt`` makes of one."""
    if header:
        short = all(len(row.words) == len(header.words) + 1 for row in sample)
        if short and _is_text(sample, len(header.words)) and not _is_text(sample, 0):
            return [*header.words, ""]
        if short and (_is_text(sample, 0) or column_names.counts([row.words[0] for row in sample])):
            return ["", *header.words]  # R gives the labels' column no cell
        return header.words
    if table.comments and '"' not in table.comments[-1][1]:
        names = table.split(*table.comments[-1])
        if len(names) == table.width and (
            table.separator != " " or column_names.find(names, column_names.COST)
        ):
            return [] if any(map(is_number, names)) else names
    return []


def _has_header(table: TextTable, options: ReadOptions) -> bool:
    (line, cells), *rest = table.head
    if not rest:
        return not any(map(is_number, cells))
    over_numbers = [cell for j, cell in enumerate(cells) if not _is_text(rest, j)]
    words = [cell for cell in over_numbers if not is_number(cell) and cell.casefold() not in _MISSING]
    if words and not any(map(is_number, over_numbers)):
        return True
    below = [row.words[0] for row in rest]
    if column_names.is_label(cells[0]) and (
        cells[0]
        or _is_text(rest, 0)
        or column_names.counts(below)
        or column_names.counts(cells[1:])
        or set(below) <= set(cells)
    ):
        return True
    if len(rest) > 1 and cells[1 : len(rest) + 1] == below and not is_number(cells[0]):
        return True
    numbers = [cell for cell in over_numbers if is_number(cell)]
    years = column_names.are_years(cells, [row.words for row in rest])
    if years or (words and (years is None or column_names.counts(numbers))):
        return True
    if column_names.counts(cells) and len(over_numbers) < len(cells):  # a number heads a column of text
        return True
    if words or years is None or _may_name_columns(table, numbers, options):
        raise table.text.error(
            line, f"{' '.join(cells)[:60]!r} may be a header or a row; give --header or --no-header"
        )
    return False


def _may_name_columns(table: TextTable, numbers: list[str], options: ReadOptions) -> bool:
    """Whether the first row's ``numbers`` count, as pandas' columns do, or are evenly spaced."""
    (_, cells), *rest = table.head
    if cells == [row.words[0] for row in table.head]:  # the edge of a symmetric matrix
        return False
    fractions = any(not cell.isdigit() for row in rest for cell in row.words if is_number(cell))
    if column_names.counts(numbers):
        if len(numbers) == len(rest) and (fractions or len(numbers) > 2):
            return True
        if numbers[0] == "0":
            pair = table.separator != " " and options.format == "features" and len(rest) > 1
            return fractions or len(numbers) > 2 or pair
        if fractions and len(numbers) > 2:
            return True
    return len(numbers) > 3 and _steps_evenly(numbers) and not _steps_evenly(rest[0].words[-len(numbers) :])


def _steps_evenly(cells: list[str]) -> bool:
    if not all(map(NUMBER.fullmatch, cells)):
        return False
    steps = {
        later - one for one, later in pairwise(Decimal(cell.lower().replace("d", "e")) for cell in cells)
    }
    return len(steps) == 1 and min(steps) > 0


def _doubts(table: TextTable, has_header: bool, options: ReadOptions, first_is_kept: bool) -> Iterator[str]:
    """What is too weak a sign of a header or an index to stop for."""
    line, cells = table.head[0]
    numbers = [int(cell) for cell in cells if is_digits(cell)]
    rising = len(numbers) == sum(map(is_number, cells)) > 1 and all(a < b for a, b in pairwise(numbers))
    if rising and not has_header and options.header is None:
        yield f"Line {line} is taken as a row; if it names the columns, give --header."
    counted = column_names.counts([row.words[0] for row in table.head[has_header:]])
    if counted and first_is_kept and options.labels is None:
        yield "Column 1 is taken as data; if it numbers the rows, give --labels 1."


def _label_column(
    table: TextTable,
    options: ReadOptions,
    names: list[str],
    sample: list[NumberedLine],
    words: list[int],
    cost: int | None,
) -> int | None:
    if options.labels == "none":
        return None
    if isinstance(options.labels, str | int):
        return column_index(options.labels, names, len(names) or table.width, "--labels")
    first = [row.words[0] for row in sample]
    repeats = len(first) - len(set(first))
    is_category = 0 in words and repeats > 1 and 4 * repeats >= len(first)  # unlike a name given twice
    named = names and (column_names.is_label(names[0]) or set(first) <= set(names[1:]))
    named = named or (names and column_names.key(names[0]) in column_names.PERIOD and not repeats)
    if cost != 0 and (0 in words or named or 0 in _index_columns(names, sample)) and not is_category:
        return 0
    square = len(sample) == table.width and (
        options.format not in (None, "features") or first == sample[0].words
    )
    if cost != 0 and len(first) > 3 and column_names.counts(first) and not square:
        raise table.text.error(
            sample[0].number,
            "the first column counts the rows, so it may be labels or data; give --labels 1 or --labels none",
        )
    for j in words:
        cells = [row.words[j] for row in sample if j < len(row.words)]
        if len(set(cells)) == len(sample):
            return j
    return None
