"""Results as JSON, as an HTML page and in the terminal. Nothing here computes a verdict."""

from collections.abc import Sequence

from submodcheck.reports.files import StrPath, check_writable, write_text
from submodcheck.reports.storage import read_json, write_json
from submodcheck.reports.terminal import describe, print_summary
from submodcheck.verify.results import Run

__all__ = ["check_writable", "describe", "print_summary", "read_json", "write_html", "write_json"]


def write_html(runs: Run | Sequence[Run], path: StrPath) -> None:
    """Write one self-contained page for ``runs`` to ``path``, whole or not at all."""
    from submodcheck.reports.page import render  # Matplotlib is slow to import

    write_text(path, render([runs] if isinstance(runs, Run) else list(runs)))
