"""Deterministic double greedy: no constraint. Its ratio is tight."""

from submodcheck.reference import FreeMatroid, Published, SetFunction
from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.subsets import Subset


def double_greedy(f: SetFunction, constraint: FreeMatroid) -> Subset:
    """Grow X from nothing and shrink Y from everything, settling each element by which move gains more."""
    require_constraint(constraint, FreeMatroid, f, "double greedy")
    X: Subset = frozenset()
    Y = frozenset(range(f.n))
    for e in range(f.n):
        if f(X | {e}) - f(X) >= f(Y - {e}) - f(Y):
            X |= {e}
        else:
            Y -= {e}
    return X


PUBLISHED = Published(
    name="double-greedy",
    title="Deterministic double greedy",
    algorithm=double_greedy,
    constraints=("none",),
    source="Buchbinder, Feldman, Naor and Schwartz (2012)",
    guarantee="1/3",
    cost="O(n)",
    ratio="1/3",
    queries="4*n",
    unconfirmed="The paper's statement of this ratio was not seen; its abstract has only the 1/2.",
)
