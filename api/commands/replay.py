"""``submodcheck replay``."""

import click

from submodcheck.commands.shared import common_options, finish


@click.command(short_help="Check stored results again, or run your code on their cases.")
@click.argument("file", metavar="RESULT.json")
@click.argument("target", required=False)
@click.option("--same-as", metavar="TARGET", help="The algorithm to equal, if the guarantee has one.")
@click.option("--against", metavar="OTHER", help="The algorithm that the ratio is against, if there is one.")
@common_options(seed_help="Has no effect here: each case has its own seed.")
def replay(
    file: str, target: str | None, seed: int, json: str | None, html: str | None, **others: str | None
) -> int:
    """Check the results in RESULT.json again.

    With TARGET, run that code on the stored counterexample and tightest case. Without it, recompute the
    stored evidence exactly. Code that the file names is never loaded.

    \b
    Examples:
      submodcheck replay found.json mine.py:greedy
      submodcheck replay found.json
      submodcheck replay paper.json --html replayed.html
    """
    import submodcheck
    from submodcheck.loading.targets import files_of
    from submodcheck.outputs import Outputs

    outputs = Outputs(json=json, html=html, inputs=[file, *files_of(target, *others.values())])
    return finish([submodcheck.replay(file, target, **others)], outputs)
