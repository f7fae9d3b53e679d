"""The user's code behind a guard: whatever it does wrong becomes a finding, and the audit goes on."""

import decimal
import math
import numbers
import reprlib
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from submodcheck.reference.scalars import Exact, Number, as_number
from submodcheck.reference.subsets import Subset
from submodcheck.verify.auditing.ground_set import GroundSet
from submodcheck.verify.results import Finding
from submodcheck.verify.running.guard import Broken, Guard

Progress = Callable[[int, str], None]

FAILED = object()
_SHORTEST_HANG = 3.0
_CALL_COST = 1000  # the overhead of one call, in elements copied
_SINGLE_MAX = float(np.finfo(np.float32).max)


class StageTimeout(Exception):
    """The time for this stage is up."""


class Hung(Exception):
    """One call never returned, so no more are made."""


class AuditOracle:
    """Calls ``function`` on sets of positions, and keeps the smallest example of each fault.

    ``work`` is a cost of the calls that does not depend on the clock.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        ground_set: GroundSet,
        seconds: float,
        progress: Progress | None = None,
    ) -> None:
        self.function, self.ground_set, self.n, self.seconds = function, ground_set, ground_set.n, seconds
        self.faults: dict[str, Finding] = {}
        self.calls = self.work = 0
        self.exact, self.single, self.half = True, True, False
        self.interrupted = False
        self.status = ""
        self.started = self._reported = time.monotonic()
        self.deadline = self.started + seconds
        self.patience = max(seconds, _SHORTEST_HANG)
        self.guard, self._progress = Guard(), progress
        self._sizes: dict[str, int] = {}

    @contextmanager
    def running(self) -> Iterator[None]:
        """The whole audit. A hang or Ctrl-C ends it, and keeps what was found."""
        try:
            with np.errstate(all="ignore"), self.guard.active():
                yield
        except (Hung, StageTimeout):
            pass
        except KeyboardInterrupt:
            self.interrupted = True

    @contextmanager
    def stage(self, status: str, seconds: float) -> Iterator[None]:
        """A block that is left quietly once ``seconds`` have passed."""
        outer = self.status, self.deadline
        self.status, self.deadline = status, time.monotonic() + seconds
        try:
            yield
        except StageTimeout:
            pass
        finally:
            self.status, self.deadline = outer

    @property
    def left(self) -> float:
        """What remains of the seconds for the search."""
        return self.started + self.seconds - time.monotonic()

    def tick(self) -> None:
        now = time.monotonic()
        if now > self.deadline:
            raise StageTimeout
        if self._progress and now > self._reported + 0.1:
            self._reported = now
            self._progress(self.calls, self.status)

    def call(self, code: Callable[[Any], Any], S: Subset, name: str = "f({})") -> Any:
        """What ``code`` returns for ``S``, or FAILED. ``name`` is how the call reads, with {} for the set."""
        self.tick()
        self.calls += 1
        self.work += _CALL_COST + len(S)
        labelled = self.ground_set.labelled(S)
        try:
            return self.guard.call(lambda: code(labelled), self.patience)
        except Broken as broken:
            if broken.fault == "hang":
                self.fault("hang", S, name, f"did not return in {self.patience:g} s.", broken)
                raise Hung from None
            self.fault("exception", S, name, broken.message, broken)
            return FAILED

    def fault(self, kind: str, S: Subset, name: str, what: str, broken: Broken | None = None) -> None:
        if self._is_smallest(kind, S):
            self._sizes[kind] = len(S)
            lines = broken.own_lines if broken else ""
            before, _, after = name.rpartition("{}")
            text = f"{before}{self.ground_set.text(S)}{after} {what}"
            self.faults[kind] = Finding(text=text, holds=False, traceback=lines)

    def _is_smallest(self, kind: str, S: Subset) -> bool:
        return len(S) < self._sizes.get(kind, self.n + 1)

    def __call__(self, S: Subset) -> Exact | None:
        """f(S) as a rational, or None if it has no finite value."""
        value = self.raw(S)
        return Fraction(value) if isinstance(value, float) else value

    def raw(self, S: Subset) -> Number | None:
        """f(S), noting whether the values so far are all ``exact``, or all fit in ``single`` precision."""
        answer = self.call(self.function, S)
        value = answer if type(answer) is int else self.number(answer, S)
        if isinstance(value, float):
            self.exact = False
            self.half = self.half or getattr(answer, "dtype", None) == np.float16
            self.single = self.single and abs(value) <= _SINGLE_MAX and float(np.float32(value)) == value
        return value

    def number(self, answer: Any, S: Subset, name: str = "f({})") -> Number | None:
        if type(answer) is float and math.isfinite(answer):
            return answer
        if answer is FAILED:
            return None
        answer = _scalar(answer)
        if not isinstance(answer, numbers.Real | decimal.Decimal):
            self.fault("not-a-number", S, name, f"is {_described(answer)}, not a real number.")
            return None
        if isinstance(answer, decimal.Decimal):
            finite = answer.is_finite()
            if finite and len(answer.as_tuple().digits) >= decimal.getcontext().prec - 4:
                answer = float(answer)  # so many digits have been rounded
                finite = math.isfinite(answer)
        else:
            finite = isinstance(answer, numbers.Rational) or math.isfinite(answer)
        if not finite:
            self.fault("not-finite", S, name, f"is {answer}.")
            return None
        return as_number(answer, "the value")

    def truth(self, S: Subset) -> bool | None:
        """Whether ``S`` is independent, or None if the oracle does not say."""
        answer = self.call(self.function, S, "independent({})")
        if answer is FAILED:
            return None
        if isinstance(answer := _scalar(answer), int) and answer in (0, 1):
            return bool(answer)
        self.fault("not-a-boolean", S, "independent({})", f"is {_described(answer)}, not True or False.")
        return None


def reordered(S: Subset) -> Subset:
    """An equal set that was built backwards, so that it may iterate in another order."""
    return frozenset(reversed(list(S)))


def _scalar(answer: Any) -> Any:
    """NumPy's scalars, and any library's arrays of no dimensions, as Python's own."""
    return answer.item() if getattr(answer, "ndim", None) == 0 and hasattr(answer, "item") else answer


def _described(answer: object) -> str:
    return "None" if answer is None else f"the {type(answer).__name__} {reprlib.repr(answer)}"
