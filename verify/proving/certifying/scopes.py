"""The constraints that a proof must cover, and how to say so."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

from submodcheck import reference as ref
from submodcheck.reference.subsets import mask_of, subset_of
from submodcheck.verify.model.encoding import decode
from submodcheck.verify.model.specification import FIXED_BY_SIZE, Specification
from submodcheck.verify.proving.certifying.writing import Json, rational

PROOF_LIMIT = 10
"""The largest n. The cone has 2^n dimensions, and an LP over it takes seconds at this size."""

ALL_MATROIDS_LIMIT = 5
"""There are 406 labelled matroids on five elements, and 3,807 on six."""


class Scope(NamedTuple):
    """What one certificate covers."""

    stored: Json
    constraints: list[ref.Constraint]


def scopes(spec: Specification) -> list[Scope]:
    """One for each k. Raises InvalidInput if the constraints are not a finite list, or n is too large."""
    n, k, kind = spec.stated.n, spec.stated.k, spec.kind
    if spec.fixed is None and kind not in (*FIXED_BY_SIZE, "matroid"):
        raise ref.InvalidInput(
            f"a proof covers one given {kind} constraint, since there are infinitely many; pass the object "
            "to submodcheck.prove in Python, or use fuzz, which searches the weights"
        )
    if n is None:
        raise ref.InvalidInput("a proof is for one size; give n")
    if n > PROOF_LIMIT:
        raise ref.LimitExceeded(f"proofs are limited to n <= {PROOF_LIMIT}, got n = {n}")
    if spec.fixed is not None and kind not in FIXED_BY_SIZE:
        return [Scope({"kind": "given", "k": None}, [spec.fixed])]
    if kind == "none":
        return [Scope({"kind": kind, "k": None}, [ref.FreeMatroid(n)])]
    if kind == "matroid" and n > ALL_MATROIDS_LIMIT:
        raise ref.LimitExceeded(
            f"a proof for all matroids is limited to n <= {ALL_MATROIDS_LIMIT}, got n = {n}; pass one "
            f"matroid in Python"
        )
    return [
        Scope(
            {"kind": kind, "k": each},
            list(_all_matroids(n, each)) if kind == "matroid" else [_sized(kind, n, each)],
        )
        for each in (range(1, n + 1) if k is None else [k])
    ]


def _sized(kind: str, n: int, k: int) -> ref.Constraint:
    return ref.Cardinality(n, k) if kind == "cardinality" else ref.ExactCardinality(n, k)


def _matroid(n: int, bases: Any) -> ref.Matroid:
    matroid: ref.Matroid = decode({"type": "matroid", "n": n, "bases": bases})
    return matroid


def _all_matroids(n: int, rank: int) -> Iterator[ref.Constraint]:
    sets = [frozenset(S) for S in combinations(range(n), rank)]
    for chosen in range(1, 1 << len(sets)):
        bases = [S for i, S in enumerate(sets) if chosen >> i & 1]
        if all(any(A - {a} | {b} in bases for b in B - A) for A in bases for B in bases for a in A - B):
            yield _matroid(n, bases)


def stored_constraint(constraint: ref.Constraint, kind: str) -> Json:
    """A case's ``constraint``, in a scope of this ``kind``."""
    if kind in FIXED_BY_SIZE or isinstance(constraint, ref.ExactCardinality):
        return {
            "exactly" if kind == "exact-cardinality" else "at_most": getattr(constraint, "k", constraint.n)
        }
    P = ref.polytope_of(constraint)
    whole = [e for e in range(P.n) if P.upper[e] == 1]
    bases = [mask_of(S) for S in combinations(whole, P.matroid.rank(whole)) if P.matroid.is_feasible(S)]
    weights = [[rational(weight) for weight in row] for row in P.weights]
    return {"bases": bases, "weights": weights, "capacities": [rational(most) for most in P.capacities]}


def rebuilt_constraint(stored: Json, kind: str, n: int) -> ref.Constraint:
    """The inverse of :func:`stored_constraint`, for any scope but a given constraint's."""
    if kind == "matroid":
        return _matroid(n, map(subset_of, stored["bases"]))
    return ref.FreeMatroid(n) if kind == "none" else _sized(kind, n, *stored.values())


def scope_text(spec: Specification) -> str:
    """Exactly what a proof of ``spec`` covers."""
    n, k = spec.stated.n, spec.stated.k
    if spec.kind == "none":
        constraint = "no constraint"
    elif spec.kind in FIXED_BY_SIZE:
        constraint = f"k = {k}" if k is not None else f"every k from 1 to {n}"
    elif spec.fixed is not None:
        constraint = f"one given {spec.kind} constraint"
    else:
        constraint = "every matroid" + (" of positive rank" if k is None else f" of rank {k}")
    return f"n = {n} only, {constraint}: every {spec.functions}"
