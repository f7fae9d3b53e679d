"""The random choices that algorithms may make."""

from collections.abc import MutableSequence, Sequence
from fractions import Fraction
from typing import Any, Protocol, TypeVar

import numpy as np

T = TypeVar("T")

_COIN_LIMIT = 16


class Rng(Protocol):
    """The part of ``random.Random`` whose choices can be enumerated. Use ``random()`` only as ``< p``."""

    def random(self) -> Any: ...

    def randrange(self, stop: int, /) -> int: ...

    def choice(self, options: Sequence[T], /) -> T: ...

    def sample(self, options: Sequence[T], k: int, /) -> list[T]: ...

    def shuffle(self, items: MutableSequence[Any], /) -> None: ...


def binomial(trials: int, p: Fraction, rng: Rng) -> int:
    """The number of successes in ``trials`` coins. Few are tossed one by one, so they can be enumerated."""
    if trials <= _COIN_LIMIT:
        return sum(bool(rng.random() < p) for _ in range(trials))
    generator = np.random.default_rng(rng.randrange(1 << 63))
    batches, rest = divmod(trials, 1 << 62)
    return sum(int(generator.binomial(size, float(p))) for size in [1 << 62] * batches + [rest])
