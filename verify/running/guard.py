"""The one place where a user's code is called. Whatever goes wrong in the call becomes a named fault."""

import os
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cached_property
from types import FrameType
from typing import Any, Self, TypeVar

from submodcheck.verify.model.problem import Answer
from submodcheck.verify.results import Fault
from submodcheck.verify.running.user_code import user_lines
from submodcheck.verify.running.watchdog import TimedOut, Watchdog

T = TypeVar("T")


class Broken(Exception):
    """The algorithm broke the contract. The message completes "the algorithm ...".

    ``error`` is what ended its run, if anything did, and ``answer`` what it returned, if that could be read.
    """

    def __init__(
        self, fault: Fault, message: str, *, error: BaseException | None = None, answer: Answer | None = None
    ) -> None:
        super().__init__(message)
        self.fault, self.message, self.error, self.answer = fault, message, error, answer

    @classmethod
    def raised(cls, error: BaseException) -> "Broken":
        return cls("exception", f"raised {summary(error)}", error=error)

    @property
    def own_lines(self) -> str:
        """The user's own lines of the traceback."""
        return user_lines(traceback.walk_tb(self.error.__traceback__)) if self.error else ""

    @cached_property
    def lines(self) -> str:
        """Those, and after them any exception."""
        return self.own_lines + (summary(self.error) if self.error and self.fault == "exception" else "")

    def __reduce__(self) -> tuple[Any, ...]:
        """Frames cannot leave their process, so only their text does."""
        return Broken, (self.fault, self.message), {"lines": self.lines, "answer": self.answer}


def summary(error: BaseException) -> str:
    return traceback.format_exception_only(error)[-1].strip()[:500]


def is_crash(error: Exception) -> bool:
    return isinstance(error, Broken) and error.fault == "exception"


class Guard:
    """Calls go through :meth:`call`, inside one :meth:`active` block. Only that block costs system calls."""

    def __init__(self) -> None:
        self._watchdog = Watchdog()
        self.paused = self._watchdog.paused

    @contextmanager
    def active(self) -> Iterator[Self]:
        with silenced(), self._watchdog.watching():
            yield self

    def call(
        self, function: Callable[[], T], seconds: float, *, passing: tuple[type[Exception], ...] = ()
    ) -> T:
        """``function()``. Raises Broken for a hang, or for any exception but Ctrl-C and those ``passing``."""
        try:
            returned: T = self._watchdog.call(function, seconds)
        except (KeyboardInterrupt, Broken):
            raise
        except passing:
            raise
        except TimedOut as error:
            raise Broken(
                "hang", f"was still running after {seconds:g} s", error=error.__context__ or error
            ) from None
        except BaseException as error:
            raise Broken.raised(error) from None
        return returned


def guarded_frames(frame: FrameType | None) -> list[tuple[FrameType, int]]:
    """``frame`` and its callers within a guarded call, outermost first; empty outside one."""
    frames: list[tuple[FrameType, int]] = []
    for caller, line in traceback.walk_stack(frame):
        if caller.f_code is Guard.call.__code__:
            return frames[::-1]
        frames.append((caller, line))
    return []


def current_lines() -> str:
    """The user's own lines on the stack now; none if their code is not running."""
    return user_lines(guarded_frames(sys._getframe()))


@contextmanager
def silenced() -> Iterator[None]:
    """The code runs thousands of times, so what it prints and warns is dropped."""
    with (
        open(os.devnull, "w", encoding="utf-8") as nowhere,
        redirect_stdout(nowhere),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        yield
