"""Continuous greedy with pipage rounding: a monotone function over a matroid of rank k.

A step is worth at least as much as adding each element of I with probability δ. The first that is added, in a
random order, is any given one with probability at least δ(1 - kδ/2) >= δ(1 - ε), and the others do no harm.
The weights of I sum to at least OPT - F(y). So each of the 1/δ steps closes δ(1 - ε) of the gap, and rounding
loses nothing in expectation.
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

EPS = Fraction(1, 10)


def rounded_continuous_greedy(f: SetFunction, constraint: Matroid, rng: Rng, *, eps: Number = EPS) -> Subset:
    """Move y by δ towards the independent set of the largest expected gains, for unit time. Then round it."""
    matroid = require_matroid(constraint, f, "continuous greedy")
    F, k = multilinear(f), matroid.rank(range(f.n))
    steps = math.ceil(k / (2 * as_eps(eps)))
    y = Vector.zeros(f.n)
    for _ in range(steps):
        gains = {e: (1 - y[e]) * slope for e, slope in enumerate(F.gradient(y))}
        y = y.replace({e: y[e] + Fraction(1, steps) for e in heaviest(gains, matroid, k)})
    return pipage_round(y, matroid, rng)


PUBLISHED = Published(
    name="continuous-greedy",
    title="Continuous greedy with pipage rounding",
    algorithm=rounded_continuous_greedy,
    constraints=("matroid", "cardinality", "none"),
    monotone=True,
    source="Calinescu, Chekuri, Pál and Vondrák (2011)",
    guarantee="1 - 1/e",
    cost="polynomial",
    ratio="1-exp(eps-1)",
    queries="2^n*ceil(k/(2*eps))",
    eps=str(EPS),
    departure=f"It takes k/2ε steps, which costs up to ε in the ratio. {EXACT_GAINS}",
    unconfirmed="The paper's number of steps and of samples was not seen.",
)
