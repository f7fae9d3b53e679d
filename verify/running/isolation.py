"""Runs code that is declared ``isolated`` in a process of its own, apart from the rest of its check."""

from collections.abc import Callable, Iterable, Mapping
from collections.abc import Set as AbstractSet
from multiprocessing.connection import Connection
from typing import Any, NoReturn

from submodcheck.verify.running.answers import collect
from submodcheck.verify.running.forking import Fork, ending
from submodcheck.verify.running.guard import Broken


class ForkedProcess:
    """``function`` in one process that serves call after call, and is replaced when a call kills it.

    Arguments and answers are pickled. A call raises :class:`Broken` if the code raises or the process dies.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._child: Fork | None = None

    def __call__(self, *arguments: object) -> Any:
        self._child = self._child or Fork(self._serve)
        pipe = self._child.pipe
        try:
            pipe.send(arguments)
            returned, broken = pipe.recv()
        except (EOFError, ConnectionError):
            code, self._child = self._child.close(patience=1), None
            raise Broken("exception", f"ended its process {ending(code)}") from None
        except BaseException:  # the time limit, or Ctrl-C
            self.close()
            raise
        if broken:
            raise broken
        return returned

    def close(self) -> None:
        if self._child:
            self._child.close()
        self._child = None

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


def sendable(returned: Any, n: int) -> Any:
    """Views, such as a dict's keys, cannot be pickled."""
    returned = collect(returned, n)
    if isinstance(returned, AbstractSet):
        return set(returned)
    is_view = isinstance(returned, Iterable) and not isinstance(returned, str | bytes | Mapping)
    return list(returned) if is_view and getattr(returned, "shape", None) != () else returned
