"""A run as a JSON file. Format 1 is kept for ever: later releases only add optional fields."""

import json
import os
from dataclasses import Field, fields, is_dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, get_args

import msgspec

from submodcheck.reference.errors import InvalidInput
from submodcheck.reports.files import StrPath, write_text
from submodcheck.reports.migration import migrated
from submodcheck.verify.numbers.rationals import decode_rational, exact
from submodcheck.verify.results import Result, Run

FORMAT = 1


class _Format(msgspec.Struct):
    """Read first, so that a newer file is called newer rather than malformed."""

    format: int


class _Compact:
    """A part of a certificate. It is written on one line, since it can hold a million small numbers."""

    def __init__(self, data: Any) -> None:
        self.data = data


def write_json(run: Run, path: StrPath) -> None:
    """Write ``run`` to ``path``, whole or not at all. Rationals become exact strings."""
    try:
        text = _indented({"format": FORMAT, **_plain(run)})
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidInput(f"cannot write {os.fspath(path)!r}: {error}") from None
    write_text(path, text.encode(errors="replace").decode() + "\n")


def on_one_line(result: Result) -> str:
    """The text of a result file that holds just ``result``, which has no certificate."""
    return _ENCODER.encode({"format": FORMAT, "results": [_plain(result)]})


def read_json(path: StrPath) -> Run:
    """The run stored at ``path``. Runs no code; raises ``InvalidInput`` if the file is not a result file."""
    name = repr(os.fspath(path))
    try:
        data = Path(path).read_bytes().removeprefix(b"\xef\xbb\xbf")
    except (OSError, ValueError) as error:
        raise InvalidInput(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None
    if not data.strip():
        raise InvalidInput(f"{name} is empty")
    try:
        version = msgspec.json.decode(data, type=_Format).format
        if version == FORMAT:
            return migrated(msgspec.json.decode(data, type=Run, dec_hook=decode_rational))
    except msgspec.ValidationError as error:
        raise InvalidInput(f"{name} is not a submodcheck result file: {error}") from None
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InvalidInput(f"{name} is not valid JSON: {error}") from None
    advice = "; upgrade submodcheck to read it" if version > FORMAT else ""
    raise InvalidInput(f"{name} has format {version}, but this release reads format {FORMAT}{advice}")


def _indented(value: Any, margin: str = "\n") -> str:
    """``value`` as JSON, with one item a line."""
    inner = margin + " "
    if value and isinstance(value, dict):
        items = (f"{_ENCODER.encode(str(key))}: {_indented(item, inner)}" for key, item in value.items())
        return "{" + inner + f",{inner}".join(items) + margin + "}"
    if value and isinstance(value, list):
        return "[" + inner + f",{inner}".join(_indented(item, inner) for item in value) + margin + "]"
    return _ENCODER.encode(value.data if isinstance(value, _Compact) else value)


def _scalar(value: Any) -> Any:
    if (plain := _plain(value)) is value:
        raise TypeError(f"Object of type {type(value).__name__} is not JSON serializable")
    return plain


_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=_scalar)


def _plain(value: Any) -> Any:
    """``value`` in the types that JSON has."""
    if is_dataclass(value):
        present = ((field, getattr(value, field.name)) for field in fields(value))
        return {field.name: _field(field, item) for field, item in present if item is not None}
    if isinstance(value, Fraction):
        return exact(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value  # NumPy's scalars and arrays


def _field(field: Field[Any], value: Any) -> Any:
    """A rational field is a string even when it was given an int or a float."""
    if field.name == "certificates":
        return [{key: _Compact(part) for key, part in each.items()} for each in value]
    if field.type == tuple[Fraction, ...]:
        return [_plain(Fraction(item)) for item in value]
    return _plain(Fraction(value) if Fraction in (field.type, *get_args(field.type)) else value)
