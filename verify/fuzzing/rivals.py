"""What a stored case says of the algorithm that it is measured against.

``execution.best`` is that algorithm's likeliest result. If it has others, they are in the case's details.
"""

import re
from collections.abc import Sequence
from fractions import Fraction

from submodcheck.reference import InvalidInput
from submodcheck.verify.numbers.rationals import exact, parse
from submodcheck.verify.results import Case, Output

MEAN, RESULTS, DRAWS = "other's mean", "other's results", "other's runs"

_RESULT = re.compile(r"([{(])([-0-9/,]*)[})]: ([0-9/]+)")


def rival_details(outputs: Sequence[Output], mean: Fraction, draws: int | None) -> dict[str, str]:
    """Results read ``{0,2}: 1/3; {1}: 2/3``, with a point in round brackets."""
    if draws:
        return {MEAN: exact(mean), DRAWS: str(draws)}
    if len(outputs) == 1:
        return {}
    return {MEAN: exact(mean), RESULTS: "; ".join(f"{_name(o)}: {exact(o.probability)}" for o in outputs)}


def _name(output: Output) -> str:
    if output.point is None:
        return "{" + ",".join(map(str, output.elements or ())) + "}"
    return "(" + ",".join(map(exact, output.point)) + ")"


def rival_mean(case: Case) -> Fraction | None:
    """As stored, and unchecked."""
    best = case.execution.best if case.execution else None
    try:
        return parse(case.details[MEAN]) if MEAN in case.details else best.value if best else None
    except (ValueError, ZeroDivisionError):
        return None


def rival_results(case: Case) -> list[Output]:
    """Each result with its probability, and no value. Raises InvalidInput."""
    outputs = []
    for text in case.details[RESULTS].split("; "):
        try:
            if not (match := _RESULT.fullmatch(text)):
                raise ValueError
            numbers, chance = match[2].split(",") if match[2] else [], parse(match[3])
            if match[1] == "{":
                outputs.append(Output(elements=tuple(map(int, numbers)), probability=chance))
            else:
                outputs.append(Output(point=tuple(map(parse, numbers)), probability=chance))
        except (ValueError, ZeroDivisionError):
            raise InvalidInput(f"the other algorithm's result {text[:40]!r} cannot be read") from None
    return outputs
