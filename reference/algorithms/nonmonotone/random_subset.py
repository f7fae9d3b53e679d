"""A uniformly random set: no constraint. Its ratio is tight, on a single directed edge."""

from fractions import Fraction

from submodcheck.reference import FreeMatroid, Published, SetFunction
from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.randomness import Rng
from submodcheck.reference.subsets import Subset


def random_subset(f: SetFunction, constraint: FreeMatroid, rng: Rng) -> Subset:
    """Toss a fair coin for each element."""
    require_constraint(constraint, FreeMatroid, f, "a random subset")
    return frozenset(e for e in range(f.n) if rng.random() < Fraction(1, 2))


PUBLISHED = Published(
    name="random-subset",
    title="Random subset",
    algorithm=random_subset,
    constraints=("none",),
    source="Feige, Mirrokni and Vondrák (2007)",
    guarantee="1/4",
    cost="0",
    ratio="1/4",
    queries="0",
)
