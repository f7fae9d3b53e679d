"""``submodcheck fuzz``."""

from typing import Any

import click

from submodcheck import choices
from submodcheck.builtin import BUILTINS
from submodcheck.commands.shared import common_options, finish, guarantee_options, progress_line


@click.command(
    short_help="Search for a counterexample to your algorithm's guarantee.",
    epilog=f"Built-in algorithms: {', '.join(BUILTINS)}.",
)
@click.argument("target")
@guarantee_options
@click.option("--same-as", metavar="TARGET", help="Instead of a ratio: equal this one in value, up to ties.")
@click.option("--queries", metavar="Q", help="The most queries of f in one run, such as '2*n*k'.")
@click.option(
    "--returns",
    type=click.Choice(["set", "point"]),
    help="What the algorithm returns. Default: as trial runs show.",
)
@click.option(
    "--timeout",
    type=float,
    default=choices.TIMEOUT,
    show_default=True,
    metavar="S",
    help="One run that takes longer is a hang.",
)
@click.option(
    "--seconds",
    type=float,
    default=choices.FUZZ_SECONDS,
    show_default=True,
    metavar="S",
    help="Time for the search. Ctrl-C ends it early and keeps what it found.",
)
@click.option("--no-cache", is_flag=True, help=f"Neither read nor save counterexamples in {choices.CACHE}/.")
@common_options()
def fuzz(target: str, no_cache: bool, json: str | None, html: str | None, **options: Any) -> int:
    """Search for an instance on which TARGET breaks its guarantee, and shrink it.

    TARGET is file.py:name, package.module:name or a built-in algorithm. It is a function of (f, constraint),
    or of (f, constraint, rng), that returns elements of 0 .. f.n-1 or a fractional point.

    \b
    Examples:
      submodcheck fuzz mine.py:greedy --constraint cardinality --ratio 1-1/e --monotone
      submodcheck fuzz mine.py:lazy --constraint matroid --same-as mine.py:greedy
      submodcheck fuzz theorem1 --constraint exact-cardinality --ratio 1/2 --n 6 --k 3
    """
    import submodcheck
    from submodcheck.outputs import Outputs
    from submodcheck.targets import files_of

    outputs = Outputs(json=json, html=html, inputs=files_of(target, options["same_as"]))
    with progress_line() as progress:
        run = submodcheck.fuzz(
            target, cache=None if no_cache else choices.CACHE, progress=progress, **options
        )
    return finish([run], outputs)
