"""The similarity of every pair of rows of a feature matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from submodcheck.readers.data import CELL_LIMIT, Matrix, dense
from submodcheck.reference.errors import InvalidInput, LimitExceeded

PLACES = 6
"""The decimals kept of a similarity that is at most 1. Few enough for a MILP to settle exactly."""

_WORDS = {
    "rbf": "exp(-d²/m), for rows at distance d, where m is the mean of d² over all pairs",
    "cosine": "the cosine of the angle between two rows",
    "euclidean": "the largest squared distance between rows, less that of the two",
    "dot": "the dot product of two rows",
}


def similarities(features: Matrix, kind: str, *, rounded: bool) -> tuple[NDArray[np.float64], str]:
    """The matrix, and a sentence that defines it."""
    n = len(features.labels)
    if n * n > CELL_LIMIT:
        raise LimitExceeded(
            f"the similarities of {n:,} rows of features would pass the limit of {CELL_LIMIT:,} entries; "
            "give a sparse similarity matrix instead, such as each row's nearest neighbours"
        )
    with np.errstate(all="ignore"):
        matrix = _compute(features, kind)
    if not np.isfinite(matrix).all():
        raise InvalidInput(
            f"the features are too large for the similarity {kind}, which overflows; rescale them"
        )
    words = f"The similarity is {kind}: {_WORDS[kind]}"
    if rounded and kind in ("rbf", "cosine"):
        return matrix.round(PLACES, out=matrix), f"{words}, to {PLACES} decimals."
    return matrix, f"{words}."


def _compute(features: Matrix, kind: str) -> NDArray[np.float64]:
    rows = features.values.astype(np.float64)
    if kind in ("rbf", "cosine"):  # neither depends on the scale, whose square could overflow or vanish
        rows = rows / (abs(rows).max() or 1)
    if kind == "dot":
        return _products(rows)
    if kind == "cosine":
        products = _products(rows)
        lengths = np.sqrt(products.diagonal())
        if not lengths.all():
            label = features.labels[int(lengths.argmin())]
            raise InvalidInput(f"row {label!r} is all zeros, so it has no cosine; use --similarity rbf")
        products /= np.outer(lengths, lengths)
        return products
    squares = _squared_distances(rows)
    if kind == "euclidean":
        np.subtract(squares.max(), squares, out=squares)
        return squares
    squares /= -(squares.sum() / max(squares.size - len(squares), 1) or 1)
    np.exp(squares, out=squares)
    return squares


def _products(rows: Any) -> NDArray[np.float64]:
    return np.asarray(dense(rows @ rows.T))


def _squared_distances(rows: Any) -> NDArray[np.float64]:
    """Dense rows are first moved to the origin, so that a large common offset cancels no digits."""
    products = _products(rows - rows[0] if isinstance(rows, np.ndarray) else rows)
    own = products.diagonal().copy()
    products *= -2
    products += np.add.outer(own, own)
    return products.clip(0, None, out=products)
