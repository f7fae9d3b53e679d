"""networkx's heuristics for the maximum cut."""

import functools
import random
from collections.abc import Callable
from typing import Any

from networkx.algorithms import approximation

from submodcheck.adapters.declaring import Function, accepts

__all__ = ["one_exchange", "randomized_partitioning"]


class _Seed(random.Random):
    """networkx insists on a ``random.Random``. This one leaves every choice to ``rng``, to be enumerated."""

    def __init__(self, rng: Any) -> None:
        for name in ("choice", "randint", "random", "randrange", "sample", "shuffle"):
            setattr(self, name, getattr(rng, name))
        self._rng = rng

    def getrandbits(self, k: int, /) -> int:
        return int(self._rng.getrandbits(k))


def _snippet(name: str, constraint: Any) -> str:
    return f'for seed in range(10):\n    print(nx.approximation.{name}(graph, seed=seed, weight="weight"))'


def _adapter(name: str) -> Callable[[Function], Function]:
    return accepts("cut", constraints="none", snippet=functools.partial(_snippet, name), package="networkx")


@_adapter("one_exchange")
def one_exchange(graph: Any, constraint: Any, rng: Any) -> Any:
    """Local search that moves one node at a time, and breaks ties at random."""
    _, (side, _) = approximation.one_exchange(graph, seed=_Seed(rng), weight="weight")
    return side


@_adapter("randomized_partitioning")
def randomized_partitioning(graph: Any, constraint: Any, rng: Any) -> Any:
    """A fair coin for each node."""
    _, (side, _) = approximation.randomized_partitioning(graph, seed=_Seed(rng), weight="weight")
    return side
