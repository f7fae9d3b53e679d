"""Makes a counterexample small: fewest elements first, then a plain constraint, then small integers."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from submodcheck import reference as ref
from submodcheck.verify.fuzzing import constraints
from submodcheck.verify.fuzzing.arena import Arena, form_for
from submodcheck.verify.fuzzing.examiner import Examiner, Instance, Trial
from submodcheck.verify.fuzzing.paths import Tracer
from submodcheck.verify.fuzzing.programs import smallest
from submodcheck.verify.fuzzing.recorder import Condition
from submodcheck.verify.fuzzing.space import Values, primitive, space_of
from submodcheck.verify.tracing.forms import Form, combined, scaled

_SCALES = (*range(1, 13), 16, 20, 30, 50, 100, 300, 1000, 10_000)


def bulk(trial: Trial) -> tuple[int, bool, float]:
    """Less is a better counterexample to show."""
    instance = trial.instance
    total = float(sum(instance.base.values)) if isinstance(instance.base, ref.Table) else 0
    return instance.arena.n, instance.scale is not None, total


class Shrinker:
    """Keeps in ``best`` the smallest instance so far with the same fault, so an interruption loses nothing.

    ``arena_for`` gives None for a constraint that the guarantee does not cover.
    """

    def __init__(
        self, trial: Trial, examiner: Examiner, kind: str, arena_for: Callable[[ref.Constraint], Arena | None]
    ) -> None:
        self.best = trial
        self._fault = trial.broken and trial.broken.fault
        self._examiner, self._kind, self._arena_for = examiner, kind, arena_for
        self._deadline = 0.0

    def run(self, seconds: float) -> None:
        base = self.best.instance.base
        if not (isinstance(base, ref.Table) and base.exact and base.denominator == 1):
            return
        self._deadline = time.monotonic() + seconds
        for _ in range(3):
            before = self.best
            while self._first(self._fewer_elements()):
                pass
            while self._first(self._plainer_constraints()):
                pass
            self._first(self._tables(self._coarser()))
            self._first(self._tables(self._least_on_path()))
            while self._first(self._tables(self._lower())):
                pass
            if self.best is before:
                return

    @property
    def _values(self) -> Values:
        return tuple(map(int, self.best.instance.base.table().values))

    def _first(self, candidates: Iterable[Instance]) -> bool:
        for instance in candidates:
            if time.monotonic() > self._deadline:
                return False
            trial = self._examiner.examine(instance)
            if self._fault == "unseeded-randomness":
                trial = self._examiner.repeat(trial, 6)
            if trial.broken and trial.broken.fault == self._fault:
                self.best = trial
                return True
        return False

    def _tables(self, candidates: Iterable[Values]) -> Iterator[Instance]:
        instance, total = self.best.instance, sum(self._values)
        space = space_of(instance.arena.cone)
        for values in candidates:
            if sum(values) < total and space.contains(values):
                yield replace(instance, base=ref.Table(values))

    def _fewer_elements(self) -> Iterator[Instance]:
        instance, values = self.best.instance, self._values
        for taken in (False, True) if instance.arena.n > 1 else ():
            for e in reversed(range(instance.arena.n)):
                rest = [value for mask, value in enumerate(values) if mask >> e & 1 == taken]
                for constraint in constraints.without(self._kind, instance.arena.constraint, e, taken=taken):
                    if arena := self._arena_for(constraint):
                        for table in dict.fromkeys([tuple(rest), tuple(value - rest[0] for value in rest)]):
                            if space_of(arena.cone).contains(table):
                                yield replace(instance, base=ref.Table(table), arena=arena)

    def _plainer_constraints(self) -> Iterator[Instance]:
        instance = self.best.instance
        for constraint in constraints.simpler(self._kind, instance.arena.constraint):
            if arena := self._arena_for(constraint):
                yield replace(instance, arena=arena)

    def _coarser(self) -> Iterator[Values]:
        x, space = np.array(self._values, np.float64), space_of(self.best.instance.arena.cone)
        yield (0,) * len(x)
        for top in _SCALES:
            if top < x.max():
                yield tuple(np.rint(x * top / x.max()).astype(int).tolist())
        for top in _SCALES:
            if top < x.max():
                yield space.snap(x * top / x.max())

    def _least_on_path(self) -> Iterator[Values]:
        """The smallest functions that send the algorithm the same way and keep the fault."""
        trial, cone = self.best, self.best.instance.arena.cone
        if self._fault == "hang" or time.monotonic() > self._deadline:
            return
        path = Tracer(self._examiner).path(trial)
        demands: list[tuple[Form, float]] = []
        if path.other is not None:
            demands = [
                (scaled(combined(path.value, path.other, -1), 1 if trial.value > trial.target else -1), 1)
            ]
        elif self._fault == "ratio" and trial.best is not None:
            claim, best = float(trial.instance.arena.claim.low), form_for(trial.best)
            margin = min(
                (claim - float(trial.ratio or 0)) / (1.1 if trial.bounds else 2), 1 if trial.bounds else 1e-3
            )
            demands = [(best, 1), (combined(scaled(best, claim - margin), path.value, -1), 0)]
        for guess in ["order"] if path.is_complete else ["order by size", "order", "order of gains", "pin"]:
            conditions = path.conditions(guess)
            if path.other is not None:  # a mismatch must not hang on a tie
                conditions = [Condition(terms, ">" if sign == ">=" else sign) for terms, sign in conditions]
            if (x := smallest(cone, conditions, demands)) is None:
                continue
            relaxed = space_of(cone).exact(x)
            if cone.n <= 6 and (relaxed is None or max(relaxed) > x.max() + 0.5):
                whole = smallest(cone, conditions, demands, integral=True)
                if whole is not None:
                    yield tuple(np.rint(whole).astype(int).tolist())
            if relaxed:
                yield relaxed

    def _lower(self) -> Iterator[Values]:
        values = self._values
        yield primitive(values)
        yield tuple(value - min(values) for value in values)
        if max(values) > 100:
            return
        for level in sorted(set(values) - {0}):
            yield tuple(value - (value >= level) for value in values)
        for mask in range(len(values)):
            yield (*values[:mask], values[mask] - 1, *values[mask + 1 :])
