"""Gupta et al. for at most k elements: greedy, greedy on the rest, and the best part of the first set.

Let C be optimal. The greedy sets have 2f(S1) >= f(S1 ∪ C) and 2f(S2) >= f(S2 ∪ (C - S1)). By Lemma 1 of
Fadaei et al., those right sides and f(S1 ∩ C) add up to f(C) or more. Double greedy inside S1 finds a T with
3f(T) >= f(S1 ∩ C) + f(S1), since the gains that pay for its losses start from f(S1) and f(∅). So f(S1) +
2f(S2) + 3f(T) >= f(C), and the best of the three has f(C)/6.
"""

from submodcheck.reference import FreeMatroid, Published, Restriction, SetFunction, UniformMatroid
from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.algorithms.nonmonotone.double_greedy import double_greedy
from submodcheck.reference.algorithms.theorem1 import greedy_exactly
from submodcheck.reference.subsets import Subset

DOUBLE_GREEDY = (
    "The unconstrained step is deterministic double greedy, which is later than the source. A black box with "
    "ratio 1/α would give 1/(4 + α), so 0.154 with the 2/5 of smooth local search; double greedy gives 1/6."
)
"""The departure that both algorithms of Gupta et al. share."""


def gupta(f: SetFunction, constraint: UniformMatroid) -> Subset:
    """A set of at most k elements."""
    return max(gupta_candidates(f, constraint), key=f)


def gupta_candidates(f: SetFunction, constraint: UniformMatroid) -> tuple[Subset, Subset, Subset]:
    """S1, its part T, and S2."""
    k = require_constraint(constraint, UniformMatroid, f, "the algorithm of Gupta et al.").k
    X = frozenset(range(f.n))
    S1 = greedy_exactly(f, min(k, len(X)), X)
    T = unconstrained(f, S1)
    S2 = greedy_exactly(f, min(k, len(X - S1)), X - S1)
    return S1, T, S2


def unconstrained(f: SetFunction, S: Subset) -> Subset:
    """A part T of ``S`` with 3 f(T) >= f(C) + f(S) + f(∅) for every part C."""
    inside = Restriction(f, S)
    return inside.lift(double_greedy(inside, FreeMatroid(inside.n)))


PUBLISHED = Published(
    name="gupta",
    title="Greedy twice, and an unconstrained search",
    algorithm=gupta,
    constraints=("cardinality",),
    source="Gupta, Roth, Schoenebeck and Talwar (2010)",
    guarantee="0.17, as Table 1 of Fadaei et al. gives it",
    cost="polynomial",
    ratio="1/6",
    queries="2*n*k+4*k+3",
    departure=f"At most k elements, though that table lists it under exactly k. {DOUBLE_GREEDY}",
    unconfirmed="The source's abstract confirms repeated greedy in polynomial time for independence systems, "
    "but gives no figure and no result for exactly k. Its theorem and pseudocode were not seen. The steps "
    "are reconstructed from the two lemmas that Fadaei et al. cite, and the ratio is derived anew.",
)
