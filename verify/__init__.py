"""Optima, expectations and claims. Everything here returns results; nothing prints.

The names below are public. They load on first use, so that reading a stored result does not import NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from submodcheck.verify.expectations import distribution, expectation
    from submodcheck.verify.optima import optimum
    from submodcheck.verify.paper.verifying import verify_paper

__all__ = ["distribution", "expectation", "optimum", "verify_paper"]

_MODULES = {
    "distribution": "expectations",
    "expectation": "expectations",
    "optimum": "optima",
    "verify_paper": "paper.verifying",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
