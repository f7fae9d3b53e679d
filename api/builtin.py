"""The algorithms that a TARGET can name without a file. It imports none of them."""

from typing import NamedTuple


class Builtin(NamedTuple):
    """Where the code is, as ``package.module:name``, and the kinds of constraint that it takes."""

    home: str
    constraints: tuple[str, ...]


_PACKING = ("none", "cardinality", "matroid", "knapsack", "matroid-knapsack", "polytope")

BUILTINS = {
    "theorem1": Builtin("submodcheck.reference:theorem1", ("exact-cardinality",)),
    "algorithm1": Builtin("submodcheck.reference:algorithm1", ("knapsack",)),
    "algorithm2": Builtin("submodcheck.reference:algorithm2", _PACKING),
    "theorem4": Builtin("submodcheck.reference:theorem4", _PACKING),
    "smooth-local-search": Builtin("submodcheck.reference:smooth_local_search", ("none",)),
}
