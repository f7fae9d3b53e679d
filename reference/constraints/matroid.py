"""Matroids in general, and the geometry of their polytopes."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property

from submodcheck.reference.constraints.base import Constraint
from submodcheck.reference.constraints.decomposition import pack
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import Number, callable_source, require_type
from submodcheck.reference.subsets import Subset, all_subsets, as_sequence, as_subset
from submodcheck.reference.vectors import Vector, as_point

Limit = tuple[Subset, int]
"""At most this many elements of this set."""

_FLATS_LIMIT = 8


class Matroid(Constraint):
    """A matroid, whose feasible sets are the independent ones."""

    def rank(self, S: Iterable[int]) -> int:
        """The size of the largest independent subset of ``S``."""
        return self._rank(as_subset(S, self.n))

    def minor(self, elements: Iterable[int], *, given: Iterable[int] = ()) -> "Matroid":
        """The subsets of ``elements`` that can join the independent set ``given``, renumbered from 0."""
        contracted = as_subset(given, self.n)
        if not self._allows(contracted):
            raise InvalidInput(f"given must be independent, got {sorted(contracted)}")
        return self._minor(as_sequence(elements, self.n, apart_from=contracted), contracted)

    def _rank(self, S: Subset) -> int:
        basis: Subset = frozenset()
        for e in sorted(S):
            if self._allows(basis | {e}):
                basis |= {e}
        return len(basis)

    def _minor(self, elements: Sequence[int], given: Subset) -> "Matroid":
        return OracleMatroid(len(elements), lambda S: self._allows(given | {elements[e] for e in S}))

    @cached_property
    def _limits(self) -> Sequence[Limit] | None:
        """Limits that cut the polytope out of the cube, where they are few: here, the dependent flats."""
        if self.n > _FLATS_LIMIT:
            return None
        ranks = {S: self._rank(S) for S in all_subsets(self.n)}
        return [
            (S, rank)
            for S, rank in ranks.items()
            if rank < len(S) and all(ranks[S | {e}] > rank for e in range(self.n) if e not in S)
        ]

    def _violated_limit(self, x: Vector) -> Limit | None:
        """A limit that the point ``x`` of the cube breaks, or None if ``x`` is in the polytope."""
        if self._limits is None:
            packing = pack(x, self._allows)
            return (packing.crowded, self._rank(packing.crowded)) if packing.excess else None
        worst = max(self._limits, key=lambda limit: x.total(limit[0]) - limit[1], default=None)
        return worst if worst and x.total(worst[0]) > worst[1] else None

    def _headroom(self, x: Vector, rising: int, falling: int | None = None) -> tuple[Fraction, Subset | None]:
        """How far one coordinate of ``x`` can rise in the polytope, while another falls as much.

        Also returns the set that is then tight, or None if the falling coordinate reaches 0 first.
        """
        stops: list[tuple[Fraction, Subset | None]] = [(1 - x[rising], frozenset({rising}))]
        if falling is not None:
            stops.append((x[falling], None))
        if self._limits is not None:
            stops += [(most - x.total(S), S) for S, most in self._limits if rising in S and falling not in S]
        else:
            # Every limit that the move can break grows at rate 1, so the worst excess is the overshoot.
            far = min(distance for distance, _ in stops)
            move = {rising: x[rising] + far} | ({} if falling is None else {falling: x[falling] - far})
            packing = pack(x.replace(move), self._allows)
            if packing.excess:
                return far - packing.excess, packing.crowded
        return min(stops, key=lambda stop: stop[0])


class OracleMatroid(Matroid):
    """The matroid whose independent sets are the frozensets that ``is_independent`` accepts.

    The oracle is trusted to satisfy the matroid axioms.
    """

    def __init__(self, n: int, is_independent: Callable[[Subset], bool]) -> None:
        super().__init__(n)
        if not callable(is_independent):
            raise InvalidInput(f"is_independent must be callable, got {is_independent!r}")
        if not is_independent(frozenset()):
            raise InvalidInput("is_independent must accept the empty set")
        self._oracle = is_independent

    def _allows(self, S: Subset) -> bool:
        return bool(self._oracle(S))

    def __repr__(self) -> str:
        return f"OracleMatroid({self.n}, {callable_source(self._oracle)})"


def as_matroid_point(x: Iterable[Number], matroid: Matroid) -> Vector:
    """``x`` as a point of the matroid's polytope."""
    require_type(matroid, Matroid, "matroid")
    point = as_point(x, matroid.n)
    if limit := matroid._violated_limit(point):
        members, most = limit
        raise InvalidInput(
            f"the point is outside the matroid polytope: it puts {point.total(members)} on "
            f"{sorted(members)}, where at most {most} fits"
        )
    return point
