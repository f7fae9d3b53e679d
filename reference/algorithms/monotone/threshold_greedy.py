"""Threshold greedy: at most k elements of a monotone function, in passes with a falling threshold.

Whatever is taken gains at least 1 - ε of the largest gain, so it closes (1 - ε)/k of the gap to the optimum.
If fewer than k are taken, the rest gain less than εd/(1 - ε) in all, and f(S) >= d. Then f(S) is at least
1 - ε of the optimum, which is no less.
"""

from fractions import Fraction

from submodcheck.reference import Published, SetFunction, UniformMatroid
from submodcheck.reference.algorithms.arguments import as_eps, require_constraint
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import Subset

EPS = Fraction(1, 5)


def threshold_greedy(f: SetFunction, constraint: UniformMatroid, *, eps: Number = EPS) -> Subset:
    """Take whatever gains at least w, as w falls by factors of 1 - ε from the largest gain d to εd/n."""
    k = require_constraint(constraint, UniformMatroid, f, "threshold greedy").k
    eps = as_eps(eps)
    S: Subset = frozenset()
    d = max((f.marginal(e, S) for e in range(f.n)), default=0)
    share = Fraction(1)  # w/d, so that the passes end when d = 0 too
    while share * f.n >= eps:
        for e in range(f.n):
            if len(S) < k and e not in S and f.marginal(e, S) >= share * d:
                S |= {e}
        share *= 1 - eps
    return S


PUBLISHED = Published(
    name="threshold-greedy",
    title="Threshold greedy",
    algorithm=threshold_greedy,
    constraints=("cardinality",),
    monotone=True,
    source="Badanidiyuru and Vondrák (2014)",
    guarantee="1 - 1/e - ε",
    cost="O((n/ε) log(n/ε))",
    ratio="1-(1-(1-eps)/k)^k",
    queries="n*(2+log(n/eps)/eps)",
    eps=str(EPS),
    departure="The first threshold is the largest gain over the empty set, so f(∅) need not be 0.",
    unconfirmed="The ratio and the cost are the abstract's. The pseudocode was not seen.",
)
