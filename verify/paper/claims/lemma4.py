"""Lemma 4: the discretised process, with an explicit error in place of o(1)."""

from collections.abc import Iterator
from itertools import combinations, pairwise

from submodcheck import reference as ref
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import all_subsets
from submodcheck.verify.paper.checking.claim import Group
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import continuous
from submodcheck.verify.paper.claims.support.continuous import process
from submodcheck.verify.paper.claims.support.membership import lies_in

_CURVATURE = r"Let $M_{ij} = \max_S (f_S(i) - f_{S + j}(i))$, which bounds $|\partial_i \partial_j F|$. "

lemma = Group(
    "Lemma 4",
    source="§4.4",
    hypotheses=r"$F$ extends a non-negative submodular function, $P$ is a packing polytope, and $\delta = "
    r"1/n^2$.",
    cases=continuous.POLYTOPE_CASES,
    count=50,
)


def _curvature(f: ref.SetFunction) -> dict[tuple[int, int], Number]:
    value = {S: f(S) for S in all_subsets(f.n)}
    return {
        (i, j): max(
            value[S | {i}] + value[S | {j}] - value[S] - value[S | {i, j}]
            for S in value
            if S.isdisjoint({i, j})
        )
        for i, j in combinations(range(f.n), 2)
    }


def _second_order(curvature: dict[tuple[int, int], Number], step: ref.Vector) -> Number:
    return sum(step[i] * step[j] * most for (i, j), most in curvature.items())


@lemma.claim(
    "lemma4",
    "Discrete time, explicit error",
    _CURVATURE + r"With $v(t)$ the direction at time $t$, for every $x \in P$: "
    r"$$F(y(1)) \ge (1 - e^{-1}) (F(x \vee y(1)) - F(y_1')) - \delta^2 \sum_t \sum_{i < j} v_i(t) v_j(t) "
    r"M_{ij}$$",
    role="claim",
    note=r"The paper's error is $o(1) \cdot OPT$, which no fixed $n$ can test. The one here is at most "
    r"$\delta \sum_{i < j} M_{ij}$. A case counts if the right side is positive.",
    cases=continuous.POINT_CASES,
    count=150,
)
def discretised(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    it, curvature = process(f, P, x), _curvature(f)
    F, y1, tail = it.F, it.path.end, it.path.best_tail(it.F)
    error = sum(_second_order(curvature, z - y) for y, z in pairwise(it.path.points))
    for z in it.candidates:
        bound = continuous.GREEDY_RATIO * (F(z | y1) - F(tail)) - error
        details = {"x": z, "y(1)": y1, "y1′": tail, "error": error}
        yield Inequality(F(y1), ">=", bound, details, telling=bound.low > 0)


@lemma.claim(
    "lemma4.step",
    "The error of one time step",
    _CURVATURE + r"Then $$F(y + \delta v) - F(y) \ge \delta\, v \cdot \nabla F(y) - "
    r"\delta^2 \sum_{i < j} v_i v_j M_{ij}$$",
    source="Our repair of §4.4",
)
def step_error(f: ref.SetFunction, P: ref.PackingPolytope) -> Iterator[Inequality]:
    F, curvature = ref.multilinear(f), _curvature(f)
    path = ref.continuous_greedy(F, P)
    for (y, z), v in zip(pairwise(path.points), path.directions, strict=True):
        step = path.delta * v
        bound = step @ F.gradient(y) - _second_order(curvature, step)
        yield Inequality(F(z) - F(y), ">=", bound, {"y": y, "v": v}, telling=len(v.support()) > 1)


@lemma.claim(
    "lemma4.tail",
    "y₁′ is the best tail, and lies in P",
    r"$$y(1), y_1' \in P$$ $$F(y_1') = \max_{t \in \zeta} F(y(1) - y(t))$$",
)
def best_tail(f: ref.SetFunction, P: ref.PackingPolytope) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    path = ref.continuous_greedy(F, P)
    tail = path.best_tail(F)
    yield from lies_in(P, {"y(1)": path.end, "y1′": tail})
    yield Inequality(
        F(tail), "==", continuous.largest_tail(F, path), {"y1′": tail}, telling=bool(tail.support())
    )
