"""Runs code in a forked process, so that a crash, a hang or printing in C cannot reach the harness."""

import faulthandler
import os
import signal
import threading
from collections.abc import Callable, Iterable, Mapping
from collections.abc import Set as AbstractSet
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn

from submodcheck.verify.running.answers import collect
from submodcheck.verify.running.guard import Broken

CAN_FORK = hasattr(os, "fork")


class ForkedProcess:
    """``function`` in one process that serves call after call, and is replaced when a call kills it.

    Arguments and answers are pickled. A call raises :class:`Broken` if the code raises or the process dies.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._child: tuple[int, Connection] | None = None

    def __call__(self, *arguments: object) -> Any:
        self._child = self._child or self._start()
        _, pipe = self._child
        try:
            pipe.send(arguments)
            returned, broken = pipe.recv()
        except (EOFError, ConnectionError):
            code = self.close()
            how = f"with status {code}" if code >= 0 else f"with signal {-code} ({signal.strsignal(-code)})"
            raise Broken("exception", f"ended its process {how}") from None
        except BaseException:  # the time limit, or Ctrl-C
            self.close()
            raise
        if broken:
            raise broken
        return returned

    def close(self) -> int:
        """End the process, and give its exit code."""
        if self._child is None:
            return 0
        (pid, pipe), self._child = self._child, None
        os.kill(pid, signal.SIGKILL)
        pipe.close()
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    def _start(self) -> tuple[int, Connection]:
        ours, theirs = Pipe()
        parent = os.getpid()
        if not (pid := os.fork()):
            try:
                ours.close()
                _detach(parent)
                self._serve(theirs)
            finally:
                os._exit(1)  # never unwind into the parent's code
        theirs.close()
        return pid, ours

    def _serve(self, pipe: Connection) -> NoReturn:
        while True:
            arguments = pipe.recv()
            try:
                returned = self._function(*arguments)
            except BaseException as error:
                pipe.send((None, Broken.raised(error)))
                continue
            try:
                pipe.send((returned, None))
            except Exception:
                message = f"returned a {type(returned).__name__} that cannot be pickled"
                pipe.send((None, Broken("invalid-output", message)))


def _detach(parent: int) -> None:
    """No output, no core files and no Ctrl-C; and an end if the harness is killed during a hang."""
    import resource

    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nowhere, stream)
    faulthandler.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def outlive_no_one() -> None:
        while os.getppid() == parent:
            threading.Event().wait(1)
        os._exit(1)

    threading.Thread(target=outlive_no_one, daemon=True).start()


def sendable(returned: Any, n: int) -> Any:
    """Views, such as a dict's keys, cannot be pickled."""
    returned = collect(returned, n)
    if isinstance(returned, AbstractSet):
        return set(returned)
    is_view = isinstance(returned, Iterable) and not isinstance(returned, str | bytes | Mapping)
    return list(returned) if is_view and getattr(returned, "shape", None) != () else returned
