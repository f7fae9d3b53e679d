"""Claim 1: smooth local search on a box, and the steps of its proof."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations_with_replacement

from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck.reference.algorithms.fmv_y import copies_under, grid_step
from submodcheck.reference.functions.extension import Extension
from submodcheck.reference.subsets import all_subsets
from submodcheck.verify.expectations import distribution, expectation
from submodcheck.verify.optima import optimum
from submodcheck.verify.paper.checking.claim import Group
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import attacks, cases
from submodcheck.verify.paper.claims.support.continuous import grid_error
from submodcheck.verify.paper.claims.support.membership import lies_in

_TWO_FIFTHS = Fraction(2, 5)
_COARSE = Fraction(1, 2)
_HARD = (
    ref.DirectedCut(2, [(0, 1)]),  # exactly 2/5
    ref.DirectedCut(3, [(0, 1, 1), (0, 2, 2), (1, 0, 2), (2, 0, 3)]),  # the sample alone reaches only 17/45
)
_HARD_BOXES = tuple({"f": f, "u": ref.Vector.ones(f.n)} for f in _HARD)
_ENUMERATED = "Hypothesis draws the cases. Every random choice is enumerated, so the expectation is exact."


def _bounds(n: int) -> st.SearchStrategy[ref.Vector]:
    """Any box, and often a nearly whole cube: in a small box F is nearly linear, which is easy."""
    large = st.lists(cases.fractions("1", "19/20"), min_size=n, max_size=n).map(ref.Vector)
    return large | cases.cube_points(n)


claim1 = Group(
    "Claim 1",
    source="§4.2",
    hypotheses=r"$F$ extends a non-negative submodular function, $\mathcal{U}$ is the box under $u$, and "
    r"$\delta = 1/(8n^4)$.",
    method="Hypothesis draws the cases. F is linear in each coordinate, so the expectation is exact and F is "
    "largest at a corner of the box.",
    cases=cases.sized(2, 5, f=cases.functions, u=_bounds),
)


def _corners(u: ref.Vector) -> list[ref.Vector]:
    return [u & ref.Vector.indicator(S, len(u)) for S in all_subsets(len(u))]


def _best_corner(F: Extension, u: ref.Vector) -> ref.Vector:
    return max(_corners(u), key=F)


def _on_grid(x: ref.Vector) -> ref.Vector:
    delta = grid_step(len(x))
    return delta * ref.Vector(copies_under(x, delta))


@claim1.claim(
    "claim1",
    "2/5 over a box",
    r"For the result $y$ of $FMV_Y$ and every $x \in \mathcal{U}$: "
    r"$$\mathbf{E}[F(y)] \ge \frac{2}{5} \left(F(x) - \frac{f_{max}}{4n^2}\right)$$",
    role="claim",
    note=r"The paper leaves out the expectation. The ratio is taken against $F(x) - f_{max}/(4n^2)$.",
    examples=_HARD_BOXES,
    ratio=0.4,
    count=200,
)
def box(f: ref.SetFunction, u: ref.Vector) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    run, x = ref.fmv_y_stages(F, u), _best_corner(F, u)
    target = max(F(x) - grid_error(f), Fraction(0))
    mean, details = run.expected_value(F), {"local optimum": run.A, "x": x}
    yield Inequality(mean, ">=", _TWO_FIFTHS * target, details, optimum=target, telling=bool(x.support()))


@claim1.claim(
    "claim1.in-box",
    "Every draw lies in the box",
    r"Always: $$0 \le y \le u$$",
    method="Hypothesis draws the cases. The largest possible draw, with every copy taken, is checked "
    "exactly.",
    count=50,
)
def in_box(f: ref.SetFunction, u: ref.Vector) -> Iterator[Inequality]:
    multiset = ref.fmv_y_stages(ref.multilinear(f), u).multiset
    yield from lies_in(ref.PackingPolytope(upper=u), {"the largest draw": multiset.point(multiset.copies)})


@claim1.claim(
    "claim1.submodular",
    "The function on the multiset is submodular",
    r"For $g(T) = F(\ldots, \delta |T_i|, \ldots)$ and copies $a, b \notin T$: "
    r"$$g(T + a) + g(T + b) \ge g(T + a + b) + g(T)$$",
    method="Hypothesis draws the function and the counts of T. All pairs of copies are compared exactly.",
    count=50,
)
def submodular(f: ref.SetFunction, u: ref.Vector) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    multiset = ref.fmv_y_stages(F, ref.Vector.ones(f.n)).multiset
    T = [min(int(share * s), s - 2) for share, s in zip(u, multiset.copies, strict=True)]

    def g(*added: int) -> Fraction:
        return Fraction(F(multiset.point(count + added.count(i) for i, count in enumerate(T))))

    for a, b in combinations_with_replacement(range(f.n), 2):
        yield Inequality(g(a) + g(b), ">=", g(a, b) + g(), {"T": T, "a": a, "b": b}, telling=a != b)


@claim1.claim(
    "claim1.sets",
    "Smooth local search reaches 2/5 on sets",
    r"With no constraint: $$\mathbf{E}[f(S)] \ge \frac{2}{5} \max_T f(T)$$",
    source="§4.2, after Feige, Mirrokni and Vondrák",
    hypotheses=r"$f$ is non-negative and submodular.",
    method=_ENUMERATED,
    cases=cases.sized(2, 4, f=cases.functions),
    examples=tuple({"f": f} for f in _HARD),
    attack=attacks.Attack(
        ref.smooth_local_search, [("none", 3, None), ("none", 4, None)], inputs=("f",), steps=30
    ),
    ratio=0.4,
)
def on_sets(f: ref.SetFunction) -> Iterator[Inequality]:
    free, table = ref.FreeMatroid(f.n), f.table()
    best = optimum(f, free)
    mean = expectation(lambda rng: table(ref.smooth_local_search(table, free, rng)))
    yield Inequality(mean, ">=", _TWO_FIFTHS * best.value, {"optimal set": best.elements}, optimum=best.value)


@claim1.claim(
    "claim1.expectation",
    "The formula for the expectation matches the draws",
    r"$$\mathbf{E}[F(y)] = \frac{9}{10} F(\text{the mean sample}) + \frac{1}{10} F(\text{the complement})$$",
    hypotheses=r"A grid so coarse, $\delta = 1/2$, that the draws can be listed.",
    method=_ENUMERATED,
    cases=cases.sized(2, 3, f=cases.functions, u=cases.cube_points),
    count=50,
)
def mean_formula(f: ref.SetFunction, u: ref.Vector) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    run = ref.fmv_y_stages(F, u, delta=_COARSE)
    mean = sum(p * F(y) for y, p in distribution(run.draw).items())
    yield Inequality(mean, "==", run.expected_value(F), telling=any(run.multiset.copies))


@claim1.claim(
    "claim1.grid-ratio",
    "Inequality (3): 2/5 of every grid point",
    r"For every $z \in \mathcal{U} \cap \zeta^n$: $$\mathbf{E}[F(y)] \ge \frac{2}{5} F(z)$$",
    examples=_HARD_BOXES,
    ratio=0.4,
)
def grid_ratio(f: ref.SetFunction, u: ref.Vector) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    z, mean = _best_corner(F, _on_grid(u)), ref.fmv_y_stages(F, u).expected_value(F)
    yield Inequality(mean, ">=", _TWO_FIFTHS * F(z), {"z": z}, optimum=F(z), telling=bool(u.support()))


@claim1.claim(
    "claim1.grid-error",
    "Rounding down to the grid costs little",
    r"For $z$ the grid point just under $x$: $$F(x) - F(z) \le \frac{f_{max}}{4n^2}$$",
    source="§4.2, after Claim 3 of Lee, Mirrokni, Nagarajan and Sviridenko",
    method="Hypothesis draws a point. It is moved off the grid, and each corner of its box is checked "
    "exactly.",
    count=50,
)
def rounding_down(f: ref.SetFunction, u: ref.Vector) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    for x in _corners(u * (1 - grid_step(f.n) / 1000)):
        z = _on_grid(x)
        yield Inequality(F(x) - F(z), "<=", grid_error(f), {"x": x, "z": z}, telling=x != z)
