"""The one place where text is split into a table: separators, quotes, comments, titles and decimal marks."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, takewhile

from submodcheck.readers.column_names import are_years, counts, end_columns
from submodcheck.readers.text import NumberedLine, Text, is_number, respell
from submodcheck.reference.errors import InvalidInput

_SAMPLE_ROWS, _SAMPLE_CELLS, _TITLE_ROWS = 200, 50_000, 8
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_EXCEL = re.compile(r"\"?sep=(.)\"?[,;\s]*", re.IGNORECASE)
# A header's #, or a spreadsheet's error.
_CELL = re.compile(r"#([,;]|N/A|(DIV/0|REF|VALUE|NUM|NULL)!|NAME\?)")


class TextTable:
    """Rows of trimmed cells, with no empty cell at the end. They are split afresh for each pass.

    ``head`` is the first rows below any title, ``width`` their usual length, and ``comments`` those above.
    """

    def __init__(self, text: Text) -> None:
        self.text = text
        self._start = self._margin = self._short_header = 0
        number, first = next(text.raw_lines())
        if excel := _EXCEL.fullmatch(first):
            self.separator, self._start = excel[1], number + 1
        else:
            lines = (line for _, line in text.raw_lines() if not _is_comment(line))
            self.separator = _separator([line[:2000] for line in islice(lines, 40)])

        self._named = False
        self.head = _sample(self.rows())
        if not self.head:
            raise InvalidInput(f"{text.name} holds no data, only comments or separators")
        self.width = _usual_width(self.head)
        self._skip_title()
        self._margin = min(next(j for j, cell in enumerate(row.words) if cell) for row in self.head)
        self.head = [NumberedLine(row.number, row.words[self._margin :]) for row in self.head]
        self.width = _usual_width(self.head)
        self._named = not is_number(self.head[-1].words[0])
        self.comments: list[tuple[int, str]] = []
        for number, line in text.raw_lines():
            if number >= self.head[0].number:
                break
            if _is_comment(line):
                self.comments.append((number, line.strip().lstrip("#% \t")))

    @property
    def origin(self) -> str:
        return f"separated by {_SEPARATORS.get(self.separator, repr(self.separator))}"

    def rows(self) -> Iterator[NumberedLine]:
        lines = self.text.raw_lines()
        for number, line in lines:
            if _is_comment(line):
                self._require_comment(number, line)
            elif number >= self._start and (cells := self.split(number, line, lines)):
                if self._margin and any(cells[: self._margin]):
                    raise self.text.error(number, "this row starts to the left of the rows above it")
                cells = ["", *cells] if number == self._short_header else cells
                yield NumberedLine(number, cells[self._margin :] if self._margin else cells)

    def split(self, number: int, line: str, rest: Iterable[tuple[int, str]] = ()) -> list[str]:
        """The cells of ``line``. One in quotes may run on into ``rest``."""
        separator = self.separator
        if '"' in line:
            line = line.replace("\t", " ").strip() if separator == " " else line
            if separator != " ":
                line = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)
            lines = (f"{part}\n" for _, part in chain([(number, line)], rest))
            try:
                cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
            except (csv.Error, ValueError):
                raise self.text.error(number, "a quotation mark is not closed, or text follows it") from None
            cells = [cell.replace("\n", " ") for cell in cells]
        elif separator == " ":
            return (re.split(r"\s#\s", line)[0] if "#" in line else line).split()
        else:
            cells = line.split(separator)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def settle_decimal(self, numbers: Iterable[tuple[int, str]]) -> None:
        """Find the decimal mark from all the ``numbers``, each with its line: 0,5 settles what 1,234 is."""
        text = self.text
        commas = '"' in text.content if self.separator == "," else "," in text.content
        if text.decimal:
            return
        seen: dict[str, tuple[int, str]] = {}
        for line, word in numbers if commas or self.separator == ";" else ():
            if "," in word or "." in word:
                marks = "".join(mark for mark in ".," if respell(word, mark))
                if marks != ".," or "," in word or self.separator == ";":
                    seen.setdefault(marks, (line, word[:40]))
        if "." in seen and "," in seen:
            (first, one), (line, other) = sorted((seen["."], seen[","]))
            raise text.error(line, f"{other} and {one} on line {first} have different decimal marks; use one")
        if ".," in seen and "." not in seen and "," not in seen:
            line, word = seen[".,"]
            raise text.error(
                line,
                f"{word} may be {respell(word, '.')} or {respell(word, ',')}; "
                "give --decimal point for the first, or --decimal comma for the second",
            )
        text.decimal = "," if "," in seen else "."
        if "," in seen:
            text.remarks.append("Commas are decimal marks.")

    def _require_comment(self, number: int, line: str) -> None:
        """Among names, #python may be one too."""
        if self._named and re.match(r"\s*[#%]\w", line) and '"' not in line:
            cells = self.split(number, line.strip()[1:])
            is_header = number < self.head[0].number and (
                end_columns(cells) or (is_number(self.head[0].words[-1]) and not is_number(cells[-1]))
            )
            if len(cells) == self.width and not is_header:
                raise self.text.error(
                    number,
                    f"{line.strip()[:40]!r} may be a comment or a row; put a space after the "
                    f"{line.strip()[0]} of a comment, or a name in double quotes",
                )

    def _skip_title(self) -> None:
        rows = self.head
        skip = 0
        while skip < min(_TITLE_ROWS, len(rows) - 1):
            if self._is_short_header(rows[skip], rows[skip + 1 :]):
                self._short_header = rows[skip].number
                rows[skip] = NumberedLine(self._short_header, ["", *rows[skip].words])
                break
            if not self._is_title(rows[skip].words, rows[skip + 1 :]):
                break
            skip += 1
        if skip:
            title = " ".join(filter(None, rows[0].words))[:40]
            first, last = rows[0].number, rows[skip - 1].number
            lines = f"line {first}" if skip == 1 else f"lines {first} to {last}"
            self.text.remarks.append(f"Skipped {lines} as a title: {title!r}.")
            self._start, self.head = rows[skip].number, rows[skip:]

    def _is_short_header(self, row: NumberedLine, below: list[NumberedLine]) -> bool:
        """R's ``write.table``, and pandas between spaces, put no cell above the rows' names."""
        cells, index = row.words, [each.words[0] for each in below]
        if len(cells) < 2 or not all(cells) or any(len(each.words) != len(cells) + 1 for each in below):
            return False
        data = {cell for each in below for cell in each.words[1:]}
        numeric, worded = all(map(is_number, data)), not any(map(is_number, cells))
        if len(set(index)) < len(index) or (worded and not data.isdisjoint(cells)):
            return False
        lines = dict(takewhile(lambda line: line[0] <= below[0].number, self.text.raw_lines()))
        quoted = lines[row.number].startswith('"') and lines[below[0].number].startswith('"')
        if quoted and (worded or not lines[below[0].number].rstrip().endswith('"')):
            return True
        if not worded:
            named = numeric and not any(map(is_number, index))
            years = index[0] == "0" and counts(index) and are_years(cells, [each.words[1:] for each in below])
            return named or bool(years) or (cells[0] == "0" and counts(cells))
        is_path = index[1:] == [each.words[1] for each in below[:-1]]
        plain = self.separator != " " or end_columns(cells) or cells[:2] == ["V1", "V2"]
        plain = plain or lines[row.number].startswith(" ") or not is_number(below[0].words[1])
        return bool(plain) and counts(index) and not is_path

    def _is_title(self, cells: list[str], below: list[NumberedLine]) -> bool:
        filled = [cell for cell in cells if cell]
        if all(map(is_number, filled)):
            return False
        if len(filled) == 1 and cells[0]:
            return self.width > 1 or is_number(below[0].words[0])
        last = below[-1].words
        if end_columns(cells):
            return False
        for i, row in enumerate(below[: min(_TITLE_ROWS, len(below) - 1)]):  # is there a header further down?
            if len(row.words) < self.width or any(map(is_number, row.words)) or row.words == cells:
                continue
            recurs = any(set(row.words) & set(later.words) for later in below[i + 1 :])
            if end_columns(row.words) and not recurs and i == 0:
                # u v and node1 node2 may well be edges, unlike source target.
                plain = all(len(word) > 1 and not word[-1].isdigit() for word in row.words[:2])
                alone = not any(set(filled[:1]) & set(later.words) for later in below)
                if " " in "".join(cells) or (plain and alone):
                    return True
            if len(cells) != self.width and (is_number(last[-1]) or (end_columns(row.words) and not recurs)):
                return True
        if self.separator != " ":
            return False
        if len(cells) == self.width:  # a header, unless a shorter line of sizes follows
            sizes = below[0].words
            return len(sizes) < self.width and all(map(is_number, sizes)) and not is_number(cells[0])
        if all(map(is_number, last)):
            return not is_number(cells[0])
        return len(cells) > max(self.width, 2) and not is_number(cells[2]) and not cells[2].startswith("{")


def _is_comment(line: str) -> bool:
    line = line.lstrip()
    return line.startswith(("#", "%")) and not _CELL.match(line)


def _sample(rows: Iterator[NumberedLine]) -> list[NumberedLine]:
    head, cells = [], 0
    for row in islice(rows, _SAMPLE_ROWS):
        head.append(row)
        cells += len(row.words)
        if cells > _SAMPLE_CELLS and len(head) > 3:
            break
    return head


def _usual_width(rows: list[NumberedLine]) -> int:
    """The commonest length; of equals, the latest."""
    return Counter(len(row.words) for row in reversed(rows)).most_common(1)[0][0]


def _separator(lines: list[str]) -> str:
    """The first separator that most lines have, outside quotes."""
    lines = [re.sub(r'"[^"]*"', "q", line) for line in lines]
    if any(re.match(r"\S+ \S+ \{['}]", line) for line in lines[:1]):  # networkx's attributes
        return " "
    for separator in "\t;,|":
        having = [line for line in lines if separator in line]
        titled = len(lines) <= 2 * _TITLE_ROWS and len(having) > 1 and having == lines[-len(having) :]
        if not having or (2 * len(having) < len(lines) and not titled):
            continue
        if separator == "," and all(map(_has_decimal_commas, having)):
            continue
        cells = (cell.split() for line in lines for cell in line.split("\t"))
        if separator == "\t" and (
            not any("\t" in line.strip() for line in having)
            or any(
                len(words) > 1 and all(map(is_number, words)) and not is_number(" ".join(words))
                for words in cells
            )
        ):
            continue  # tabs and spaces are mixed
        if separator == ";" and not any(";" in line.rstrip("; ") for line in having):
            continue
        return separator
    return " "


def _has_decimal_commas(line: str) -> bool:
    """As in ``a b 0,5``, and unlike ``Room 1,Room 2``."""
    words = line.split()
    numbers = all(map(is_number, words))
    return len(words) > (1 if numbers else 2) and all(
        is_number(word) and word[-1] != "," and word[0] != "," for word in words if "," in word
    )
