"""Functions as tables of all their values. The code gets an oracle, so its runs can be traced."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import product
from random import Random

import numpy as np

from submodcheck import reference as ref
from submodcheck.verify.expectations import NotEnumerable, TooManyOutcomes
from submodcheck.verify.judging.judge import Judge
from submodcheck.verify.judging.meter import Meter
from submodcheck.verify.judging.tables import tables_of
from submodcheck.verify.judging.trial import Instance, Trial
from submodcheck.verify.model.kinds.base import Size
from submodcheck.verify.running.answers import looks_fractional
from submodcheck.verify.running.guard import Broken, Guard
from submodcheck.verify.running.oracle import CountingOracle
from submodcheck.verify.running.runner import Runner
from submodcheck.verify.running.signatures import Algorithm
from submodcheck.verify.running.weights import on_either_weights
from submodcheck.verify.spaces.base import InstanceSpace, ShrinkPass
from submodcheck.verify.spaces.given import Given, given_instance
from submodcheck.verify.spaces.table_passes import TablePasses, whole_values

_REPAIR_WORK = 300
_ONLY_IN_INTS = (
    "The code raises when f's values are ints, but not when the same values are floats. If it is meant "
    "for floats only, convert them, as with np.array(values, dtype=float)."
)


class TableSpace(InstanceSpace):
    @contextmanager
    def judge(self, algorithm: Algorithm, other: Algorithm | None) -> Iterator[Judge]:
        stated, guard = self.spec.stated, Guard()
        against = stated.against is not None
        if against and other is None:
            raise ref.InvalidInput(f"the guarantee is against {stated.against}, whose code was not given")
        runner, second = (
            Runner(algorithm, guard, stated.timeout),
            other and Runner(other, guard, stated.timeout),
        )
        if second and against:
            second.budgeted = False
        with guard.active():
            yield Judge(runner, second, against=against)

    def get_ready(
        self, judge: Judge, constraint: ref.Constraint | None = None, patience: float = math.inf
    ) -> None:
        """Learn whether the code returns sets or points: as stated, or as a few trial runs show."""
        sizes, rng = self.domain.sizes, Random(0)
        usual = next((size for size in sizes if size[0] >= 3), sizes[-1])
        # Code that is slow or broken at that size must not have its points read as sets at another.
        smaller = [] if constraint else sizes[: sizes.index(usual)][::-1][:3]
        tries = [(size, patience) for size in (usual, *smaller)]
        tries += [(tries[-1][0], math.inf)] * (patience < math.inf)
        for runner in judge.runners:
            is_rival = judge.against and runner is judge.other
            stated = None if is_rival else self.spec.stated.returns
            runner.returns_points = stated == "point"
            for size, seconds in () if stated else tries:
                with runner.limited_to(seconds):
                    if answers := list(self._trial_runs(runner, constraint, size, rng)):
                        runner.returns_points = any(answers)
                        break
        self.set_returns_points(judge, [runner.returns_points for runner in judge.runners])

    def _trial_runs(
        self, runner: Runner, constraint: ref.Constraint | None, size: Size, rng: Random
    ) -> Iterator[bool]:
        """For each run, until one fails, whether it returned a point."""
        for attempt in range(4):
            problem = None if constraint else self.domain.random_problem(size, rng)
            if not (tried := constraint or (problem and problem.constraint)):
                return
            f = CountingOracle(ref.Modular([1 + (e + attempt) % 3 for e in range(tried.n)]))
            try:
                returned = on_either_weights(partial(runner.call, f, rng=rng), tried)
            except (Broken, NotEnumerable, TooManyOutcomes):
                return
            yield looks_fractional(returned, f.n, whole_numbers_too=self.spec.kind.is_continuous)

    def drawn(self, n: int, rng: Random) -> ref.Table:
        return ref.Table(tables_of(self.spec.cone(n)).random(np.random.default_rng(rng.getrandbits(64))))

    def neighbour(self, f: ref.SetFunction, rng: Random) -> ref.Table:
        x, numbers = np.array(f.table().values, np.float64), np.random.default_rng(rng.getrandbits(64))
        return ref.Table(tables_of(self.spec.cone(f.n)).near(x, 10 ** rng.uniform(-2, 0), numbers))

    def key(self, instance: Instance) -> int:
        f = instance.f
        return hash((f.values if isinstance(f, ref.Table) else f.n, repr(instance.problem.constraint)))

    def shrinkable(self, instance: Instance) -> Instance | None:
        """A table of whole numbers, with no planted optimum."""
        base, problem = instance.base, instance.problem
        if problem.planted is not None and (searched := self.domain.problem(problem.constraint)):
            return replace(instance, base=base.table(), problem=searched)
        return instance if isinstance(base, ref.Table) and base.exact and base.denominator == 1 else None

    def without(self, instance: Instance) -> Iterator[Instance]:
        n, values = instance.problem.n, whole_values(instance)
        for taken, e in product((False, True), reversed(range(n))) if n > 1 else ():
            rest = [value for mask, value in enumerate(values) if mask >> e & 1 == taken]
            for smaller in self.under(
                instance, self.spec.kind.without(instance.problem.constraint, e, taken=taken)
            ):
                for table in dict.fromkeys([tuple(rest), tuple(value - rest[0] for value in rest)]):
                    if tables_of(smaller.problem.cone).contains(table):
                        yield replace(smaller, base=ref.Table(table))

    def passes(self, judge: Judge, meter: Meter) -> tuple[Sequence[ShrinkPass], Sequence[ShrinkPass]]:
        return TablePasses(judge, meter).all()

    def repair_work(self, n: int) -> float:
        return min(_REPAIR_WORK, 3.0**n)

    def accepted(self, given: Given) -> Instance:
        return given_instance(given, self.domain)

    def warnings(self, counterexample: Trial, judge: Judge) -> Iterator[tuple[str, str]]:
        instance = counterexample.instance
        if counterexample.fault != "exception" or instance.scale or instance.problem.planted:
            return
        if instance.fits_floats and judge.examine(replace(instance, scale=1.0)).has_values:
            yield "ints", _ONLY_IN_INTS
