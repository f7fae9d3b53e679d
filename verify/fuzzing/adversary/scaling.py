"""The scales of f that are worth a walk, for code whose runs depend on the scale."""

import math
from collections.abc import Iterable
from itertools import islice
from random import Random

from submodcheck.verify.judging.trial import ORDINARY, Instance
from submodcheck.verify.tracing.forms import CONSTANT
from submodcheck.verify.tracing.recorder import Condition

_SHARE = 0.4
"""Of the walks, those at a chosen scale. The rest are on whole numbers, which dwarf most constants."""

_MOST_READ = 20
_FARTHEST = 60


class Scales:
    """``constants`` has the binary exponent of each fixed number that the code weighs against f's values.

    Values that leave the trace show no constant, but a probe may still find that the scale ``matters``.
    """

    def __init__(self, rng: Random) -> None:
        self.constants: set[int] = set()
        self.matters, self._rng = False, rng

    def note(self, instance: Instance, conditions: Iterable[Condition]) -> None:
        """Keep the constants of the comparisons that would go the other way at some scale."""
        forms = (each.unit_form() for each in conditions if each.terms[0][0] == CONSTANT)
        for form, constant in filter(None, islice(forms, _MOST_READ)):
            values, size = instance.base.table().values, abs(constant) / max(map(abs, form.values()))
            if (
                2**-_FARTHEST < size < 2**_FARTHEST
                and constant * sum(a * values[S] for S, a in form.items()) < 0
            ):
                self.constants.add(round(math.log2(size)))

    def level(self) -> float:
        """A power of two: mostly a few times a constant, since the level is a sum of several values."""
        if self.constants and self._rng.random() < 0.8:
            return 2.0 ** (self._rng.choice(sorted(self.constants)) + self._rng.randint(0, 5))
        return 2.0 ** round(self._rng.uniform(*map(math.log2, ORDINARY)))

    def start(self, instance: Instance) -> Instance:
        """Where a walk that was to start from ``instance`` does start."""
        wanted = (self.constants or self.matters) and self._rng.random() < _SHARE
        return instance.at_level(self.level()) if wanted else instance
