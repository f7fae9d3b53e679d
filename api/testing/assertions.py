"""What the ``assert_`` functions share: pytest's state, and how a result becomes a pass or a failure."""

import sys
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

from submodcheck.cautions import GuaranteeWarning
from submodcheck.reference import InvalidInput
from submodcheck.reports import describe
from submodcheck.verify.results import Result, Run, Verdict

if TYPE_CHECKING:
    from submodcheck.pytest_plugin import Session


def asserted(check: Callable[..., Run], *wanted: Verdict) -> Result:
    """The one result of ``check``. Raises AssertionError unless its verdict is ``wanted``.

    ``check`` gets pytest's ``seconds`` and ``seed`` as keywords, if they were given. Warnings point at the
    caller's caller. This never imports pytest.
    """
    __tracebackhide__ = True
    sessions: list[Session] = getattr(sys.modules.get("submodcheck.pytest_plugin"), "sessions", [])
    session = sessions[-1] if sessions else None
    try:
        run = check(**(session.overrides if session else {}))
    except InvalidInput as error:
        raise error.with_traceback(None) from error.__cause__  # our frames would only bury the message
    if session:
        session.record(run)
    (result,) = run.results
    if result.evidence and result.evidence.interrupted:
        if result.verdict == "refuted":
            raise KeyboardInterrupt(describe(result))
        raise KeyboardInterrupt
    try:
        for warning in result.warnings:
            warnings.warn(warning, GuaranteeWarning, stacklevel=3)
    finally:  # where warnings are errors, a failure still comes first
        if result.verdict not in wanted:
            raise AssertionError(describe(result)) from None
    return result
