"""Decides whether one instance breaks the guarantee. Only untraced runs of the real code count here."""

import math
import random
import time
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from submodcheck import reference as ref
from submodcheck.reference.subsets import subset_of
from submodcheck.verify.checking.inequality import FLOAT_TOLERANCE
from submodcheck.verify.confidence import evidence_below, mean_enclosures
from submodcheck.verify.display import show
from submodcheck.verify.fuzzing.answers import Answer, Broken
from submodcheck.verify.fuzzing.arena import Arena, worth
from submodcheck.verify.fuzzing.space import space_of
from submodcheck.verify.fuzzing.subject import Behaviour, Subject
from submodcheck.verify.intervals import Interval

ERROR = 1e-11
"""The chance that one sampled refutation is wrong. A search makes far fewer than 100,000 such tests."""

_MOST_DRAWS = 20_000
_TIE_BREAKS = 8


@dataclass(frozen=True)
class Instance:
    """``base`` times ``scale``, under a constraint. ``seed`` drives random choices that are sampled."""

    base: ref.SetFunction
    arena: Arena
    scale: float | None = None
    seed: int = 0

    @cached_property
    def f(self) -> ref.SetFunction:
        if self.scale is None:
            return self.base
        return ref.Table(value * self.scale for value in self.base.table().values)


@dataclass
class Trial:
    """One instance, examined.

    ``value`` is measured against ``target``: the optimum, or the ``other`` algorithm's value. Where it is
    estimated, ``bounds`` enclose it. ``undecided`` marks an estimate that is too low to pass, but refutes
    nothing.
    """

    instance: Instance
    behaviour: Behaviour = field(default_factory=Behaviour)
    other: Behaviour | None = None
    best: Answer | None = None
    value: Fraction = Fraction(0)
    target: Fraction = Fraction(0)
    bounds: Interval | None = None
    broken: Broken | None = None
    undecided: bool = False
    tied: bool = False
    """The two algorithms differ here, but only by how they break a tie."""

    @property
    def has_values(self) -> bool:
        return self.broken is None or self.broken.fault in ("ratio", "mismatch")

    @cached_property
    def ratio(self) -> Fraction | None:
        """None where it says nothing: the optimum is 0, or there was nothing to choose."""
        if not self.has_values or self.undecided or self.tied or self.instance.arena.rivals == [0]:
            return None
        low, high = sorted([self.value, self.target]) if self.other else (self.value, self.target)
        return low / high if high else None

    @property
    def in_floats(self) -> bool:
        """Whether a point or a probability was a rounded float."""
        behaviours = filter(None, (self.behaviour, self.other))
        return any(b.in_floats or any(p.denominator >> 40 for p in b.answers.values()) for b in behaviours)


class Examiner:
    """Holds ``subject`` to each arena's ratio, and to the values of ``other`` if there is one."""

    def __init__(self, subject: Subject, other: Subject | None = None) -> None:
        self.subject, self.other = subject, other
        self.deadline = math.inf

    def examine(self, instance: Instance) -> Trial:
        trial = self._measure(instance)
        if trial.broken:
            return trial
        if self.other:
            self._compare(trial)
        elif trial.behaviour.draws:
            if trial.value < trial.target * instance.arena.claim.low:
                self.estimate(trial)
        elif trial.value < trial.target * (instance.arena.claim.low - _tolerance(trial)):
            trial.broken = _shortfall(trial)
        return trial

    def _measure(self, instance: Instance) -> Trial:
        trial, f, arena = Trial(instance), instance.f, instance.arena
        try:
            self.subject.behaviour(f, arena, instance.seed, trial.behaviour)
        except Broken as broken:
            trial.broken = broken
            return trial
        trial.value = mean_worth(f, trial.behaviour)
        if self.other is None:
            trial.best = arena.best(f)
            trial.target = worth(f, trial.best)
            return trial
        try:
            trial.other = self.other.behaviour(f, arena, instance.seed, Behaviour())
        except Broken as broken:
            raise ref.InvalidInput(
                f"the algorithm to compare with {broken.message}, on {f!r} and {arena.constraint!r}; fuzz "
                f"it first"
            ) from None
        trial.best = max(trial.other.answers, key=trial.other.answers.__getitem__)
        trial.target = mean_worth(f, trial.other)
        return trial

    def _compare(self, trial: Trial) -> None:
        """A difference counts only if it survives every one of several ways to break the ties in f."""
        if trial.behaviour.draws or (trial.other and trial.other.draws):
            trial.undecided = True
        elif _gap(trial):
            instance, rng = trial.instance, np.random.default_rng(0)
            space = space_of(instance.arena.cone)
            for _ in range(_TIE_BREAKS):
                generic = ref.Table(space.generic(instance.base.table().values, rng))
                untied = self._measure(replace(instance, base=generic))
                if untied.broken or not _gap(untied):
                    trial.tied = True
                    return
            message = f"reaches {show(trial.value)} where the other reaches {show(trial.target)}, ties apart"
            trial.broken = Broken("mismatch", message)

    def estimate(self, trial: Trial, *, least: int = 0) -> None:
        """Draw afresh, ``least`` times or more, until the mean is decided or plainly won't be."""
        instance, claim = trial.instance, trial.instance.arena.claim.low
        f, counts = instance.f, Counter[Answer]()
        # A point can be worth more than the best set, but never more than the best value in the table.
        ceiling = Fraction(max(f.table().values)) if self.subject.returns_points else trial.target
        run, rng = (
            self.subject.runner(f, instance.arena, trial.behaviour),
            random.Random(f"fresh {instance.seed}"),
        )
        shares: dict[Answer, Fraction] = {}

        def draw() -> Fraction:
            answer = run(rng)
            counts[answer] += 1
            if answer not in shares:
                shares[answer] = worth(f, answer) / ceiling
            return shares[answer]

        needed = (claim - Fraction(FLOAT_TOLERANCE)) * trial.target
        try:
            for bounds, drawn in mean_enclosures(draw, error=ERROR):
                draws = drawn.total()
                trial.behaviour.answers = {answer: Fraction(count, draws) for answer, count in counts.items()}
                trial.behaviour.draws, trial.bounds = draws, bounds * ceiling
                trial.value = ceiling * sum(
                    p * shares[answer] for answer, p in trial.behaviour.answers.items()
                )
                if trial.value >= needed:
                    if draws >= least or time.monotonic() > self.deadline:
                        return
                    continue
                if trial.bounds.high < needed:
                    trial.broken = _shortfall(trial)
                    return
                rate = evidence_below(drawn, min(float(needed / ceiling), 1 - 1e-12)) / draws
                if (
                    rate * _MOST_DRAWS < -math.log(ERROR)
                    or draws >= _MOST_DRAWS
                    or time.monotonic() > self.deadline
                ):
                    trial.undecided = True
                    return
        except Broken as broken:
            trial.broken = broken

    def repeat(self, trial: Trial, times: int) -> Trial:
        """``trial`` if running it again gives the same; otherwise a trial that says what varied."""
        states = set()
        for _ in range(times):
            again = self.examine(trial.instance)
            states.add(_global_random_state())
            if _outcome(again) != _outcome(trial):
                if any(each.broken and each.broken.fault == "hang" for each in (trial, again)):
                    return (
                        again if trial.broken and trial.broken.fault == "hang" else trial
                    )  # a stall, not a hang
                if trial.undecided or again.undecided:
                    return replace(trial, broken=None, undecided=True)
                return self._unrepeatable(trial, again)
            if len(states) > 1:
                return _unseeded(
                    trial, "draws from the global generator of `random` or `numpy.random`, not from rng"
                )
        return trial

    def _unrepeatable(self, first: Trial, second: Trial) -> Trial:
        if first.broken and second.broken and first.broken.fault == second.broken.fault != "ratio":
            return first
        if first.other and second.other and first.other.answers != second.other.answers:
            raise ref.InvalidInput(
                "the algorithm to compare with gives different results on one instance; fuzz it first"
            )
        return _unseeded(
            first,
            f"{_told(first)}, and then {_told(second)} on the same instance: it has randomness that does "
            "not come from rng, or state that outlives a run",
        )


def mean_worth(f: ref.SetFunction, behaviour: Behaviour) -> Fraction:
    return sum((chance * worth(f, answer) for answer, chance in behaviour.answers.items()), Fraction(0))


def _tolerance(trial: Trial) -> Fraction:
    return Fraction(FLOAT_TOLERANCE if trial.in_floats else 0)


def _gap(trial: Trial) -> bool:
    return abs(trial.value - trial.target) > _tolerance(trial) * max(trial.value, trial.target)


def _shortfall(trial: Trial) -> Broken:
    verb = "reaches" if len(trial.behaviour.answers) == 1 and not trial.behaviour.draws else "averages"
    return Broken("ratio", f"{verb} {show(trial.value)} where the optimum is {show(trial.target)}")


def _unseeded(trial: Trial, message: str) -> Trial:
    return Trial(trial.instance, trial.behaviour, broken=Broken("unseeded-randomness", message))


def _outcome(trial: Trial) -> object:
    if trial.broken and not trial.has_values:
        return trial.broken.fault
    return trial.behaviour.answers, trial.other and trial.other.answers


def _told(trial: Trial) -> str:
    if trial.broken and not trial.has_values:
        return trial.broken.message
    answers = [
        show(subset_of(answer) if isinstance(answer, int) else answer) for answer in trial.behaviour.answers
    ]
    return f"returned {answers[0]}" if len(answers) == 1 else f"averaged {show(trial.value)}"


def _global_random_state() -> int:
    numpy_state = np.random.get_state(legacy=False)["state"]
    return hash(
        (random.getstate(), repr(numpy_state.get("pos")), np.asarray(numpy_state.get("key", 0)).tobytes())
    )
