"""Counterexamples kept between runs. A cache that cannot be used gives warnings, never errors."""

import hashlib
import json
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from hypothesis.database import DirectoryBasedExampleDatabase

from submodcheck.loading.targets import Target, function_name
from submodcheck.reference import InvalidInput
from submodcheck.reports import read_json, write_json
from submodcheck.reports.files import StrPath
from submodcheck.verify.replaying.stored import stored_cases
from submodcheck.verify.results import Case, Result, Run

_MOST_FILES = 32


class Cache:
    """The saved results of one function under one kind of constraint.

    A file's name ends in a digest of its guarantee and counterexample. So tests that share a function, and
    closures that share a name, try each other's cases but never overwrite them.
    """

    def __init__(self, folder: StrPath, target: Target, kind: str) -> None:
        if not isinstance(folder, str | os.PathLike):
            raise InvalidInput(f"cache must be a folder's path, or None for no cache; got {folder!r}")
        name = re.sub(r"\W+", "_", function_name(target.key), flags=re.ASCII).strip("_")[-40:]
        self._folder, self._prefix = Path(folder), f"{name or 'algorithm'}-{kind}-{_digest(target.key)}"
        self.database = _Database(self._folder / "hypothesis" / self._prefix)
        self.warnings: list[str] = []

    def cases(self) -> list[Case]:
        """The distinct cases in the newest files."""
        cases: dict[str, Case] = {}
        for path in self._files()[:_MOST_FILES]:
            try:
                for result in read_json(path).results:
                    for case in stored_cases(result):
                        cases.setdefault(_digest(case.inputs), case)
            except InvalidInput as error:
                self.warnings.append(f"The saved counterexample {path} was skipped; delete it. {error}")
        return list(cases.values())

    def _files(self) -> list[Path]:
        try:
            names = sorted(os.listdir(self._folder))
        except FileNotFoundError:
            return []
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            self.warnings.append(f"The cache {self._folder} cannot be read: {cause}.")
            return []
        own = [self._folder / n for n in names if n.startswith(f"{self._prefix}-") and n.endswith(".json")]
        return sorted(own, key=_age)

    def path_for(self, result: Result) -> Path:
        stated, case = result.guarantee, result.counterexample
        content = asdict(stated) if stated else None, case.inputs if case else None
        return self._folder / f"{self._prefix}-{_digest(content)}.json"

    def save(self, run: Run, path: Path) -> bool:
        try:
            write_json(run, path)
        except InvalidInput as error:
            self.warnings.append(f"The counterexample was not saved: {error}.")
            return False
        self.database.flush()
        return True


class _Database(DirectoryBasedExampleDatabase):
    """Writes only when flushed. Hypothesis also saves examples that passed, or that ran out of time."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.unsaved: set[tuple[bytes, bytes]] = set()
        self._holding = True

    def flush(self) -> None:
        self._holding = False
        with suppress(OSError, ValueError):
            for key, value in self.unsaved:
                self.save(key, value)

    def save(self, key: bytes, value: bytes) -> None:
        if not self._holding:
            super().save(key, value)
        elif not key.endswith(b".pareto"):
            self.unsaved.add((key, value))

    def fetch(self, key: bytes) -> Iterable[bytes]:
        with suppress(OSError, ValueError):
            yield from super().fetch(key)

    def move(self, src: bytes, dest: bytes, value: bytes) -> None:
        self.delete(src, value)
        self.save(dest, value)

    def delete(self, key: bytes, value: bytes) -> None:
        self.unsaved.discard((key, value))
        with suppress(OSError, ValueError):
            super().delete(key, value)


def _age(path: Path) -> float:
    try:
        return -path.stat().st_mtime
    except OSError:
        return 0


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:8]
