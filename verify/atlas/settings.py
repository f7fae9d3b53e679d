"""What the atlas measures: its settings, their sizes, and the work that each profile allows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from submodcheck.reference import Published, published
from submodcheck.verify.model.domain import FUZZ_LIMIT
from submodcheck.verify.model.problem import Size
from submodcheck.verify.model.records import guarantee_of
from submodcheck.verify.results import Guarantee, Listing, Result
from submodcheck.verify.running.guard import Algorithm

_PATIENCE = 600.0
"""The seconds for one run of a published algorithm: so many that no load on the machine makes it a hang."""

_LADDERS: dict[str, tuple[Size, ...]] = {
    "none": ((2, None), (3, None), (4, None), (5, None), (6, None)),
    "cardinality": ((4, 2), (5, 3), (6, 3), (7, 4), (8, 4)),
    "exact-cardinality": ((5, 2), (6, 3), (7, 3), (8, 4), (9, 4)),
    "matroid": ((3, 2), (4, 2), (5, 3), (6, 3), (7, 3)),
    "knapsack": ((3, 1), (4, 1), (5, 1), (6, 1), (7, 1)),
    "matroid-knapsack": ((3, 1), (4, 1), (5, 1), (6, 1), (7, 1)),
    "polytope": ((2, None), (3, None), (4, None), (5, None), (6, None)),
}


class Effort(NamedTuple):
    """How many ``sizes`` a table has, and how many ``typical`` instances each.

    ``proof`` and ``search`` are one cell's work in rough milliseconds, which are counted from queries and
    never read from a clock. Each large size has ``large`` instances, on which a run may make ``cap`` queries.
    """

    name: str
    sizes: int
    typical: int
    proof: int
    search: int
    large: int
    cap: int

    @property
    def ceiling(self) -> int:
        """A cell is left out if one expectation would take more work than this."""
        return 6 * self.search


EFFORTS = {
    effort.name: effort
    for effort in (
        Effort("quick", sizes=3, typical=20, proof=180, search=160, large=1, cap=10_000),
        Effort("default", sizes=4, typical=60, proof=2400, search=600, large=3, cap=30_000),
        Effort("thorough", sizes=5, typical=200, proof=7000, search=2000, large=4, cap=100_000),
    )
}


class Setting(NamedTuple):
    """A kind of constraint and a class of functions. Each has one table."""

    constraint: str
    monotone: bool = False
    normalized: bool = False
    symmetric: bool = False

    @classmethod
    def of(cls, stated: Guarantee) -> Self:
        return cls(stated.constraint, stated.monotone, stated.normalized, stated.symmetric)

    def sizes(self, effort: Effort, n: int | None = None, k: int | None = None) -> list[Size]:
        """The table's own sizes, and the one that a user's ``n`` and ``k`` name."""
        sizes = list(_LADDERS[self.constraint][: effort.sizes])
        if sizes[0][1] is None or "knapsack" in self.constraint:
            k = sizes[0][1] and (k or 1)
            sizes = [(m, k) for m, _ in sizes]
        elif k is None:
            k = n and next((j for m, j in sizes if m == n), max(n // 2, 1))
        elif n is None and all(j != k for _, j in sizes):
            n = min(k + 2, FUZZ_LIMIT)
        if n is not None and n <= FUZZ_LIMIT and (k is None or "knapsack" in self.constraint or 1 <= k <= n):
            sizes.append((n, k))
        return sorted(set(sizes))

    def published(self) -> list[Published]:
        """The published algorithms that were made for this constraint, and whose guarantee holds here."""
        return [
            record
            for record in published().values()
            if record.constraints[0] == self.constraint and (self.monotone or not record.monotone)
        ]


@dataclass(frozen=True)
class Entrant:
    """One row: an algorithm, what is claimed of it, and the sizes of its table.

    ``known`` is a user's own result about it, whose instances and certificates the cells draw on.
    """

    algorithm: Algorithm
    stated: Guarantee
    sizes: Sequence[Size]
    listing: Listing | None = None
    source: str = ""
    known: Result | None = None

    @classmethod
    def of(cls, record: Published, setting: Setting, sizes: Sequence[Size]) -> Self:
        stated = replace(guarantee_of(record), **setting._asdict(), timeout=_PATIENCE)
        listing = Listing(
            title=record.title,
            guarantee=record.guarantee,
            cost=record.cost,
            departure=record.departure,
            unconfirmed=record.unconfirmed,
        )
        return cls(record.algorithm, stated, sizes, listing, record.source)

    def at(self, size: Size) -> Guarantee:
        """The claim at ``size``. One that was made for another size claims nothing here."""
        stated, (n, k) = self.stated, size
        if stated.n not in (None, n) or stated.k not in (None, k):
            stated = replace(stated, ratio=None, queries=None)
        return replace(stated, n=n, k=k)
