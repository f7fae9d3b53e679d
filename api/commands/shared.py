"""The options, the progress bar and the ending that every command has."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

import click

if TYPE_CHECKING:
    from submodcheck.outputs import Outputs
    from submodcheck.verify.results import Run

Command = TypeVar("Command", bound=Callable[..., int])


def common_options(
    *, html: str | None = None, seed_help: str = "Seed of every random choice."
) -> Callable[[Command], Command]:
    """``--seed``, ``--json`` and ``--html``. A command that always writes a page gives its default path."""
    seed = click.option(
        "--seed", type=click.IntRange(min=0), default=0, show_default=True, metavar="N", help=seed_help
    )
    json = click.option("--json", metavar="PATH", help="Write the results as JSON.")
    page = click.option("--html", metavar="PATH", default=html, show_default=True, help="Write the report.")
    return lambda command: seed(json(page(command)))


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int, str], None]]:
    """A ``progress(done, total, name)`` that draws on standard error, if that is a terminal."""
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    from submodcheck.reports.text import clean

    with progress.Progress(
        progress.BarColumn(bar_width=24),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True)),
        console=Console(stderr=True),
        transient=True,
        disable=not sys.stderr.isatty(),
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total, name: bar.update(task, completed=done, total=total, description=clean(name))


def finish(runs: Sequence["Run"], outputs: "Outputs") -> int:
    """Write the files, print the summary and where the files are, and return the exit status.

    The summary is printed even if a file cannot be written, so that the work is not lost.
    """
    from submodcheck.outputs import merged
    from submodcheck.reports import print_summary
    from submodcheck.reports.text import clean

    run = merged(runs)
    try:
        outputs.write(runs)
    finally:
        print_summary(run)
    encoding = sys.stdout.encoding or "utf-8"
    for label, path in (("Results", outputs.json), ("Report", outputs.html)):
        if path is not None:
            line = f"{label}: {clean(os.path.abspath(path))}"
            click.echo(line.encode(encoding, "backslashreplace").decode(encoding))
    return run.exit_status
