"""Aims the LP at assertions: the same run up to one of their comparisons, which then goes the other way."""

from collections.abc import Iterator, Sequence
from random import Random

from submodcheck.verify.fuzzing.adversary.descent import Descent
from submodcheck.verify.judging.meter import Meter
from submodcheck.verify.judging.paths import Path, Tracer, level_form
from submodcheck.verify.judging.tables import Values, tables_of
from submodcheck.verify.judging.trial import Trial
from submodcheck.verify.tracing.forms import combined, scaled
from submodcheck.verify.tracing.recorder import Condition

FLIPPED = "LP on the assertions"

_SHARE = 1 / 3
"""The most of an adversary's work that goes to flips."""

_CHAIN = 4
"""A flip that breaks nothing, as the first in ``assert a or b``, leads to further ones, up to so many."""

_MARGIN = 1e-4


class Flipper:
    def __init__(self, descent: Descent, tracer: Tracer, meter: Meter, rng: Random) -> None:
        self._descent, self._tracer, self._meter, self._rng = descent, tracer, meter, rng
        self._tried: set[int] = set()
        self._work = 0.0

    def flip(self, trial: Trial, path: Path, work: float) -> None:
        """Try to break an assertion of the trial's ``path``. The adversary has done so much ``work``."""
        if not path.asserted or self._work > _SHARE * work:
            return
        before, start = self._meter.spent, 0
        for _ in range(_CHAIN):
            conditions = path.conditions(self._descent.guess())
            if (position := self._untried(conditions, [i for i in path.asserted if i >= start])) is None:
                break
            kept = [*conditions[:position], *conditions[len(path.recorder.conditions) :]]
            flipped = None
            for values in self._flipping(trial, kept, conditions[position]):
                flipped = self._descent.run(values, trial.instance, FLIPPED)
                if flipped.broken:
                    break
            if flipped is not None:
                if flipped.broken:
                    break
                trial, path, start = flipped, self._tracer.path(flipped), position + 1
                self._meter.traced(trial, ())
        self._work += self._meter.spent - before

    def _untried(self, conditions: Sequence[Condition], positions: list[int]) -> int | None:
        """The last comparison of an assertion often decides it, after others have picked a maximum, say."""
        last = [i for i in positions if i + 1 not in positions]
        for position in [*self._rng.sample(last, len(last)), *self._rng.sample(positions, len(positions))]:
            if (key := hash(tuple(conditions[: position + 1]))) not in self._tried:
                self._tried.add(key)
                return position
        return None

    def _flipping(self, trial: Trial, kept: Sequence[Condition], asserted: Condition) -> Iterator[Values]:
        """Functions that meet the ``kept`` conditions, and miss the ``asserted`` one by the most."""
        form, _ = asserted.unit_form() or ({}, 0)
        level, tables = level_form(trial.instance.problem.n), tables_of(trial.instance.problem.cone)
        for sign in (1, -1)[: 1 + (asserted.sign == "==")] if form else ():
            # No value is above the level, so adding that keeps the LP bounded.
            objective = combined(scaled(form, sign), level)
            worst = self._descent.program.worst(kept, objective, [level], margin=_MARGIN)
            if worst and worst.ratio < 1 + (1e-9 if asserted.sign == ">" else -1e-7):
                yield from filter(None, [tables.exact(worst.x)])
                yield tables.snap(worst.x * 1e11)
