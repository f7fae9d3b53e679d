"""What can be audited, and the options of an audit."""

import inspect
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from submodcheck.reference import Constraint, InvalidInput, SetFunction
from submodcheck.verify.auditing.function import Marginal, audit_function
from submodcheck.verify.auditing.ground_set import ground_set_of
from submodcheck.verify.auditing.matroid import audit_matroid
from submodcheck.verify.auditing.oracle import AuditOracle, Progress
from submodcheck.verify.results import Result


@dataclass(frozen=True, kw_only=True)
class AuditOptions:
    """Those of :func:`submodcheck.audit`."""

    n: int | None = None
    elements: Iterable[Hashable] | None = None
    marginal: Marginal | None = None
    matroid: bool = False
    monotone: bool = False
    tolerance: float | None = None
    seconds: float
    seed: int = 0
    progress: Progress | None = None


def audit_one(audited: Any, target: str, options: AuditOptions) -> Result:
    """Audit a callable, a SetFunction or a constraint. Raises InvalidInput."""
    is_constraint = isinstance(audited, Constraint) or not callable(audited)
    if is_constraint and not callable(getattr(audited, "is_feasible", None)):
        raise InvalidInput(f"an audit needs a function of one set, or a matroid; got {audited!r}")
    code = audited.is_feasible if is_constraint else audited
    _require_arguments(code, 1, f"{target} must take one argument, a frozenset")
    ground_set = ground_set_of(audited, options.n, options.elements)
    if isinstance(audited, SetFunction | Constraint) and any(
        label not in range(audited.n) for label in ground_set.labels
    ):
        raise InvalidInput(f"{target} is defined on the elements of range({audited.n}) only")
    oracle = AuditOracle(code, ground_set, options.seconds, options.progress)
    if options.matroid or is_constraint:
        if options.marginal is not None or options.tolerance is not None:
            raise InvalidInput("a matroid has no marginal gains and needs no tolerance; leave them out")
        if options.monotone:
            raise InvalidInput("only a function can be monotone, and this is audited as a matroid")
        return audit_matroid(oracle, target, rank=_method(audited, "rank", 1), seed=options.seed)
    marginal = options.marginal
    if marginal is not None:
        _require_arguments(marginal, 2, "marginal must be a function of (element, frozenset)")
    elif getattr(type(audited), "marginal", None) is not SetFunction.marginal:  # that one is the difference
        marginal = _method(audited, "marginal", 2)
    return audit_function(
        oracle,
        target,
        marginal=marginal,
        monotone=options.monotone,
        tolerance=options.tolerance,
        seed=options.seed,
    )


def _method(audited: object, name: str, arguments: int) -> Callable[..., Any] | None:
    method = getattr(audited, name, None)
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
