"""Notices, in a worker, that traced code has read what another process may see otherwise.

That is no fault. But a tree that was traced there is then not known to be the driver's code's.
"""

import os
import sys
from types import FrameType
from typing import Any

from submodcheck.verify.campaigns import shipping
from submodcheck.verify.running.guard import guarded_frames

_EVENTS = ("open", "os.listdir", "os.scandir", "os.system", "socket.", "subprocess.", "sqlite3.", "mmap.")
_FUNCTIONS = ("getpid", "getppid", "getcwd", "cpu_count", "uname", "stat", "lstat", "access")
_HARMLESS = ("logging", "linecache", "tokenize", "importlib", "_frozen_importlib_external", "zipimport")

_state = {"watching": False, "read": False}


def watch() -> None:
    """From now until the process ends, since what was read once may be kept."""
    if not _state["watching"]:
        _state["watching"] = True
        sys.addaudithook(_audit)


def were_read() -> bool:
    return _state["read"]


def watched() -> list[tuple[Any, str]]:
    """The functions that raise no audit event, and so must be wrapped to call :func:`note`."""
    if not _state["watching"]:
        return []
    environment = [(type(os.environ), name) for name in ("__getitem__", "__iter__")]
    return [*environment, *((os, name) for name in _FUNCTIONS if hasattr(os, name))]


def note(caller: FrameType, *arguments: Any, **options: Any) -> bool:
    """Always false: the reading does not stop a proof."""
    if not _state["read"] and str(caller.f_globals.get("__name__")).partition(".")[0] not in _HARMLESS:
        _state["read"] = bool(guarded_frames(caller))
    return False


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "exec" or event.startswith(_EVENTS):
        caller = sys._getframe().f_back
        # A user's module that is imported during a run starts afresh, without what the driver put in it.
        if caller and (event != "exec" or caller.f_globals is vars(shipping)):
            note(caller)
