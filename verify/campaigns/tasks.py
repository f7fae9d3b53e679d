"""A task, and its result as JSON. Every result takes that form, whoever made it and whenever."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import msgspec

from submodcheck.reference import Constraint
from submodcheck.verify.numbers.rationals import decode_rational, exact
from submodcheck.verify.running.signatures import Algorithm

T = TypeVar("T")

Contenders = tuple[Algorithm, Algorithm | None, Constraint | None]
"""The code of a search or a proof: the algorithm, any other one, and the constraint if the user gave one."""


@dataclass(frozen=True)
class Task:
    """``function(code, *arguments)``, where ``code`` is the campaign's. ``key`` names it in a checkpoint."""

    key: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def perform(self, code: Any) -> bytes:
        return encoded(self.function(code, *self.arguments))


def encoded(result: Any) -> bytes:
    """One line of JSON."""
    try:
        return msgspec.json.encode(result, enc_hook=_plain)
    except UnicodeEncodeError:  # a file name or a user's message can hold lone surrogates
        return msgspec.json.encode(_mended(msgspec.to_builtins(result, enc_hook=_plain)))


def decoded(data: bytes, kind: type[T]) -> T:
    """Runs no code. Raises ``msgspec.DecodeError`` if ``data`` is not a ``kind``."""
    return msgspec.json.decode(data, type=kind, dec_hook=decode_rational)


def _plain(value: Any) -> Any:
    if isinstance(value, Fraction):
        return exact(value)
    if hasattr(value, "tolist"):  # NumPy's scalars and arrays
        return value.tolist()
    raise NotImplementedError(type(value))


def _mended(value: Any) -> Any:
    if isinstance(value, dict):
        return {_mended(key): _mended(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_mended(item) for item in value]
    return value.encode(errors="replace").decode() if isinstance(value, str) else value
