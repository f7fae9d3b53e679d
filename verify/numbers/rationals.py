"""Rationals as stored text and back. ``Decimal`` carries them, since ``str(int)`` stops at 4,300 digits."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

MAX_DIGITS = 100_000
"""The most digits, or the largest exponent, that is read: conversion takes quadratic time."""

_DIGITS = r"[0-9]++"
_NUMBER = re.compile(
    rf"(?P<top>[-+]?{_DIGITS})/(?P<bottom>{_DIGITS})"
    rf"|(?P<mantissa>[-+]?(?:{_DIGITS}(?:\.[0-9]*+)?|\.{_DIGITS}))(?:[eE][-+]?(?P<exponent>{_DIGITS}))?"
)


def exact(number: Fraction) -> str:
    """``"-3/4"`` or ``"7"``, with every digit."""
    top, bottom = (str(Decimal(int(part))) for part in (number.numerator, number.denominator))
    return top if bottom == "1" else f"{top}/{bottom}"


def parse(text: str) -> Fraction:
    """The rational written as ``"3/4"``, ``"0.75"`` or ``"75e-2"``. Raises ``ValueError`` otherwise."""
    match = _NUMBER.fullmatch(text.strip())
    shown = repr(text if len(text) <= 30 else text[:27] + "...")
    if match is None:
        raise ValueError(f"{shown} is not a rational number")
    longest = max(len((part or "").lstrip("+-")) for part in match.groups())
    if longest > MAX_DIGITS or Decimal(match["exponent"] or 0) > MAX_DIGITS:
        raise ValueError(f"{shown} is past the limit of {MAX_DIGITS:,} digits")
    if match["mantissa"]:
        return Fraction(Decimal(match[0]))
    if not Decimal(match["bottom"]):
        raise ValueError(f"{shown} divides by zero")
    return Fraction(int(Decimal(match["top"])), int(Decimal(match["bottom"])))


def decode_rational(kind: type, value: Any) -> Fraction:
    """The hook with which msgspec reads a ``Fraction``."""
    if kind is not Fraction:
        raise NotImplementedError(kind)
    if type(value) is int:
        return Fraction(value)
    if not isinstance(value, str):
        raise TypeError('Expected a rational number as a string, such as "3/4"')
    return parse(value)


_STORED = re.compile(r"-?[0-9]+(/0*[1-9][0-9]*)?")


def as_texts(numbers: Iterable[int | float | Fraction]) -> list[str]:
    """The numbers of a stored input."""
    return [str(Fraction(number)) for number in numbers]


def from_texts(texts: Iterable[str]) -> list[int | Fraction]:
    """The inverse of :func:`as_texts`. Raises ``ValueError``."""
    numbers = []
    for text in texts:
        if not _STORED.fullmatch(text):
            raise ValueError(f"{text[:40]!r} is not an integer or a fraction")
        numbers.append(Fraction(text))
    return [number.numerator if number.denominator == 1 else number for number in numbers]
