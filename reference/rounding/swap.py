"""Randomised swap rounding."""

from collections.abc import Iterable
from fractions import Fraction

from submodcheck.reference.constraints.decomposition import pack
from submodcheck.reference.constraints.matroid import Matroid, as_matroid_point
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.randomness import Rng
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import Subset


def swap_round(x: Iterable[Number], matroid: Matroid, rng: Rng) -> Subset:
    """Round any point of the matroid polytope to a random independent set.

    Writes x as a convex combination of independent sets and merges them, one exchange at a time. It has
    every property that :func:`pipage_round` lists.
    """
    (merged, weight), *others = pack(as_matroid_point(x, matroid), matroid._allows).weights.items()
    for other, other_weight in others:
        merged = _merge(merged, other, weight / (weight + other_weight), matroid, rng)
        weight += other_weight
    return merged


def _merge(first: Subset, second: Subset, share: Fraction, matroid: Matroid, rng: Rng) -> Subset:
    """Make the sets equal. ``first`` wins each disagreement with probability ``share``."""
    while first != second:
        disputed = _exchange(first, second, matroid)
        if rng.random() < share:
            second ^= disputed
        else:
            first ^= disputed
    return first


def _exchange(first: Subset, second: Subset, matroid: Matroid) -> Subset:
    """One or two elements on which either set can give way to the other and stay independent."""
    for e in sorted(first ^ second):
        if matroid._allows((second if e in first else first) | {e}):
            return frozenset({e})
    # Neither can grow, so both are bases of one flat and have a symmetric exchange.
    for i in sorted(first - second)[:1]:
        for j in sorted(second - first):
            if matroid._allows(first ^ {i, j}) and matroid._allows(second ^ {i, j}):
                return frozenset({i, j})
    raise InvalidInput(f"this is not a matroid: {sorted(first)} and {sorted(second)} have no exchange")
