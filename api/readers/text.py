"""The one place where a file's bytes become lines and numbers."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from submodcheck.reference.errors import InvalidInput, LimitExceeded
from submodcheck.reference.scalars import Exact, simplest

SIZE_LIMIT = 128 << 20

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = (b"\x1f\x8b", b"PK\x03\x04", b"BZh", b"\xfd7zXZ")
_NUMBER = re.compile(r"[+-]?([0-9]{1,400}(\.[0-9]{0,400})?|\.[0-9]{1,400})([eEdD][+-]?0*[0-3]?[0-9]{1,2})?")


class Line(NamedTuple):
    number: int
    words: list[str]


class Text:
    """A file's text. Its errors name the file and the line."""

    def __init__(self, name: str, content: str) -> None:
        self.name, self.content = name, content

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Text":
        name = repr(os.fspath(path))
        try:
            with open(path, "rb") as stream:
                data = stream.read(SIZE_LIMIT + 1)
        except (OSError, ValueError) as error:
            raise InvalidInput(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None
        if len(data) > SIZE_LIMIT:
            raise LimitExceeded(f"{name} is larger than the limit of {SIZE_LIMIT >> 20} MiB")
        if data.startswith(_ARCHIVES):
            raise InvalidInput(f"{name} is compressed; unpack it first")
        # Bytes of a legacy code page become U+FFFD: harmless in a comment, and refused in a number.
        content = data.decode(_encoding(data), errors="replace").lstrip("\ufeff").rstrip("\x1a")
        if "\0" in content:
            raise InvalidInput(f"{name} is not a text file")
        if not content.strip():
            raise InvalidInput(f"{name} is empty")
        return cls(name, content)

    def lines(self) -> Iterator[Line]:
        """The lines that are not blank, whichever way they end."""
        for number, line in enumerate(io.StringIO(self.content, newline=None), 1):
            if words := line.split():
                yield Line(number, words)

    @property
    def caution(self) -> str:
        """A file that is cut inside its last number still parses, and this is the only sign."""
        return (
            "" if self.content[-1].isspace() else "The last line has no line break: check that it is whole."
        )

    def error(self, line: int, message: str) -> InvalidInput:
        return InvalidInput(f"{self.name}, line {line}: {message}")

    def number(self, line: int, word: str, what: str) -> Exact:
        """``word`` exactly: 0.1 is 1/10."""
        if not _NUMBER.fullmatch(word):
            advice = "; write decimals with a point, and separate numbers with spaces" if "," in word else ""
            raise self.error(line, f"{what} must be a number, got {word[:40]!r}{advice}")
        return int(word) if word.isdigit() else simplest(Fraction(word.lower().replace("d", "e")))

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
            raise LimitExceeded(f"{self.name}, line {line}: {what} is limited to {limit:,}, got {value:,}")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[:4:2] == b"\0\0":  # with no mark, UTF-16 shows in the zero halves of its first characters
        return "utf-16-be"
    return "utf-16-le" if data[1:4:2] == b"\0\0" else "utf-8"
