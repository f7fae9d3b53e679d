"""What a stored case says of a random rival, the algorithm given as ``against``."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from submodcheck.verify.numbers.rationals import exact
from submodcheck.verify.numbers.text import set_text
from submodcheck.verify.results import Output, Rival

MEAN, RESULTS, DRAWS = "other's mean", "other's results", "other's runs"


def rival_of(outputs: Sequence[Output], mean: Fraction, draws: int | None) -> Rival | None:
    """None if it has one certain result, which ``Execution.best`` holds."""
    if draws:
        return Rival(mean=mean, draws=draws)
    listed = tuple(replace(output, value=None) for output in outputs)
    return None if len(listed) == 1 else Rival(mean=mean, outputs=listed)


def rival_details(rival: Rival | None) -> dict[str, str]:
    """The same as display text. Results read ``{0,2}: 1/3; {1}: 2/3``, with a point in round brackets."""
    if rival is None or rival.mean is None:
        return {}
    if rival.draws:
        return {MEAN: exact(rival.mean), DRAWS: str(rival.draws)}
    results = "; ".join(f"{_name(output)}: {exact(output.probability)}" for output in rival.outputs)
    return {MEAN: exact(rival.mean), RESULTS: results}


def _name(output: Output) -> str:
    if output.point is None:
        return set_text(output.elements or (), empty="{}")
    return set_text(map(exact, output.point), empty="()", brackets="()")
