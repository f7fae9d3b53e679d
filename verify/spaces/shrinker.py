"""Makes a counterexample small: fewest elements first, then a plain constraint, then small integers."""

import itertools
import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from submodcheck import reference as ref
from submodcheck.reference.subsets import subset_of, subset_sums
from submodcheck.verify.fuzzing import constraints
from submodcheck.verify.fuzzing.adversary.refitting import Refitter
from submodcheck.verify.fuzzing.adversary.walk import Adversary
from submodcheck.verify.judging.judge import Instance, Judge, Trial
from submodcheck.verify.judging.meter import Meter
from submodcheck.verify.judging.paths import Tracer, untied
from submodcheck.verify.judging.tables import Values, primitive, tables_of
from submodcheck.verify.lp.ratio import CoverageProgram, RatioProgram, smallest
from submodcheck.verify.model.domain import Domain
from submodcheck.verify.tracing.forms import Form, combined, scaled

_SCALES = (*range(1, 13), 16, 20, 30, 50, 100, 300, 1000, 10_000, 10**5, 10**6)

_REPAIR_WORK = 300
"""The rough milliseconds that the adversary may spend on the instances with one element fewer."""

_ORDERS = 24
_SYMMETRIC = (ref.Cardinality, ref.ExactCardinality, ref.UniformMatroid, ref.FreeMatroid)


def bulk(trial: Trial) -> tuple[int, bool, float]:
    """Less is a better counterexample to show."""
    instance = trial.instance
    total = float(sum(instance.base.values)) if isinstance(instance.base, ref.Table) else 0
    return instance.problem.n, instance.scale is not None, total


class Shrinker:
    """Keeps in ``best`` the smallest instance with the same fault, so an interruption loses nothing."""

    def __init__(self, trial: Trial, judge: Judge, domain: Domain, meter: Meter) -> None:
        self.best = trial
        self._fault = trial.broken and trial.broken.fault
        self._judge, self._domain = judge, domain
        self._kind, self._problem_for = domain.kind, domain.problem
        self._meter, self._rng = meter, random.Random(0)
        self._beyond_repair = 0

    def run(self) -> None:
        with self._judge.stopping(self._meter.is_spent):
            self._shrink()

    def _shrink(self) -> None:
        instance = self.best.instance
        if instance.problem.planted is not None and (
            problem := self._problem_for(instance.problem.constraint)
        ):
            self._try(replace(instance, base=instance.base.table(), problem=problem))
        base = self.best.instance.base
        if not (isinstance(base, ref.Table) and base.exact and base.denominator == 1):
            return
        self._first(self._tables(self._clear_of_ties()))  # first, in case the time runs out
        for _ in range(3):
            before = self.best
            while self._first(self._fewer_elements()) or self._repair():
                self._first(self._tables(self._clear_of_ties()))
            while self._first(self._plainer_constraints()):
                pass
            self._first(self._tables(self._at_the_ties()))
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
            if self._meter.is_spent():
                return False
            if self._try(instance) is self.best:
                return True
        return False

    def _try(self, instance: Instance) -> Trial:
        trial = self._judge.examine(instance)
        self._meter.examined(trial)
        if self._fault == "unseeded-randomness":
            trial = self._judge.repeat(trial, 6)
        same = trial.broken and trial.broken.fault == self._fault
        if same and instance.problem.n <= self.best.instance.problem.n:
            self.best = trial
        return trial

    def _program(self) -> RatioProgram:
        cone = self.best.instance.problem.cone
        return (CoverageProgram if cone.monotone and cone.n >= 7 else RatioProgram)(cone, self._meter)

    def _repair(self) -> bool:
        """Drop an element although the violation goes with it, and let the adversary bring that back."""
        before, n = self.best, self.best.instance.problem.n
        if self._fault != "ratio" or n == self._beyond_repair:
            return False
        self._beyond_repair, enough = n, self._meter.spent + min(_REPAIR_WORK, 3.0**n)

        def going() -> bool:
            return self.best is before and self._meter.spent < enough and not self._meter.is_spent()

        minors = [self._try(instance) for instance in self._fewer_elements() if going()]
        minors = [trial for trial in minors if trial.ratio is not None]
        minors.sort(key=lambda trial: (trial.ratio or 0) - trial.instance.problem.claim.low)
        if not minors or not going():
            return self.best is not before
        start = minors[0].instance.problem
        adversary = Adversary(
            start,
            Tracer(self._judge),
            lambda instance, _: self._try(instance),
            partial(self._domain.next_problem, start.size, rng=self._rng),
            lambda: None,
            Refitter(self._judge.runner, self._domain, self._meter),
            self._meter,
            self._rng,
        )
        adversary.seeds = [each.instance for each in minors if each.instance.problem.size == start.size][
            3::-1
        ]
        while going() and adversary.repeats < 10:
            adversary.step()
        return self.best is not before

    def _clear_of_ties(self) -> Iterator[Values]:
        """Functions that win each comparison by a wide margin, and so survive coarse rounding."""
        trial, problem = self.best, self.best.instance.problem
        if self._fault != "ratio" or trial.best is None or max(self._values) <= 1000:
            return
        if self._meter.is_spent():
            return
        program, path = self._program(), Tracer(self._judge).path(trial)
        for margin in (1e-2, 1e-3, 1e-4) if path.is_complete and path.target else ():
            for conditions in (untied(path.conditions("pin")), path.conditions("pin")):
                worst = program.worst(conditions, path.value, [path.target or {}], margin=margin)
                if worst and worst.ratio < problem.claim.low:
                    yield from (tables_of(problem.cone).snap(worst.x * top / margin) for top in (4, 100))
        yield from self._coarser()

    def _at_the_ties(self) -> Iterator[Values]:
        """The run's worst vertex, with the elements renumbered so that its ties may fall the run's way.

        Beating a tie by a little is what makes values large.
        """
        trial, problem = self.best, self.best.instance.problem
        answer = next(iter(trial.behaviour.answers), None)
        if self._fault != "ratio" or not isinstance(answer, int) or trial.best is None:
            return
        if max(self._values) < 10 or self._meter.is_spent():
            return
        program, path = self._program(), Tracer(self._judge).path(trial)
        for guess in ["order"] if path.is_complete else ["order by size", "order of gains"]:
            worst = program.worst(path.conditions(guess), path.value, [path.target or {}])
            if not (vertex := worst and tables_of(problem.cone).exact(worst.x)):
                continue
            yield vertex
            if isinstance(problem.constraint, _SYMMETRIC):
                rest = sorted(set(range(problem.n)) - subset_of(answer))
                for chosen in itertools.islice(itertools.permutations(sorted(subset_of(answer))), _ORDERS):
                    for order in ([*chosen, *rest], [*rest, *chosen]):
                        yield tuple(vertex[mask] for mask in subset_sums([1 << e for e in order]).tolist())

    def _tables(self, candidates: Iterable[Values]) -> Iterator[Instance]:
        instance, total = self.best.instance, sum(self._values)
        space = tables_of(instance.problem.cone)
        for values in candidates:
            if sum(values) < total and space.contains(values):
                yield replace(instance, base=ref.Table(values))

    def _fewer_elements(self) -> Iterator[Instance]:
        instance, values = self.best.instance, self._values
        for taken in (False, True) if instance.problem.n > 1 else ():
            for e in reversed(range(instance.problem.n)):
                rest = [value for mask, value in enumerate(values) if mask >> e & 1 == taken]
                for constraint in constraints.without(
                    self._kind, instance.problem.constraint, e, taken=taken
                ):
                    if problem := self._problem_for(constraint):
                        for table in dict.fromkeys([tuple(rest), tuple(value - rest[0] for value in rest)]):
                            if tables_of(problem.cone).contains(table):
                                yield replace(instance, base=ref.Table(table), problem=problem)

    def _plainer_constraints(self) -> Iterator[Instance]:
        instance = self.best.instance
        for constraint in constraints.simpler(self._kind, instance.problem.constraint):
            if problem := self._problem_for(constraint):
                yield replace(instance, problem=problem)

    def _coarser(self) -> Iterator[Values]:
        x, space = np.array(self._values, np.float64), tables_of(self.best.instance.problem.cone)
        yield (0,) * len(x)
        for top in _SCALES:
            if top < x.max():
                yield tuple(np.rint(x * top / x.max()).astype(int).tolist())
        for top in _SCALES:
            if top < x.max():
                yield space.snap(x * top / x.max())

    def _least_on_path(self) -> Iterator[Values]:
        """The smallest functions that send the algorithm the same way and keep the fault."""
        trial, cone = self.best, self.best.instance.problem.cone
        if self._fault == "hang" or self._meter.is_spent():
            return
        path = Tracer(self._judge).path(trial)
        demands: list[tuple[Form, float]] = []
        if trial.must_equal and path.target is not None:
            demands = [
                (scaled(combined(path.value, path.target, -1), 1 if trial.value > trial.target else -1), 1)
            ]
        elif self._fault == "ratio" and path.target is not None:
            claim, best = float(trial.instance.problem.claim.low), path.target
            margin = min(
                (claim - float(trial.ratio or 0)) / (1.1 if trial.bounds else 2), 1 if trial.bounds else 1e-3
            )
            demands = [(best, 1), (combined(scaled(best, claim - margin), path.value, -1), 0)]
        for guess in ["order"] if path.is_complete else ["order by size", "order", "order of gains", "pin"]:
            conditions = path.conditions(guess)
            if trial.must_equal:  # a mismatch must not hang on a tie
                conditions = untied(conditions)
            if (x := smallest(cone, conditions, demands, self._meter)) is None:
                continue
            relaxed = tables_of(cone).exact(x)
            if cone.n <= 6 and (relaxed is None or max(relaxed) > x.max() + 0.5):
                whole = smallest(cone, conditions, demands, self._meter, integral=True)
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
