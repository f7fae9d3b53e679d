"""``submodcheck solve``."""

from typing import Any

import click

from submodcheck import choices
from submodcheck.commands.shared import common_options, finish, progress_bar


@click.command(short_help="Run the paper's algorithms on a file, beside the optimum.")
@click.argument("file")
@click.option(
    "--objective",
    type=click.Choice(choices.OBJECTIVES),
    help="Default: cut for a symmetric matrix, directed-cut for any other, modular for knapsacks.",
)
@click.option(
    "--constraint",
    type=click.Choice(choices.CONSTRAINTS),
    metavar="C",
    help="none, cardinality, exact-cardinality, matroid (uniform), knapsack or matroid-knapsack. "
    "Default: none for a graph, knapsack for knapsacks.",
)
@click.option("--k", type=int, metavar="K", help="Choose at most K elements; with exact-cardinality, K.")
@click.option("--problem", type=int, metavar="I", help="Solve only the file's I-th problem, counting from 1.")
@click.option(
    "--seconds",
    type=float,
    default=choices.SOLVE_SECONDS,
    show_default=True,
    metavar="S",
    help="Time for each optimum. If it runs out, an upper bound is given.",
)
@common_options()
def solve(file: str, json: str | None, html: str | None, **options: Any) -> int:
    """Run the paper's algorithms on FILE, and set each answer beside the optimum.

    FILE is a Matrix Market graph or an OR-Library multi-knapsack file.

    \b
    Examples:
      submodcheck solve karate.mtx
      submodcheck solve karate.mtx --constraint exact-cardinality --k 17
      submodcheck solve mknap1.txt --problem 2 --html problem2.html
    """
    import submodcheck
    from submodcheck.outputs import Outputs

    outputs = Outputs(json=json, html=html, inputs=[file])
    with progress_bar() as progress:
        run = submodcheck.solve(file, progress=progress, **options)
    return finish([run], outputs)
