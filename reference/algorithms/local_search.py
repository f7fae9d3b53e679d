"""Add-or-drop local search, or its complement: no constraint.

Guarantee: 1/3 of the optimum for every non-negative submodular f, which is tight. n queries a move; with
exact comparisons, as here, the number of moves has no polynomial bound.
Source: Feige, Mirrokni and Vondrák (2007).
"""

from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.constraints.laminar import FreeMatroid
from submodcheck.reference.functions.base import SetFunction
from submodcheck.reference.subsets import Subset


def local_search(f: SetFunction, constraint: FreeMatroid) -> Subset:
    """From the empty set, add or drop one element while f rises. Return the better of S and the rest."""
    require_constraint(constraint, FreeMatroid, f, "local search")
    S: Subset = frozenset()
    while (better := next((S ^ {e} for e in range(f.n) if f(S ^ {e}) > f(S)), None)) is not None:
        S = better
    return max(S, frozenset(range(f.n)) - S, key=f)
