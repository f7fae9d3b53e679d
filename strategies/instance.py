"""The strategy for whole instances."""

from functools import cache
from typing import NamedTuple

from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from submodcheck.reference import Constraint, SetFunction
from submodcheck.strategies.basics import Size
from submodcheck.strategies.constraint import constraints
from submodcheck.strategies.functions import submodular_functions


class Instance(NamedTuple):
    """A function and a constraint on one ground set."""

    f: SetFunction
    constraint: Constraint


def instances(
    kind: str,
    *,
    n: Size = None,
    k: Size = None,
    monotone: bool = False,
    normalized: bool = False,
    symmetric: bool = False,
    floats: bool = False,
) -> SearchStrategy[Instance]:
    """A function from :func:`submodular_functions` with a constraint from :func:`constraints`."""
    limits = constraints(kind, n=n, k=k)

    @cache
    def functions(size: Size) -> SearchStrategy[SetFunction]:
        return submodular_functions(
            n=size, monotone=monotone, normalized=normalized, symmetric=symmetric, floats=floats
        )

    @st.composite
    def instance(draw: DrawFn) -> Instance:
        constraint = draw(limits)
        return Instance(draw(functions(constraint.n)), constraint)

    functions(None)  # refuses contradictory options before anything is drawn
    return instance()
