"""A user's guarantee in words."""

from submodcheck.verify.model.specification import FIXED_BY_SIZE, Specification

_CONSTRAINTS = {
    "none": "with no constraint",
    "cardinality": "choosing at most {k} element{s}",
    "exact-cardinality": "choosing exactly {k} element{s}",
    "matroid": "under a matroid of rank {k}",
    "knapsack": "under {k} knapsack{s} with positive weights",
    "matroid-knapsack": "under a matroid and {k} knapsack{s} with positive weights",
    "polytope": "over a packing polytope",
}


def heading(spec: Specification) -> tuple[str, str]:
    """A result's name and title."""
    stated = spec.stated
    name = short_name(stated.target)
    if stated.same_as is not None:
        return name, f"{name} equals {short_name(stated.same_as)} in value"
    if stated.against is not None:
        rival = short_name(stated.against)
        claim = f"{name} reaches {stated.ratio} of {rival}"
        return name, claim if stated.ratio else f"The worst case of {name} against {rival}"
    return name, f"{name} reaches {stated.ratio}" if stated.ratio else f"The worst case of {name}"


def statement(spec: Specification) -> str:
    """The claim as one sentence."""
    stated = spec.stated
    k = 1 if stated.k is None and "knapsack" in spec.kind else stated.k
    constraint = _CONSTRAINTS[spec.kind].format(k="k" if k is None else k, s="" if k == 1 else "s")
    if spec.fixed is not None and spec.kind not in FIXED_BY_SIZE:
        constraint = f"under the given {spec.kind} constraint"
    size = f" on {stated.n} elements" if stated.n else ""
    demands = []
    if stated.same_as is not None:
        demands.append(f"has the value of {short_name(stated.same_as)}, up to ties")
    elif stated.ratio is not None:
        whole = "the optimum" if stated.against is None else f"the value of {short_name(stated.against)}"
        demands.append(f"reaches {stated.ratio} of {whole}")
    elif stated.against is not None:
        demands.append(f"reaches the share below of the value of {short_name(stated.against)}")
    if stated.queries is not None:
        demands.append(f"makes at most {stated.queries} queries")
    eps = f", where eps = {stated.eps}" if stated.eps else ""
    sentence = f"For every {spec.functions}{size}, {constraint}, {short_name(stated.target)} "
    return (
        sentence
        + " and ".join(demands or ["returns a feasible set, and its worst ratio is the one below"])
        + eps
        + "."
    ).replace("$", r"\$")


def short_name(target: str) -> str:
    return target.rpartition(":")[2]
