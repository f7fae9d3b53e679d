"""Values as short text, for the details of a case and the sentences of a result."""

import decimal
from fractions import Fraction

from submodcheck.reference import Vector
from submodcheck.verify.numbers.intervals import Interval

_SHORT = 10**9
_MOST_ENTRIES = 40


def show(value: object) -> str:
    """``value`` for a reader: exact where that is short, and otherwise marked with ≈."""
    if isinstance(value, Interval):
        return show((value.low + value.high) / 2)
    if isinstance(value, int | Fraction) and max(abs(value.numerator), value.denominator) >= _SHORT:
        context = decimal.Context(prec=6, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
        return f"≈{context.divide(value.numerator, value.denominator).normalize(context):g}"
    if isinstance(value, frozenset | set):
        return "{" + _listed(sorted(value)) + "}"
    if isinstance(value, Vector | tuple | list):
        return "(" + _listed(list(value)) + ")"
    return str(value)


def in_decimal(value: Fraction) -> str:
    """``value`` as a decimal of up to 15 digits, at any magnitude."""
    return f"{decimal.Context(prec=15).divide(value.numerator, value.denominator):g}"


def _listed(entries: list[object]) -> str:
    more = f", … {len(entries)} in all" if len(entries) > _MOST_ENTRIES else ""
    return ", ".join(map(show, entries[:_MOST_ENTRIES])) + more
