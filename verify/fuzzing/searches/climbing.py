"""Hill climbing, which needs only a space's random members and their neighbours, and no trace."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random

from submodcheck.verify.fuzzing.searches.base import Search
from submodcheck.verify.judging.meter import Budget
from submodcheck.verify.judging.trial import Instance, Trial
from submodcheck.verify.model.kinds.base import Size
from submodcheck.verify.model.problem import Problem
from submodcheck.verify.spaces.base import InstanceSpace
from submodcheck.verify.spaces.data import DRAWS
from submodcheck.verify.spaces.shrinker import Shrinker, shrink

RANDOM, CLIMBING = "random data", "hill climbing on the data"

_STEPS, _PATIENCE = 12, 200
"""The steps of one size in one round, and those without progress before a restart."""
_OPENING, _CLIMB, _CLIMBS = 500, 80, 4
"""The steps of the first shard. A later one has climbs of so many steps, at so many sizes taken in turn."""


@dataclass
class _Climb:
    """Where the search of one size stands, and for how many steps it has got no lower."""

    trial: Trial | None = None
    stale: int = 0
    credit: float = 0

    def step(
        self, size: Size, space: InstanceSpace, rng: Random, examine: Callable[[Instance, str], Trial | None]
    ) -> None:
        seed = rng.getrandbits(32)
        if self.stale > _PATIENCE:
            self.trial = None
        if self.trial is None or rng.random() < 0.2:
            f, search, problem = space.drawn(size[0], rng), RANDOM, _random_problem(size, space, rng)
        else:
            f, search, problem = self.trial.instance.base, CLIMBING, self.trial.instance.problem
            other = (
                space.admitted(space.domain.next_problem(size, problem, rng)) if rng.random() < 0.5 else None
            )
            if other is None or rng.random() < 0.3:
                f = space.neighbour(f, rng)
            problem = other or problem
        self.stale += 1
        trial = examine(Instance(f, problem, seed=seed), search) if problem else None
        self.credit -= 1 + (trial.behaviour.runs // 8 if trial else 0)
        if trial and trial.ratio is not None:
            gain = self.trial.margin - trial.margin if self.trial else math.inf
            self.trial = trial if gain >= 0 else self.trial
            self.stale = 0 if gain > 1e-3 * trial.ratio else self.stale


def _random_problem(size: Size, space: InstanceSpace, rng: Random) -> Problem | None:
    drawn = (space.admitted(space.domain.random_problem(size, rng)) for _ in range(DRAWS))
    return next(filter(None, drawn), None)


class Climbing(Search):
    def _search_shard(self, number: int) -> None:
        sizes = [size for size in self.domain.sizes if _random_problem(size, self.space, self._rng)]
        for size, climb in self._climbs(sizes, number) if number else self._opening(sizes):
            climb.step(size, self.space, self._rng, self._examine_once)

    def _examine_once(self, instance: Instance, search: str) -> Trial | None:
        if search == CLIMBING:
            self._note_look(instance.problem.size)
        return None if self.space.key(instance) in self._seen else self.examine(instance, search)

    def _is_repeated(self, trial: Trial, notable: bool) -> bool:
        return self.findings.cases[trial.instance.problem.size] % 32 == 1 and not trial.bounds

    def finish(self, budget: Budget, deadline: float) -> None:
        shrink(
            self.findings, self.judge, self.space, budget.meter(self.space.shrinking_work, deadline), _repair
        )

    def _nearest(self, sizes: list[Size]) -> list[Size]:
        """The two sizes that are nearest to a violation."""
        worst = self.findings.worst
        return sorted((size for size in sizes if size in worst), key=lambda size: worst[size].margin)[:2]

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


def _repair(shrinker: Shrinker, starts: list[Trial]) -> None:
    """Climb until a violation that went with an element is back."""
    for start in starts[:4]:
        climb = _Climb(start, credit=_PATIENCE)
        while climb.credit > 0 and shrinker.is_repairing:
            climb.step(
                start.instance.problem.size,
                shrinker.space,
                shrinker.rng,
                lambda each, _: shrinker.attempt(each),
            )
