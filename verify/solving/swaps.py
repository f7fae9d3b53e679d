"""Theorem 1 for large graphs. It makes the reference's moves, but keeps gains instead of evaluating sets."""

import heapq
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.subsets import Subset
from submodcheck.verify.solving.terms import Terms

_STEP_WORK = 5_000
_BIG_INTEGER_SLOWDOWN = 8


class FastTheorem1:
    """Theorem 1 on one function, for any k."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms

    def run(self, k: int, work: float) -> tuple[Subset, bool]:
        """A set of k elements, and whether the local search ended within ``work`` array entries read."""
        n = len(self._terms.gains)
        complemented = 2 * k > n
        g, k = (self._complement, n - k) if complemented else (self._direct, k)
        S1, finished = g.swap_local_search(k, work)
        S2 = g.greedy_exactly(k, S1)
        better = max(S1, S2, key=g.value)
        return frozenset(np.flatnonzero(~better if complemented else better).tolist()), finished

    @cached_property
    def _direct(self) -> "_Arrays":
        return _Arrays(self._terms)

    @cached_property
    def _complement(self) -> "_Arrays":
        return _Arrays(self._terms.complemented())


class _Arrays:
    """The terms, with every pair listed from both ends and sorted by the first. Sets are Boolean arrays."""

    def __init__(self, terms: Terms) -> None:
        self.n = len(terms.gains)
        arcs = sorted(arc for (u, v), w in terms.overlaps.items() for arc in ((u, v, w), (v, u, w)))
        fits = sum(map(abs, terms.gains)) + 2 * sum(terms.overlaps.values()) < 1 << 61
        self.slowdown = 1 if fits else _BIG_INTEGER_SLOWDOWN
        self.gains: NDArray[Any] = np.array(terms.gains, np.int64 if fits else object)
        self.overlaps = np.array([w for _, _, w in arcs], self.gains.dtype)
        self.tails = np.array([u for u, _, _ in arcs], np.intp)
        self.heads = np.array([v for _, v, _ in arcs], np.intp)
        self.starts = np.searchsorted(self.tails, np.arange(self.n + 1))

    def value(self, inside: NDArray[np.bool_]) -> int:
        within = inside[self.tails] & inside[self.heads]
        return int(self.gains[inside].sum()) - int(self.overlaps[within].sum()) // 2

    def swap_local_search(self, k: int, work: float) -> tuple[NDArray[np.bool_], bool]:
        inside, gains = np.zeros(self.n, np.bool_), self.gains.copy()
        for e in range(k):
            self._flip(e, inside, gains)
        while k and (out := self._first_to_leave(inside, gains)) is not None:
            work -= _STEP_WORK + (self.n + self.starts[out]) * self.slowdown
            if work < 0:
                return inside, False
            self._flip(out, inside, gains)
            self._flip(int(np.argmax(~inside & (gains > gains[out]))), inside, gains)
        return inside, True

    def greedy_exactly(self, k: int, taken: NDArray[np.bool_]) -> NDArray[np.bool_]:
        inside, gains = np.zeros(self.n, np.bool_), self.gains.copy()
        queue = sorted((-int(gains[e]), e) for e in np.flatnonzero(~taken).tolist())
        for _ in range(k):
            while -queue[0][0] != gains[e := queue[0][1]]:  # gains only fall, so stale ones are too high
                heapq.heapreplace(queue, (-int(gains[e]), e))
            self._flip(heapq.heappop(queue)[1], inside, gains)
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

    def _flip(self, e: int, inside: NDArray[np.bool_], gains: NDArray[Any]) -> None:
        arcs = slice(self.starts[e], self.starts[e + 1])
        gains[self.heads[arcs]] += self.overlaps[arcs] if inside[e] else -self.overlaps[arcs]
        inside[e] = not inside[e]
