"""Code that is ready to be run, and each step of a search on it. Data-driven code has a bench of its own."""

import math
import random
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial

from hypothesis.database import ExampleDatabase
from msgspec import structs

from submodcheck import reference as ref
from submodcheck.reference.subsets import subset_of
from submodcheck.verify.expectations import NotEnumerable, TooManyOutcomes
from submodcheck.verify.fuzzing.against import sum_up
from submodcheck.verify.fuzzing.finishing import settle_estimates, shrink
from submodcheck.verify.fuzzing.journal import Journal, trial_of
from submodcheck.verify.fuzzing.searches.classical import greedy_trap
from submodcheck.verify.fuzzing.searches.probes import only_in_ints
from submodcheck.verify.fuzzing.searches.rounds import SAVED, SEARCHES, Search
from submodcheck.verify.fuzzing.shards import Memory, ShardTask, StoredTrial
from submodcheck.verify.judging.findings import Findings
from submodcheck.verify.judging.judge import Instance, Judge, Trial
from submodcheck.verify.judging.meter import Budget, Meter
from submodcheck.verify.judging.verdicts import conclude
from submodcheck.verify.model.domain import FUZZ_LIMIT, Domain
from submodcheck.verify.model.encoding import encode
from submodcheck.verify.model.problem import Size
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.results import Case, Result
from submodcheck.verify.running.answers import Broken, looks_fractional
from submodcheck.verify.running.guard import Algorithm, Watchdog, silenced
from submodcheck.verify.running.oracle import Oracle
from submodcheck.verify.running.runner import Runner
from submodcheck.verify.running.weights import on_either_weights
from submodcheck.verify.spaces.given import Given, given_instance, stored_instance

_SHRINKING_WORK = 1000


@dataclass(frozen=True)
class Extras:
    """What only a shard in the driver's own process can be given."""

    first: Iterable[Case] = ()
    database: ExampleDatabase | None = None
    progress: Callable[[Findings], None] | None = None


@dataclass
class Bench:
    judge: Judge
    domain: Domain
    searches: Collection[str] = SEARCHES

    @property
    def runners(self) -> list[Runner]:
        return [*filter(None, (self.judge.runner, self.judge.other))]

    @property
    def returns_points(self) -> list[bool]:
        return [runner.returns_points for runner in self.runners]

    def set_returns_points(self, flags: Iterable[bool]) -> None:
        for runner, flag in zip(self.runners, flags, strict=True):
            runner.returns_points = flag
        self.domain.set_returns_points(self.judge.runner.returns_points)

    def get_ready(self, constraint: ref.Constraint | None = None, patience: float = math.inf) -> None:
        """Learn whether the code returns sets or points: as stated, or as a few trial runs show."""
        sizes, rng = self.domain.sizes, random.Random(0)
        usual = next((size for size in sizes if size[0] >= 3), sizes[-1])
        # Code that is slow or broken at that size must not have its points read as sets at another.
        smaller = [] if constraint else sizes[: sizes.index(usual)][::-1][:3]
        tries = [(size, patience) for size in (usual, *smaller)]
        tries += [(tries[-1][0], math.inf)] * (patience < math.inf)
        for runner in self.runners:
            is_rival = self.judge.against and runner is self.judge.other
            stated = None if is_rival else self.domain.spec.stated.returns
            runner.returns_points = stated == "point"
            for size, seconds in () if stated else tries:
                with runner.limited_to(seconds):
                    if answers := list(self._trial_runs(runner, constraint, size, rng)):
                        runner.returns_points = any(answers)
                        break
        self.set_returns_points(self.returns_points)

    def _trial_runs(
        self, runner: Runner, constraint: ref.Constraint | None, size: Size, rng: random.Random
    ) -> Iterator[bool]:
        """For each run, until one fails, whether it returned a point."""
        for attempt in range(4):
            problem = None if constraint else self.domain.random_problem(size, rng)
            if not (tried := constraint or (problem and problem.constraint)):
                return
            f = Oracle(ref.Modular([1 + (e + attempt) % 3 for e in range(tried.n)]))
            try:
                returned = on_either_weights(partial(runner.call, f, rng=rng), tried)
            except (Broken, NotEnumerable, TooManyOutcomes):
                return
            yield looks_fractional(returned, f.n, whole_numbers_too=self.domain.kind == "polytope")

    def accepted(self, given: Given) -> Instance:
        """Raises InvalidInput if it is outside the claimed class."""
        return given_instance(given, self.domain)

    def stored(self, instance: Instance) -> Case:
        parts = {"f": instance.f, "constraint": instance.problem.constraint, "seed": instance.seed}
        return Case(inputs={name: encode(part) for name, part in parts.items()})

    def restored(self, case: Case, scale: float | None = None) -> Instance:
        """Raises InvalidInput unless the guarantee covers it."""
        given = stored_instance(case)
        if not self.domain.covers(given.constraint) or not (scale is None or 2.0**-64 < scale < 2.0**64):
            raise ref.InvalidInput("the guarantee does not cover a stored case")
        instance = self.accepted(given._replace(constraint=self.domain.fixed or given.constraint))
        return replace(instance, scale=scale)

    def covered(self, cases: Iterable[Case]) -> Iterator[Instance]:
        for case in cases:
            with suppress(ref.InvalidInput):
                yield self.restored(case)

    def instance_of(self, find: StoredTrial) -> Instance:
        """Raises InvalidInput."""
        n, k = find.size
        if find.planted and k and n == 2 * k <= FUZZ_LIMIT and not self.domain.spec.stated.symmetric:
            constraint, (f, best) = stored_instance(find.case).constraint, greedy_trap(k)
            if (
                self.domain.covers(constraint)
                and constraint.n == n
                and constraint.is_feasible(subset_of(best))
            ):
                return Instance(f, self.domain.any_problem(constraint, planted=best))
        return self.restored(find.case, find.scale)

    def reported(self, find: StoredTrial) -> Trial:
        return trial_of(find, self.instance_of(find), against=self.judge.against)

    def _recall(self, memory: Memory) -> None:
        """Forget whatever else has run in this process."""
        self.set_returns_points(self.returns_points)
        self.judge.must_stop = Meter().is_spent
        for runner, sizes in zip(self.runners, [*memory.sampled_from, [], []], strict=False):
            runner.sampled_from = {k: n for n, k in sizes}

    def examined(self, instance: Instance, *, suspect: bool = False) -> Trial:
        """One instance on its own, with any fault confirmed. A ``suspect`` one is repeated in any case."""
        self._recall(Memory())
        trial = self.judge.examine_closely(instance)
        return self.judge.confirmed(trial) if trial.broken or suspect else trial

    def explore(self, order: ShardTask, journal: Journal, extras: Extras) -> None:
        """Search one shard. The ``journal`` has what was found even if this is interrupted."""
        deadline = time.monotonic() + order.seconds
        self._recall(order.start.memory)
        journal.worst = {size: self.reported(find) for size, find in order.start.worst.items()}
        self._search(order, journal, extras, deadline)
        sampled = [[(n, k) for k, n in runner.sampled_from.items()] for runner in self.runners]
        journal.memory = structs.replace(journal.memory, sampled_from=sampled)

    def _search(self, order: ShardTask, journal: Journal, extras: Extras, deadline: float) -> None:
        search = self._resumed(order.start.memory, journal, order.own_seed, extras)
        search.run_shard(order.number, order.cases, deadline, self.covered(extras.first))
        journal.cut, journal.last = search.cut, search.exhausted
        journal.memory = search.memory(lambda instance: self.stored(instance).inputs)

    def _resumed(self, memory: Memory, findings: Findings, seed: int, extras: Extras) -> Search:
        search = Search(
            self.judge,
            self.domain,
            findings,
            seed=seed,
            searches=self.searches,
            database=extras.database,
            progress=extras.progress,
        )
        search.recall(memory, lambda inputs: next(self.covered([Case(inputs=inputs)]), None))
        return search

    def look_further(
        self, findings: Findings, memory: Memory, seed: int, budget: Budget, deadline: float, extras: Extras
    ) -> None:
        """Go on a little after a counterexample, for a worse ratio and a smaller instance."""
        if findings.cases.total() > findings.searches[SAVED]:
            self._recall(memory)
            if budget.is_hurried:
                deadline = min(deadline, time.monotonic() + 0.4)
            self._resumed(memory, findings, seed, extras).look_further(memory.round, budget.cases, deadline)

    def finish(self, findings: Findings, budget: Budget, deadline: float) -> None:
        """Make what is to be shown reliable, and small."""
        judge, domain = self.judge, self.domain
        self._recall(Memory())
        settle_estimates(findings, judge, budget.meter(_SHRINKING_WORK / 2, deadline))
        shrink(findings, judge, domain, budget.meter(_SHRINKING_WORK, deadline))
        if judge.against:
            sum_up(findings, judge, domain, budget.meter(_SHRINKING_WORK, deadline))
        if (found := findings.counterexample) and (warning := only_in_ints(found, judge)):
            findings.warn("ints", warning)

    def conclude(self, findings: Findings, seconds: float, *, searched: bool = True) -> Result:
        return conclude(findings, self.domain.spec, self.judge, seconds=seconds, searched=searched)


@contextmanager
def oracle_bench(
    algorithm: Algorithm, other: Algorithm | None, spec: Specification, searches: Collection[str] = SEARCHES
) -> Iterator[Bench]:
    watchdog, timeout, against = Watchdog(), spec.stated.timeout, spec.stated.against is not None
    if against and other is None:
        raise ref.InvalidInput(f"the guarantee is against {spec.stated.against}, whose code was not given")
    runner, rival = Runner(algorithm, watchdog, timeout), other and Runner(other, watchdog, timeout)
    if rival and against:
        rival.budgeted = False
    with silenced(), watchdog.watching():
        yield Bench(Judge(runner, rival, against=against), Domain(spec), searches)
