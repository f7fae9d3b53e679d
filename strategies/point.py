"""The strategy for points of a polytope."""

from fractions import Fraction
from functools import cache
from itertools import count

from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from submodcheck.reference import Constraint, PackingPolytope, Vector, polytope_of
from submodcheck.strategies.basics import rows

_PLACES = st.sampled_from(
    ["interior"] * 3 + ["grid"] * 5 + ["face"] * 6 + ["vertex"] * 3 + ["between vertices"] * 3 + ["origin"]
)
_DENOMINATORS = st.sampled_from([2, 3, 4, 4, 5, 6])


def points(constraint: Constraint) -> SearchStrategy[Vector]:
    """Exact points of the constraint's polytope: vertices, points on faces, interior points and the origin.

    Denominators are small where the constraint's own numbers allow. For the cube, pass ``FreeMatroid(n)``.
    """
    return _points(polytope_of(constraint))


@st.composite
def _points(draw: DrawFn, P: PackingPolytope) -> Vector:
    place = draw(_PLACES)
    if place == "origin":
        return Vector.zeros(P.n)
    if place == "vertex":
        return P.maximize(draw(_directions(P.n)))
    q = draw(_DENOMINATORS)
    if place == "between vertices":
        one, other = (P.maximize(draw(_directions(P.n))) for _ in range(2))
        return Fraction(1, q) * (one + (q - 1) * other)
    if place == "interior":
        x = Vector(Fraction(draw(_numerators(q)) % q or 1, q) * most for most in P.reach())
        margin = Fraction(q + 1, q)
        return next(y for t in count(1) if P.contains((y := x * Fraction(1, t)) * margin))
    x = Vector.zeros(P.n)
    order = draw(st.permutations(range(P.n)))
    for e in order:
        x = x.replace({e: Fraction(min(draw(_numerators(q)), _room(P, x, e) * q // 1), q)})
    if place == "face" and order:
        for e in order[: draw(st.integers(1, (P.n + 1) // 2))]:
            x = x.replace({e: x[e] + _room(P, x, e)})
    return x


@cache
def _directions(n: int) -> SearchStrategy[list[int]]:
    return rows(st.integers(0, 4), n)


@cache
def _numerators(q: int) -> SearchStrategy[int]:
    """Mostly between 0 and q. Every q has as many options, so that q can shrink without upsetting them."""
    return st.sampled_from([1 + i * (q - 1) // 12 for i in range(12)] + [0, q])


def _room(P: PackingPolytope, x: Vector, e: int) -> Fraction:
    """How far coordinate ``e`` of ``x`` can rise in P."""
    in_rows = [(most - row @ x) / row[e] for row, most in P.rows if row[e]]
    return min(P.upper[e] - x[e], P.matroid._headroom(x, e)[0], *in_rows)
