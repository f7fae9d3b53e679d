"""The one place where a file's bytes become lines, names and numbers."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from submodcheck.readers.options import ReadOptions
from submodcheck.reference.errors import InvalidInput, LimitExceeded
from submodcheck.reference.scalars import Exact, simplest

LINE_LIMIT = 4_000_000
"""The most characters in a line."""

NUMBER = re.compile(
    r"[+-]?(?:[0-9]{1,400}(?:\.[0-9]{0,400})?|\.[0-9]{1,400})(?:[eEdD][+-]?0{0,9}[0-3]?[0-9]{1,2})?"
)

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]{1,40})")
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9][0-9]{{0,2}}([{other} '’\xa0\u202f])[0-9]{{3}}(\1[0-9]{{3}})*([{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
# Other code pages, read as Windows-1252, give symbols, runs of accents, or capitals inside a word.
_NOT_WESTERN = re.compile(
    r"[^\0-\x7fÀ-ÏÑ-ÖØ-Üß-ïñ-öø-ü’–\xa0]|[^\0-\x7f]{3}|[a-z][À-Ü]|[A-Za-z]–[a-z]|^[^\0-\x7f]{2}$"
)


class NumberedLine(NamedTuple):
    number: int
    words: list[str]


class Text:
    """A file's text. Its errors name the file and the line."""

    def __init__(self, path: str, data: bytes, options: ReadOptions) -> None:
        self.name = repr(path)
        self.decimal = options.decimal
        self.remarks: list[str] = []
        self.code_page_guessed = False
        content = self._decode(data, options.encoding).replace("\ufeff", "").rstrip("\x1a")
        self.content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if control := re.search(r"[\0-\x08]", self.content):
            line = self.content.count("\n", 0, control.start()) + 1
            raise self.error(line, f"this is not a text file: it has the byte {ord(control[0])}")
        if not content or content.isspace():
            raise InvalidInput(f"{self.name} is empty")

    def _decode(self, data: bytes, given: str | None) -> str:
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or given
        encoding = encoding or _wide_encoding(data)
        if not encoding and (declared := _DECLARED.match(data)):
            encoding = declared[1].decode()
            encoding = None if encoding.lower().startswith("utf") else encoding
        try:
            return data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding is None:
                self.code_page_guessed = True
                return data.decode("cp1252", errors="replace")
            line = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
            raise self.error(
                line, f"this is not {encoding}: the file is cut, or needs another --encoding"
            ) from None
        except (LookupError, UnicodeError):
            raise self.error(1, f"the encoding {encoding} cannot be read; give --encoding") from None

    def raw_lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        number, end = 1, 0
        for match in re.finditer(r"[^\n]+", self.content):
            number += match.start() - end
            end = match.end()
            self.require_at_most(number, end - match.start(), LINE_LIMIT, "the length of a line")
            if not (line := match[0]).isspace():
                yield number, line

    def lines(self) -> Iterator[NumberedLine]:
        return (NumberedLine(number, line.split()) for number, line in self.raw_lines())

    @property
    def caution(self) -> str:
        """What was assumed on the way. A file cut inside its last number parses, with only one sign."""
        whole = self.content[-200:].rstrip(" \t").endswith(("\n", ">", "]"))
        cut = [] if whole else ["The last line has no line break: check that it is whole."]
        return " ".join([*self.remarks, *cut])

    def error(self, line: int, message: str) -> InvalidInput:
        return InvalidInput(f"{self.name}, line {line}: {message}")

    def label(self, line: int, word: str) -> str:
        """``word`` as a name. Only here does an unknown code page matter."""
        if word.isascii():
            return word
        if self.code_page_guessed:
            if _NOT_WESTERN.search(word):
                raise self.error(
                    line,
                    f"the file is not UTF-8, and the name {word[:40]!r} depends on its code page; give "
                    "--encoding, such as cp1250, cp1251, cp1252, mac-roman or shift-jis",
                )
            if not any("--encoding" in remark for remark in self.remarks):
                self.remarks.append(
                    f"Took the code page to be Windows-1252, so line {line} has {word[:40]!r}; "
                    "if that is wrong, give --encoding."
                )
        return normalised(word)

    def plain(self, line: int, word: str, what: str) -> str:
        """The number ``word``, spelled as Python would."""
        spelled = respell(word, self.decimal or ".", grouped=self.decimal is not None)
        if spelled is None:
            advice = ""
            if self.decimal and (respell(word, ".") or respell(word, ",")):
                advice = f"; the decimal mark here is {self.decimal!r}"
            elif "," in word:
                advice = "; write decimals with a point, or give --decimal comma"
            raise self.error(line, f"{what} must be a number, got {word[:40]!r}{advice}")
        return spelled

    def number(self, line: int, word: str, what: str) -> Exact:
        """``word`` exactly: 0.1 is 1/10."""
        if is_digits(word):
            return int(word)
        return simplest(Fraction(self.plain(line, word, what)))

    def amount(self, line: int, word: str, what: str) -> Exact:
        value = self.number(line, word, what)
        if value < 0:
            raise self.error(line, f"{what} is {word[:40]}, and must not be negative")
        return value

    def whole(self, line: int, word: str, what: str, *, least: int, limit: int | None = None) -> int:
        """``word`` as a whole number. ``limit`` is ours, not the format's."""
        value = self.number(line, word, what)
        if not isinstance(value, int) or value < least:
            raise self.error(line, f"{what} must be a whole number of at least {least}, got {word[:40]}")
        if limit is not None:
            self.require_at_most(line, value, limit, what)
        return value

    def require_at_most(self, line: int, value: int, limit: int, what: str) -> None:
        if value > limit:
            got = f"{value:,}"[:40]
            raise LimitExceeded(f"{self.name}, line {line}: {what} is limited to {limit:,}, got {got}")

    def require_words(self, line: NumberedLine, *names: str) -> None:
        if len(line.words) != len(names):
            raise self.error(line.number, f"expected '{' '.join(names)}', got {' '.join(line.words)[:60]!r}")

    def exactly(
        self, body: Iterator[NumberedLine], declared: int, size: NumberedLine, noun: str
    ) -> Iterator[NumberedLine]:
        """``body``, which must have as many lines as the line ``size`` declares."""
        found, line = 0, size
        for found, line in enumerate(body, 1):
            if found > declared:
                raise self.error(
                    line.number, f"there are more {noun} than the {declared:,} of line {size.number}"
                )
            yield line
        if found < declared:
            raise self.truncated(line.number, found, declared, noun, size.number)

    def truncated(self, line: int, found: int, declared: int, noun: str, source: int) -> InvalidInput:
        return self.error(
            line, f"the file is truncated: it has {found:,} of the {declared:,} {noun} of line {source}"
        )


def normalised(name: str) -> str:
    """One spelling for names that look the same."""
    return unicodedata.normalize("NFC", name.replace("\xa0", " "))


def is_digits(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) <= 400


def is_whole(word: str) -> bool:
    """Whether ``word`` is digits, or such a number as NumPy and pandas write it."""
    return is_digits(node_name(word))


def node_name(name: str) -> str:
    """NumPy and pandas write node 3 as 3.0 or 3.000e+00."""
    if re.fullmatch(r"[0-9]+\.0+|[0-9]\.[0-9]+e\+[0-9]{2}", name) and NUMBER.fullmatch(name):
        value = Fraction(name)
        return str(value) if value.denominator == 1 else name
    return name


def is_number(word: str) -> bool:
    """Whether ``word`` is a number with either decimal mark."""
    return bool(NUMBER.fullmatch(word) or respell(word, ".") or respell(word, ","))


def respell(word: str, mark: str, *, grouped: bool = True) -> str | None:
    """``word`` with a decimal point and no grouping, if it is a number whose decimal mark is ``mark``."""
    word = word.replace("−", "-")
    if grouped and (match := _GROUPED[mark].fullmatch(word)):
        word = word.replace(match[1], "")
    if mark == ",":
        if "." in word:
            return None
        word = word.replace(",", ".")
    return word.lower().replace("d", "e") if NUMBER.fullmatch(word) else None


def _wide_encoding(data: bytes) -> str | None:
    """With no mark, UTF-16 and UTF-32 show in the zero bytes of digits, separators and line breaks."""
    if data[1:4] == b"\0\0\0" or data[:3] == b"\0\0\0":
        return "utf-32-le" if data[0] else "utf-32-be"
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) <= 4 * min(even, odd) + min(len(data), 4096) // 40:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
