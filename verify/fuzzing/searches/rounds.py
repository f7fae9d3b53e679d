"""Shares one budget between the searches, from small sizes up."""

import itertools
import math
import random
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import hypothesis
from hypothesis.database import ExampleDatabase

from submodcheck import reference as ref
from submodcheck.verify.fuzzing.adversary.refitting import Refitter
from submodcheck.verify.fuzzing.adversary.walk import Adversary
from submodcheck.verify.fuzzing.searches import classical, probes, schedule
from submodcheck.verify.fuzzing.shards import SATURATED, AdversaryMemory, Inputs, Memory
from submodcheck.verify.judging.findings import Findings, margin
from submodcheck.verify.judging.judge import CLOSE_DRAWS, Instance, Judge, Trial
from submodcheck.verify.judging.meter import Meter
from submodcheck.verify.judging.paths import Tracer
from submodcheck.verify.judging.tables import tables_of
from submodcheck.verify.model.domain import Domain
from submodcheck.verify.model.problem import Problem, Size
from submodcheck.verify.numbers.formulas import Undefined
from submodcheck.verify.running import drawing
from submodcheck.verify.spaces.growing import grown

HYPOTHESIS, CLASSICS, LP, PROBES = "Hypothesis", "classical instances", "LP", "probes"
SAVED, GIVEN = "saved cases", "given cases"
SEARCHES = (HYPOTHESIS, CLASSICS, LP, PROBES)

_GRACE = 0.5
"""The seconds by which a case that has begun may be expected to overrun the deadline."""

_FURTHER_WORK = 400

_LARGE_QUERIES = 6000
"""After a run with more, greedy's tight instance grows no further."""

_SLOW_CASE, _CLASSICS_WORK = 8, 100
"""In rough milliseconds: a case too slow to spend on sampling or probes, and the classics of one size."""


class _Stop(BaseException):
    """Ends the search from inside Hypothesis or the adversary."""


class Search:
    """Work is counted in steps, not seconds, so a seed gives the same cases for as long as the time lasts."""

    def __init__(
        self,
        judge: Judge,
        domain: Domain,
        findings: Findings,
        *,
        seed: int,
        searches: Collection[str] = SEARCHES,
        database: ExampleDatabase | None = None,
        progress: Callable[[Findings], None] | None = None,
    ) -> None:
        self.judge, self.domain, self.findings = judge, domain, findings
        self._rng, self._searches, self._database, self._progress = (
            random.Random(seed),
            searches,
            database,
            progress,
        )
        self._adversaries: dict[Size, Adversary] = {}
        self._deadline = self._step_limit = self._case_limit = math.inf
        self._credit: dict[Size, float] = {}
        self._steps, self._round, self._meter = 0, 0, Meter()
        self._shard: int | None = None
        self.cut = False
        """Whether the budget has changed what it did."""
        self.exhausted = False
        """Whether there is nothing left to search."""

    def recall(self, memory: Memory, restored: Callable[[Inputs], Instance | None]) -> None:
        """Take up the sizes that earlier shards opened, and their walks."""
        self._meter.per_case, self._meter.widths = dict(memory.costs), dict(memory.widths)
        walks = {walk.size: walk for walk in memory.walks}
        for size in (size for size in self.domain.sizes if size in memory.opened):
            walk, rng = walks.get(size, AdversaryMemory(size)), random.Random(self._rng.getrandbits(64))
            # A part of one step is owed, or every shard would give even the dearest size a whole one.
            self._credit[size] = -rng.random() * walk.work / max(walk.steps, 1)
            if adversary := self._enlist(size, self.domain.random_problem(size, rng), rng):
                position = restored(walk.position) if walk.position else None
                adversary.recall(walk, position if position and position.problem.size == size else None)
                worst = self.findings.worst.get(size)
                if worst and worst.instance.problem.planted is None and rng.random() < 0.25:
                    adversary.seeds.append(replace(worst.instance, scale=None))

    def memory(self, stored: Callable[[Instance], Inputs]) -> Memory:
        walks = (each.walk(stored, self._meter.spent / 16) for each in self._adversaries.values())
        meter = self._meter
        return Memory(self._round, list(self._credit), [*filter(None, walks)], meter.per_case, meter.widths)

    def run(self, steps: int) -> None:
        """Search for so many steps, or until shortly after the first counterexample."""
        self._step_limit = steps
        with suppress(_Stop):
            self._rounds(0)

    def run_shard(self, number: int, cases: float, deadline: float, first: Iterable[Instance]) -> None:
        """Search until the shard's end or its first counterexample, unless the budget ends first."""
        self._shard, self._case_limit, self._deadline = number, cases, deadline
        self._meter.deadline = deadline
        with suppress(_Stop), self.judge.stopping(self._meter.is_spent):
            for instance in first:
                self.examine(instance, SAVED)
            self._rounds(schedule.first_round(number))
            for adversary in self._adversaries.values():
                adversary.realise_record()
            self.exhausted |= bool(number and not self.findings.cases)
        self.cut |= self._meter.is_spent()
        self.exhausted &= not self.cut

    def look_further(self, number: int, cases: float, deadline: float) -> None:
        """Go on from round ``number``, starting at the counterexample."""
        found = self.findings.counterexample
        if found is None or _ends_the_search(found):
            return
        self._case_limit, self._deadline, self._meter.deadline = cases, deadline, deadline
        self._hurry(self.findings.cases.total())
        with suppress(_Stop), self.judge.stopping(self._meter.is_spent):
            adversary = self._adversaries.get(found.instance.problem.size)
            if adversary and found.has_values and found.instance.problem.planted is None:
                adversary.go_to(replace(found.instance, scale=None))
                adversary.step()
            self._rounds(number + 1)

    def _hurry(self, steps: int) -> None:
        """After a counterexample that took so many ``steps``, only a little more is worth doing."""
        self._step_limit = min(self._step_limit, self._steps + steps / 10 + 100)
        self._meter.limit = self._meter.spent + _FURTHER_WORK

    def examine(self, instance: Instance, search: str) -> Trial:
        """Run the real code, confirm any fault, and keep what is worth keeping."""
        findings, judge, n, started = self.findings, self.judge, instance.problem.n, time.monotonic()
        self._check_budget(n, search)
        self._steps += 1
        trial = judge.examine(instance)
        judge.last_took[n] = time.monotonic() - started
        self._meter.examined(trial)
        if not findings.is_new(trial) and not trial.broken:
            return trial
        if trial.is_estimated and not (trial.broken or trial.undecided) and findings.is_worst(trial):
            judge.estimate(trial, least=CLOSE_DRAWS)  # the least of many small samples is too low
        notable, probing = findings.is_worst(trial), False
        if trial.broken and (notable or findings.counterexample is None or not trial.has_values):
            trial = judge.confirmed(trial)
        elif trial.broken:
            findings.count(trial, search)
            return trial
        elif PROBES in self._searches and self._deserves_probes(instance.problem.size, notable):
            again = judge.repeat(judge.examine(instance) if trial.bounds else trial, 2)
            trial = again if again.broken else trial
            probing = not trial.broken and instance.scale is None and instance.problem.planted is None
        findings.count(trial, search)
        self._keep(trial, search)
        if probing:
            with suppress(ref.InvalidInput):  # the other algorithm need not bear the probes
                self._probe(trial)
        return trial

    def _check_budget(self, n: int, search: str) -> None:
        cases = self.findings.cases.total()
        if self._shard is not None and self.findings.counterexample and search != SAVED:
            raise _Stop
        spent = self._steps > self._step_limit or self._meter.spent > self._meter.limit
        if (cases or self._shard) and (spent or cases >= self._case_limit or not self._has_time(n, 2)):
            self.cut = True
            raise _Stop

    def _has_time(self, n: int, cases: int) -> bool:
        """Whether so many cases would end soon enough. One case may take all the outcomes of many coins."""
        last = self.judge.last_took
        took, now = last.get(n) or 5 * last.get(n - 1, 0), time.monotonic()
        enough = now <= self._deadline and now + cases * took <= self._deadline + _GRACE
        self.cut |= not enough
        return enough

    def _is_slow(self, n: int) -> bool:
        return self._meter.per_case.get(n, 0) > _SLOW_CASE

    def _deserves_probes(self, size: Size, notable: bool) -> bool:
        n, cases = size[0], self.findings.cases
        if self._is_slow(n):
            due = not cases or cases[size] % 128 == 127
        else:
            due = (notable and n < 6) or cases[size] % 32 == 0
        return due and self._has_time(n, 8)

    def _keep(self, trial: Trial, search: str) -> None:
        first = trial.broken and self.findings.counterexample is None
        self.findings.keep(trial)
        if self._progress:
            self._progress(self.findings)
        # Hypothesis must see its failure to save it, and there may be a worse one among the saved cases.
        at_once = self._shard is not None and search not in (HYPOTHESIS, SAVED)
        if trial.broken and (at_once or _ends_the_search(trial)):
            raise _Stop
        if first and self._shard is None:
            self._hurry(self._steps)

    def _probe(self, trial: Trial) -> None:
        for other, warning in probes.rescaled(trial, self.judge):
            if warning:
                self.findings.warn("scale", warning)
            if other.broken and self.findings.counterexample is None:
                self._keep(self.judge.confirmed(other), PROBES)
        if self.domain.fixed is None:
            for topic, warning in probes.outside_the_class(
                trial, self.judge, self.domain.spec, self.domain.any_problem
            ):
                self.findings.warn(topic, warning)

    def _rounds(self, first: int) -> None:
        sizes, credit = self.domain.sizes, self._credit
        for number in itertools.count(first):
            if self._shard is not None and self.findings.counterexample:
                raise _Stop
            self._round = number
            for size in sizes:
                if size not in credit and schedule.is_due(size, sizes[0][0], number, self._meter):
                    credit[size] = 0
                    self._open(size)
            if CLASSICS in self._searches and number == 6:
                self._large_classics()
            if HYPOTHESIS in self._searches and LP not in self._searches:
                self._sample(list(credit), min(50 * (number + 1), 2000))
            elif HYPOTHESIS in self._searches and number % (3 if number < 12 else 9) == 1:
                quick = [size for size in credit if not self._is_slow(size[0])]
                self._sample(quick or list(credit), 20 if quick else 3)
            walking = {size: each for size, each in self._adversaries.items() if each.repeats < SATURATED}
            for size, work in schedule.shares(
                {size: each.stale for size, each in walking.items()}, self.findings, self._meter
            ):
                credit[size] += work
                while credit[size] > 0:
                    before = self._meter.spent
                    walking[size].step()
                    credit[size] -= self._meter.spent - before
            idle = not walking and (LP in self._searches or HYPOTHESIS not in self._searches)
            refuted = self.findings.counterexample is not None
            self.exhausted = idle and number > 15
            if (refuted and not walking) or self.exhausted or self._meter.is_spent():
                return
            steps = self._steps if walking else math.inf
            if self._shard is not None and schedule.ends(self._shard, number, steps, self._meter):
                return

    def _enlist(self, size: Size, start: Problem | None, rng: random.Random) -> Adversary | None:
        if start and LP in self._searches:
            self._adversaries[size] = Adversary(
                start,
                Tracer(self.judge),
                self.examine,
                partial(self.domain.next_problem, size, rng=rng),
                partial(self._smaller_worst, size, rng),
                Refitter(self.judge.runner, self.domain, self._meter),
                self._meter,
                rng,
            )
        return self._adversaries.get(size)

    def _open(self, size: Size) -> None:
        domain, rng = self.domain, random.Random(self._rng.getrandbits(64))
        start = domain.random_problem(size, rng)
        self._enlist(size, start, rng)
        if start and CLASSICS in self._searches:
            plain = (
                (f, (domain.random_problem(size, rng) or start).constraint)
                for f in classical.functions(size, rng)
            )
            enough = self._meter.spent + (_CLASSICS_WORK if LP in self._searches else math.inf)
            for f, constraint in plain:
                if self._meter.spent < enough:
                    self._try(f, constraint, CLASSICS)
            traps = [self._try(*trap, CLASSICS) for trap in classical.instances(domain.kind, size)]
            if size in self._adversaries:  # their constraints are worth the LP's values too
                self._adversaries[size].seeds += [trap.instance for trap in traps if trap]

    def _try(self, f: ref.SetFunction, constraint: ref.Constraint, search: str) -> Trial | None:
        problem = self.domain.problem(constraint)
        if problem is None:
            return None
        space = tables_of(problem.cone)
        values = space.adopt(f)
        if not space.contains(values):
            return None
        before = self.findings.worst.get(problem.size)
        trial = self.examine(Instance(ref.Table(values), problem, seed=self._rng.getrandbits(32)), search)
        if self.findings.worst.get(problem.size) is not before and (
            adversary := self._adversaries.get(problem.size)
        ):
            adversary.seeds = [*adversary.seeds[-7:], trial.instance]
        return trial

    def _sample(self, sizes: list[Size], count: int) -> None:
        failures = 0

        def fails(case: tuple[ref.SetFunction, ref.Constraint]) -> bool:
            nonlocal failures
            trial = self._try(*case, HYPOTHESIS)
            if trial and trial.ratio is not None:
                hypothesis.target(-margin(trial))
            failures += bool(failures or (trial and trial.broken))
            if failures == 20:  # our own shrinker finishes the job
                raise drawing.Enough
            return bool(trial and trial.broken)

        if self.findings.counterexample is None:
            seed = self._rng.getrandbits(32)
            drawing.search(
                self.domain.instances(sizes), fails, count=count, seed=seed, database=self._database
            )

    def _smaller_worst(self, size: Size, rng: random.Random) -> Instance | None:
        """A worst instance of a size just below, grown to this one."""
        known = [
            self.findings.worst[each] for each in schedule.predecessors(size) if each in self.findings.worst
        ]
        known = [trial for trial in known if trial.instance.problem.planted is None]
        return grown(min(rng.choices(known, k=2), key=margin), size, self.domain, rng) if known else None

    def _large_classics(self) -> None:
        """Greedy's tight instance, at sizes that no table reaches. Only a poor ratio counts there."""
        stated, runner = self.domain.spec.stated, self.judge.runner
        if not self.domain.kind.endswith("cardinality") or stated.n or stated.symmetric or self.judge.other:
            return
        with runner.limited_to(max(self._deadline - time.monotonic(), 0.25)):
            for k in classical.LARGE_K if stated.k is None else [stated.k] * (stated.k > 2):
                f, best = classical.greedy_trap(k)
                constraint = (ref.Cardinality if self.domain.kind == "cardinality" else ref.ExactCardinality)(
                    f.n, k
                )
                if runner.randomised or runner.returns_points or self.findings.counterexample:
                    return
                self._check_budget(f.n, CLASSICS)
                with suppress(Undefined, ref.LimitExceeded):
                    instance = Instance(f, self.domain.any_problem(constraint, planted=best))
                    trial = self.judge.examine(instance)
                    if not trial.has_values:
                        return
                    trial = self.judge.repeat(trial, 2) if trial.broken else trial
                    self.findings.count(trial, CLASSICS)
                    self._keep(trial, CLASSICS)
                    if trial.behaviour.queries > _LARGE_QUERIES:
                        return


def _ends_the_search(trial: Trial) -> bool:
    """No worse instance is to be had of a fault that is no ratio, unless it took an extreme scale."""
    return bool(trial.broken and trial.instance.scale is None and trial.broken.fault != "ratio")
