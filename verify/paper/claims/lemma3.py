"""Lemma 3: what continuous greedy reaches on a non-monotone function, and the steps of its proof."""

import math
from collections.abc import Iterator

from submodcheck import reference as ref
from submodcheck.reference.subsets import all_subsets
from submodcheck.verify.numbers.intervals import exp
from submodcheck.verify.paper.checking.claim import Group
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import cases, continuous
from submodcheck.verify.paper.claims.support.continuous import defect, largest_tail, process
from submodcheck.verify.paper.claims.support.membership import best_value, lies_in

_EXTENSION = r"$F$ is the multilinear extension of a non-negative submodular function"

lemma = Group(
    "Lemma 3",
    source="§4.1",
    hypotheses=_EXTENSION + r", $P$ is a packing polytope, and $x \in P$.",
    cases=continuous.POINT_CASES,
    count=50,
)
calculus = Group(
    "Lemma 3",
    source="§1.2 and §4.1",
    hypotheses=_EXTENSION + r", and the points lie in $[0, 1]^n$.",
    cases=cases.sized(2, 5, f=cases.functions, x=cases.cube_points, y=cases.cube_points),
    count=80,
)


@lemma.claim(
    "lemma3",
    "Continuous greedy",
    r"With $F_{DMAX} = \max_t F(y(1) - y(t))$: $$F(y(1)) + D \ge (1 - e^{-1}) (F(x \vee y(1)) - F_{DMAX})$$",
    role="claim",
    hypotheses=_EXTENSION + r", $P$ is a packing polytope, $x \in P$, and the right side is positive.",
    note=continuous.DEFECT_NOTE + " The lemma has no such term, since it is about the continuous process.",
    count=150,
)
def reaches(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    it = process(f, P, x)
    F, y1, D, tail = it.F, it.path.end, defect(it.F, it.path), largest_tail(it.F, it.path)
    for z in it.candidates:
        gap, details = F(z | y1) - tail, {"x": z, "y(1)": y1, "F_DMAX": tail, "D": D}
        yield Inequality(F(y1) + D, ">=", continuous.GREEDY_RATIO * gap, details, telling=gap > 0)


@calculus.claim(
    "lemma3.extension",
    "F and its gradient are computed rightly",
    r"$$F(x) = \sum_S f(S) \prod_{i \in S} x_i \prod_{i \notin S} (1 - x_i)$$ "
    r"$$\frac{\partial F}{\partial x_i} = F(x;\, x_i = 1) - F(x;\, x_i = 0)$$ "
    "The second is what the proof's chain rule rests on.",
    cases=cases.sized(1, 5, f=cases.functions, x=cases.cube_points),
)
def extension(f: ref.SetFunction, x: ref.Vector) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    terms = (f(S) * math.prod(p if i in S else 1 - p for i, p in enumerate(x)) for S in all_subsets(f.n))
    yield Inequality(F(x), "==", sum(terms), {"method": F.method})
    for i, slope in enumerate(F.gradient(x)):
        yield Inequality(
            slope, "==", F(x.replace({i: 1})) - F(x.replace({i: 0})), {"i": i, "method": F.method}
        )


@calculus.claim(
    "lemma3.smooth",
    "F is smooth submodular",
    r"Gradients fall as the point rises: $$\nabla F(y) \ge \nabla F(x \vee y)$$",
)
def smooth(f: ref.SetFunction, x: ref.Vector, y: ref.Vector) -> Iterator[Inequality]:
    F, risen = ref.multilinear(f), ((x | y) - y).support()
    for i, (low, high) in enumerate(zip(F.gradient(y), F.gradient(x | y), strict=True)):
        yield Inequality(low, ">=", high, {"i": i}, telling=bool(risen - {i}))


@calculus.claim(
    "lemma3.concavity",
    "F is concave along non-negative directions",
    r"For $v = (x - y) \vee 0$: $$F(y + v) - F(y) \le v \cdot \nabla F(y)$$",
)
def ray_concavity(f: ref.SetFunction, x: ref.Vector, y: ref.Vector) -> Iterator[Inequality]:
    F, v = ref.multilinear(f), (x | y) - y
    yield Inequality(F(y + v) - F(y), "<=", v @ F.gradient(y), {"v": v}, telling=len(v.support()) > 1)


@lemma.claim(
    "lemma3.membership",
    "The trajectory and the direction v* lie in P",
    r"For every $t$, and $v^* = (x - y(1)) \vee 0$: $$y(t) \in P, \quad v^* \in P$$",
)
def membership(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    path = process(f, P, x).path
    points = {f"y({step * path.delta})": y for step, y in enumerate(path.points)}
    yield from lies_in(P, points | {"v*": (x | path.end) - path.end})


@lemma.claim(
    "lemma3.oracle",
    "Each step follows the best direction",
    r"At every $t$: $$\frac{dy}{dt} \cdot \nabla F(y) = \max_{v \in P} v \cdot \nabla F(y)$$",
    method="Hypothesis draws the cases. The maximum comes from an LP with all of P's rows written out, and "
    "is certified by duality in rationals.",
    cases=continuous.POLYTOPE_CASES,
    count=40,
)
def oracle(f: ref.SetFunction, P: ref.PackingPolytope) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    path = ref.continuous_greedy(F, P)
    velocities = ((z - y) * (1 / path.delta) for y, z in zip(path.points, path.points[1:], strict=False))
    for gradient, v in dict.fromkeys(zip(map(F.gradient, path.points), velocities, strict=False)):
        yield Inequality(v @ gradient, "==", best_value(P, gradient), {"dy/dt": v, "∇F": gradient})


@lemma.claim(
    "lemma3.subadditivity",
    "The rest of the path is worth at most its own value",
    r"At every $t$, with $v^* = (x - y(1)) \vee 0$: $$F(y(1) + v^*) \le F(y(t) + v^*) + F(y(1) - y(t))$$",
)
def subadditivity(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    it = process(f, P, x)
    F, y1 = it.F, it.path.end
    v = (x | y1) - y1
    for y in it.path.points:
        telling = y != y1 and bool((y + v).support())
        yield Inequality(F(y1 + v), "<=", F(y + v) + F(y1 - y), {"y(t)": y, "y(1)": y1}, telling=telling)


@lemma.claim(
    "lemma3.rate",
    "Inequality (2): the rate of gain",
    r"At every $t$, with $v^* = (x - y(1)) \vee 0$: $$v_{max}(y) \cdot \nabla F(y) \ge v^* \cdot \nabla F(y) "
    r"\ge F(x \vee y(1)) - F_{DMAX} - F(y)$$",
)
def rate(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    it = process(f, P, x)
    F, y1, tail = it.F, it.path.end, largest_tail(it.F, it.path)
    for y, v_max in zip(it.path.points, it.path.directions, strict=False):
        gradient = F.gradient(y)
        for z in it.candidates:
            v, details = (z | y1) - y1, {"x": z, "y": y, "y(1)": y1}
            telling = bool(v.support())
            yield Inequality(v_max @ gradient, ">=", v @ gradient, details, telling=telling)
            yield Inequality(v @ gradient, ">=", F(z | y1) - tail - F(y), details, telling=telling)


@lemma.claim(
    "lemma3.growth",
    "F(y(t)) dominates the differential equation's solution",
    r"At every $t$: $$F(y(t)) + D \ge (1 - e^{-t}) (F(x \vee y(1)) - F_{DMAX})$$",
    note=continuous.DEFECT_NOTE,
    count=80,
)
def growth(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    it = process(f, P, x)
    F, D = it.F, defect(it.F, it.path)
    gap = max(F(z | it.path.end) for z in it.candidates) - largest_tail(F, it.path)
    for step, y in enumerate(it.path.points[1:], 1):
        t = step * it.path.delta
        yield Inequality(F(y) + D, ">=", (1 - exp(-t)) * gap, {"t": t, "y(t)": y, "D": D}, telling=gap > 0)
