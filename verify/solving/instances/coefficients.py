"""A cut or a modular function as a polynomial with integer coefficients."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.scalars import Exact, in_units
from submodcheck.verify.solving.instances.objective import spans


@dataclass(frozen=True)
class Coefficients:
    """f(S) = f(∅) + ``unit`` · (the ``gains`` of S, less the ``overlaps`` of the pairs inside S)."""

    gains: tuple[int, ...]
    overlaps: dict[tuple[int, int], int]
    unit: Fraction

    @classmethod
    def of(
        cls, gains: Sequence[Exact], overlaps: Iterable[tuple[int, int, Exact]] = (), unit: Exact = 1
    ) -> "Coefficients":
        """In lowest terms. The overlaps of one pair add up."""
        merged: dict[tuple[int, int], Exact] = defaultdict(int)
        for u, v, overlap in overlaps:
            merged[(u, v) if u < v else (v, u)] += overlap
        integers, common = in_units([*gains, *merged.values()])
        n = len(gains)
        pairs = {pair: overlap for pair, overlap in zip(merged, integers[n:], strict=True) if overlap}
        return cls(tuple(integers[:n]), pairs, common * unit)

    def complemented(self) -> "Coefficients":
        """The coefficients of S -> f(everything outside S)."""
        gains = [-gain for gain in self.gains]
        for (u, v), overlap in self.overlaps.items():
            gains[u] += overlap
            gains[v] += overlap
        return Coefficients(tuple(gains), self.overlaps, self.unit)


class Adjacency:
    """The coefficients as arrays, with every pair listed from both ends and sorted by the first."""

    def __init__(self, coefficients: Coefficients) -> None:
        self.n = len(coefficients.gains)
        fits = sum(map(abs, coefficients.gains)) + 2 * sum(map(abs, coefficients.overlaps.values())) < 1 << 61
        self.gains: NDArray[Any] = np.array(coefficients.gains, np.int64 if fits else object)
        ends = np.array(list(coefficients.overlaps), np.intp).reshape(-1, 2)
        tails, heads = ends.ravel(), ends[:, ::-1].ravel()
        order = np.lexsort((heads, tails))
        self.tails, self.heads = tails[order], heads[order]
        self.overlaps = np.array(list(coefficients.overlaps.values()), self.gains.dtype)[order // 2]
        self.starts = np.searchsorted(self.tails, np.arange(self.n + 1))

    def flip(self, e: int, inside: NDArray[np.bool_], gains: NDArray[Any]) -> None:
        """Add ``e`` to the set or drop it, and keep everyone's gain up to date."""
        arcs = slice(self.starts[e], self.starts[e + 1])
        gains[self.heads[arcs]] += self.overlaps[arcs] if inside[e] else -self.overlaps[arcs]
        inside[e] = not inside[e]

    def value(self, S: Collection[int]) -> int:
        """f(S) - f(∅), in the coefficients' unit."""
        inside, arcs = np.zeros(self.n, np.bool_), spans(self.starts, S)
        inside[list(S)] = True
        return int(self.gains[inside].sum()) - int(self.overlaps[arcs[inside[self.heads[arcs]]]].sum()) // 2
