"""The similarity of every pair of rows of a feature matrix."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.readers.data import Matrix, dense
from submodcheck.reference.errors import InvalidInput

PLACES = 6
"""The decimals kept of a similarity that is at most 1. Few enough for a MILP to settle exactly."""

BOUNDED = ("rbf", "cosine")
"""The similarities that are at most 1, and do not depend on the features' scale."""

_WORDS = {
    "rbf": "exp(-d²/m), for rows at distance d, where m is the mean of d² over all pairs",
    "cosine": "the cosine of the angle between two rows",
    "euclidean": "the largest squared distance between rows, less that of the two",
    "dot": "the dot product of two rows",
}


def definition(kind: str, *, rounded: bool) -> str:
    places = f", to {PLACES} decimals" if rounded and kind in BOUNDED else ""
    return f"The similarity is {kind}: {_WORDS[kind]}{places}."


def similarities(features: Matrix, kind: str, *, rounded: bool) -> NDArray[np.float64]:
    """The whole matrix."""
    (matrix,) = Similarities(features, kind, len(features.labels))
    return matrix.round(PLACES, out=matrix) if rounded and kind in BOUNDED else matrix


class Similarities:
    """The matrix in blocks of ``height`` rows, which are computed afresh for each pass."""

    @np.errstate(all="ignore")
    def __init__(self, features: Matrix, kind: str, height: int) -> None:
        rows, n = features.values.astype(np.float64), len(features.labels)
        if kind in BOUNDED:  # the scale's square could overflow or vanish
            rows = rows / (abs(rows).max() or 1)
        if kind in ("rbf", "euclidean") and isinstance(rows, np.ndarray):
            rows = rows - rows[0]  # so that a large common offset cancels no digits
        self._rows, self._kind = rows, kind
        self._spans = [slice(start, start + height) for start in range(0, n, height)]
        self._own = np.concatenate([_products(rows[at], rows[at]).diagonal() for at in self._spans])
        if kind == "cosine" and not self._own.all():
            label = features.labels[int(self._own.argmin())]
            raise InvalidInput(f"row {label!r} is all zeros, so it has no cosine; use --similarity rbf")
        if kind == "euclidean":
            self._farthest = np.max([self._squared_distances(at).max() for at in self._spans])
        elif kind == "rbf":
            if height >= n:
                total = self._squared_distances(slice(n)).sum()
            else:  # the same sum, with no pass over the pairs
                total = max(2 * (n * self._own.sum() - np.square(rows.sum(axis=0)).sum()), 0)
            self._mean = total / max(n * n - n, 1) or 1

    def __iter__(self) -> Iterator[NDArray[np.float64]]:
        return map(self._block, self._spans)

    @np.errstate(all="ignore")
    def _block(self, at: slice) -> NDArray[np.float64]:
        if self._kind == "rbf":
            block = self._squared_distances(at)
            block /= -self._mean
            np.exp(block, out=block)
        elif self._kind == "euclidean":
            block = self._squared_distances(at)
            np.subtract(self._farthest, block, out=block)
        else:
            block = _products(self._rows[at], self._rows)
            if self._kind == "cosine":
                block /= np.outer(np.sqrt(self._own[at]), np.sqrt(self._own))
        if self._kind not in BOUNDED and not np.isfinite(block).all():
            raise InvalidInput(
                f"the features are too large for the similarity {self._kind}, which overflows; rescale them"
            )
        return block

    def _squared_distances(self, at: slice) -> NDArray[np.float64]:
        block = _products(self._rows[at], self._rows)
        block *= -2
        block += self._own[at, None] + self._own
        return block.clip(0, None, out=block)


def _products(some: Any, others: Any) -> NDArray[np.float64]:
    return np.asarray(dense(some @ others.T))
