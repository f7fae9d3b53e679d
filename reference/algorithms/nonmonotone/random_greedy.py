"""Random greedy: at most k elements.

After i steps no element is in S with probability above 1 - (1 - 1/k)^i, so S ∪ OPT keeps (1 - 1/k)^i of the
optimum in expectation. By induction, S is then worth (i/k)(1 - 1/k)^(i - 1) of it.
"""

from fractions import Fraction

from submodcheck.reference import Published, SetFunction, UniformMatroid
from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.algorithms.matroids import heaviest
from submodcheck.reference.randomness import Rng
from submodcheck.reference.subsets import Subset


def random_greedy(f: SetFunction, constraint: UniformMatroid, rng: Rng) -> Subset:
    """Take one of the k largest gains at random, k times. Dummies stand in for any that are not positive."""
    k = min(require_constraint(constraint, UniformMatroid, f, "random greedy").k, f.n)
    S: Subset = frozenset()
    for _ in range(k):
        M = heaviest({e: f.marginal(e, S) for e in range(f.n) if e not in S}, constraint, k)
        if rng.random() < Fraction(len(M), k):
            S |= {rng.choice(M)}
    return S


PUBLISHED = Published(
    name="random-greedy",
    title="Random greedy",
    algorithm=random_greedy,
    constraints=("cardinality",),
    source="Buchbinder, Feldman, Naor and Schwartz (2014)",
    guarantee="1/e",
    cost="O(nk)",
    ratio="(1-1/k)^(k-1)",
    queries="n*k",
    unconfirmed="The ratio and the cost are the abstract's. The pseudocode was not seen.",
)
