"""A cut or a modular function as a polynomial with integer coefficients."""

import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from submodcheck.reference import Cut, DirectedCut, Modular
from submodcheck.reference.scalars import over_common_denominator

Quadratic = Cut | DirectedCut | Modular


@dataclass(frozen=True)
class Terms:
    """f(S) = f(∅) + ``unit`` · (the ``gains`` of S, less the ``overlaps`` of the pairs inside S)."""

    gains: tuple[int, ...]
    overlaps: dict[tuple[int, int], int]
    unit: Fraction

    @classmethod
    def of(cls, f: Quadratic) -> "Terms":
        overlaps: dict[tuple[int, int], int] = defaultdict(int)
        if isinstance(f, Modular):
            gains, denominator = over_common_denominator(f.weights)
        else:
            gains = [0] * f.n
            weights, denominator = over_common_denominator(weight for _, _, weight in f.edges)
            for (u, v, _), weight in zip(f.edges, weights, strict=True):
                if u != v and weight:
                    for tail in (u, v) if isinstance(f, Cut) else (u,):
                        gains[tail] += weight
                        overlaps[min(u, v), max(u, v)] += weight
        common = math.gcd(*gains, *overlaps.values()) or 1
        return cls(
            tuple(gain // common for gain in gains),
            {pair: overlap // common for pair, overlap in overlaps.items()},
            Fraction(common, denominator),
        )

    def complemented(self) -> "Terms":
        """The terms of S -> f(everything outside S)."""
        gains = [-gain for gain in self.gains]
        for (u, v), overlap in self.overlaps.items():
            gains[u] += overlap
            gains[v] += overlap
        return Terms(tuple(gains), self.overlaps, self.unit)
