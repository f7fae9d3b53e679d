"""Calling someone else's function: its signature, its own lines in a traceback, and a limit on its time."""

import ctypes
import gc
import inspect
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import PurePath
from types import CodeType, FrameType
from typing import Any

from submodcheck.reference import InvalidInput

Algorithm = Callable[..., Any]

_TICK = 0.05
_MOST_FRAMES = 8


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


def names_in(code: CodeType) -> set[str]:
    """The globals and attributes that ``code`` names, with those of the functions inside it."""
    return set(code.co_names).union(*(names_in(inner) for inner in code.co_consts if type(inner) is CodeType))


def is_ours(frame: FrameType) -> bool:
    """Whether the frame is the harness's, rather than an algorithm's."""
    module = str(frame.f_globals.get("__name__"))
    return module.startswith("submodcheck.") and not module.startswith("submodcheck.reference.algorithms")


def is_installed(file: str | os.PathLike[str]) -> bool:
    """Whether the file belongs to an installed package."""
    return not {"site-packages", "dist-packages"}.isdisjoint(PurePath(file).parts)


def user_lines(frames: Iterable[tuple[FrameType, int]]) -> str:
    """The algorithm's own frames, outermost first, as a traceback prints them."""
    own = traceback.StackSummary.extract((frame, line) for frame, line in frames if not is_ours(frame))
    for entry in own:
        entry.filename = short_path(entry.filename)
    del own[_MOST_FRAMES // 2 : max(len(own) - _MOST_FRAMES // 2, _MOST_FRAMES // 2)]
    return "".join(own.format())


def short_path(path: str) -> str:
    """``path`` relative to the current folder, if it is inside it."""
    return path.removeprefix(os.path.join(os.getcwd(), ""))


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
