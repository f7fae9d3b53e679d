"""What a search has seen so far."""

import math
from collections import Counter
from dataclasses import dataclass, field

from submodcheck import reference as ref
from submodcheck.verify.fuzzing.shards import CaseSummary
from submodcheck.verify.judging.judge import Trial
from submodcheck.verify.model.problem import Size
from submodcheck.verify.spaces.shrinker import bulk


def margin(trial: Trial) -> float:
    """How far the trial's ratio is above the claim."""
    return math.inf if trial.ratio is None else float(trial.ratio - trial.instance.problem.claim.low)


@dataclass
class Findings:
    """``counterexample`` is the smallest confirmed one. ``worst`` has the least ratio at each size.

    ``shown`` is a small instance that stands in for the tightest, and ``remark`` says what it shows.
    """

    counterexample: Trial | None = None
    worst: dict[Size, Trial] = field(default_factory=dict)
    cases: Counter[Size] = field(default_factory=Counter)
    searches: Counter[str] = field(default_factory=Counter)
    ratios: list[float] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)
    met: int = 0
    undecided: int = 0
    in_floats: bool = False
    sampled: bool = False
    interrupted: bool = False
    shown: Trial | None = None
    remark: str = ""
    _seen: set[int] = field(default_factory=set)

    def is_new(self, trial: Trial) -> bool:
        f, constraint = trial.instance.f, trial.instance.problem.constraint
        key = hash((f.values if isinstance(f, ref.Table) else f.n, repr(constraint)))
        new = key not in self._seen
        self._seen.add(key)
        return new

    def is_worst(self, trial: Trial) -> bool:
        worst = self.worst.get(trial.instance.problem.size)
        return trial.ratio is not None and (worst is None or _badness(trial) < _badness(worst))

    def count(self, trial: Trial, search: str) -> None:
        met = trial.ratio is not None or trial.broken is not None
        kind = CaseSummary(
            trial.instance.problem.size, search, met, trial.undecided, trial.in_floats, trial.is_estimated
        )
        self.add(kind, None if trial.ratio is None else float(trial.ratio))

    def add(self, kind: CaseSummary, ratio: float | None) -> None:
        self.cases[kind.size] += 1
        self.searches[kind.search] += 1
        self.undecided += kind.undecided
        self.met += kind.met
        self.in_floats |= kind.in_floats
        self.sampled |= kind.sampled
        if ratio is not None:
            self.ratios.append(ratio)

    def warn(self, topic: str, warning: str) -> None:
        """The first warning on a topic stands."""
        self.warnings.setdefault(topic, warning)

    def keep(self, trial: Trial) -> None:
        if self.is_worst(trial):
            self.worst[trial.instance.problem.size] = trial
        if trial.broken and (self.counterexample is None or bulk(trial) < bulk(self.counterexample)):
            self.counterexample = trial

    @property
    def tightest(self) -> Trial | None:
        """The least ratio overall, among the violations if there are any."""
        return self.shown or min(self.worst.values(), key=_badness, default=None)


def _badness(trial: Trial) -> tuple[object, ...]:
    """Violations first."""
    return trial.broken is None, trial.ratio, bulk(trial)
