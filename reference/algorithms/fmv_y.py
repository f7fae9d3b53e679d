"""FMV_Y: smooth local search on a box of fractional points.

Guarantee: 2/5 of the best point of the box's grid in expectation, for every non-negative submodular f.
Source: Fadaei, Fazli and Safari, §4.2, with one repair: each copy of an element stands for δ of it, so that
the result stays in the box.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.functions.extension import Extension
from submodcheck.reference.randomness import Rng, binomial
from submodcheck.reference.scalars import Exact, Number, as_exact, require_type
from submodcheck.reference.subsets import Subset
from submodcheck.reference.vectors import Vector, as_point

INSIDE, OUTSIDE = Fraction(2, 3), Fraction(1, 3)
"""The chances of sampling a member of A, and any other element."""

SAMPLE = Fraction(9, 10)
"""The chance of returning a sample rather than the complement of A."""


@dataclass(frozen=True)
class Multiset:
    """``copies[i]`` copies of each element i, each standing for ``units[i]`` of it, stored as counts."""

    copies: tuple[int, ...]
    units: tuple[Exact, ...]

    def point(self, counts: Iterable[Exact]) -> Vector:
        """The point that a subset with these counts stands for: §4.2's g(T) is F there."""
        return Vector(unit * count for unit, count in zip(self.units, counts, strict=True))

    def mean_sample(self, A: Subset) -> Vector:
        """The mean of a sample around A. F is linear in each coordinate, so F there is the expected value."""
        return self.point(s * (INSIDE if i in A else OUTSIDE) for i, s in enumerate(self.copies))


@dataclass(frozen=True)
class SmoothSearchStages:
    """The local optimum: all copies of the elements of ``A``. Only the draw from it is random."""

    multiset: Multiset
    A: Subset

    @property
    def complement(self) -> Vector:
        return self.multiset.point(0 if i in self.A else s for i, s in enumerate(self.multiset.copies))

    def draw(self, rng: Rng) -> Vector:
        if rng.random() < SAMPLE:
            copies = enumerate(self.multiset.copies)
            return self.multiset.point(
                binomial(s, INSIDE if i in self.A else OUTSIDE, rng) for i, s in copies
            )
        return self.complement

    def expected_value(self, F: Extension) -> Number:
        """E[F(draw)], without enumerating the draws."""
        return SAMPLE * F(self.multiset.mean_sample(self.A)) + (1 - SAMPLE) * F(self.complement)


def smooth_local_optimum(F: Extension, multiset: Multiset) -> SmoothSearchStages:
    """From the empty set, move single copies in or out of A while a sample's expected value rises.

    That value is linear in each element's count: if moving one copy gains, so does moving each of the others.
    So all copies of an element move together.
    """
    present = [i for i, count in enumerate(multiset.copies) if count]
    A: Subset = frozenset()
    while True:
        mean = multiset.mean_sample(A)
        value, slopes = F(mean), F.gradient(mean).numerators
        moves = (A ^ {i} for i in present if (slopes[i] < 0 if i in A else slopes[i] > 0))
        better = next((moved for moved in moves if F(multiset.mean_sample(moved)) > value), None)
        if better is None:
            return SmoothSearchStages(multiset, A)
        A = better


def fmv_y(F: Extension, upper: Iterable[Number], rng: Rng, *, delta: Number | None = None) -> Vector:
    """A random point between 0 and ``upper``, on the grid of step ``delta`` (default 1/(8n⁴))."""
    return fmv_y_stages(F, upper, delta=delta).draw(rng)


def fmv_y_stages(F: Extension, upper: Iterable[Number], *, delta: Number | None = None) -> SmoothSearchStages:
    """:func:`fmv_y`, up to its draw."""
    require_type(F, Extension, "F")
    step = grid_step(F.n) if delta is None else as_exact(delta, "delta")
    if step <= 0:
        raise InvalidInput(f"delta must be positive, got {delta}")
    copies = copies_under(as_point(upper, F.n, "upper"), step)
    return smooth_local_optimum(F, Multiset(tuple(copies), (step,) * F.n))


def grid_step(n: int) -> Fraction:
    """§4.2's δ."""
    return Fraction(1, 8 * max(n, 1) ** 4)


def copies_under(upper: Vector, delta: Exact) -> Sequence[int]:
    """§4.2's s_i."""
    return [u // delta for u in upper]
