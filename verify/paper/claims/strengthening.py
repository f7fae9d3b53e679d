"""Our own result: Algorithm 2 reaches 2/13, because Lemma 3 holds without F_DMAX."""

from collections.abc import Iterator
from fractions import Fraction

from submodcheck import reference as ref
from submodcheck.verify.numbers.intervals import Interval
from submodcheck.verify.paper.checking.claim import Group
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import attacks, continuous
from submodcheck.verify.paper.claims.support.continuous import defect, process

ours = Group(
    "The 2/13 strengthening",
    role="strengthening",
    source="Ours; not in the paper",
    hypotheses=r"$F$ extends a non-negative submodular function, $P$ is a packing polytope, and $x \in P$.",
    cases=continuous.POINT_CASES,
    count=60,
)


@ours.claim(
    "strengthening.ratio",
    "Algorithm 2 reaches 2/13 = 0.154",
    r"The lemma below, for both passes, and Claim 1 give "
    r"$2F(y_1) + 2F(y_2) + \frac{5}{2}\mathbf{E}[F(y_{1max})] \ge OPT$, up to the errors of the two grids. "
    r"So $$\mathbf{E}[F(y)] \ge \frac{2}{13} \max_{x \in P} F(x)$$",
    method=continuous.RATIO_METHOD,
    ratio=2 / 13,
    attack=attacks.ALGORITHM2,
)
def two_thirteenths(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    yield continuous.ratio_against_maximum(f, P, x, Interval.of(Fraction(2, 13)))


@ours.claim(
    "strengthening.lemma",
    "Lemma 3 without its largest tail",
    r"Integrating the rate below over unit time gives $$2F(y(1)) + D \ge F(x \vee y(1)) + F(0)$$",
    note=continuous.DEFECT_NOTE,
    count=100,
)
def without_tail(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    it = process(f, P, x)
    F, y1, D = it.F, it.path.end, defect(it.F, it.path)
    for z in it.candidates:
        details = {"x": z, "y(1)": y1, "D": D}
        yield Inequality(2 * F(y1) + D, ">=", F(z | y1) + f(()), details, telling=not z <= y1)


@ours.claim(
    "strengthening.rate",
    "The rate of gain never falls below the final gap",
    r"Gradients only fall along the path. So at every $t$, with $v^* = (x - y(1)) \vee 0$: "
    r"$$v_{max}(y) \cdot \nabla F(y) \ge v^* \cdot \nabla F(y(1)) \ge F(x \vee y(1)) - F(y(1))$$",
)
def final_gap(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    it = process(f, P, x)
    F, y1 = it.F, it.path.end
    slowest = min(v @ F.gradient(y) for y, v in zip(it.path.points, it.path.directions, strict=False))
    for z in it.candidates:
        middle, details = ((z | y1) - y1) @ F.gradient(y1), {"x": z, "y(1)": y1}
        yield Inequality(slowest, ">=", middle, details, telling=not z <= y1)
        yield Inequality(middle, ">=", F(z | y1) - F(y1), details, telling=not z <= y1)
