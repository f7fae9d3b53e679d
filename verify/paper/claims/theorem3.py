"""Theorem 3: (2e - 2)/(13e - 9) over a packing polytope, and the steps of its proof.

The ratio is so loose that a crippled Algorithm 2 may meet it, so each stage has its own claim.
"""

import random
from collections.abc import Iterator
from fractions import Fraction

from submodcheck import reference as ref
from submodcheck.verify.numbers.intervals import E, Interval
from submodcheck.verify.paper.checking.claim import Group
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import attacks, cases, continuous
from submodcheck.verify.paper.claims.support.membership import lies_in

_WEIGHTS: dict[str, Interval | Fraction | int] = {
    "F(y1)": E / (E - 1),
    "F(y2)": E / (E - 1),
    "E F(y1max)": Fraction(5, 2),
    "F(y1′)": 1,
    "F(y2′)": 1,
}
"""The factor of each candidate in the proof's sum."""

_SEEDED = cases.sized(2, 4, f=cases.functions, P=cases.polytopes, seed=cases.seeds)

theorem = Group(
    "Theorem 3",
    source="§4.3",
    hypotheses=r"$F$ extends a non-negative submodular function, $P$ is a packing polytope, $x \in P$, and "
    r"$x' = x - x \wedge y_1$.",
    cases=continuous.POINT_CASES,
    count=40,
)


@theorem.claim(
    "theorem3",
    "0.13 over any packing polytope",
    r"For the point $y$ that Algorithm 2 returns: "
    r"$$\mathbf{E}[F(y)] \ge \frac{2e - 2}{13e - 9} \max_{x \in P} F(x)$$",
    role="claim",
    hypotheses=r"$F$ extends a non-negative submodular function, and some point of $P$ may beat the origin.",
    method=continuous.RATIO_METHOD,
    note="The bound is so loose that a crippled algorithm may meet it. The steps below test each stage.",
    ratio=float(continuous.THEOREM3_RATIO),
    count=100,
    attack=attacks.ALGORITHM2,
)
def polytope_ratio(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    yield continuous.ratio_against_maximum(f, P, x, continuous.THEOREM3_RATIO)


@theorem.claim(
    "theorem3.membership",
    "Every candidate lies in P, and the second pass under 1 − y₁",
    r"$$y_1, y_1', y_{1max} \in P$$ $$y_2, y_2', x' \in P' = \{y \in P : y \le 1 - y_1\}$$",
)
def candidates_in_P(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    run = ref.algorithm2_stages(ref.multilinear(f), P)
    y1, multiset = run.first.end, run.box_search.multiset
    yield from lies_in(
        P, {"y1": y1, "y1′": run.y1_prime, "the largest y1max": multiset.point(multiset.copies)}
    )
    yield from lies_in(P.below(ref.Vector.ones(f.n) - y1), {"y2": run.second.end, "y2′": run.y2_prime})
    yield from lies_in(run.P_prime, {"x′": x - (x & y1)})


@theorem.claim(
    "theorem3.passes",
    "Lemma 3 holds for both passes",
    r"$$F(y_1) + D_1 \ge (1 - e^{-1}) (F(x \vee y_1) - F(y_1'))$$ "
    r"$$F(y_2) + D_2 \ge (1 - e^{-1}) (F(x' \vee y_2) - F(y_2'))$$",
    note=continuous.DEFECT_NOTE + " A case counts if a right side is positive.",
    count=80,
)
def both_passes(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    run = ref.algorithm2_stages(F, P)
    for number, path, tail in ((1, run.first, run.y1_prime), (2, run.second, run.y2_prime)):
        left = F(path.end) + continuous.defect(F, path)
        for candidate in continuous.candidates(f, P, x):
            z = candidate if number == 1 else candidate - (candidate & run.first.end)
            gap, details = F(z | path.end) - F(tail), {"pass": number, "y": path.end, "compared with": z}
            yield Inequality(left, ">=", continuous.GREEDY_RATIO * gap, details, telling=gap > 0)


@theorem.claim(
    "theorem3.box",
    "Claim 1 holds under y₁",
    r"$$\mathbf{E}[F(y_{1max})] \ge \frac{2}{5} \left(F(x \wedge y_1) - \frac{f_{max}}{4n^2}\right)$$",
)
def under_y1(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    run = ref.algorithm2_stages(F, P)
    for z in (candidate & run.first.end for candidate in continuous.candidates(f, P, x)):
        bound = Fraction(2, 5) * (F(z) - continuous.grid_error(f))
        yield Inequality(
            run.box_search.expected_value(F), ">=", bound, {"x ∧ y1": z}, telling=bool(z.support())
        )


@theorem.claim(
    "theorem3.cover",
    "Three points are worth as much as x",
    r"For $y_2 \le 1 - y_1$: $$F(x \vee y_1) + F(x' \vee y_2) + F(x \wedge y_1) \ge F(x)$$",
    hypotheses=r"$F$ extends a non-negative submodular function. The points are any in the cube, with $y_2$ "
    r"cut down to $1 - y_1$.",
    cases=cases.sized(
        2, 4, f=cases.functions, x=cases.cube_points, y1=cases.cube_points, y2=cases.cube_points
    ),
    count=150,
)
def cover(f: ref.SetFunction, x: ref.Vector, y1: ref.Vector, y2: ref.Vector) -> Iterator[Inequality]:
    F, y2 = ref.multilinear(f), y2 & (ref.Vector.ones(f.n) - y1)
    terms = x | y1, (x - (x & y1)) | y2, x & y1
    yield Inequality(sum(map(F, terms)), ">=", F(x), {"y2": y2}, telling=x not in terms)


@theorem.claim(
    "theorem3.sum",
    "The inequalities add up, with every error carried",
    r"$$\frac{e}{e - 1} (F(y_1) + F(y_2)) + F(y_1') + F(y_2') + \frac{5}{2} \mathbf{E}[F(y_{1max})] "
    r"\ge F(x) - \frac{f_{max}}{4n^2} - D_1 - D_2$$",
    note=continuous.DEFECT_NOTE,
)
def weighted_sum(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    run = ref.algorithm2_stages(F, P)
    values, z = continuous.candidate_values(run), max(continuous.candidates(f, P, x), key=F)
    left = sum(_WEIGHTS[name] * value for name, value in values.items())
    yield Inequality(
        left, ">=", F(z) - continuous.run_error(f, run), {"x": z, **values}, telling=bool(z.support())
    )


@theorem.claim(
    "theorem3.selection",
    "Step 6 returns the best candidate",
    r"For every draw of $y_{1max}$: $$F(y) = \max(F(y_1), F(y_2), F(y_{1max}), F(y_1'), F(y_2'))$$",
    cases=_SEEDED,
)
def selection(f: ref.SetFunction, P: ref.PackingPolytope, seed: int) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    run = ref.algorithm2_stages(F, P)
    y1_max = run.box_search.draw(random.Random(seed))
    values = set(map(F, (run.first.end, run.second.end, y1_max, run.y1_prime, run.y2_prime)))
    y = ref.algorithm2(f, P, random.Random(seed))
    yield Inequality(F(y), "==", max(values), {"y": y}, telling=len(values) > 1)


@theorem.claim(
    "theorem3.constant",
    "The factors add up to the ratio",
    r"$$\left(\frac{2e}{e - 1} + 2 + \frac{5}{2}\right) \cdot \frac{2e - 2}{13e - 9} = 1$$",
    hypotheses="None.",
    method="Evaluated in rational enclosures of e, and rounded to 18 decimal places.",
    cases=None,
    examples=({},),
)
def constant() -> Iterator[Inequality]:
    product = continuous.THEOREM3_RATIO * sum(_WEIGHTS.values())
    for end in (product.low, product.high):
        yield Inequality(round(end, 18), "==", 1, {"ratio": continuous.THEOREM3_RATIO})
