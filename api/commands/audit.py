"""``submodcheck audit``."""

from typing import Any

import click

from submodcheck import choices
from submodcheck.commands.shared import common_options, finish, progress_line, seconds_option


@click.command(short_help="Check that your own function is submodular, or your oracle a matroid.")
@click.argument("target")
@click.option("--n", type=int, metavar="N", help="The elements are 0 .. N-1. Default: TARGET's own n.")
@click.option("--elements", metavar="A,B,C", help="The elements are these strings.")
@click.option("--matroid", is_flag=True, help="TARGET says whether a set is independent.")
@click.option("--monotone", is_flag=True, help="A fall in value refutes as well.")
@click.option("--marginal", metavar="TARGET", help="A function of (element, set) to compare with the values.")
@click.option(
    "--tolerance", type=float, metavar="T", help="For floats, relative to their scale. Default: 4e-6."
)
@seconds_option(
    "--seconds",
    choices.AUDIT_SECONDS,
    "Every set is tried if that fits in this time. Otherwise sets are sampled for this long.",
)
@common_options()
def audit(target: str, elements: str | None, json: str | None, html: str | None, **options: Any) -> int:
    """Check whether TARGET is submodular, what else it is, and which guarantees apply.

    TARGET is file.py:name or package.module:name. It is a function from a frozenset to a number, a matroid,
    or a Hypothesis strategy of either.

    \b
    Examples:
      submodcheck audit mine.py:coverage --n 12 --monotone
      submodcheck audit mine.py:profit --elements north,south,east
      submodcheck audit mine.py:is_forest --n 10 --matroid
    """
    import submodcheck
    from submodcheck.loading.targets import files_of
    from submodcheck.outputs import Outputs

    labels = None if elements is None else [label.strip() for label in elements.split(",")]
    if labels and not all(labels):
        raise click.UsageError("--elements has an empty label; write them as a,b,c.")
    outputs = Outputs(json=json, html=html, inputs=files_of(target, options["marginal"]))
    with progress_line("calls") as progress:
        run = submodcheck.audit(target, elements=labels, progress=progress, **options)
    return finish([run], outputs)
