"""Numbers and sets as text, for stored results and for reports.

:func:`rounded` does all the rounding, and :func:`set_text` writes every set. The rest choose a style.
"""

from collections.abc import Iterable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Any

from submodcheck.reference import Vector
from submodcheck.verify.numbers.intervals import Interval
from submodcheck.verify.numbers.rationals import exact

_SHORT = 10**9
_LONGEST_EXACT = 19
_MOST_ENTRIES = 40


def rounded(number: Fraction | float, digits: int, *, trim: bool = True) -> Decimal:
    """To ``digits`` significant digits, also past 1e308. ``trim`` drops trailing zeros."""
    context, number = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN), Fraction(number)
    value = context.divide(int(number.numerator), int(number.denominator))
    return context.normalize(value) if trim else value


def set_text(
    members: Iterable[object],
    separator: str = ",",
    *,
    empty: str = "∅",
    brackets: str = "{}",
    most: int | None = None,
    total: str = "{:,}",
) -> str:
    """``"{0,2}"``, in the order given. Past ``most`` members it is cut short, and ends with the ``total``."""
    names = list(map(str, members))
    if most is not None and len(names) > most:
        names[most:] = [f"… {total.format(len(names))} in all"]
    return brackets[0] + separator.join(names) + brackets[1] if names else empty


def show(value: object) -> str:
    """Any value for a reader: exact where that is short, and otherwise marked with ≈."""
    if isinstance(value, Interval):
        return show((value.low + value.high) / 2)
    if isinstance(value, int | Fraction) and max(abs(value.numerator), value.denominator) >= _SHORT:
        return f"≈{rounded(value, 6):g}"
    if isinstance(value, frozenset | set | Vector | tuple | list):
        members, pair = (sorted(value), "{}") if isinstance(value, frozenset | set) else (list(value), "()")
        return set_text(map(show, members), ", ", empty=pair, brackets=pair, most=_MOST_ENTRIES, total="{}")
    return str(value)


def number_text(number: Any) -> str:
    """As :func:`show`, but a float has six digits."""
    return f"{number:.6g}" if isinstance(number, float) else show(Fraction(number))


def in_decimal(value: Fraction) -> str:
    """A decimal of up to 15 digits."""
    return f"{rounded(value, 15, trim=False):g}"


def decimal(number: Fraction | float, digits: int = 4, *, plain: int = 9) -> str:
    """``digits`` significant digits. A whole part of up to ``plain`` digits needs no exponent."""
    value = rounded(number, digits)
    return format(value, "f" if -5 < value.adjusted() < max(digits, plain) else "e")


def figure(number: float | Fraction, digits: int = 6) -> str:
    """A whole number or a simple fraction as it is, and any other as an unmarked decimal."""
    top, bottom = number.as_integer_ratio()
    if abs(top) < 10**15 and (bottom == 1 or (abs(top) < 1000 and bottom < 1000)):
        return str(Fraction(top, bottom))
    return decimal(Fraction(top, bottom), digits, plain=0)


def figures(*amounts: float | Fraction, fewest: int = 6) -> list[str]:
    """With enough digits for unequal numbers to look unequal."""
    for digits in range(min(fewest, 39), 40):
        if len(set(texts := [figure(amount, digits) for amount in amounts])) == len(set(amounts)):
            break
    return texts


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
    return next((d for d in range(least, most + 1) if rounded(left, d) != rounded(right, d)), least)


def apart(left: Fraction, right: Fraction) -> tuple[str, str]:
    """Two short decimals. A near miss does not look like a tie, unless a float's rounding explains it."""
    digits = digits_to_tell_apart(left, right, 3, 12)
    return decimal(left, digits), decimal(right, digits)


def _marked(number: Fraction, digits: int) -> str:
    sign = "=" if Fraction(rounded(number, digits)) == number else "≈"
    return f"{sign} {decimal(number, digits)}"
