"""submodlib's objectives on a few points, as strategies for ``audit``. Needs the extra ``submodlib``."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from hypothesis import strategies as st

from submodcheck.adapters.extras import library

__all__ = ["disparity_sum", "facility_location", "log_determinant_mutual_information"]

Points = list[list[int]]


class _Objective:
    """One of the library's classes, with its default cosine similarity. The repr builds it again."""

    def __init__(self, name: str, points: dict[str, Points], **options: object) -> None:
        self.n = len(points["data"])
        options = {"n": self.n, **options}
        arrays = {key: np.array(rows, np.float64) for key, rows in points.items()}
        self._objective: Any = getattr(library("submodlib", "submodlib"), name)(**options, **arrays)
        arguments = [f"{key}={value!r}" for key, value in options.items()]
        arguments += [f"{key}=np.array({array.tolist()})" for key, array in arrays.items()]
        self._source = f"{name}({', '.join(arguments)})"

    def __call__(self, S: Iterable[int]) -> Any:
        return _cleaned(self._objective.evaluate(set(S)))

    def marginal(self, e: int, S: Iterable[int]) -> Any:
        return _cleaned(self._objective.marginalGain(set(S), e))

    def __repr__(self) -> str:
        return self._source


def _cleaned(value: float) -> float:
    """Logarithms near 1 that cancel leave about 1e-16. Among zeros, that would pass for a true gain."""
    return 0.0 if abs(value) < 1e-12 else value


def _points(least: int, most: int) -> st.SearchStrategy[Points]:
    """No coordinate is negative and no point is 0, so every cosine is between 0 and 1."""
    return st.lists(
        st.lists(st.integers(0, 5), min_size=3, max_size=3).filter(any), min_size=least, max_size=most
    )


def _dense(name: str) -> st.SearchStrategy[_Objective]:
    return _points(2, 7).map(lambda data: _Objective(name, {"data": data}, mode="dense"))


def _information(data: Points, queries: Points) -> _Objective:
    points = {"data": data, "queryData": queries}
    return _Objective(
        "LogDeterminantMutualInformationFunction", points, num_queries=len(queries), lambdaVal=1
    )


facility_location = _dense("FacilityLocationFunction")
disparity_sum = _dense("DisparitySumFunction")
log_determinant_mutual_information = st.builds(_information, _points(2, 7), _points(1, 2))
