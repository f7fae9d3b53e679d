"""The checks that algorithms make on their arguments."""

from typing import Protocol, TypeVar

from submodcheck.reference.constraints.base import Constraint
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import require_type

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
