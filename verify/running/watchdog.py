"""A limit on the time of one call."""

import ctypes
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from submodcheck.verify.running.user_code import is_ours

_TICK = 0.05


class TimedOut(BaseException):
    """Raised inside a run that is past its time limit."""


class Watchdog:
    """Stops a run that takes too long. It cannot interrupt one call into C that never checks for signals.

    A timer ticks for as long as the ``watching`` block lasts, so that guarding a run costs no system call.
    """

    def __init__(self) -> None:
        self._deadline: float | None = None
        self._fired = self._interrupted = False

    def call(self, function: Callable[[], Any], seconds: float) -> Any:
        """``function()``, or :class:`TimedOut`."""
        self._interrupted = False
        tracer, self._fired, self._deadline = sys.gettrace(), False, time.monotonic() + seconds
        try:
            return function()
        finally:
            self._deadline = None
            if self._fired:
                sys.settrace(tracer)
            # Where the algorithm caught either of these, what it went on to do does not count.
            if self._interrupted:
                raise KeyboardInterrupt
            if self._fired and not isinstance(sys.exception(), TimedOut):
                raise TimedOut

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stops the clock, for work that the harness does in the middle of a run."""
        deadline, self._deadline, started = self._deadline, None, time.monotonic()
        try:
            yield
        finally:
            self._deadline = None if deadline is None else deadline + time.monotonic() - started

    def _overdue(self) -> bool:
        overdue = self._deadline is not None and time.monotonic() > self._deadline
        self._fired |= overdue
        return overdue

    def _on_interrupt(self, number: int, frame: FrameType | None) -> None:
        while frame and frame.f_code is not Watchdog.call.__code__:
            frame = frame.f_back
        self._interrupted = frame is not None
        raise KeyboardInterrupt

    def _on_alarm(self, number: int, frame: FrameType | None) -> None:
        if frame is None or frame.f_code is Watchdog.call.__code__ or not self._overdue():
            return

        def again(frame: FrameType, event: str, argument: object) -> Any:
            if event == "line":
                raise TimedOut
            return again

        # A bare `except:` would swallow the exception, so raise it again on the algorithm's next line.
        sys.settrace(lambda *_: None)
        caller: FrameType | None = frame
        while caller and caller.f_code is not Watchdog.call.__code__:
            if not is_ours(caller):
                caller.f_trace = again
            caller = caller.f_back
        raise TimedOut

    @contextmanager
    def watching(self) -> Iterator[None]:
        use_alarm = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
        with self._alarm() if use_alarm else self._thread():
            yield

    @contextmanager
    def _alarm(self) -> Iterator[None]:
        started = time.monotonic()
        handler = signal.signal(signal.SIGALRM, self._on_alarm)
        left, interval = signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
        if plain_ctrl_c := signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._on_interrupt)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            if plain_ctrl_c:
                signal.signal(signal.SIGINT, signal.default_int_handler)
            signal.signal(signal.SIGALRM, signal.SIG_DFL if handler is None else handler)
            if left:  # someone else's timer, such as pytest-timeout's
                signal.setitimer(signal.ITIMER_REAL, max(left - (time.monotonic() - started), 1e-3), interval)

    @contextmanager
    def _thread(self) -> Iterator[None]:
        """Where there is no alarm signal. This way cannot wake a run that sleeps or waits."""
        watched, done = ctypes.c_ulong(threading.get_ident()), threading.Event()

        def watch() -> None:
            while not done.wait(_TICK):
                if self._overdue():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(watched, ctypes.py_object(TimedOut))

        thread = threading.Thread(target=watch, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
