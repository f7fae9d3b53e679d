"""Telling a user's code from ours, and showing their own lines of a traceback."""

import os
import traceback
from collections.abc import Iterable
from pathlib import PurePath
from types import CodeType, FrameType

_MOST_FRAMES = 8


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
