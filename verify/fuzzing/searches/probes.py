"""Side checks on an instance that passed: other scales of f, and constraints just outside the search."""

from collections.abc import Iterator
from dataclasses import replace

from submodcheck.verify.fuzzing.searches.base import PROBES, Search
from submodcheck.verify.judging.judge import Judge
from submodcheck.verify.judging.trial import Trial
from submodcheck.verify.model.domain import Domain
from submodcheck.verify.numbers.formulas import Undefined

_SCALES = {2.0**-60: "about 1e-18", 2.0**60: "about 1e18"}
"""Powers of two, by which floats scale exactly."""


def probe(search: Search, trial: Trial) -> None:
    findings, judge = search.findings, search.judge
    for other, warning in _rescaled(trial, judge):
        if warning:
            findings.warn("scale", warning)
        if other.broken and findings.counterexample is None:
            search.keep(judge.confirmed(other), PROBES)
    if search.domain.fixed is None:
        for topic, warning in _outside_the_search(trial, judge, search.domain):
            findings.warn(topic, warning)


def _rescaled(trial: Trial, judge: Judge) -> Iterator[tuple[Trial, str]]:
    """The trial in floats at other scales, each with a warning if its result is not the same."""
    if not trial.instance.fits_floats:  # rounded, it might leave the class
        return
    plain = judge.examine(replace(trial.instance, scale=1.0))
    if plain.broken and plain.fault == "exception":  # the same function passed in ints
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


def _same_answers(one: Trial, other: Trial) -> bool:
    """Equal but for the last bits of float points and probabilities."""
    if not (one.in_floats or other.in_floats):
        return one.behaviour.answers == other.behaviour.answers
    return abs(float(one.ratio or 0) - float(other.ratio or 0)) < 1e-9


def _outside_the_search(trial: Trial, judge: Judge, domain: Domain) -> Iterator[tuple[str, str]]:
    """A topic and a warning for each fault under a constraint that the search just leaves out."""
    others = domain.kind.just_outside(trial.instance.problem.constraint, domain.spec.stated.k)
    for topic, words, constraint, advice in others:
        try:
            problem = domain.any_problem(constraint)
        except Undefined:
            continue
        if broken := judge.examine(replace(trial.instance, problem=problem)).broken:
            warning = f"With {words}, which is outside the search, the algorithm {broken.message}"
            yield topic, f"{warning}, under {constraint!r}.{advice}"
