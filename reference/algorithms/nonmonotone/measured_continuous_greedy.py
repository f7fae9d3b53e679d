"""Measured continuous greedy with pipage rounding: a matroid of rank k.

A step adds each element of I with probability δ. Given the first that is added, in a random order, the others
cost at most δ of the value. So F becomes at least (1 - kδ²)F + δ(1 - kδ)W, where W is the weight of I. After
t steps no coordinate is above 1 - (1 - δ)^t, so W >= (1 - δ)^t OPT - F. By induction F ends at no less than
(1 - kδ)(1 - δ)^(1/δ - 1) OPT, and kδ <= ε. Rounding loses nothing in expectation.
"""

import math
from fractions import Fraction

from submodcheck.reference import Matroid, Published, SetFunction, Vector, multilinear, pipage_round
from submodcheck.reference.algorithms.arguments import as_eps
from submodcheck.reference.algorithms.catalogue import EXACT_GAINS
from submodcheck.reference.algorithms.matroids import heaviest, require_matroid
from submodcheck.reference.randomness import Rng
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import Subset

EPS = Fraction(1, 5)


def measured_continuous_greedy(f: SetFunction, constraint: Matroid, rng: Rng, *, eps: Number = EPS) -> Subset:
    """Continuous greedy in which a coordinate rises by δ of what it lacks, not by δ. Then round."""
    matroid = require_matroid(constraint, f, "measured continuous greedy")
    F, k = multilinear(f), matroid.rank(range(f.n))
    steps = math.ceil(k / as_eps(eps))
    y = Vector.zeros(f.n)
    for _ in range(steps):
        gains = {e: (1 - y[e]) * slope for e, slope in enumerate(F.gradient(y))}
        y = y.replace({e: y[e] + Fraction(1, steps) * (1 - y[e]) for e in heaviest(gains, matroid, k)})
    return pipage_round(y, matroid, rng)


PUBLISHED = Published(
    name="measured-continuous-greedy",
    title="Measured continuous greedy with pipage rounding",
    algorithm=measured_continuous_greedy,
    constraints=("matroid", "cardinality", "none"),
    source="Feldman, Naor and Schwartz (2011)",
    guarantee="1/e - o(1)",
    cost="polynomial",
    ratio="(1-eps)/e",
    queries="2^n*ceil(k/eps)",
    eps=str(EPS),
    departure="It is built for matroids, not for every down-closed polytope, and takes k/ε steps. "
    + EXACT_GAINS,
    unconfirmed="The ratio is as later work reports it; the paper itself was not seen.",
)
