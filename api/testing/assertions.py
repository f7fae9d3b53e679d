"""What the ``assert_`` functions share: pytest's state, and how a result becomes a pass or a failure."""

import sys
import warnings
from typing import TYPE_CHECKING

from submodcheck.cautions import GuaranteeWarning
from submodcheck.reports import describe
from submodcheck.verify.results import Result

if TYPE_CHECKING:
    from submodcheck.pytest_plugin import Session


def pytest_session() -> "Session | None":
    """The plugin's state, if pytest is running with one of its options. This never imports pytest."""
    sessions: list[Session] = getattr(sys.modules.get("submodcheck.pytest_plugin"), "sessions", [])
    return sessions[-1] if sessions else None


def asserted(result: Result, *, holds: bool, depth: int) -> Result:
    """Raises AssertionError unless it ``holds``. Warnings point ``depth`` frames above the caller."""
    __tracebackhide__ = True
    if result.evidence and result.evidence.interrupted:
        if result.verdict == "refuted":
            raise KeyboardInterrupt(describe(result))
        raise KeyboardInterrupt
    try:
        for warning in result.warnings:
            warnings.warn(warning, GuaranteeWarning, stacklevel=2 + depth)
    finally:  # where warnings are errors, a failure still comes first
        if not holds:
            raise AssertionError(describe(result)) from None
    return result
