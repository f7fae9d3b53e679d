"""Stochastic greedy: at most k elements of a monotone function, each the best of a random sample.

If m elements of the optimum are left, a sample holds one with probability at least 1 - ε^(m/k) >= (1 - ε)m/k.
So a step closes (1 - ε)/k of the gap to the optimum, in expectation.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from submodcheck.reference import Published, SetFunction, UniformMatroid
from submodcheck.reference.algorithms.arguments import as_eps, require_constraint
from submodcheck.reference.randomness import Rng
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import Subset

EPS = Fraction(1, 5)


def stochastic_greedy(f: SetFunction, constraint: UniformMatroid, rng: Rng, *, eps: Number = EPS) -> Subset:
    """Sample (n/k) log(1/ε) of the remaining elements and take the one of the largest gain, k times."""
    k = require_constraint(constraint, UniformMatroid, f, "stochastic greedy").k
    size = math.ceil(f.n / max(k, 1) * math.log(1 / as_eps(eps)))
    S: Subset = frozenset()
    for _ in range(min(k, f.n)):
        R = _unordered_sample([e for e in range(f.n) if e not in S], size, rng)
        S = max((S | {e} for e in R), key=f)
    return S


def _unordered_sample(pool: Sequence[int], size: int, rng: Rng) -> list[int]:
    """``size`` of the pool, or all of it. ``rng.sample`` would have size! times the outcomes to enumerate."""
    sample: list[int] = []
    for seen, e in enumerate(pool):
        if rng.random() < Fraction(size - len(sample), len(pool) - seen):
            sample.append(e)
    return sample


PUBLISHED = Published(
    name="stochastic-greedy",
    title="Stochastic greedy",
    algorithm=stochastic_greedy,
    constraints=("cardinality",),
    monotone=True,
    source="Mirzasoleiman, Badanidiyuru, Karbasi, Vondrák and Krause (2015), Theorem 1",
    guarantee="1 - 1/e - ε",
    cost="O(n log(1/ε))",
    ratio="1-(1-(1-eps)/k)^k",
    queries="k*ceil(n/k*log(1/eps))",
    eps=str(EPS),
    departure="The sample is drawn without repetition, and its size is rounded up.",
)
