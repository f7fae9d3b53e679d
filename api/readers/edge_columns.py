"""Which columns of an edge list hold the ends and the weight, and whether a header names them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from submodcheck.readers import column_names
from submodcheck.readers.options import ReadOptions, column_index
from submodcheck.readers.table import TextTable
from submodcheck.readers.text import NumberedLine, is_digits, is_number, is_whole
from submodcheck.reports.text import count

_ATTRIBUTE = re.compile(r"""'([^']*)': (?:np\.\w+\()?('[^']*'|"[^"]*"|[^,})\s]*)""")


@dataclass
class EdgeColumns:
    """``attribute`` is the weight's name in networkx's dictionaries, which then stands as a third column."""

    width: int
    header: NumberedLine | None = None
    ends: tuple[int, int] = (0, 1)
    weight: int | None = None
    kind: int | None = None
    named: bool = False
    attribute: str | None = None
    remarks: list[str] = field(default_factory=list)

    def body(self, table: TextTable) -> Iterator[NumberedLine]:
        if has_attributes(table):
            for row in table.rows():
                weight = _attributes(table, row).get(self.attribute or "", "1")
                yield NumberedLine(row.number, [*row.words[:2], weight])
        elif self.header and all(map(is_number, self.header.words)):  # the same cells may be an edge too
            yield from (row for row in table.rows() if row.number != self.header.number)
        else:
            yield from (row for row in table.rows() if not self.header or row.words != self.header.words)


def has_attributes(table: TextTable) -> bool:
    """``networkx.write_edgelist`` ends each line with a dictionary."""
    cells = table.head[0].words
    return len(cells) > 2 and cells[2].startswith(("{'", "{}"))


def two_sided_line(table: TextTable) -> int | None:
    """The line of KONECT's ``% bip``, by which each column of ends has its own numbering."""
    return next((line for line, comment in table.comments if re.match(r"bip\b", comment.lower())), None)


def index_width(table: TextTable) -> int:
    """How many columns of row numbers, as R and pandas write them, surely stand before an edge's ends."""
    first, *rest = (row.words for row in table.head)
    j = 0
    while j + 2 < len(first) and (
        column_names.is_index(first[j]) or column_names.holds_index(first, rest, j)
    ):
        j += 1
    rows = [row for row in rest if len(row) > max(j, 1) + 1]
    if not rows:
        return 0
    if j:  # an index may itself hold one end
        nodes = {all(is_whole(row[end]) for row in rows) for end in (j, j + 1)}
        apart = all(is_digits(row[0]) for row in rows) or {row[0] for row in rows}.isdisjoint(
            cell for row in rows for cell in row[j : j + 2]
        )
        return j if apart and (len(nodes) == 1 or not is_number(rows[0][j + 1])) else 0
    numbers = [row[0] for row in rows]
    counted = column_names.counts(numbers) or column_names.counts([first[0], *numbers])
    return int(counted and not any(is_number(cell) for row in rows for cell in row[1:3]))


def find(table: TextTable, options: ReadOptions) -> EdgeColumns:
    if has_attributes(table):
        return _by_attribute(table, options)
    remarks: list[str] = []
    index = set(range(index_width(table) if options.labels is None else 0))
    has_header = _has_header(table, bool(index), remarks) if options.header is None else options.header
    header = table.head[0] if has_header else None
    names = header.words if header else []
    if not header and table.comments:
        names = table.split(table.comments[-1][0], table.comments[-1][1].replace('"', ""))
        names = names if column_names.end_columns(names) and len(names) == table.width else []
    width = len(names) or (max(len(row.words) for row in table.head) if options.format else table.width)
    if isinstance(options.labels, str | int) and options.labels != "none":
        index = {column_index(options.labels, names, width, "--labels")}

    weight, known = None, column_names.end_columns(names)
    if options.weights is None:
        usual = known or [j for j in range(width) if j not in index][:2]
        spare = width - len(index) > 2  # v and w may be the ends, unlike a column called weight
        free_names = [
            name if j not in usual or (spare and "weight" in name.lower()) else ""
            for j, name in enumerate(names)
        ]
        weight = column_names.find(free_names, column_names.WEIGHT)
    elif options.weights != "none":
        weight = column_index(options.weights, names, width, "--weights")
    free = [j for j in range(max(width, 2)) if j not in index and j != weight]
    if len(free) < 2 or (known and weight in known):
        raise table.text.error(table.head[0].number, "two other columns must hold an edge's ends")
    ends = known or (free[0], free[1])
    others = [j for j in free if j not in ends and (not names or names[j])]

    def called(j: int) -> str:
        return repr(names[j][:40]) if names and names[j] else str(j + 1)

    sample = [row.words for row in table.head[has_header:]]
    if weight is None and options.weights is None:
        numeric = [
            j for j in others if any(re.match(r"\W{0,2}[0-9]", "".join(row[j : j + 1])) for row in sample)
        ]
        if not names or column_names.counts(names[len(index) :]):
            weight = others[0] if others[:1] == numeric[:1] != [] else None
        elif (name := column_names.weight_among([names[j] for j in numeric], table.text.name)) is not None:
            weight = names.index(name)

    if header:
        remarks.append(f"Line {header.number} is the header.")
    if index and not known:
        remarks.append(
            f"The ends are columns {ends[0] + 1} and {ends[1] + 1}, after an index"
            + ("; --labels none overrides this." if options.labels is None else ".")
        )
    elif not known and options.labels is None:
        remarks.append(_doubt_about_ends(table, names, sample))
    if weight is not None:
        remarks.append(f"The weights are column {called(weight)}.")
    if ignored := [called(j) for j in others if j != weight]:
        remarks.append(f"Ignored {count(len(ignored), 'column')}: {', '.join(ignored[:8])}.")
    kind = column_names.find(names, ["type"])
    named = bool(names) or options.weights is not None
    return EdgeColumns(max(width, 2), header, ends, weight, kind, named, remarks=remarks)


def _doubt_about_ends(table: TextTable, names: list[str], sample: list[list[str]]) -> str:
    """The first two columns may be an index and one end, or number two kinds of node separately."""
    if not sample or not all(len(row) > 1 and is_digits(row[0]) and is_whole(row[1]) for row in sample):
        return ""
    firsts, seconds = ([row[j] for row in sample] for j in (0, 1))
    is_path = firsts[1:] == seconds[:-1]
    if column_names.counts(firsts) and not is_path and all(row[2:] and is_whole(row[2]) for row in sample):
        if names:
            raise table.text.error(
                table.head[0].number,
                f"the column {names[0][:40]!r} counts the rows, so it may be an index or nodes; give "
                "--format edge-list with --labels 1 for an index, or with --labels none",
            )
        return "Column 1 is taken as nodes; if it numbers the rows, give --format edge-list --labels 1."
    stems = {re.sub(r"[0-9]+|[ _.-][a-z]$", "", name.casefold()) for name in names[:2]}
    merged = two_sided_line(table) is None
    if merged and len(stems) == 2 and min(map(len, stems)) > 1 and not set(firsts).isdisjoint(seconds):
        return (
            f"A number is the same node in {names[0][:40]!r} and in {names[1][:40]!r}; if each column has "
            "its own numbering, start the file with the line '% bip'."
        )
    return ""


def _has_header(table: TextTable, indexed: bool, remarks: list[str]) -> bool:
    first, *rest = table.head
    cells, known = first.words, column_names.end_columns(first.words)
    if indexed:
        return not is_digits(cells[0]) or cells[:2] == ["0", "1"]
    if rest and cells[0] == "0" and column_names.counts(cells) and not table.comments:
        return _is_numbering(table, remarks)
    if rest and len(cells) > 1 and not cells[0]:
        return not any(map(is_number, cells)) or column_names.counts(cells[1:])
    if any(map(is_number, cells)):
        return _has_year(table)
    if not rest:
        return bool(known) or len(cells) > 2
    below = [row.words for row in rest if row.words != cells]
    if below and any(all(j < len(row) and is_number(row[j]) for row in below) for j in range(len(cells))):
        return True
    ends = {cells[j] for j in known or (0, 1) if j < len(cells)}
    if known and len(cells) > 2 and column_names.find(cells, column_names.WEIGHT) is not None:
        return True
    if any(not ends.isdisjoint(row.words) for row in table.rows() if row.words != cells):
        return False
    stem = cells[0][:-1].casefold()  # node1 and node2 are nodes if node3 is
    if known and (known != (0, 1) or not stem or not any(row[0].casefold()[:-1] == stem for row in below)):
        return True
    raise _header_or_edge(table)


def _has_year(table: TextTable) -> bool:
    """Whether the first row names the ends and then, by years, the weights: ``from,to,2019,2020``."""
    cells, *below = (row.words for row in table.head)
    if len(cells) < 3 or not below or any(map(is_number, cells[:2])):
        return False
    if any(not set(cells[:2]).isdisjoint(row) for row in below):
        return False
    if column_names.end_columns(cells) and len(cells[0]) > 1 and not cells[0][-1].isdigit():
        return True
    if (years := column_names.are_years(cells[2:], [row[2:] for row in below])) is None:
        raise _header_or_edge(table)
    return years


def _is_numbering(table: TextTable, remarks: list[str]) -> bool:
    """Whether ``0,1`` or ``0,1,2`` is pandas' column numbers. Many a plain list starts with that edge."""
    (line, cells), *rest = table.head
    if not any(is_number(cell) for row in rest for cell in row.words[:2]):
        return True
    if table.separator != " ":
        floats = len(cells) > 2 and not any(map(is_digits, (cell for row in rest for cell in row.words[2:])))
        if floats or any(row.words[:2] == cells[:2] for row in rest):
            raise _header_or_edge(table)
        remarks.append(f"Line {line} is taken as an edge; if it numbers the columns, give --header.")
    return False


def _header_or_edge(table: TextTable) -> Exception:
    line, cells = table.head[0]
    return table.text.error(
        line, f"{' '.join(cells)[:60]!r} may be a header or an edge; give --header or --no-header"
    )


def _by_attribute(table: TextTable, options: ReadOptions) -> EdgeColumns:
    options.refuse("a list with networkx's attributes", *options.columns)
    given = (_attributes(table, row) for row in table.rows())
    name, remark = column_names.weight_attribute(given, options.weights, table.text.name, is_number)
    return EdgeColumns(3, weight=None if name is None else 2, named=True, attribute=name, remarks=[remark])


def _attributes(table: TextTable, row: NumberedLine) -> dict[str, str]:
    dictionary = " ".join(row.words[2:])
    if not dictionary.endswith("}"):
        raise table.text.error(row.number, "expected two nodes and a whole {dictionary}")
    return dict(_ATTRIBUTE.findall(re.sub(r"\{[^{}]*\}", "…", dictionary[1:-1])))
