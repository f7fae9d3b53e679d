"""submodlib's optimisers. Needs the extra ``submodlib``."""

import functools
from collections.abc import Callable
from types import ModuleType
from typing import Any

from submodcheck.adapters.budgets import ONE_BUDGET, budget_and_costs, is_one_budget
from submodcheck.adapters.declaring import Function, accepts
from submodcheck.adapters.extras import library

__all__ = ["lazier", "lazy", "naive", "set_cover", "stochastic"]

_FACILITIES = 'FacilityLocationFunction(n={n}, mode="dense", sijs=similarity, separate_rep=False)'
_COVER = "SetCoverFunction({n}, covers, len(weights), weights)"


def _module() -> ModuleType:
    return library("submodlib", "submodlib")


def _options(optimizer: str, constraint: Any) -> dict[str, Any]:
    budget, costs = budget_and_costs(constraint, constraint.n - 1)
    scaled = {} if costs is None else {"costs": costs, "costSensitiveGreedy": True}
    return {"budget": budget, "optimizer": optimizer, **scaled, "show_progress": False}


def _maximize(objective: Any, optimizer: str, constraint: Any) -> list[int]:
    return [element for element, _ in objective.maximize(**_options(optimizer, constraint))]


def _facilities(similarity: Any) -> Any:
    return _module().FacilityLocationFunction(
        n=len(similarity), mode="dense", sijs=similarity, separate_rep=False
    )


def _snippet(objective: str, optimizer: str, constraint: Any) -> str:
    options = "".join(f"    {name}={value!r},\n" for name, value in _options(optimizer, constraint).items())
    return (
        f"from submodlib import {objective.partition('(')[0]}\n"
        f"f = {objective.format(n=constraint.n)}\n"
        f"chosen = f.maximize(\n{options})\nprint([element for element, gain in chosen])"
    ).replace("'", '"')


def _adapter(optimizer: str, family: str = "facility-location") -> Callable[[Function], Function]:
    return accepts(
        family,
        constraints=("cardinality", "knapsack"),
        requires={
            "cardinality": ("1 ≤ k < n", lambda c: 1 <= c.k < c.n),
            "knapsack": (f"n ≥ 2 and {ONE_BUDGET}", lambda c: c.n >= 2 and is_one_budget(c)),
        },
        prepare=_module,
        isolated=True,
        snippet=functools.partial(_snippet, _COVER if family == "coverage" else _FACILITIES, optimizer),
        package="submodlib-py",
    )


@_adapter("NaiveGreedy")
def naive(similarity: Any, constraint: Any) -> list[int]:
    """Greedy on facility location. Under a knapsack, each adapter here asks for gains divided by costs."""
    return _maximize(_facilities(similarity), "NaiveGreedy", constraint)


@_adapter("LazyGreedy")
def lazy(similarity: Any, constraint: Any) -> list[int]:
    """Greedy with a priority queue of stale gains."""
    return _maximize(_facilities(similarity), "LazyGreedy", constraint)


@_adapter("StochasticGreedy")
def stochastic(similarity: Any, constraint: Any) -> list[int]:
    """Greedy on a sample at each step. The library fixes its own seed, so this is one deterministic run."""
    return _maximize(_facilities(similarity), "StochasticGreedy", constraint)


@_adapter("LazierThanLazyGreedy")
def lazier(similarity: Any, constraint: Any) -> list[int]:
    """:func:`stochastic`, with stale gains."""
    return _maximize(_facilities(similarity), "LazierThanLazyGreedy", constraint)


@_adapter("NaiveGreedy", "coverage")
def set_cover(sets: Any, constraint: Any) -> list[int]:
    """Greedy on weighted set cover."""
    covers, weights = sets
    objective = _module().SetCoverFunction(len(covers), covers, len(weights), weights)
    return _maximize(objective, "NaiveGreedy", constraint)
