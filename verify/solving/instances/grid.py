"""Floats as whole multiples of one unit."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

MACHINE = 1 << 59
"""Sums of entries that stay below this are safe in machine integers."""

_DECIMAL = 10**15
"""Past 15 digits, several decimals are the same float."""


@dataclass(frozen=True)
class Grid:
    """A ``unit`` for floats of at most ``largest`` in size. ``rounded`` is set if it drops their digits."""

    unit: Fraction
    largest: float
    rounded: bool = False

    @classmethod
    def of(cls, blocks: Iterable[NDArray[np.float64]], width: int, most: int = _DECIMAL) -> "Grid":
        """The floats' own decimals if these count less than ``most`` units, or else the finest safe grid."""
        largest, places, most = 0.0, 0, min(most, _DECIMAL)
        for block in blocks:
            largest = max(largest, float(np.abs(block).max(initial=0)))
            while (exact := places < 16 and largest * 10.0**places < most) and not _fits(block, places):
                places += 1
        if exact:
            return cls(Fraction(1, 10**places), largest)
        digits = min(int(math.log10(MACHINE / width)), 14)
        return cls(Fraction(10) ** (math.floor(math.log10(largest)) + 1 - digits), largest, rounded=True)

    def multiples(self, floats: NDArray[np.float64]) -> NDArray[np.float64]:
        if self.rounded:
            scaled = floats / self.largest * float(Fraction(self.largest) / self.unit)
        else:
            scaled = floats * float(1 / self.unit)
        np.rint(scaled, out=scaled)
        return scaled


def _fits(floats: NDArray[np.float64], places: int) -> bool:
    scale = 10.0**places
    return all((np.rint(part * scale) / scale == part).all() for part in (floats.flat[:100], floats))
