"""Smooth local search: no constraint. Its ratio is tight.

The search itself is FMV_Y's, with one copy of each element. It visits no set twice, and reads the multilinear
extension at most n + 2 times at each.
"""

from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.algorithms.catalogue import EXACT_GAINS, Published
from submodcheck.reference.algorithms.fmv_y import fmv_y
from submodcheck.reference.constraints.laminar import FreeMatroid
from submodcheck.reference.functions.base import SetFunction
from submodcheck.reference.functions.extension import multilinear
from submodcheck.reference.randomness import Rng
from submodcheck.reference.subsets import Subset
from submodcheck.reference.vectors import Vector


def smooth_local_search(f: SetFunction, constraint: FreeMatroid, rng: Rng) -> Subset:
    """Find a set A around which a biased sample is locally best. Return a sample, or the complement of A."""
    require_constraint(constraint, FreeMatroid, f, "smooth local search")
    return fmv_y(multilinear(f), Vector.ones(f.n), rng, delta=1).support()


PUBLISHED = Published(
    name="smooth-local-search",
    title="Smooth local search",
    algorithm=smooth_local_search,
    constraints=("none",),
    source="Feige, Mirrokni and Vondrák (2007)",
    guarantee="2/5",
    cost="polynomial",
    ratio="2/5",
    queries="(n+2)*4^n",
    departure=f"It takes any gain, however small, so it has no polynomial bound. {EXACT_GAINS}",
    unconfirmed="Only the abstract was seen, which gives neither the error term nor the cost.",
)
