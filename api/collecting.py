"""The results of a test suite: as text between processes, and then as one run."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from submodcheck.reports import read_json, write_json
from submodcheck.verify.model.provenance import versions
from submodcheck.verify.results import Result, Run


def packed(run: Run) -> str:
    """``run`` in the stored format."""
    with TemporaryDirectory() as folder:
        write_json(run, path := Path(folder, "run.json"))
        return path.read_text(encoding="utf-8")


def _unpacked(text: str) -> Run:
    with TemporaryDirectory() as folder:
        (path := Path(folder, "run.json")).write_text(text, encoding="utf-8")
        return read_json(path)


def gathered(received: Iterable[tuple[str, str]], command: str) -> Run:
    """One run from pairs of a test's id and a packed run. The order does not depend on who finished first."""
    results: list[Result] = []
    seeds, calls = set[int | None](), Counter[str]()
    for test, text in sorted(received, key=lambda pair: pair[0]):
        run = _unpacked(text)
        seeds.add(run.seed)
        for result in run.results:
            calls[test] += 1
            results.append(replace(result, name=test if calls[test] == 1 else f"{test} #{calls[test]}"))
    seed = seeds.pop() if len(seeds) == 1 else None
    return Run(results=tuple(results), command=command, seed=seed, versions=versions())
