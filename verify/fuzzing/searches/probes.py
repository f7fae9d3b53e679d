"""Side checks on an instance that passed: other scales of f, and knapsacks just outside the search."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from submodcheck import reference as ref
from submodcheck.verify.fuzzing import constraints
from submodcheck.verify.judging.judge import Judge, Trial
from submodcheck.verify.model.problem import Problem
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.numbers.formulas import Undefined

_SCALES = {2.0**-60: "about 1e-18", 2.0**60: "about 1e18"}
"""Powers of two, by which floats scale exactly."""


def rescaled(trial: Trial, judge: Judge) -> Iterator[tuple[Trial, str]]:
    """The trial in floats at other scales, each with a warning if its result is not the same."""
    if not _fits_floats(trial):  # rounded, it might leave the class
        return
    plain = judge.examine(replace(trial.instance, scale=1.0))
    if plain.broken and plain.broken.fault == "exception":  # the same function passed in ints
        yield (
            trial,
            f"With f's values as floats the algorithm {plain.broken.message}. No other scale was tried.",
        )
        return
    yield plain, ""
    for scale, words in _SCALES.items():
        other = judge.examine(replace(trial.instance, scale=scale))
        same = other.has_values == plain.has_values and _same_answers(other, plain)
        warning = (
            f"The result changes when f is multiplied by {words}. The code probably compares values with a "
            "fixed number, or rounds them; make tolerances relative to f."
        )
        yield other, "" if same or other.undecided or plain.undecided else warning


def only_in_ints(trial: Trial, judge: Judge) -> str:
    """A warning if the trial's exception goes away when the same values are floats."""
    instance = trial.instance
    if not trial.broken or trial.broken.fault != "exception" or instance.scale or instance.problem.planted:
        return ""
    if not _fits_floats(trial) or not judge.examine(replace(instance, scale=1.0)).has_values:
        return ""
    return (
        "The code raises when f's values are ints, but not when the same values are floats. If it is meant "
        "for floats only, convert them, as with np.array(values, dtype=float)."
    )


def _fits_floats(trial: Trial) -> bool:
    return all(value < 2**900 and float(value) == value for value in trial.instance.base.table().values)


def _same_answers(one: Trial, other: Trial) -> bool:
    """Equal but for the last bits of float points and probabilities."""
    if not (one.in_floats or other.in_floats):
        return one.behaviour.answers == other.behaviour.answers
    return abs(float(one.ratio or 0) - float(other.ratio or 0)) < 1e-9


def outside_the_class(
    trial: Trial, judge: Judge, spec: Specification, problem_for: Callable[[ref.Constraint], Problem]
) -> Iterator[tuple[str, str]]:
    """A topic and a warning for each fault with a weightless item, or with a second knapsack."""
    P = trial.instance.problem.constraint
    if "knapsack" not in spec.kind or not isinstance(P, ref.PackingPolytope):
        return
    rows = constraints.knapsacks_of(P)
    (weights, capacity), *others = rows
    variants = {"zero weight": ("an item of weight 0", [([0, *weights[1:]], capacity), *others], "")}
    if spec.stated.k is None:
        advice = " If the guarantee covers several knapsacks, give their number as k."
        variants["two knapsacks"] = "a second knapsack", [*rows, (weights[::-1], capacity)], advice
    for topic, (words, changed, advice) in variants.items():
        try:
            problem = problem_for(constraints.assemble(spec.kind, changed, P.matroid))
        except Undefined:
            continue
        broken = judge.examine(replace(trial.instance, problem=problem)).broken
        if broken:
            warning = f"With {words}, which is outside the search, the algorithm {broken.message}"
            yield topic, f"{warning}, under {problem.constraint!r}.{advice}"
