"""Randomised double greedy: no constraint.

Its probabilities depend on f, so ``fuzz`` finds its exact expectation but ``prove`` cannot follow it.
"""

from fractions import Fraction

from submodcheck.reference import FreeMatroid, Published, SetFunction
from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.randomness import Rng
from submodcheck.reference.subsets import Subset


def randomised_double_greedy(f: SetFunction, constraint: FreeMatroid, rng: Rng) -> Subset:
    """Grow X from nothing and shrink Y from everything, choosing each move in proportion to its gain."""
    require_constraint(constraint, FreeMatroid, f, "randomised double greedy")
    X: Subset = frozenset()
    Y = frozenset(range(f.n))
    for e in range(f.n):
        a, b = f.marginal(e, X), -f.marginal(e, Y - {e})
        # The Fraction keeps a quotient of ints exact.
        if b <= 0 or (a > 0 and rng.random() < Fraction(1) * a / (a + b)):
            X |= {e}
        else:
            Y -= {e}
    return X


PUBLISHED = Published(
    name="randomised-double-greedy",
    title="Randomised double greedy",
    algorithm=randomised_double_greedy,
    constraints=("none",),
    source="Buchbinder, Feldman, Naor and Schwartz (2012)",
    guarantee="1/2",
    cost="O(n)",
    ratio="1/2",
    queries="2*n",
    unconfirmed="The ratio and the cost are the abstract's. The pseudocode was not seen.",
)
