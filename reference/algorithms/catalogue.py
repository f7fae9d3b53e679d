"""The published algorithms. A file under ``algorithms/`` joins them by defining a :class:`Published`."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from types import MappingProxyType
from typing import Any

from submodcheck.reference import algorithms

EXACT_GAINS = (
    "Expected gains are exact, not sampled. Past n = 20 that takes a function with a closed form; any other "
    "is sampled, and the ratio is then not assured."
)
"""The departure of every algorithm that reads the multilinear extension."""


@dataclass(frozen=True, kw_only=True)
class Published:
    """An algorithm from the literature, what its source states, and what is claimed of this code.

    ``name`` is its TARGET. ``algorithm`` takes (f, constraint) or (f, constraint, rng). It accepts each kind
    in ``constraints``, and is measured under the first.

    ``guarantee`` and ``cost`` are the ratio and the queries as ``source`` states them, in plain text.
    ``ratio`` and ``queries`` are formulas in n, k and ``eps`` that hold of this code at every size; there is
    no ``queries`` where no bound is known. ``departure`` says how the code differs from the source, and
    ``unconfirmed`` what could not be checked against it.
    """

    name: str
    title: str
    algorithm: Callable[..., Any]
    constraints: tuple[str, ...]
    monotone: bool = False
    source: str
    guarantee: str
    cost: str
    ratio: str
    queries: str | None = None
    eps: str | None = None
    departure: str = ""
    unconfirmed: str = ""


@cache
def published() -> Mapping[str, Published]:
    """Every published algorithm that is built in, by name.

    >>> published()["double-greedy"].ratio
    '1/3'
    """
    found: dict[str, Published] = {}
    for module in pkgutil.walk_packages(algorithms.__path__, f"{algorithms.__name__}."):
        for value in vars(importlib.import_module(module.name)).values():
            if isinstance(value, Published) and found.setdefault(value.name, value) is not value:
                raise RuntimeError(f"two algorithms are called {value.name}")
    return MappingProxyType(dict(sorted(found.items())))
