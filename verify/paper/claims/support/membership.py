"""A polytope's inequalities written out, apart from the reference's own membership test and oracle."""

from collections.abc import Iterator
from fractions import Fraction

from submodcheck.reference import PackingPolytope, Vector
from submodcheck.reference.lp.packing import Row, maximize_packing
from submodcheck.reference.subsets import all_subsets
from submodcheck.verify.paper.checking.inequality import Inequality


def named_rows(P: PackingPolytope) -> dict[str, Row]:
    """Every knapsack and rank inequality of P."""
    rows = {f"knapsack {j}": row for j, row in enumerate(P.rows)}
    for S in all_subsets(P.n):
        if (rank := P.matroid.rank(S)) < len(S):
            rows[f"the rank of {sorted(S)}"] = Vector.indicator(S, P.n), rank
    return rows


def lies_in(P: PackingPolytope, points: dict[str, Vector]) -> Iterator[Inequality]:
    """Every inequality of P, at each of the named points."""
    rows = named_rows(P)
    for name, x in points.items():
        for i in x.support():
            yield Inequality(x[i], "<=", P.upper[i], {name: x, "limit": f"the upper bound of {i}"})
            yield Inequality(x[i], ">=", 0, {name: x, "limit": f"the lower bound of {i}"})
        for limit, (row, most) in rows.items():
            yield Inequality(row @ x, "<=", most, {name: x, "limit": limit}, telling=bool(x.support()))


def best_value(P: PackingPolytope, direction: Vector) -> Fraction:
    """The maximum of ``direction`` over P, certified by LP duality."""
    return maximize_packing(direction, list(named_rows(P).values()), P.upper).value
