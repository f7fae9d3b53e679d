"""Rationals as text and back, at any size.

Everything goes through ``Decimal``: ``str(int)`` stops at 4,300 digits and ``float`` at 1e308.
"""

import re
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

MAX_DIGITS = 100_000
"""The most digits, or the largest exponent, that is read: conversion takes quadratic time."""

_LONGEST_EXACT = 19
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


def decimal(number: Fraction | float, digits: int = 4) -> str:
    """``number`` rounded to ``digits`` significant digits."""
    value = _rounded(Fraction(number), digits)
    return format(value, "f" if -5 < value.adjusted() < max(digits, 9) else "e")


def brief(number: Fraction, digits: int = 6) -> str:
    """One short form: exact where that is short, otherwise a decimal marked as rounded."""
    text = exact(number)
    return text if len(text) <= 9 else _marked(number, digits).removeprefix("= ")


def both(number: Fraction, digits: int = 6) -> str:
    """The exact form, then its decimal: ``"1/3 ≈ 0.333333"``. A long exact form is left out."""
    text = exact(number)
    if len(text) > _LONGEST_EXACT:
        return _marked(number, digits).removeprefix("= ")
    if number.denominator == 1 and len(text) <= 12:
        return text
    return f"{text} {_marked(number, digits)}"


def equals(number: Fraction) -> str:
    """``"= 3/4"`` or ``"≈ 0.367879"``, to follow a name."""
    text = brief(number)
    return text if text.startswith("≈") else f"= {text}"


def amount(number: Fraction) -> str:
    """An objective value as a data file would give it: ``"8706.1"``, not ``"87061/10"``."""
    return _marked(number, 10).removeprefix("= ")


def digits_to_tell_apart(left: Fraction, right: Fraction, least: int = 6, most: int = 20) -> int:
    """Enough significant digits for unequal numbers to look unequal, or ``least`` if ``most`` are too few."""
    return next((d for d in range(least, most + 1) if _rounded(left, d) != _rounded(right, d)), least)


def apart(left: Fraction, right: Fraction) -> tuple[str, str]:
    """Two short decimals. A near miss does not look like a tie, unless a float's rounding explains it."""
    digits = digits_to_tell_apart(left, right, 3, 12)
    return decimal(left, digits), decimal(right, digits)


def _rounded(number: Fraction, digits: int) -> Decimal:
    context = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.normalize(context.divide(int(number.numerator), int(number.denominator)))


def _marked(number: Fraction, digits: int) -> str:
    sign = "=" if Fraction(_rounded(number, digits)) == number else "≈"
    return f"{sign} {decimal(number, digits)}"
