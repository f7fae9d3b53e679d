"""The exact optimum, by visiting every set."""

from dataclasses import dataclass

import numpy as np

from submodcheck.reference import Constraint, InvalidInput, SetFunction
from submodcheck.reference.algorithms.arguments import require_same_ground_set
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import Subset, require_small, subset_of


@dataclass(frozen=True)
class Optimum:
    """A best feasible set, and its value."""

    elements: Subset
    value: Number


def optimum(f: SetFunction, constraint: Constraint) -> Optimum:
    """The best feasible set; among equals, the one with the least mask.

    Raises :class:`LimitExceeded` at once past n = 26, or past n = 20 where sets must be visited one by one.
    """
    require_same_ground_set(f, constraint)
    require_small(f.n, min(f._table_limit, constraint._table_limit), "the exhaustive optimum")
    feasible = constraint.feasible_table()
    if not feasible.any():
        raise InvalidInput(f"no set is feasible for {constraint!r}")
    values = f.table().numerators
    if 4 * np.count_nonzero(feasible) <= len(feasible):  # quicker, and the indices take little memory
        masks = np.flatnonzero(feasible)
        mask = masks[np.argmax(values[masks])]
    else:
        best = values.max(where=feasible, initial=values[np.argmax(feasible)])
        mask = np.argmax((values == best) & feasible)
    elements = subset_of(int(mask))
    return Optimum(elements, f(elements))
