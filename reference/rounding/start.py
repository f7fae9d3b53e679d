"""What both roundings ask of their input."""

from collections.abc import Iterable

from submodcheck.reference.constraints.matroid import Matroid
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import Number, require_type
from submodcheck.reference.vectors import Vector, as_point


def as_matroid_point(x: Iterable[Number], matroid: Matroid) -> Vector:
    """``x`` as a point of the matroid's polytope."""
    require_type(matroid, Matroid, "matroid")
    point = as_point(x, matroid.n)
    if limit := matroid._violated_limit(point):
        members, most = limit
        raise InvalidInput(
            f"the point is outside the matroid polytope: it puts {point.total(members)} on "
            f"{sorted(members)}, where at most {most} fits"
        )
    return point
