"""The random choices that algorithms may make."""

from collections.abc import MutableSequence, Sequence
from fractions import Fraction
from typing import Any, Protocol, TypeVar

import numpy as np

from submodcheck.reference.errors import LimitExceeded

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
    if trials > 1 << 62:
        raise LimitExceeded(
            f"a draw is limited to 2^62 copies of an element, got {trials}; use a larger delta"
        )
    return int(np.random.default_rng(rng.randrange(1 << 63)).binomial(trials, float(p)))
