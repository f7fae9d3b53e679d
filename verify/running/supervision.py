"""Runs a check in a fork, so that code which ends its process, or is stuck in C, cannot take ours along.

The fork only notes the number and the deadline of each guarded call, which costs next to nothing. If it dies
in call N, the work starts again in a new fork, and from call N on the guard rehearses each call in a fork of
its own. There the death is an ordinary fault, which the check confirms, shrinks and reports like any other.
That needs the work to repeat itself, as every check does when no clock cuts it short.
"""

import logging
import math
import pickle
import signal
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, NoReturn

from submodcheck.reference.errors import InvalidInput
from submodcheck.verify.running.calls import DEADLINE, FATAL, NUMBER, calls, is_overdue, shared_record
from submodcheck.verify.running.forking import Fork, ending

_log = logging.getLogger("submodcheck")
_ATTEMPTS = 4


class ForkDied(RuntimeError):
    """It ended with this exit ``code``, and not in a call of the user's code."""

    def __init__(self, code: int) -> None:
        super().__init__(f"the process that ran the check ended {ending(code)}")
        self.code = code


class _Lost(Exception):
    """The fork died in a guarded call, or was ``stuck`` in one."""

    def __init__(self, code: int, stuck: bool) -> None:
        self.code, self.stuck = code, stuck


class Supervisor:
    """Calls ``function`` in a fork that serves one call after another. Arguments and results are pickled.

    The fork gets ``progress`` as its first argument; that, and the logger, act in this process. Whatever the
    fork adds to the sets and dicts in ``shared`` is added here too.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        progress: Callable[..., None] | None = None,
        shared: Sequence[Any] = (),
    ) -> None:
        self._function, self._progress, self._shared = function, progress, shared
        self._fork: Fork | None = None
        self._record, self._interrupts = shared_record(), 0

    @property
    def met_fatal(self) -> bool:
        """Whether the last call found some run of the user's code to be fatal."""
        return bool(self._record[FATAL])

    def __call__(self, *arguments: object) -> Any:
        """Raises what ``function`` raised, ForkDied, or InvalidInput if a death is not repeated."""
        first, losses = math.inf, list[_Lost]()
        while len(losses) < _ATTEMPTS:
            try:
                with self._passing_ctrl_c():
                    returned = self._attempt((arguments, first, len(losses) > 1), again=bool(losses))
            except _Lost as lost:
                if self._interrupts:
                    raise KeyboardInterrupt from None
                losses.append(lost)
                first = min(first, self._record[NUMBER]) if len(losses) < _ATTEMPTS - 1 else 0
                continue
            # A stall that is not repeated, or a kill from outside, is not held against the code.
            was_repeated = self._record[NUMBER] >= first
            losses = [
                lost for lost in losses if (not was_repeated if lost.stuck else lost.code != -signal.SIGKILL)
            ]
            if self.met_fatal or self._interrupts or not losses:
                return returned
            break
        what = "was stuck" if losses[-1].stuck else f"ended its process {ending(losses[-1].code)}"
        raise InvalidInput(
            f"the code {what} in one run, but not when that run was repeated, so no instance is known; "
            "it may have randomness that does not come from rng, or corrupt memory"
        )

    def close(self) -> None:
        if self._fork:
            self._fork.close()
        self._fork = None

    def _attempt(self, request: object, *, again: bool) -> Any:
        fork = self._fork = self._fork or Fork(self._serve, leads=True)
        try:
            fork.pipe.send(request)
            while True:
                kind, content = self._receive(fork)
                if kind == "progress":
                    fork.pipe.send(self._report(content))
                elif kind == "log":
                    if self._record[NUMBER] or not again:  # what it says as it starts has been said
                        _log.handle(content)
                else:
                    break
        except BaseException:
            self.close()
            raise
        outcome, added = content
        for container, new in zip(self._shared, added, strict=True):
            container.update(new)
        if kind == "raised":
            raise outcome[0] from outcome[1]
        return outcome

    def _receive(self, fork: Fork) -> Any:
        with suppress(EOFError, OSError):
            while not (fork.pipe.poll(0.1) or fork.has_ended or is_overdue(self._record)):
                pass
            if fork.pipe.poll():
                return fork.pipe.recv()
        stuck = is_overdue(self._record)
        code = fork.close(patience=0 if stuck else 1)
        raise _Lost(code, stuck) if self._record[DEADLINE] else ForkDied(code)

    def _report(self, arguments: tuple[object, ...]) -> bool:
        """Whether the callback asks to stop, as Ctrl-C does."""
        try:
            assert self._progress is not None
            self._progress(*arguments)
        except KeyboardInterrupt:
            self._interrupts += 1
            return True
        return False

    @contextmanager
    def _passing_ctrl_c(self) -> Iterator[None]:
        """The first goes to the fork, which keeps what it has found. A second does not wait for that."""

        def pass_on(number: int, frame: object) -> None:
            self._interrupts += 1
            if self._interrupts > 1 or not self._fork:
                raise KeyboardInterrupt
            self._fork.send_signal(signal.SIGINT)

        is_main = threading.current_thread() is threading.main_thread()
        with ExitStack() as undo:
            if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                undo.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, pass_on))
            yield

    def _serve(self, pipe: Connection) -> NoReturn:
        link = _Link(pipe)
        _log.handlers, _log.propagate, calls.record = [link], False, self._record
        while True:
            arguments, first, for_ever = pipe.recv()
            calls.restart(first, for_ever=for_ever)
            try:
                kind, outcome = "returned", self._function(self._progress and link.progress, *arguments)
            except BaseException as error:
                kind, outcome = "raised", (_portable(error), error.__cause__ and _portable(error.__cause__))
            link.send(kind, (outcome, self._shared))


class _Link(logging.Handler):
    """The fork's end of the pipe. Any of its threads may log, and Ctrl-C must not cut a message in two."""

    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self._pipe, self._sending = pipe, threading.RLock()

    def send(self, kind: str, content: object, *, answered: bool = False) -> Any:
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            with self._sending:
                self._pipe.send((kind, content))
                return self._pipe.recv() if answered else None
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def emit(self, record: logging.LogRecord) -> None:
        record.msg, record.args, record.exc_info = record.getMessage(), None, None
        self.send("log", record)

    def progress(self, *arguments: object) -> None:
        if self.send("progress", arguments, answered=True):
            raise KeyboardInterrupt


def _portable(error: BaseException) -> BaseException:
    """One that can be pickled. Its frames cannot, so they become a note."""
    if not isinstance(error, InvalidInput | KeyboardInterrupt):
        error.add_note("It was raised at:\n" + "".join(traceback.format_tb(error.__traceback__)).rstrip())
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError("".join(traceback.format_exception_only(error)).strip())
    return error
