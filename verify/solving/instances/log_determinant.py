"""The log-determinant, which rewards a set of unlike elements."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference import InvalidInput
from submodcheck.reference.subsets import Subset
from submodcheck.verify.solving.instances.limits import Limits
from submodcheck.verify.solving.instances.objective import DataObjective, GainTracker

_ASYMMETRY = 1e-6
_ROUNDING = 1e-12


class FloatLogDeterminant(DataObjective):
    """f(S) = log det(I + ``kernel``[S, S]), in floats."""

    unit = Fraction(1)
    submodular = in_floats = True

    def __init__(self, kernel: NDArray[np.float64]) -> None:
        super().__init__(len(kernel))
        self.size, largest = kernel.size, float(np.abs(kernel).max())
        if np.abs(kernel - kernel.T).max() > _ASYMMETRY * largest:
            raise InvalidInput("the objective log-determinant needs symmetric similarities")
        self.kernel = kernel / 2 + kernel.T / 2
        self.monotone = _is_definite(self.kernel, min(_ROUNDING * self.n * largest, 1e-6) or 1)
        if not self.monotone:
            if not _is_definite(self.kernel, 1):
                raise InvalidInput(
                    "the objective log-determinant needs the identity plus the similarities to be positive "
                    "definite, and in floats they are not"
                )
            self.flaw = "the similarities are not positive semidefinite, so the objective may be negative"

    def _value(self, S: Subset) -> float:
        """By eigenvalues, since adding the identity first would lose a small kernel's digits."""
        rows = np.array(sorted(S), np.intp)
        return float(np.log1p(np.linalg.eigvalsh(self.kernel[np.ix_(rows, rows)]).clip(_ROUNDING - 1)).sum())

    def tracker(self, *, full: bool = False) -> GainTracker:
        return _CholeskyTracker(self, range(self.n if full else 0))

    def upper_bound(self, limits: Limits, reached: Fraction) -> tuple[Fraction, str]:
        alone = [Fraction(gain) for gain in np.log1p(self.kernel.diagonal()).tolist()]
        return limits.most_gain(alone), "the sum of the elements' own values"


def _is_definite(kernel: NDArray[np.float64], ridge: float) -> bool:
    try:
        np.linalg.cholesky(kernel + ridge * np.eye(len(kernel)))
    except np.linalg.LinAlgError:
        return False
    return True


class _CholeskyTracker(GainTracker):
    """A Cholesky factor that grows by a row with each element."""

    def __init__(self, f: FloatLogDeterminant, members: Iterable[int]) -> None:
        super().__init__(f.n)
        self._f = f
        self._restart(members)

    def _restart(self, members: Iterable[int]) -> None:
        self.inside[:] = False
        self._factor, self._count = np.empty((1, self._f.n)), 0
        self._left = self._f.kernel.diagonal().copy()
        for e in members:
            self.flip(e)

    def gain(self, e: int) -> Fraction:
        if self.inside[e]:
            return Fraction(self._f(self.elements) - self._f(self.elements - {e}))
        return Fraction(math.log1p(max(self._left[e], _ROUNDING - 1)))

    def flip(self, e: int) -> Iterable[int]:
        if self.inside[e]:
            self._restart(sorted(self.elements - {e}))
            return ()
        if self._count == len(self._factor):
            self._factor = np.concatenate([self._factor, self._factor])
        known = self._factor[: self._count]
        row = (self._f.kernel[e] - known[:, e] @ known) / math.sqrt(max(1 + self._left[e], _ROUNDING))
        self._factor[self._count] = row
        self._left -= row**2
        self._count += 1
        self.inside[e] = True
        return ()
