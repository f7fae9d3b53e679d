"""Lazy greedy: greedy's own set, ties included, usually from far fewer queries."""

from submodcheck.reference import Published, SetFunction, UniformMatroid
from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.subsets import Subset


def lazy_greedy(f: SetFunction, constraint: UniformMatroid) -> Subset:
    """Gains only fall, so an old gain is a bound. Renew the largest bound until it is up to date."""
    k = require_constraint(constraint, UniformMatroid, f, "lazy greedy").k
    S: Subset = frozenset()
    bound = {e: f.marginal(e, S) for e in range(f.n) if k}
    renewed = set(bound)
    while len(S) < min(k, f.n):
        e = max(bound, key=bound.__getitem__)
        if e in renewed:
            S |= {e}
            del bound[e]
            renewed.clear()
        else:
            bound[e] = f.marginal(e, S)
            renewed.add(e)
    return S


PUBLISHED = Published(
    name="lazy-greedy",
    title="Lazy greedy",
    algorithm=lazy_greedy,
    constraints=("cardinality",),
    monotone=True,
    source="Minoux (1978)",
    guarantee="1 - 1/e",
    cost="O(nk)",
    ratio="1-(1-1/k)^k",
    queries="n*k",
    unconfirmed="The method is as later work describes it; the paper itself was not seen.",
)
