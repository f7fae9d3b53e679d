"""One instance, and what the real code did on it. Which of two trials is worse is decided here alone."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from submodcheck import reference as ref
from submodcheck.verify.model.problem import Answer, Problem
from submodcheck.verify.numbers.floats import FLOAT_TOLERANCE, is_rounded
from submodcheck.verify.numbers.intervals import Interval
from submodcheck.verify.results import Fault
from submodcheck.verify.running.guard import Broken
from submodcheck.verify.running.runner import Behaviour


@dataclass(frozen=True)
class Instance:
    """``base`` times ``scale``, under a constraint. ``seed`` drives random choices that are sampled."""

    base: ref.SetFunction
    problem: Problem
    scale: float | None = None
    seed: int = 0

    @cached_property
    def f(self) -> ref.SetFunction:
        if self.scale is None:
            return self.base
        return ref.Table(value * self.scale for value in self.base.table().values)

    @property
    def fits_floats(self) -> bool:
        return all(value < 2**900 and float(value) == value for value in self.base.table().values)


@dataclass
class Trial:
    """One instance, examined.

    ``value`` is measured against ``target``: the optimum, or the ``other`` algorithm's value. That one is
    to be equalled, unless the ratio is measured ``against`` it. Where they are estimated, ``bounds`` and
    ``target_bounds`` enclose them. ``undecided`` marks an estimate that is too low to pass, but refutes
    nothing.
    """

    instance: Instance
    behaviour: Behaviour = field(default_factory=Behaviour)
    other: Behaviour | None = None
    best: Answer | None = None
    value: Fraction = Fraction(0)
    target: Fraction = Fraction(0)
    bounds: Interval | None = None
    target_bounds: Interval | None = None
    least_draws: int = 0
    against: bool = False
    broken: Broken | None = None
    undecided: bool = False
    tied: bool = False
    """The two algorithms differ here, but only by how they break a tie."""

    @property
    def has_values(self) -> bool:
        return self.broken is None or self.broken.fault in ("ratio", "mismatch")

    @property
    def must_equal(self) -> bool:
        return self.other is not None and not self.against

    @property
    def is_estimated(self) -> bool:
        return bool(self.behaviour.draws or (self.against and self.other and self.other.draws))

    @property
    def runs(self) -> int:
        return self.behaviour.runs + (self.other.runs if self.against and self.other else 0)

    @cached_property
    def ratio(self) -> Fraction | None:
        """None where it says nothing: the target is 0, or there was nothing to choose."""
        if not self.has_values or self.undecided or self.tied or self.instance.problem.candidates == [0]:
            return None
        low, high = sorted([self.value, self.target]) if self.must_equal else (self.value, self.target)
        return low / high if high else None

    @property
    def margin(self) -> float:
        """How far its ratio is on the safe side of the claim."""
        return math.inf if self.ratio is None else float(self.ratio - self.instance.problem.claim.low)

    @property
    def falls_short(self) -> bool:
        """Whether its value is on the wrong side of the claim. An estimate that is refutes nothing yet."""
        slack = 0 if self.is_estimated else self.tolerance
        return self.value < self.target * (self.instance.problem.claim.low - slack)

    @property
    def bulk(self) -> tuple[int, bool, float | Fraction]:
        """Less is a better counterexample to show."""
        base = self.instance.base
        total = sum(base.values) if isinstance(base, ref.Table) else 0
        return base.n, self.instance.scale is not None, total

    @property
    def rank(self) -> tuple[object, ...]:
        """Less is worse for the claim: violations first, then by ratio, then the smaller."""
        return self.broken is None, self.ratio, self.bulk

    @property
    def fault(self) -> Fault | None:
        return self.broken.fault if self.broken else None

    @property
    def tolerance(self) -> Fraction:
        return Fraction(FLOAT_TOLERANCE if self.in_floats else 0)

    @property
    def in_floats(self) -> bool:
        """Whether a point or a probability was a rounded float."""
        behaviours = filter(None, (self.behaviour, self.other))
        return any(b.in_floats or any(is_rounded(p) for p in b.answers.values()) for b in behaviours)
