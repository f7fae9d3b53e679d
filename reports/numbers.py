"""Rationals for people to read, at any size. ``Decimal`` carries them, since ``float`` stops at 1e308."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

from submodcheck.verify.numbers.rationals import exact

_LONGEST_EXACT = 19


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
