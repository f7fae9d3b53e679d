"""``submodcheck prove``."""

from typing import Any

import click

from submodcheck import choices
from submodcheck.commands import shared
from submodcheck.commands.campaigns import campaign_options


@click.command(
    short_help="Prove your algorithm's exact worst ratio at one size.", epilog=shared.BUILTINS_EPILOG
)
@click.argument("target")
@shared.guarantee_options(
    n_help="The number of elements. The proof covers no other.",
    k_help="The cardinality, or the matroids' rank (default: each in turn).",
    needs_n=True,
)
@shared.comparison_options
@shared.time_options(
    choices.PROVE_SECONDS, "Time for the proof. Ctrl-C ends it early, with the bounds reached."
)
@shared.common_options()
@campaign_options
def prove(target: str, json: str | None, html: str | None, **options: Any) -> int:
    """Find TARGET's exact worst ratio over every submodular function on N elements, with a certificate.

    TARGET is as for fuzz. With --ratio, the verdict says whether that ratio holds. The constraint matroid
    means every matroid on N elements. A knapsack must be one given instance, which only Python can pass.

    \b
    Examples:
      submodcheck prove mine.py:greedy --constraint cardinality --n 5 --k 3 --monotone
      submodcheck prove mine.py:double --constraint none --n 4 --ratio 1/3
      submodcheck prove theorem1 --constraint exact-cardinality --n 4 --json proof.json
      submodcheck prove mine.py:greedy --constraint cardinality --n 4 --k 2 --against greedy
      submodcheck prove double-greedy --constraint none --n 5 --jobs 2 --resume
    """
    import submodcheck
    from submodcheck.guarantees import replay_command
    from submodcheck.loading.targets import files_of
    from submodcheck.outputs import Outputs

    outputs = Outputs(json=json, html=html, inputs=files_of(target, options["against"]))
    with shared.progress_line("paths") as progress:
        run = submodcheck.prove(target, progress=progress, **options)
    status = shared.finish([run], outputs)
    if json is not None and run.results[0].verdict != "inconclusive":
        shared.say("Check it again", replay_command(json, target, against=options["against"]))
    return status
