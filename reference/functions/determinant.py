"""The log-determinant."""

from collections.abc import Iterable

import numpy as np

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.functions.base import SetFunction
from submodcheck.reference.scalars import Number, as_matrix, as_number, call_source
from submodcheck.reference.subsets import Subset


class LogDeterminant(SetFunction):
    """f(S) = ``offset`` + log det(``ridge`` · I + K[S, S]), in floats.

    K + ridge · I must be symmetric and positive definite. With a positive semidefinite K and the default
    ridge, f is non-negative and monotone; a smaller ridge can make it neither.
    """

    def __init__(self, kernel: Iterable[Iterable[Number]], *, ridge: Number = 1, offset: Number = 0) -> None:
        self.kernel = as_matrix(kernel, "kernel", square=True)
        self.ridge = as_number(ridge, "ridge", least=0)
        self.offset = as_number(offset, "offset")
        super().__init__(len(self.kernel))
        matrix = np.array(self.kernel, np.float64).reshape(self.n, self.n)
        if np.abs(matrix - matrix.T).max(initial=0) > 1e-9 * np.abs(matrix).max(initial=0):
            raise InvalidInput("kernel must be symmetric")
        self._matrix = (matrix + matrix.T) / 2 + float(self.ridge) * np.eye(self.n)
        try:
            np.linalg.cholesky(self._matrix)
        except np.linalg.LinAlgError:
            raise InvalidInput(f"kernel + ridge · I must be positive definite, with ridge {ridge}") from None

    def _value(self, S: Subset) -> float:
        rows = np.array(sorted(S), np.intp)
        return float(self.offset + float(np.linalg.slogdet(self._matrix[np.ix_(rows, rows)])[1]))

    def __repr__(self) -> str:
        return call_source(self, self.kernel, ridge=self.ridge, offset=self.offset)
