"""The checks that algorithms make on their arguments."""

from fractions import Fraction
from typing import Protocol, TypeVar

from submodcheck.reference.constraints.base import Constraint
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import Exact, Number, as_exact, require_type

C = TypeVar("C", bound=Constraint)


class _Sized(Protocol):
    n: int


def require_constraint(constraint: object, kind: type[C], f: _Sized, algorithm: str) -> C:
    """``constraint``, checked to be a ``kind`` on the ground set of ``f``."""
    if not isinstance(constraint, kind):
        raise InvalidInput(
            f"{algorithm} needs a constraint of type {kind.__name__}, got {type(constraint).__name__}"
        )
    require_same_ground_set(f, constraint)
    return constraint


def require_same_ground_set(f: _Sized, constraint: Constraint) -> None:
    if not hasattr(f, "n"):
        raise InvalidInput(
            f"f must be a SetFunction, got {type(f).__name__}; wrap a callable in FromCallable"
        )
    require_type(constraint, Constraint, "constraint")
    if constraint.n != f.n:
        raise InvalidInput(f"the function has {f.n} elements but the constraint has {constraint.n}")


def as_eps(value: Number) -> Fraction:
    eps = Fraction(as_exact(value, "eps"))
    if not 0 < eps < 1:
        raise InvalidInput(f"eps must be strictly between 0 and 1, got {value}")
    return eps


def as_tolerance(value: Number) -> Exact:
    tolerance = as_exact(value, "tolerance")
    if tolerance <= 0:
        raise InvalidInput(f"tolerance must be positive, got {value}")
    return tolerance
