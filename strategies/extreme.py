"""The strategy for extreme rays."""

from functools import cache

from hypothesis import strategies as st
from hypothesis.strategies import SearchStrategy

from submodcheck.reference import LimitExceeded, Table
from submodcheck.reference.classes.function_class import Cone
from submodcheck.reference.classes.normalized import Normalized
from submodcheck.reference.classes.symmetric import Symmetric
from submodcheck.reference.subsets import subset_sums
from submodcheck.strategies.basics import Size, mixture, sized
from submodcheck.strategies.cone import Ray, all_rays, cone_of, seeded_ray

EXTREME_LIMIT = 7
"""The largest n at which extreme rays are found."""

_COMPLETE_LIMIT = 4
_POOL_SIZES = {5: 2048, 6: 256, 7: 48}  # each pool takes a few seconds to fill, a ray at a time


def extreme_functions(
    *, n: Size = None, monotone: bool = False, normalized: bool = False, symmetric: bool = False
) -> SearchStrategy[Table]:
    """Extreme rays of the cone of non-negative submodular functions with these properties, in small integers.

    Every function in the cone is a sum of multiples of them. Up to n = 4 every ray can be drawn. From 5 to 7
    they come from a pool of random rays, relabelled at random; a larger n raises :class:`LimitExceeded`.
    Where the cone holds nothing else, the zero function is drawn.
    """
    return sized(n, lambda size: rays_of(cone_of(size, monotone, normalized, symmetric)))


@cache
def rays_of(cone: Cone) -> SearchStrategy[Table]:
    if cone.n > EXTREME_LIMIT:
        raise LimitExceeded(f"extreme functions are limited to n <= {EXTREME_LIMIT}, got n = {cone.n}")
    if cone.has(Normalized) and cone.n <= int(cone.has(Symmetric)):  # only the zero function is left
        return st.just([0] * (1 << cone.n)).map(Table)
    if cone.n <= _COMPLETE_LIMIT:
        return st.sampled_from(all_rays(cone)).map(Table)
    # A ray stays extreme when elements that change nothing are added. These give the pool a way to shrink.
    small = st.sampled_from(all_rays(cone.functions.on(_COMPLETE_LIMIT)))
    padded = small.map(lambda ray: ray * (1 << cone.n - _COMPLETE_LIMIT))
    pooled = st.sampled_from(range(_POOL_SIZES[cone.n])).map(lambda seed: seeded_ray(cone, seed))
    return st.builds(_relabelled, mixture((1, padded), (5, pooled)), st.permutations(range(cone.n)))


def _relabelled(ray: Ray, labels: list[int]) -> Table:
    return Table([ray[mask] for mask in subset_sums([1 << label for label in labels]).tolist()])
