"""A campaign's finished tasks, in a file of JSON lines that only grows. Reading it runs no code."""

import logging
import os
import sys
import threading
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import msgspec

from submodcheck.reference import InvalidInput
from submodcheck.verify.campaigns.release import release
from submodcheck.verify.campaigns.tasks import encoded
from submodcheck.verify.model.provenance import versions

FORMAT = 1

_log = logging.getLogger("submodcheck")
_START = b'{"checkpoint":'


class _Version(msgspec.Struct):
    checkpoint: int


class _Header(_Version):
    campaign: dict[str, Any]
    code: str
    versions: dict[str, str] = {}
    detail: str = ""


class _Line(msgspec.Struct, omit_defaults=True):
    task: str
    result: msgspec.Raw
    crc: int | None = None


class Automatic:
    """The path of a checkpoint that nobody asked for. It is never a reason to refuse a run.

    A run notes that it was ``in_use``, whether it ``has_work`` in it, and whether that is ``unfinished``.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.in_use = self.has_work = self.unfinished = False

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def tidy(self) -> None:
        """Remove the file, and its folders if they hold nothing else, unless it is still needed."""
        if self.in_use and not self.unfinished:
            with suppress(OSError):
                self.path.unlink()
                os.removedirs(self.path.parent)


class Checkpoint:
    """``finished`` has the earlier results by key, if ``resume``. Raises InvalidInput for a file not ours.

    ``campaign`` says what is being run, and ``code`` and ``detail`` are its fingerprint's. The work is
    ``familiar`` if all of it was done with today's versions, and stands as it was written.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        campaign: dict[str, Any],
        code: str,
        *,
        resume: bool,
        detail: str = "",
    ) -> None:
        self.name, self._automatic = repr(os.fspath(path)), isinstance(path, Automatic)
        self.finished: dict[str, bytes] = {}
        self.familiar = True
        self.has_work, self._lock, self._failed = False, threading.Lock(), False
        header = _Header(
            FORMAT, msgspec.json.decode(encoded(campaign)), code, versions() | {"release": release()}, detail
        )
        try:
            if Path(path).exists() and not Path(path).is_file():
                raise OSError("it is not a file")
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            self._file: BinaryIO = open(path, "a+b")  # noqa: SIM115
            try:
                self._claim()
                self._read(header, resume)
            except BaseException:
                self._file.close()
                raise
        except InvalidInput:
            raise
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InvalidInput(f"cannot use the checkpoint {self.name}: {cause}") from None

    def _claim(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                raise OSError("another run is using it") from None
            except OSError:  # some network file systems have no locks
                pass

    def _read(self, header: _Header, resume: bool) -> None:
        self._file.seek(0)
        first = self._file.readline(1 << 24)
        started = first.endswith(b"\n") or (bool(first) and not first.startswith(_START))
        lines = self._file.readlines() if started and first.startswith(_START) else []
        if started and (problem := self._difference(first, header)):
            if not self._automatic or resume:
                advice = "run without --resume to start again" if self._automatic else "name another file"
                raise InvalidInput(f"the checkpoint {self.name} {problem}; {advice}")
            started, lines = False, []
        if not started:
            self._file.truncate(0)
            self._append(encoded(header))
        if lines and not lines[-1].endswith(b"\n"):  # the driver was killed as it wrote
            self._file.truncate(self._file.tell() - len(lines.pop()))
        self.has_work = bool(lines)
        if started and msgspec.json.decode(first, type=_Header).versions != header.versions:
            self.familiar = False
            self._append(encoded(_Line("versions", msgspec.Raw(encoded(header.versions)))))  # with no crc
        if resume:
            self._recover(lines)
        elif lines:
            _log.warning(
                "Starting again. An earlier run left work in %s, which --resume would use.", self.name
            )

    def _difference(self, first: bytes, header: _Header) -> str:
        try:
            if (version := msgspec.json.decode(first, type=_Version).checkpoint) != FORMAT:
                return f"has format {version}, but this release reads format {FORMAT}"
            stored = msgspec.json.decode(first, type=_Header)
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            return "is some other kind of file"
        for name in stored.campaign | header.campaign:  # an option that is off may be absent
            old, new = (each.campaign.get(name) for each in (stored, header))
            if old != new and not all(each is None or each is False for each in (old, new)):
                return f"is of another run: its {name} is {old!r:.80}, not {new!r:.80}"
        comparable = stored.versions == header.versions
        same = stored.code == header.code and (stored.detail == header.detail or not comparable)
        return "" if same else "was made before the algorithm or its data changed"

    def _recover(self, lines: list[bytes]) -> None:
        damaged = 0
        for text in lines:
            try:
                line = msgspec.json.decode(text, type=_Line)
            except (msgspec.DecodeError, UnicodeError, RecursionError):
                line = None
            if line is None or line.crc not in (None, zlib.crc32(line.result)):
                damaged += 1
            else:
                self.familiar &= line.crc is not None
                self.finished[line.task] = bytes(line.result)
        if damaged:
            _log.warning("Damaged lines in %s: %d. Their work is done again.", self.name, damaged)
        if self.finished:
            _log.warning("Resuming from %s. Finished tasks: %d.", self.name, len(self.finished))
        else:
            _log.warning("There is no finished work in %s, so the run starts from the beginning.", self.name)

    def add(self, key: str, result: bytes) -> None:
        """On disk when this returns. A full disk costs the checkpoint, not the run."""
        with self._lock:
            if self._failed or self._file.closed:
                return
            try:
                self._append(encoded(_Line(key, msgspec.Raw(result), zlib.crc32(result))))
                self.has_work = True
            except OSError as error:
                self._failed = True
                _log.warning("No more work can be saved in %s: %s.", self.name, error.strerror)

    def _append(self, line: bytes) -> None:
        self._file.write(line + b"\n")
        self._file.flush()
        os.fsync(self._file.fileno())

    def close(self) -> None:
        with self._lock, suppress(OSError):
            self._file.close()
