"""How an algorithm wants to be called."""

import gc
import inspect
from collections.abc import Callable
from typing import Any

from submodcheck.reference.errors import InvalidInput

Algorithm = Callable[..., Any]


def with_rng(algorithm: Algorithm) -> tuple[Callable[[Any, Any, Any], Any], bool]:
    """``algorithm`` as a function of (f, constraint, rng), and whether it takes the last."""
    if not callable(algorithm):
        raise InvalidInput(f"the algorithm must be a function, got {algorithm!r}")
    try:
        signature = _signature(algorithm)
    except (TypeError, ValueError):
        return (lambda f, constraint, rng: algorithm(f, constraint)), False

    def accepts(*arguments: object, **options: object) -> bool:
        try:
            signature.bind(*arguments, **options)
        except TypeError:
            return False
        return True

    names = [*signature.parameters, "", "", ""]
    if names[2] == "rng" and accepts(0, 0, 0):
        return algorithm, True
    if "rng" in signature.parameters and accepts(0, 0, rng=0):
        return (lambda f, constraint, rng: algorithm(f, constraint, rng=rng)), True
    if accepts(0, 0):
        return (lambda f, constraint, rng: algorithm(f, constraint)), False
    if accepts(0, 0, 0) and names[2].lower() not in ("k", "n", "eps", "epsilon", "alpha", "budget"):
        return algorithm, True
    name = getattr(algorithm, "__name__", "the algorithm")
    raise InvalidInput(
        f"{name}{signature} must take (f, constraint) or (f, constraint, rng); give the rest defaults"
    )


def _signature(algorithm: Algorithm) -> inspect.Signature:
    """A decorator's own signature if it names its arguments, and otherwise that of what it wraps."""
    if not inspect.isfunction(algorithm):
        return inspect.signature(algorithm)
    own = inspect.signature(algorithm, follow_wrapped=False)
    if not any(each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD) for each in own.parameters.values()):
        return own
    if hasattr(algorithm, "__wrapped__"):
        return _signature(algorithm.__wrapped__)
    held = [each for each in gc.get_referents(*algorithm.__closure__ or ()) if inspect.isfunction(each)]
    if len(held) == 1 and "rng" in (inner := inspect.signature(held[0])).parameters:  # no functools.wraps
        passes_all = next(iter(own.parameters.values())).kind is inspect.Parameter.VAR_POSITIONAL
        return inner if passes_all and [*inner.parameters].index("rng") == 2 else own
    return own
