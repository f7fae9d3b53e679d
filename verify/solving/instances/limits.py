"""A constraint as solving sees it: a limit on the number of elements, and knapsacks in integers."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference import Constraint, ExactCardinality, PackingPolytope, UniformMatroid


class Limits:
    """At most ``most`` elements, or ``exactly`` that many, within ``knapsacks`` of (weights, capacity).

    The ``barred`` elements do not fit even alone.
    """

    def __init__(self, constraint: Constraint) -> None:
        self.n = constraint.n
        self.exactly = isinstance(constraint, ExactCardinality)
        self.knapsacks: list[tuple[Sequence[int], int]] = []
        if isinstance(constraint, PackingPolytope):
            self.knapsacks += constraint._whole_rows
            constraint = constraint.matroid
        self.most = self.n
        if isinstance(constraint, UniformMatroid | ExactCardinality):
            self.most = min(constraint.k, self.n)
        heavy = (e for weights, capacity in self.knapsacks for e, w in enumerate(weights) if w > capacity)
        self.barred = frozenset(heavy if self.most else range(self.n))

    def most_gain(self, gains: Sequence[int | Fraction]) -> Fraction:
        """No feasible set's ``gains`` sum to more: the least that any one limit allows, taking fractions."""
        useful = [e for e in range(self.n) if e not in self.barred and (self.exactly or gains[e] > 0)]
        bound = Fraction(sum(sorted((gains[e] for e in useful), reverse=True)[: self.most]))
        for weights, left in self.knapsacks:
            total = Fraction(sum(gains[e] for e in useful if not weights[e]))
            for density, weight in sorted(
                ((Fraction(gains[e], weights[e]), weights[e]) for e in useful if weights[e]), reverse=True
            ):
                total += density * min(weight, left)
                if (left := left - weight) <= 0:
                    break
            bound = min(bound, total)
        return bound

    def best_point(self, gains: NDArray[np.float64]) -> NDArray[np.float64]:
        """The fractions that attain :meth:`most_gain`, roughly, for a search in floats."""
        useful = np.flatnonzero(self._allowed & (self.exactly | (gains > 0)))
        points = []
        for shares in self._shares:
            order = useful[np.argsort(-gains[useful] / shares[useful], kind="stable")]
            points.append(np.zeros(self.n))
            points[-1][order] = (1 + (1 - np.cumsum(shares[order])) / shares[order]).clip(0, 1)
        return min(points, key=lambda point: float((point * gains).sum()))

    @cached_property
    def _allowed(self) -> NDArray[np.bool_]:
        return np.array([e not in self.barred for e in range(self.n)], np.bool_)

    @cached_property
    def _shares(self) -> list[NDArray[np.float64]]:
        limits = [([1] * self.n, self.most), *self.knapsacks]
        return [np.array([max(min(w, most) / max(most, 1), 1e-12) for w in row]) for row, most in limits]
