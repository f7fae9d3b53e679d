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

ADAPTERS = {
    "apricot-naive": "submodcheck.adapters.apricot:naive",
    "apricot-lazy": "submodcheck.adapters.apricot:lazy",
    "submodlib-naive": "submodcheck.adapters.submodlib:naive",
    "submodlib-lazy": "submodcheck.adapters.submodlib:lazy",
    "submodlib-stochastic": "submodcheck.adapters.submodlib:stochastic",
    "submodlib-lazier": "submodcheck.adapters.submodlib:lazier",
    "submodlib-set-cover": "submodcheck.adapters.submodlib:set_cover",
    "networkx-one-exchange": "submodcheck.adapters.networkx:one_exchange",
    "networkx-randomized-partitioning": "submodcheck.adapters.networkx:randomized_partitioning",
}
"""Other libraries' algorithms. Each declares for itself the data and the constraints that it takes."""
