"""Drops what a user's code prints and warns."""

import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout


class _Silence:
    """Standard output and warnings belong to the process, so the last thread to leave restores them."""

    def __init__(self) -> None:
        self._lock, self._count, self._undo = threading.Lock(), 0, ExitStack()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=lambda: setattr(self, "_lock", threading.Lock()))

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._count:
                nowhere = self._undo.enter_context(open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
                self._undo.enter_context(redirect_stdout(nowhere))
                self._undo.enter_context(warnings.catch_warnings(action="ignore"))
            self._count += 1
        try:
            yield
        finally:
            with self._lock:
                self._count -= 1
                if not self._count:
                    self._undo.close()


silenced = _Silence()
"""The code runs thousands of times, so what it prints and warns is dropped."""
