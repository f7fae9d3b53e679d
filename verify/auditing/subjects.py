"""What can be audited, and the options of an audit."""

import inspect
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from submodcheck.reference import Constraint, InvalidInput, SetFunction
from submodcheck.verify.auditing.function import Marginal, audit_function
from submodcheck.verify.auditing.ground import ground_of
from submodcheck.verify.auditing.matroid import audit_matroid
from submodcheck.verify.auditing.oracle import Oracle, Progress
from submodcheck.verify.results import Result


@dataclass(frozen=True, kw_only=True)
class Options:
    """Those of :func:`submodcheck.audit`."""

    n: int | None = None
    elements: Iterable[Hashable] | None = None
    marginal: Marginal | None = None
    matroid: bool = False
    tolerance: float | None = None
    seconds: float
    seed: int = 0
    progress: Progress | None = None


def audit_one(subject: Any, target: str, options: Options) -> Result:
    """Audit a callable, a SetFunction or a constraint. Raises InvalidInput."""
    is_constraint = isinstance(subject, Constraint) or not callable(subject)
    if is_constraint and not callable(getattr(subject, "is_feasible", None)):
        raise InvalidInput(f"an audit needs a function of one set, or a matroid; got {subject!r}")
    code = subject.is_feasible if is_constraint else subject
    _require_arguments(code, 1, f"{target} must take one argument, a frozenset")
    ground = ground_of(subject, options.n, options.elements)
    if isinstance(subject, SetFunction | Constraint) and any(
        label not in range(subject.n) for label in ground.labels
    ):
        raise InvalidInput(f"{target} is defined on the elements of range({subject.n}) only")
    oracle = Oracle(code, ground, options.seconds, options.progress)
    if options.matroid or is_constraint:
        if options.marginal is not None or options.tolerance is not None:
            raise InvalidInput("a matroid has no marginal gains and needs no tolerance; leave them out")
        return audit_matroid(oracle, target, rank=_method(subject, "rank", 1), seed=options.seed)
    marginal = options.marginal
    if marginal is not None:
        _require_arguments(marginal, 2, "marginal must be a function of (element, frozenset)")
    elif getattr(type(subject), "marginal", None) is not SetFunction.marginal:  # that one is the difference
        marginal = _method(subject, "marginal", 2)
    return audit_function(oracle, target, marginal=marginal, tolerance=options.tolerance, seed=options.seed)


def _method(subject: object, name: str, arguments: int) -> Callable[..., Any] | None:
    method = getattr(subject, name, None)
    return method if _takes(method, arguments) else None


def _takes(code: Any, arguments: int) -> bool:
    try:
        inspect.signature(code).bind(*[None] * arguments)
    except TypeError:
        return False
    except ValueError:  # written in C, with no signature
        pass
    return True


def _require_arguments(code: object, arguments: int, message: str) -> None:
    if not _takes(code, arguments):
        raise InvalidInput(message)
