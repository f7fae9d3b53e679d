"""Packing polytopes: knapsack rows, a matroid and upper bounds, in any combination."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.constraints.base import Constraint, counts_within
from submodcheck.reference.constraints.laminar import FreeMatroid
from submodcheck.reference.constraints.matroid import Matroid
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.lp.greedy import fractional_knapsack, polymatroid_greedy
from submodcheck.reference.lp.packing import Row, maximize_packing
from submodcheck.reference.scalars import (
    Number,
    as_exact,
    as_list,
    as_matrix,
    as_numbers,
    call_source,
    require_type,
)
from submodcheck.reference.subsets import Subset, integer_limit, require_small, subset_sums
from submodcheck.reference.vectors import Vector, as_point, as_vector


class PackingPolytope(Constraint):
    """The x in the matroid's polytope with 0 <= x <= ``upper`` and ``weights[j]`` · x <= ``capacities[j]``.

    A set is feasible if its indicator is such a point. All data is kept as rationals; a float means the
    decimal that it prints as. With no rows, ``upper`` or ``matroid`` gives the dimension.
    """

    def __init__(
        self,
        weights: Iterable[Iterable[Number]] = (),
        capacities: Iterable[Number] = (),
        *,
        upper: Iterable[Number] | None = None,
        matroid: Matroid | None = None,
    ) -> None:
        self.weights = _as_rows(weights)
        self.capacities = tuple(
            as_exact(c, "a capacity") for c in as_numbers(capacities, "capacities", least=0)
        )
        if len(self.capacities) != len(self.weights):
            raise InvalidInput(
                f"weights has {len(self.weights)} rows but capacities has {len(self.capacities)} entries"
            )
        if matroid is not None:
            require_type(matroid, Matroid, "matroid")
        bounds = upper if upper is None or isinstance(upper, Vector) else Vector(as_numbers(upper, "upper"))
        sizes = {len(row) for row in (*self.weights, bounds) if row is not None}
        sizes |= {matroid.n} if matroid else set()
        if not sizes:
            raise InvalidInput("a polytope needs weights, upper or a matroid to give its dimension")
        if len(sizes) != 1:
            raise InvalidInput(f"weights, upper and matroid must agree on n, got {sorted(sizes)}")
        super().__init__(sizes.pop())
        self.upper = Vector.ones(self.n) if bounds is None else as_point(bounds, self.n, "upper")
        self.matroid = matroid or FreeMatroid(self.n)
        # What a set is tested against: the elements that cannot be taken whole, and the rows in integers.
        self._short = (Vector.ones(self.n) - self.upper).support()
        self._whole_rows = [(row.numerators, most * row.denominator // 1) for row, most in self.rows]

    @property
    def rows(self) -> list[Row]:
        """Each knapsack's weights, with its capacity."""
        return list(zip(self.weights, self.capacities, strict=True))

    def contains(self, x: Iterable[Number]) -> bool:
        """Whether ``x`` is in the polytope, decided exactly."""
        point = as_vector(x, self.n, "the point")
        return (
            point.in_cube()
            and point <= self.upper
            and all(row @ point <= capacity for row, capacity in self.rows)
            and self.matroid._violated_limit(point) is None
        )

    def maximize(self, direction: Iterable[Number], *, closed_form: bool = True) -> Vector:
        """An exact vertex v with the largest ``direction`` · v, and 0 where the direction is not positive.

        One knapsack alone, or a matroid alone, is solved greedily unless ``closed_form`` is false.
        """
        gains = as_vector(direction, self.n, "direction")
        free = self.matroid._limits == []
        if closed_form and free and len(self.weights) <= 1:
            (row,) = self.rows or [(Vector.zeros(self.n), 0)]
            return fractional_knapsack(gains, *row, self.upper)
        if closed_form and not self.weights:
            return polymatroid_greedy(gains, self.upper, lambda x, e: self.matroid._headroom(x, e)[0])
        return maximize_packing(gains, self.rows, self.upper, separate=self._violated_rank_row).point

    def below(self, upper: Iterable[Number]) -> "PackingPolytope":
        """The part of the polytope under ``upper``."""
        bounds = self.upper & as_point(upper, self.n, "upper")
        return PackingPolytope(self.weights, self.capacities, upper=bounds, matroid=self.matroid)

    def reach(self) -> Vector:
        """The largest value that each coordinate takes in the polytope."""
        reach = self.upper.replace({e: 0 for e in range(self.n) if not self.matroid._allows(frozenset({e}))})
        for row, capacity in self.rows:
            room = capacity * row.denominator
            whole = room.numerator // room.denominator
            alone = {e: Fraction(room, weight) for e, weight in enumerate(row.numerators) if weight > whole}
            reach &= Vector.ones(self.n).replace(alone)
        return reach

    def _violated_rank_row(self, x: Vector) -> Row | None:
        limit = self.matroid._violated_limit(x)
        return None if limit is None else (Vector.indicator(limit[0], self.n), limit[1])

    def _allows(self, S: Subset) -> bool:
        return (
            self._short.isdisjoint(S)
            and all(sum([row[e] for e in S]) <= most for row, most in self._whole_rows)
            and self.matroid._allows(S)
        )

    @property
    def _table_limit(self) -> int:
        return min([self.matroid._table_limit, *(integer_limit(sum(row.numerators)) for row in self.weights)])

    def feasible_table(self) -> NDArray[np.bool_]:
        require_small(self.n, self._table_limit, "a table of this constraint")
        table = self.matroid.feasible_table()
        if self._short:
            table &= counts_within(self._short, self.n) == 0
        for row, most in self._whole_rows:
            table &= subset_sums(row) <= min(most, sum(row))
        return table

    def __repr__(self) -> str:
        options: dict[str, object] = {}
        if not isinstance(self.matroid, FreeMatroid):
            options["matroid"] = self.matroid
        if self.upper != Vector.ones(self.n) or not (self.weights or options):
            options["upper"] = list(self.upper)
        rows = ([list(row) for row in self.weights], self.capacities) if self.weights else ()
        return call_source(self, *rows, **options)


def _as_rows(weights: Iterable[Iterable[Number]]) -> tuple[Vector, ...]:
    rows = as_list(weights, "weights")
    ready = [row for row in rows if isinstance(row, Vector) and min(row.numerators, default=0) >= 0]
    return tuple(ready if len(ready) == len(rows) else map(Vector, as_matrix(rows, "weights", least=0)))


class Knapsacks(PackingPolytope):
    """Knapsacks: element i weighs ``weights[j][i]`` in knapsack j, which holds ``capacities[j]``."""

    def __init__(self, weights: Iterable[Iterable[Number]], capacities: Iterable[Number]) -> None:
        rows = as_list(weights, "weights")
        if not rows:
            raise InvalidInput("weights must have a row for at least one knapsack")
        super().__init__(rows, capacities)


class MatroidKnapsacks(PackingPolytope):
    """The independent sets of ``matroid`` that also fit the knapsacks."""

    def __init__(
        self, matroid: Matroid, weights: Iterable[Iterable[Number]], capacities: Iterable[Number]
    ) -> None:
        require_type(matroid, Matroid, "matroid")
        super().__init__(weights, capacities, matroid=matroid)

    def rank(self, S: Iterable[int]) -> int:
        """The rank of ``S`` in the matroid."""
        return self.matroid.rank(S)

    def __repr__(self) -> str:
        return call_source(self, self.matroid, [list(row) for row in self.weights], self.capacities)


def polytope_of(constraint: Constraint) -> PackingPolytope:
    """The natural relaxation of any constraint that is closed under subsets."""
    require_type(constraint, Constraint, "constraint")
    if isinstance(constraint, PackingPolytope):
        return constraint
    if isinstance(constraint, Matroid):
        return PackingPolytope(matroid=constraint)
    raise InvalidInput(f"{constraint!r} has no packing polytope: it is neither a matroid nor knapsacks")
