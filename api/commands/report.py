"""``submodcheck report``."""

import click

from submodcheck import choices
from submodcheck.commands.shared import common_options, finish


@click.command(short_help="Turn stored results into one report.")
@click.argument("files", metavar="RESULT.json...", nargs=-1, required=True)
@common_options(html=choices.REPORT_PATH, seed_help="Has no effect here: nothing is run again.")
def report(files: tuple[str, ...], seed: int, json: str | None, html: str) -> int:
    """Turn results stored with --json into one report. The exit status follows the stored verdicts.

    \b
    Examples:
      submodcheck report paper.json
      submodcheck report paper.json graph.json --html all.html --json all.json
    """
    from submodcheck import load
    from submodcheck.outputs import Outputs

    outputs = Outputs(json=json, html=html, inputs=files)
    return finish([load(file) for file in files], outputs)
