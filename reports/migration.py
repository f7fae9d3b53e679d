"""Brings a run that an earlier release wrote up to date, once, as it is loaded.

Release 0.2 stored a random rival only as text in a case's ``details``. Nothing else reads that text. What
cannot be read is left out, so the file still opens and ``replay`` refuses the case.
"""

import re
from contextlib import suppress
from dataclasses import replace

from submodcheck.verify.model.rivals import DRAWS, MEAN, RESULTS
from submodcheck.verify.numbers.rationals import parse
from submodcheck.verify.results import Case, Output, Rival, Run

_RESULT = re.compile(r"([{(])([-0-9/,]*)[})]: ([0-9/]+)")


def migrated(run: Run) -> Run:
    results = (
        replace(each, tightest=_with_rival(each.tightest), counterexample=_with_rival(each.counterexample))
        for each in run.results
    )
    return replace(run, results=tuple(results))


def _with_rival(case: Case | None) -> Case | None:
    if not (case and case.execution and case.details.keys() & {MEAN, RESULTS, DRAWS}) or case.execution.rival:
        return case
    details, best = case.details, case.execution.best
    rival = Rival(draws=0 if DRAWS in details else None)  # sampled, even if the count is unreadable
    with suppress(ValueError):
        rival = replace(rival, mean=parse(details[MEAN]) if MEAN in details else case.execution.baseline)
    with suppress(ValueError):
        if DRAWS in details:
            rival = replace(rival, draws=int(details[DRAWS]))
        elif RESULTS in details:
            rival = replace(rival, outputs=tuple(map(_output, details[RESULTS].split("; "))))
        elif best:
            rival = replace(rival, outputs=(best,))
    return replace(case, execution=replace(case.execution, rival=rival))


def _output(text: str) -> Output:
    if not (match := _RESULT.fullmatch(text)):
        raise ValueError(text)
    numbers, chance = match[2].split(",") if match[2] else [], parse(match[3])
    if match[1] == "{":
        return Output(elements=tuple(map(int, numbers)), probability=chance)
    return Output(point=tuple(map(parse, numbers)), probability=chance)
