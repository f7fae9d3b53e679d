"""The continuous greedy process, in the time steps of §4.4.

Guarantee: F(y(1)) >= (1 - 1/e)(F(x ∨ y(1)) - max_t F(y(1) - y(t))) for every x in the polytope, less an error
proportional to the step. Source: Fadaei, Fazli and Safari, Lemmas 3 and 4.
"""

from dataclasses import dataclass
from fractions import Fraction

from submodcheck.reference.algorithms.arguments import require_constraint
from submodcheck.reference.constraints.polytope import PackingPolytope
from submodcheck.reference.functions.extension import Extension
from submodcheck.reference.scalars import as_count, require_type
from submodcheck.reference.vectors import Vector


@dataclass(frozen=True)
class Trajectory:
    """``points[i]`` is y(i · delta), and ``directions[i]`` is the vertex followed from there."""

    delta: Fraction
    points: tuple[Vector, ...]
    directions: tuple[Vector, ...]

    @property
    def end(self) -> Vector:
        """y(1)."""
        return self.points[-1]

    def best_tail(self, F: Extension) -> Vector:
        """The y(1) - y(t) with the largest F: the paper's y′."""
        return max((self.end - y for y in self.points), key=F)


def continuous_greedy(F: Extension, P: PackingPolytope, *, steps: int | None = None) -> Trajectory:
    """Follow dy/dt = argmax over v in P of v · ∇F(y) from 0 for unit time, in ``steps`` steps (default n²).

    >>> from submodcheck.reference import Knapsacks, Modular, multilinear
    >>> print(continuous_greedy(multilinear(Modular([2, 1])), Knapsacks([[2, 2]], [3])).end)
    (1, 1/2)
    """
    require_type(F, Extension, "F")
    require_constraint(P, PackingPolytope, F, "continuous greedy")
    count = max(P.n**2, 1) if steps is None else as_count(steps, "steps", least=1)
    delta = Fraction(1, count)
    points, directions = [Vector.zeros(P.n)], []
    for _ in range(count):
        y = points[-1]
        v = P.maximize(F.gradient(y))
        directions.append(v)
        points.append(y + delta * v)
    return Trajectory(delta, tuple(points), tuple(directions))
