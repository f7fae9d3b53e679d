"""Exact and float numbers, and the validators that admit them."""

import math
import operator
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, TypeVar

from submodcheck.reference.errors import InvalidInput

Exact = int | Fraction
Number = int | Fraction | float
T = TypeVar("T")


def as_number(value: object, name: str, *, least: Number | None = None) -> Number:
    """``value`` as a finite int, Fraction or float. NumPy scalars and Decimals are accepted."""
    number: Number
    if type(value) is int or type(value) is Fraction:
        number = value
    elif isinstance(value, Integral):
        number = int(value)
    elif isinstance(value, Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, Decimal) and value.is_finite():
        number = Fraction(value)
    elif isinstance(value, Real) and math.isfinite(value):
        number = float(value)
    else:
        raise InvalidInput(f"{name} must be a finite number, got {value!r}")
    if least is not None and number < least:
        raise InvalidInput(f"{name} must be at least {least}, got {value}")
    return number


def as_exact(value: object, name: str, *, least: Number | None = None) -> Exact:
    """``value`` as a rational. A float means the decimal it prints as, so 0.1 + 0.2 fits in 0.3."""
    number = as_number(value, name, least=least)
    return simplest(Fraction(repr(number)) if isinstance(number, float) else number)


def as_count(value: Any, name: str, *, least: int = 0) -> int:
    """``value`` as an int of at least ``least``."""
    try:
        count = operator.index(value)
    except TypeError:
        raise InvalidInput(f"{name} must be an integer, got {value!r}") from None
    if count < least:
        raise InvalidInput(f"{name} must be at least {least}, got {count}")
    return count


def as_list(values: Iterable[T], name: str) -> list[T]:
    """``values`` as a list."""
    try:
        iterator = iter(values)
    except TypeError:
        raise InvalidInput(f"{name} must be a list, got {values!r}") from None
    return list(iterator)


def as_labels(values: Iterable[Hashable], name: str) -> tuple[Hashable, ...]:
    """``values`` as a tuple of hashable labels."""
    labels = tuple(as_list(values, name))
    try:
        hash(labels)
    except TypeError:
        raise InvalidInput(f"{name} must hold hashable labels, got {values!r}") from None
    return labels


def require_type(value: object, kind: type, name: str) -> None:
    """Refuse a ``value`` that is not a ``kind``."""
    if not isinstance(value, kind):
        raise InvalidInput(f"{name} must be of type {kind.__name__}, got {type(value).__name__}")


def as_numbers(values: Iterable[object], name: str, *, least: Number | None = None) -> tuple[Number, ...]:
    """Each of ``values`` through :func:`as_number`."""
    entries: list[Any] = as_list(values, name)
    kinds = set(map(type, entries))
    plain = kinds == {int} or (kinds == {float} and all(map(math.isfinite, entries)))
    if plain and (least is None or min(entries) >= least):
        return tuple(entries)
    return tuple(as_number(value, f"{name}[{i}]", least=least) for i, value in enumerate(entries))


def as_matrix(
    rows: Iterable[Iterable[object]], name: str, *, least: Number | None = None, square: bool = False
) -> tuple[tuple[Number, ...], ...]:
    """``rows`` as a rectangular matrix of numbers."""
    matrix = []
    for j, row in enumerate(as_list(rows, name)):
        if not isinstance(row, Iterable):
            raise InvalidInput(f"{name} must be a list of rows, but {name}[{j}] is {row!r}")
        matrix.append(as_numbers(row, f"{name}[{j}]", least=least))
    for j, numbers in enumerate(matrix):
        width = len(matrix) if square else len(matrix[0])
        if len(numbers) != width:
            raise InvalidInput(f"{name}[{j}] must have {width} entries, got {len(numbers)}")
    return tuple(matrix)


def all_exact(values: Iterable[Number]) -> bool:
    """Whether none of ``values`` is a float."""
    return not any(isinstance(value, float) for value in values)


def simplest(value: Exact) -> Exact:
    """``value`` as an int where it is whole."""
    return value.numerator if value.denominator == 1 else value


def quotient(numerator: int, denominator: int, *, exact: bool = True) -> Number:
    """The exact quotient, or the float nearest to it."""
    if not exact:
        return numerator / denominator
    return numerator if denominator == 1 else simplest(Fraction(numerator, denominator))


def over_common_denominator(values: Iterable[Number]) -> tuple[list[int], int]:
    """Integer numerators and their least common denominator. A float counts at its binary value."""
    ratios = [value.as_integer_ratio() for value in values]
    denominator = math.lcm(*{q for _, q in ratios})
    return [p * (denominator // q) for p, q in ratios], denominator


def in_units(values: Iterable[Number]) -> tuple[list[int], Fraction]:
    """``values`` as whole multiples of the largest unit that allows it, and that unit."""
    integers, denominator = over_common_denominator(values)
    common = math.gcd(*integers) or 1
    return [p // common for p in integers], Fraction(common, denominator)


def source(value: object) -> str:
    """Compact Python source for nested numbers, sets and sequences."""
    if isinstance(value, Fraction):
        return repr(simplest(value))
    if isinstance(value, frozenset):
        return "{" + ", ".join(map(str, sorted(value))) + "}" if value else "set()"
    if isinstance(value, Sequence) and not isinstance(value, str):
        return "[" + ", ".join(map(source, value)) + "]"
    return repr(value)


def callable_source(function: object) -> str:
    """A function's name, or a callable object's ``repr``."""
    return getattr(function, "__name__", None) or repr(function)


def call_source(instance: object, *arguments: object, **options: object) -> str:
    """The call that constructs ``instance``, for its ``repr``."""
    parts = [*map(source, arguments), *(f"{key}={source(value)}" for key, value in options.items())]
    return f"{type(instance).__name__}({', '.join(parts)})"


def primitive(values: Iterable[Number]) -> tuple[int, ...]:
    """The smallest integers in the same proportions."""
    return tuple(in_units(values)[0])
