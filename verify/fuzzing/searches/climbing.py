"""Searches a family's data for a counterexample, from small sizes up, and shrinks it."""

import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from submodcheck import reference as ref
from submodcheck.verify.fuzzing import constraints
from submodcheck.verify.judging.findings import Findings, margin
from submodcheck.verify.judging.judge import CLOSE_DRAWS, Instance, Judge, Trial
from submodcheck.verify.judging.meter import Meter
from submodcheck.verify.model.domain import Domain
from submodcheck.verify.model.families import Member
from submodcheck.verify.model.problem import Problem, Size
from submodcheck.verify.running.declaration import Declaration
from submodcheck.verify.spaces import data_moves as moves

RANDOM, CLIMBING, SAVED = "random data", "hill climbing on the data", "saved cases"

_STEPS, _PATIENCE, _DRAWS = 12, 200, 30
"""The steps of one size in one round; those without progress before a restart; the tries at a constraint."""

_OPENING, _CLIMB, _CLIMBS = 500, 80, 4
"""The steps of the first shard. A later one has climbs of so many steps, at so many sizes taken in turn."""

_CALL = 2
"""The rough milliseconds of one call into a library."""


@dataclass
class _Climb:
    """Where the search of one size stands, and for how many steps it has got no lower."""

    trial: Trial | None = None
    stale: int = 0
    credit: float = 0


def member_of(trial: Trial) -> Member:
    assert isinstance(trial.instance.base, Member)
    return trial.instance.base


class DataSearch:
    """Work is counted in steps, so a seed gives the same cases for as long as the time lasts."""

    def __init__(
        self,
        judge: Judge,
        domain: Domain,
        declaration: Declaration,
        findings: Findings,
        *,
        seed: int,
        progress: Callable[[Findings], None] | None = None,
    ) -> None:
        self.findings = findings
        self._judge, self._domain, self._declaration = judge, domain, declaration
        self._rng, self._progress = random.Random(seed), progress
        self._seen: set[int] = set()
        self._meter = Meter()

    def _admitted(self, problem: Problem | None) -> Problem | None:
        return (
            problem if problem and self._declaration.admits(self._domain.kind, problem.constraint) else None
        )

    def _random_problem(self, size: Size) -> Problem | None:
        drawn = (self._admitted(self._domain.random_problem(size, self._rng)) for _ in range(_DRAWS))
        return next(filter(None, drawn), None)

    def has_cases(self) -> bool:
        """False if the code's precondition rules out every constraint that the guarantee has."""
        sizes, rng = self._domain.sizes, random.Random(0)
        drawn = (self._domain.random_problem(size, rng) for _ in range(_DRAWS) for size in sizes)
        verdicts = (bool(self._admitted(problem)) for problem in drawn if problem)
        return next(verdicts, True) or any(verdicts)

    def run_shard(self, number: int, cases: float, deadline: float, first: Iterable[Instance]) -> bool:
        """Search until the shard's end or its first counterexample. False if the budget ends first."""
        self._use(Meter(deadline=deadline))
        for instance in first:
            if self.findings.cases.total() < cases:
                self.examine(instance, SAVED)
        sizes = [size for size in self._domain.sizes if self._random_problem(size)]
        for size, climb in self._climbs(sizes, number) if number else self._opening(sizes):
            done = self.findings.cases.total()
            if self.findings.counterexample:
                break
            if done >= cases or ((done or number) and self._meter.is_spent()):
                return False
            self._step(size, climb)
        return not self._meter.is_spent()

    def _use(self, meter: Meter) -> None:
        self._meter, self._judge.must_stop = meter, meter.is_spent

    def _run(self, instance: Instance) -> Trial:
        trial = self._judge.examine(instance)
        self._meter.examined(trial)
        self._meter.spent += _CALL
        return trial

    def _nearest(self, sizes: list[Size]) -> list[Size]:
        """The two sizes that are nearest to a violation."""
        worst = self.findings.worst
        return sorted((size for size in sizes if size in worst), key=lambda size: margin(worst[size]))[:2]

    def _opening(self, sizes: list[Size]) -> Iterator[tuple[Size, _Climb]]:
        """Each round opens the next n. The two sizes nearest to a violation get half as much again."""
        climbs, steps = {size: _Climb() for size in sizes}, 0
        for number in itertools.count() if sizes else ():
            opened = [size for size in sizes if size[0] <= sizes[0][0] + number]
            for size in opened + self._nearest(opened) * max(len(opened) // 4, 1):
                if (steps := steps + _STEPS) > _OPENING:
                    return
                climbs[size].credit += _STEPS
                while climbs[size].credit > 0:
                    yield size, climbs[size]

    def _climbs(self, sizes: list[Size], number: int) -> Iterator[tuple[Size, _Climb]]:
        """The sizes are taken in turn from the middle up, since the first shard had the small ones."""
        turns = range(len(sizes) // 3 + _CLIMBS * (number - 1), len(sizes) // 3 + _CLIMBS * number)
        chosen = [sizes[turn % len(sizes)] for turn in turns] if sizes else []
        for size in chosen + self._nearest(sizes):
            climb = _Climb(self.findings.worst.get(size) if self._rng.random() < 0.6 else None, credit=_CLIMB)
            while climb.credit > 0:
                yield size, climb

    def _step(self, size: Size, climb: _Climb) -> None:
        rng, seed = self._rng, self._rng.getrandbits(32)
        if climb.stale > _PATIENCE:
            climb.trial = None
        if climb.trial is None or rng.random() < 0.2:
            member, search = moves.random_member(self._declaration.family, size[0], rng), RANDOM
            problem = self._random_problem(size)
        else:
            member, search, problem = member_of(climb.trial), CLIMBING, climb.trial.instance.problem
            other = (
                self._admitted(self._domain.next_problem(size, problem, rng)) if rng.random() < 0.5 else None
            )
            if other is None or rng.random() < 0.3:
                member = moves.mutated(member, rng)
            problem = other or problem
        climb.stale += 1
        trial = self.examine(Instance(member, problem, seed=seed), search) if problem else None
        climb.credit -= 1 + (trial.behaviour.runs // 8 if trial else 0)
        if trial and trial.ratio is not None:
            gain = margin(climb.trial) - margin(trial) if climb.trial else math.inf
            climb.trial = trial if gain >= 0 else climb.trial
            climb.stale = 0 if gain > 1e-3 * trial.ratio else climb.stale

    def examine(self, instance: Instance, search: str) -> Trial | None:
        """Run the real code, confirm any fault, and keep what is worth keeping. None for an old instance."""
        findings, judge = self.findings, self._judge
        key = hash(f"{instance.base!r} {instance.problem.constraint!r}")
        if key in self._seen:
            return None
        self._seen.add(key)
        trial = self._run(instance)
        if trial.is_estimated and not (trial.broken or trial.undecided) and findings.is_worst(trial):
            judge.estimate(trial, least=CLOSE_DRAWS)  # the least of many small samples is too low
        if trial.broken:
            trial = judge.confirmed(trial)
        elif findings.cases[instance.problem.size] % 32 == 1 and not trial.bounds:
            again = judge.repeat(trial, 2)  # shows randomness that does not come from rng
            trial = again if again.broken else trial
        findings.count(trial, search)
        findings.keep(trial)
        if self._progress:
            self._progress(findings)
        return trial

    def shrink(self, meter: Meter) -> None:
        """Fewest elements, then a plain constraint and small whole weights, keeping the fault."""
        self._use(meter)
        self._simplify()
        while self._found_again_with_fewer():
            self._simplify()

    def _found_again_with_fewer(self) -> bool:
        """Drop an element although the poor ratio goes with it, and climb until that is back."""
        found = self.findings.counterexample
        if not (found and found.broken and found.broken.fault == "ratio"):
            return False
        minors = [self._run(each) for each in self._fewer(found) if not self._meter.is_spent()]
        for start in sorted((trial for trial in minors if trial.ratio is not None), key=margin)[:4]:
            climb = _Climb(start, credit=_PATIENCE)
            while climb.credit > 0 and not self._meter.is_spent():
                self._step(start.instance.problem.size, climb)
                if self.findings.counterexample is not found:
                    return True
        return False

    def _simplify(self) -> None:
        found, judge = self.findings.counterexample, self._judge
        if found is None or found.broken is None:
            return
        fault, best = found.broken.fault, found
        judge.must_stop = self._meter.is_spent

        def retried(instance: Instance) -> Trial | None:
            trial = self._run(instance)
            trial = judge.repeat(trial, 6) if fault == "unseeded-randomness" else trial
            return trial if trial.broken and trial.broken.fault == fault else None

        runner = judge.runner
        with runner.limited_to(0.05 + 20 * runner.slowest if fault == "hang" else math.inf):
            before = None
            while best is not before:
                before = best
                for candidates in (self._fewer, self._lighter, self._plainer):
                    position, waiting = 0, candidates(best)
                    while not self._meter.is_spent() and (instance := next(waiting, None)):
                        if smaller := retried(instance):  # the same move again, not all the failed ones
                            best, waiting = smaller, itertools.islice(candidates(smaller), position, None)
                        else:
                            position += 1
        judge.must_stop = Meter().is_spent
        if best is not found:
            # A hang was shrunk under a shorter limit, and has yet to outlast the stated one.
            best = judge.examine(best.instance) if fault == "hang" else judge.confirmed(best)
            if best.broken:
                self.findings.keep(best)
                self.findings.counterexample = best

    def _under(self, trial: Trial, member: Member, others: Iterable[ref.Constraint]) -> Iterator[Instance]:
        problems = (self._admitted(self._domain.problem(other)) for other in others)
        return (replace(trial.instance, base=member, problem=problem) for problem in problems if problem)

    def _fewer(self, trial: Trial) -> Iterator[Instance]:
        member, constraint = member_of(trial), trial.instance.problem.constraint
        for e in reversed(range(member.n)) if member.n > 1 else ():
            rest = moves.without(member, e)
            for taken in (False, True):
                yield from self._under(
                    trial, rest, constraints.without(self._domain.kind, constraint, e, taken=taken)
                )

    def _plainer(self, trial: Trial) -> Iterator[Instance]:
        others = moves.plainer(self._domain.kind, trial.instance.problem.constraint)
        return self._under(trial, member_of(trial), others)

    def _lighter(self, trial: Trial) -> Iterator[Instance]:
        return (replace(trial.instance, base=base) for base in moves.lighter(member_of(trial)))
