"""An eigenvalue bound on a cut, or on any function of elements and pairs. It ignores the constraint."""

import math
from fractions import Fraction

import numpy as np

from submodcheck.verify.solving.instances.coefficients import Coefficients

SPECTRAL_LIMIT = 2000
"""The most elements, since the eigenvalue is taken from a dense matrix."""

_RANK, _STEPS = 16, 300
_MARGIN = 1e-9
"""Added for rounding, as a share of the matrix's size. An eigenvalue's error is thousands of times less."""


def spectral_bound(coefficients: Coefficients) -> int:
    """A value, in the coefficients' unit, that no set exceeds.

    With a sign for each element, and one more that says which sign means chosen, 8 f = constant + sᵀMs. For
    any diagonal D, sᵀMs <= trace D + (n + 1) λmax(M - D). A good D comes from relaxing signs to unit vectors.
    """
    from scipy.sparse import csr_array

    n = len(coefficients.gains)
    linear = [2 * gain for gain in coefficients.gains]
    for (u, v), overlap in coefficients.overlaps.items():
        linear[u] -= overlap
        linear[v] -= overlap
    scale = max(1, *map(abs, linear), *map(abs, coefficients.overlaps.values()))
    matrix = np.zeros((n + 1, n + 1))
    matrix[n, :n] = matrix[:n, n] = [term / scale for term in linear]
    for (u, v), overlap in coefficients.overlaps.items():
        matrix[u, v] = matrix[v, u] = -overlap / scale

    sparse, inertia = csr_array(matrix), np.abs(matrix).sum(axis=1, keepdims=True) / 2 + 1e-9
    vectors = np.random.default_rng(0).normal(size=(n + 1, _RANK))
    for _ in range(_STEPS):
        vectors = sparse @ vectors + inertia * vectors
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-300
    diagonal = (vectors * (sparse @ vectors)).sum(axis=1)
    np.fill_diagonal(matrix, -diagonal)
    largest = np.linalg.eigvalsh(matrix)[-1] + _MARGIN * np.abs(matrix).sum(axis=1).max()
    constant = 4 * sum(coefficients.gains) - 2 * sum(coefficients.overlaps.values())
    return math.floor((constant + Fraction(float(diagonal.sum() + (n + 1) * largest)) * scale) / 8)
