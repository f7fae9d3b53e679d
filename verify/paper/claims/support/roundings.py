"""The exact distributions of the two roundings."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference.randomness import Rng
from submodcheck.reference.scalars import over_common_denominator
from submodcheck.reference.subsets import Subset
from submodcheck.verify.expectations import distribution
from submodcheck.verify.paper.claims.support import cases

Chances = Mapping[Subset, Fraction]
Rounding = Callable[[ref.Vector, ref.Matroid, Rng], Subset]

METHOD = (
    "Hypothesis draws the cases. Every random choice of pipage and of swap rounding is enumerated, so the "
    "probabilities are exact."
)

POINT_CASES = cases.with_point(cases.sized(2, 5, matroid=lambda n: sst.matroids(n=n)), "matroid")


def both() -> dict[str, Rounding]:
    return {"pipage": ref.pipage_round, "swap": ref.swap_round}


def rounded(matroid: ref.Matroid, x: ref.Vector) -> Iterator[tuple[str, Chances]]:
    """Each rounding's name and its distribution. A whole point has nothing to round, and gives none."""
    if x.fractional():
        for name, rounding in both().items():
            yield name, distribution(partial(rounding, x, matroid), limit=3000)


def total_exceeds(
    chances: Chances, weights: ref.Vector, copies: int, threshold: Fraction, *, strict: bool
) -> Fraction:
    """The exact chance that the weight of ``copies`` independent draws reaches, or passes, ``threshold``."""
    counts, denominator = over_common_denominator(chances.values())
    loads = [sum(weights.numerators[i] for i in S) for S in chances]
    # The generating polynomial, at a power of two so large that its coefficients stay apart.
    width = (denominator**copies).bit_length() + 1
    total = sum(count << (width * load) for count, load in zip(counts, loads, strict=True)) ** copies
    scaled = threshold * weights.denominator
    first = scaled // 1 + 1 if strict else -(-scaled // 1)
    # Modulo 2^width - 1, the number is the sum of its remaining coefficients.
    return Fraction((total >> (width * first)) % ((1 << width) - 1), denominator**copies)
