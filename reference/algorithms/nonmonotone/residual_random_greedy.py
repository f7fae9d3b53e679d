"""Residual random greedy: a matroid of rank k.

Exchange each element taken for one of the optimum. With m places left, a step closes 1/m of the gap from S to
S with the rest of the optimum, and costs that union at most 2/m of its value. So after i steps S is worth
i(k - i)/(k(k - 1)) of the optimum in expectation. That passes 1/4 half way, and f(S) never falls.
"""

from fractions import Fraction

from submodcheck.reference import Matroid, Published, SetFunction
from submodcheck.reference.algorithms.matroids import heaviest, require_matroid
from submodcheck.reference.randomness import Rng
from submodcheck.reference.subsets import Subset


def residual_random_greedy(f: SetFunction, constraint: Matroid, rng: Rng) -> Subset:
    """Complete S to the base of the largest gains, and take one of its new elements at random, k times.

    A dummy gains nothing and can fill any place in a base. Taking one uses that place up.
    """
    matroid = require_matroid(constraint, f, "residual random greedy")
    S: Subset = frozenset()
    for places in range(matroid.rank(range(f.n)), 0, -1):
        M = heaviest({e: f.marginal(e, S) for e in range(f.n) if e not in S}, matroid, places, given=S)
        if rng.random() < Fraction(len(M), places):
            S |= {rng.choice(M)}
    return S


PUBLISHED = Published(
    name="residual-random-greedy",
    title="Residual random greedy",
    algorithm=residual_random_greedy,
    constraints=("matroid", "cardinality", "none"),
    source="Buchbinder, Feldman, Naor and Schwartz (2014)",
    guarantee="1/4",
    cost="O(nk)",
    ratio="1/4",
    queries="n*k",
    unconfirmed="The ratio and the steps are as later work reports them. The paper's own statement, its cost "
    "and its treatment of dummies were not seen.",
)
