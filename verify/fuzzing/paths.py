"""A run as a region of the cone: every function in it makes the algorithm go the same way."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from submodcheck import reference as ref
from submodcheck.verify.fuzzing.answers import Broken
from submodcheck.verify.fuzzing.arena import form_for
from submodcheck.verify.fuzzing.examiner import Examiner, Trial
from submodcheck.verify.fuzzing.recorder import Condition, Recorder, Seen, in_order
from submodcheck.verify.fuzzing.subject import Behaviour, Subject
from submodcheck.verify.tracing.forms import CONSTANT, Form, combined

GUESSES = ("pin", "order", "order by size", "order of gains")
"""What to assume of the values that left the trace.

Pinning them is safe, but leaves the LP little room. The others guess that the code only compared them. A
wrong guess costs nothing, because the LP's function is then run for real.
"""


@dataclass(frozen=True)
class Path:
    """``value`` is the form of the algorithm's value, and ``other`` that of the one it is compared with."""

    recorder: Recorder
    value: Form
    other: Form | None
    own: int
    """How many of the recorder's conditions are the algorithm's own, rather than the other's."""

    @property
    def is_complete(self) -> bool:
        """Whether no value left the trace."""
        return not self.recorder.escaped

    def conditions(self, guess: str) -> list[Condition]:
        """The comparisons made, and those that ``guess`` adds."""
        made, lost = list(self.recorder.conditions), list(self.recorder.escaped.values())
        if not lost:
            return made
        if guess == "pin":
            return made + _in_proportion(lost)
        if guess == "order of gains":
            lost = _gains(lost)
        if guess == "order by size":
            groups: dict[object, list[Seen]] = defaultdict(list)
            for form, number in lost:
                groups[max(mask.bit_count() for mask in form or [0])].append((form, number))
            return made + [each for group in groups.values() for each in in_order(group)]
        return made + in_order([*lost, ({}, 0)])


def _in_proportion(lost: Sequence[Seen]) -> list[Condition]:
    """Pins the values up to one common factor, which the LP's own scale needs free."""
    unit, size = max(lost, key=lambda seen: abs(seen[1]))
    pins = (
        combined(form, unit, -float(number / size) if size else 0)
        for form, number in lost
        if form is not unit
    )
    last = in_order([(unit, size), ({}, 0)])
    return [Condition(tuple(sorted(form.items())), "==") for form in pins if form] + last


def _gains(lost: Sequence[Seen]) -> list[Seen]:
    """Each plain value as a gain over the set one element smaller that left the trace first, if any did."""
    plain = {mask: number for form, number in lost if len(form) == 1 for mask in form if form[mask] == 1}
    gains = [seen for seen in lost if len(seen[0]) > 1]
    for mask, number in plain.items():
        below = next(
            (S for S in plain if S != CONSTANT and S & mask == S and (S ^ mask).bit_count() == 1), None
        )
        if below is not None:
            gains.append(({mask: 1, below: -1}, number - plain[below]))
    return gains


class Tracer:
    """Runs a trial again on traced values."""

    def __init__(self, examiner: Examiner) -> None:
        self._examiner = examiner

    def path(self, trial: Trial) -> Path:
        recorder = Recorder()
        self._follow(self._examiner.subject, trial, trial.behaviour, recorder)
        own = len(recorder.conditions)
        if self._examiner.other and trial.other:
            self._follow(self._examiner.other, trial, trial.other, recorder)
        return Path(
            recorder, _mean_form(trial.behaviour), _mean_form(trial.other) if trial.other else None, own
        )

    def _follow(self, subject: Subject, trial: Trial, real: Behaviour, recorder: Recorder) -> None:
        """If the traced run goes another way than the ``real`` one, all that it queried counts as lost."""
        instance, traced, failed = trial.instance, Behaviour(), None
        with suppress(ref.InvalidInput):
            try:
                subject.behaviour(instance.f, instance.arena, instance.seed, traced, recorder)
            except Broken as broken:
                failed = broken.fault
            expected = None if trial.has_values or trial.broken is None else trial.broken.fault
            if failed == expected and (failed or traced.draws or traced.answers == real.answers):
                return
        values = instance.f.table().values
        for mask in real.queried:
            recorder.lose({mask: 1}, values[mask])


def _mean_form(behaviour: Behaviour) -> Form:
    form: Form = {}
    for answer, chance in behaviour.answers.items():
        form = combined(form, form_for(answer), float(chance))
    return form
