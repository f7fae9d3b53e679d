"""The LP adversary: a walk over the algorithm's runs, towards those whose worst function is worse.

The worst function of a run is a vertex at which many comparisons tie. Breaking those ties at random gives a
neighbouring run, whose own worst function is at least as bad. Where that stalls, the walk lets go of
comparisons that hold the ratio up, or changes the constraint.
"""

import math
import random
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from submodcheck import reference as ref
from submodcheck.verify.fuzzing.answers import Answer
from submodcheck.verify.fuzzing.arena import Arena, form_for
from submodcheck.verify.fuzzing.examiner import Instance, Trial
from submodcheck.verify.fuzzing.paths import GUESSES, Path, Tracer
from submodcheck.verify.fuzzing.programs import CoverageProgram, RatioProgram, Worst, smallest
from submodcheck.verify.fuzzing.recorder import Condition
from submodcheck.verify.fuzzing.schedule import step_cost
from submodcheck.verify.fuzzing.space import Floats, Values, space_of
from submodcheck.verify.tracing.forms import Form, combined, scaled

TRACED, PINNED = "LP on the trace", "LP with pinned values"

_BINS = 200
_FEW_RIVALS = 5
_MOST_CONDITIONS = 4000


@dataclass(frozen=True)
class Position:
    """A run, and the worst that the LP found on it: ``value`` against ``against``."""

    arena: Arena
    conditions: Sequence[Condition]
    value: Form
    against: Form
    rival: Answer | None
    worst: Worst


def _count(rival: Answer) -> int:
    return rival.bit_count() if isinstance(rival, int) else len(rival.support())


class Adversary:
    """Walks over the instances of one size.

    ``examine`` runs the real code on an instance that the named search made. ``next_arena`` gives a new
    constraint, or a changed one, or None where there is only one. ``grown`` gives a smaller size's worst
    instance, enlarged.
    """

    def __init__(
        self,
        start: Arena,
        tracer: Tracer,
        examine: Callable[[Instance, str], Trial],
        next_arena: Callable[[Arena | None], Arena | None],
        grown: Callable[[], Instance | None],
        rng: random.Random,
    ) -> None:
        self._grown = grown
        self._start, self._tracer, self._examine, self._next_arena = start, tracer, examine, next_arena
        self._rng, self._numbers = rng, np.random.default_rng(rng.getrandbits(64))
        self._space = space_of(start.cone)
        self._position: Position | None = None
        self._constraints_vary = next_arena(None) is not None
        self._only_coverage = False
        self._unrealised: Position | None = None
        self._trust = dict.fromkeys(GUESSES, 1.0)
        self._stuck = 0
        self._lowest = math.inf
        # A walk may measure only against optima of `_niche` elements or more. Otherwise all walks end at the
        # same easy trap with two optimal items, and never reach the deeper ones with three or four.
        self._niche = 0
        self._lowest_in: dict[int, float] = {}
        self._visits = Counter[int]()
        self._seen: set[int] = set()
        self._search = TRACED
        self.seeds: list[Instance] = []
        """Promising instances from the other searches, to start from."""
        self.stale = 0
        """How many steps it is since the lowest ratio fell."""
        self.repeats = 0
        """How many steps in a row have met only runs seen before."""

    @cached_property
    def _whole_cone(self) -> RatioProgram:
        return RatioProgram(self._start.cone)

    @cached_property
    def _coverage(self) -> RatioProgram:
        return CoverageProgram(self._start.cone)

    @property
    def _program(self) -> RatioProgram:
        return self._coverage if self._only_coverage else self._whole_cone

    def step(self) -> float:
        """Make one move, and return its cost in rough milliseconds."""
        here = self._position
        if here is None or self._stuck > self._patience(here):
            cone = self._start.cone
            self._only_coverage = (
                cone.monotone and cone.n >= 6 and self._rng.random() < 1 - 0.5 ** (cone.n - 5)
            )
            here, self._position, self._stuck, instance = None, None, 0, self._fresh_start()
            largest = max(map(_count, instance.arena.rivals))
            self._niche = max(largest - self._rng.choice([0, 0, 1, cone.n]), 0) * self._constraints_vary
        else:
            instance = self._neighbour(here)
        trial = self._examine(instance, self._search)
        self._stuck, self.stale = self._stuck + 1, self.stale + 1
        if trial.has_values and (there := self._descend(trial, here)):
            self._consider(there, here)
        record = self._unrealised
        if record and (self.stale > 2 or record.worst.ratio < record.arena.claim.low):
            self._unrealised = None
            self._realise(record)
        return step_cost(self._start.n, trial.behaviour.runs, whole_cone=not self._only_coverage)

    def _height(self, position: Position) -> float:
        """The ratio, raised where walks keep landing. A wide plateau would otherwise swallow them all."""
        ratio = position.worst.ratio
        return ratio + min(0.03 * math.log1p(self._visits[round(ratio * _BINS)] / 20), 0.15)

    def _consider(self, there: Position, here: Position | None) -> None:
        gain = math.inf if here is None else self._height(here) - self._height(there)
        self._visits[round(there.worst.ratio * _BINS)] += 1
        if gain > 1e-4:
            self._stuck = 0
        if gain > -1e-7 or self._rng.random() < math.exp(gain / 0.005) / 2:
            self._position = there
        self._lowest_in[self._niche] = min(self._lowest_in.get(self._niche, math.inf), there.worst.ratio)
        if there.worst.ratio < self._lowest - 1e-6:
            self.stale *= there.worst.ratio > self._lowest - 1e-3
            self._lowest = there.worst.ratio
            self._unrealised = there if self._search == TRACED else None

    def _patience(self, here: Position) -> int:
        """The steps without gain before a restart. Where constraints vary, a poor start is soon given up."""
        behind = here.worst.ratio > self._lowest_in[self._niche] + 0.12 and self._constraints_vary
        return 3 if behind else (4 if self._constraints_vary else 3) * self._start.n

    def _instance(self, values: Values, arena: Arena) -> Instance:
        return Instance(ref.Table(values), arena, seed=self._rng.getrandbits(32))

    def _fresh_start(self) -> Instance:
        if self.seeds and self._rng.random() < 0.5:
            return self.seeds.pop()
        if self._rng.random() < 0.4 and (instance := self._grown()):
            return instance
        values = np.array(self._space.random(self._numbers), np.float64)
        return self._instance(
            self._space.near(values, 0.05, self._numbers), self._next_arena(None) or self._start
        )

    def _neighbour(self, here: Position) -> Instance:
        rng, arena, x = self._rng, here.arena, here.worst.x
        if rng.random() < 0.6:
            arena = self._next_arena(arena) or arena
        move = rng.random()
        if move < 0.12 and (tied := self._with_ties(x)):
            return self._instance(tied, arena)
        if move < 0.45:
            x = self._released(here)
        distance = 10 ** rng.uniform(-1.3, 0) if move > 0.88 else 10 ** rng.uniform(-3.5, -2)
        return self._instance(self._space.near(x, distance, self._numbers), arena)

    def _with_ties(self, x: Floats) -> Values | None:
        """The vertex itself, or with only some of its ties broken."""
        vertex = self._space.exact(x)
        if vertex is None or self._rng.random() < 0.5:
            return vertex
        values = tuple(200 * a + b for a, b in zip(vertex, self._space.random(self._numbers), strict=True))
        return values if self._space.contains(values) else None

    def _released(self, here: Position) -> Floats:
        """The worst function once some comparisons may go either way, or part of the way to it."""
        rng, count = self._rng, len(here.conditions)
        binding = list(here.worst.binding) or range(count)
        dropped = set(rng.sample(binding, min(rng.choice([1, 1, 2, 3]), len(binding))))
        if dropped and rng.random() < 0.3:
            dropped = set(range(min(dropped), count))
        kept = [each for position, each in enumerate(here.conditions) if position not in dropped]
        value, against = here.value, here.against
        if value == against:  # the LP has nothing to push on, so any vertex will do
            value, against = ({rng.randrange(self._space.size): 1} for _ in range(2))
        worst = self._program.worst(kept, value, [against])
        if worst is None:
            return here.worst.x
        share = rng.choice([1, 0.5, 0.02])
        return share * worst.x + (1 - share) * here.worst.x

    def _descend(self, trial: Trial, here: Position | None) -> Position | None:
        path, arena = self._tracer.path(trial), trial.instance.arena
        self._search = TRACED if path.is_complete else PINNED
        (guess,) = self._rng.choices(GUESSES, list(self._trust.values()))
        conditions = path.conditions(guess)[:_MOST_CONDITIONS]
        key = hash((frozenset(conditions), frozenset(path.value.items()), tuple(arena.rivals)))
        self.repeats = self.repeats + 1 if key in self._seen else 0
        self._seen.add(key)
        if path.other is not None:
            value, against = self._rng.sample([path.value, path.other], 2)
            worst = self._program.worst(conditions, value, [against])
            return Position(arena, conditions, value, against, None, worst) if worst else None
        there = self._against(self._likely_rivals(trial, here), path, conditions, arena)
        if there and not path.is_complete:
            return self._tested(there, trial, guess)
        if there and there.worst.ratio < self._lowest - 1e-6 and len(arena.rivals) > _FEW_RIVALS:
            rivals = self._rng.sample(arena.rivals, min(len(arena.rivals), 20))
            return self._against(rivals, path, conditions, arena, there.worst.ratio - 1e-7) or there
        return there

    def _tested(self, guessed: Position, trial: Trial, guess: str) -> Position:
        """A guess can promise too much. So go towards its function only as far as the real ratio falls."""
        start = np.array(trial.instance.base.table().values, np.float64)
        start /= max(start.max(), 1e-300)
        goal = guessed.worst.x / max(guessed.worst.x.max(), 1e-300)
        ratio, x = float(1 if trial.ratio is None else trial.ratio), start
        promised_from, low, high = ratio, 0.0, 1.0
        for attempt in range(5 if guessed.worst.ratio < ratio - 1e-4 else 0):
            share = (low + high) / 2 if attempt else 0.999
            between = share * goal + (1 - share) * start
            real = self._examine(
                self._instance(self._space.snap(between * 1e10), guessed.arena), PINNED
            ).ratio
            if real is None or real >= ratio:
                high = share
                continue
            ratio, x, low = float(real), between, share
            if not attempt:
                break
        if guessed.worst.ratio < promised_from - 1e-4:
            kept = (promised_from - ratio) / (promised_from - guessed.worst.ratio)
            self._trust[guess] = min(max(self._trust[guess] * (2 if kept > 0.9 else 0.7), 0.1), 10)
        return replace(guessed, worst=replace(guessed.worst, ratio=ratio, x=x))

    def _against(
        self,
        rivals: Sequence[Answer],
        path: Path,
        conditions: Sequence[Condition],
        arena: Arena,
        below: float = math.inf,
    ) -> Position | None:
        forms = [form_for(rival) for rival in rivals]
        worst = self._program.worst(conditions, path.value, forms, below=below)
        if worst is None:
            return None
        return Position(arena, conditions, path.value, forms[worst.rival], rivals[worst.rival], worst)

    def _likely_rivals(self, trial: Trial, here: Position | None) -> Sequence[Answer]:
        """The last one, the true optimum, and a few at random that share little with the answer."""
        rivals = [rival for rival in trial.instance.arena.rivals if _count(rival) >= self._niche]
        if len(rivals) <= _FEW_RIVALS:
            return rivals
        answer = next(iter(trial.behaviour.answers))

        def overlap(rival: Answer) -> float:
            if not (isinstance(rival, int) and isinstance(answer, int)):
                return 0
            return (rival & answer).bit_count() - rival.bit_count() / 2

        known = [
            rival
            for rival in (here.rival if here else None, trial.best)
            if rival is not None and rival in rivals
        ]
        guesses = [
            min(self._rng.choices(rivals, k=among), key=overlap) for among in ((3,) if here else (1, 3, 3, 9))
        ]
        return list(dict.fromkeys([*known, *guesses]))

    def _realise(self, position: Position) -> None:
        """Run a real function with the LP's ratio, or just above it if that is only approached at a tie."""
        ratio = position.worst.ratio
        for ceiling in (float(Fraction(ratio).limit_denominator(10**5)), ratio + 1e-4):
            shortfall = combined(scaled(position.against, ceiling), position.value, -1)
            x = smallest(self._start.cone, position.conditions, [(position.against, 1), (shortfall, 0)])
            if x is not None and x.max() < 1e8:
                values = self._space.exact(x) or self._space.snap(x * 1000)
                break
        else:
            values = self._space.near(position.worst.x, 1e-4, self._numbers)
        self._examine(self._instance(values, position.arena), self._search)
