"""Writing an output file whole or not at all."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from submodcheck.reference.errors import InvalidInput

StrPath = str | os.PathLike[str]


def check_writable(path: StrPath) -> None:
    """Raise ``InvalidInput`` if a report could not be written to ``path``. Leaves nothing behind."""
    try:
        target = _target(path)
        if _is_stream(target):
            return
        missing = [target, *(folder for folder in target.parents if not folder.exists())]
        folder = missing[-1].parent
        if not folder.is_dir():
            raise OSError(f"{folder} is not a folder")
        probe = _scratch_name(folder)
        probe.touch(exist_ok=False)
        probe.unlink()
    except (OSError, ValueError) as error:
        raise _refusal(path, error) from None


def write_text(path: StrPath, text: str) -> None:
    """Replace the file at ``path`` with ``text`` in one step, creating its folders."""
    data = text.encode("utf-8", errors="replace")  # file names can hold lone surrogates
    try:
        target = _target(path)
        if _is_stream(target):
            target.write_bytes(data)
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            _replace(target, data)
    except (OSError, ValueError) as error:
        raise _refusal(path, error) from None


def _target(path: StrPath) -> Path:
    """Where the bytes go: a link is followed, not replaced."""
    name = os.fspath(path)
    if not name:
        raise OSError("the path is empty")
    target = Path(name)
    if name.endswith(("/", os.sep)) or target.is_dir():
        raise OSError("it is a folder; give a file name")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("the file is read-only")
    return target if _is_stream(target) else Path(os.path.realpath(target))


def _is_stream(target: Path) -> bool:
    """A pipe or a device, such as standard output, must be written in place."""
    return target.exists() and not target.is_file()


def _replace(target: Path, data: bytes) -> None:
    scratch = _scratch_name(target.parent)
    try:
        with scratch.open("xb") as stream:  # unlike tempfile, this honours the umask
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, scratch)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def _scratch_name(folder: Path) -> Path:
    return folder / f".submodcheck-{secrets.token_hex(8)}.tmp"


def _refusal(path: StrPath, error: Exception) -> InvalidInput:
    return InvalidInput(f"cannot write {os.fspath(path)!r}: {getattr(error, 'strerror', None) or error}")
