"""Theorem 1 for large graphs. It makes the reference's moves, but keeps gains instead of evaluating sets."""

import heapq
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.subsets import Subset
from submodcheck.verify.solving.instances.coefficients import Adjacency, Coefficients

_STEP_WORK = 5_000
_BIG_INTEGER_SLOWDOWN = 8


class FastTheorem1:
    """Theorem 1 on one function, for any k."""

    def __init__(self, coefficients: Coefficients) -> None:
        self._coefficients = coefficients

    def run(self, k: int, work: float) -> tuple[Subset, bool]:
        """A set of k elements, and whether the local search ended within ``work`` array entries read."""
        n = len(self._coefficients.gains)
        complemented = 2 * k > n
        g, k = (self._complement, n - k) if complemented else (self._direct, k)
        S1, finished = g.swap_local_search(k, work)
        S2 = g.greedy_exactly(k, S1)
        better = max(S1, S2, key=lambda inside: g.value(np.flatnonzero(inside).tolist()))
        return frozenset(np.flatnonzero(~better if complemented else better).tolist()), finished

    @cached_property
    def _direct(self) -> "_Searches":
        return _Searches(self._coefficients)

    @cached_property
    def _complement(self) -> "_Searches":
        return _Searches(self._coefficients.complemented())


class _Searches(Adjacency):
    """Theorem 1's two searches, for overlaps that are not negative. Sets are Boolean arrays."""

    @property
    def slowdown(self) -> int:
        return _BIG_INTEGER_SLOWDOWN if self.gains.dtype == object else 1

    def swap_local_search(self, k: int, work: float) -> tuple[NDArray[np.bool_], bool]:
        inside, gains = np.zeros(self.n, np.bool_), self.gains.copy()
        for e in range(k):
            self.flip(e, inside, gains)
        while k and (out := self._first_to_leave(inside, gains)) is not None:
            work -= _STEP_WORK + (self.n + self.starts[out]) * self.slowdown
            if work < 0:
                return inside, False
            self.flip(out, inside, gains)
            self.flip(int(np.argmax(~inside & (gains > gains[out]))), inside, gains)
        return inside, True

    def greedy_exactly(self, k: int, taken: NDArray[np.bool_]) -> NDArray[np.bool_]:
        inside, gains = np.zeros(self.n, np.bool_), self.gains.copy()
        queue = sorted((-int(gains[e]), e) for e in np.flatnonzero(~taken).tolist())
        for _ in range(k):
            while -queue[0][0] != gains[e := queue[0][1]]:  # gains only fall, so stale ones are too high
                heapq.heapreplace(queue, (-int(gains[e]), e))
            self.flip(heapq.heappop(queue)[1], inside, gains)
        return inside

    def _first_to_leave(self, inside: NDArray[np.bool_], gains: NDArray[Any]) -> int | None:
        """The least member with a gainful swap: for the best outsider, or for one of its own neighbours."""
        beaten = np.flatnonzero(inside & (gains < gains[~inside].max()))
        first = int(beaten[0]) if len(beaten) else self.n
        earlier = slice(self.starts[first])
        tails, heads = self.tails[earlier], self.heads[earlier]
        across = np.flatnonzero(inside[tails] & ~inside[heads])
        gainful = across[gains[heads[across]] + self.overlaps[across] > gains[tails[across]]]
        if len(gainful):
            return int(tails[gainful[0]])
        return first if first < self.n else None
