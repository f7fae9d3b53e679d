"""Recovers the exact solution that a solver's floats stand for."""

from collections.abc import Callable, Container, Iterable, Mapping
from fractions import Fraction
from typing import Any

from submodcheck.reference.elimination import Echelon, IntegerEquation
from submodcheck.reference.scalars import Exact, over_common_denominator

MOST_DIGITS = 2000
"""Python reads no integer of more than 4,300 digits, and a witness holds products of two numbers."""

_LONGEST = 10**MOST_DIGITS

Point = dict[int, Exact]
Equation = tuple[Mapping[int, Any], Any]
"""Exact coefficients by variable, and what they must sum to."""


def rational_point(
    equations: Iterable[Equation], approximate: Mapping[int, float], accept: Callable[[Point], bool]
) -> Point | None:
    """A rational point near ``approximate`` that ``accept`` takes, or None. Variables that it lacks are 0.

    Rounding to simple fractions usually works. If not, ``equations``, the constraints that the solver found
    tight, are solved exactly. They are read only then, so pass a generator if they are costly.
    """
    rounded = {variable: _simple(value) for variable, value in approximate.items()}
    if accept(rounded):
        return rounded
    solved = Echelon(_in_integers(equation, rounded) for equation in equations).solution(rounded)
    return solved if accept(solved) else None


def are_storable(numbers: Iterable[int]) -> bool:
    return all(abs(number) < _LONGEST for number in numbers)


def _simple(value: float) -> Exact:
    whole = round(value)
    return whole if abs(value - whole) < 1e-9 else Fraction(value).limit_denominator(100_000)


def _in_integers(equation: Equation, variables: Container[int]) -> IntegerEquation:
    """Without the coefficients of anything but ``variables``, and with the denominators cleared."""
    form, right = equation
    kept = [variable for variable in form if variable in variables]
    (*coefficients, right), _ = over_common_denominator([*(form[variable] for variable in kept), right])
    return dict(zip(kept, coefficients, strict=True)), right
