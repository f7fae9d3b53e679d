"""Lemma 2: the Chernoff bound for both roundings, at sizes where it is well below 1."""

import math
import random
from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck.verify.numbers.confidence import mean_enclosures
from submodcheck.verify.numbers.intervals import exp
from submodcheck.verify.paper.checking.claim import Group, Inputs
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import cases, roundings

_ERROR = 1e-6
_MOST_DRAWS = 2048
_MOST_COPIES = 80

_STATEMENT = (
    r"For $a_i \in [0, 1]$, $Z = \sum_{i \in R} a_i$, $\mu \ge \mathbf{E}[Z]$ and $\delta \in [0, 1]$: "
    r"$$\Pr[Z \ge (1 + \delta)\mu] \le e^{-\mu\delta^2/3}$$"
)

lemma = Group("Lemma 2", source="§3, after Chekuri, Vondrák and Zenklusen")


@st.composite
def _blocks(draw: st.DrawFn) -> Inputs:
    case = draw(roundings.POINT_CASES)
    n = len(case["x"])
    a = ref.Vector(draw(st.lists(cases.fractions("1", "1/2", "0"), min_size=n, max_size=n)))
    delta = draw(cases.fractions("1/2", "3/4", "1"))
    wanted = draw(st.integers(3, 12)) / delta**2
    copies = min(math.ceil(wanted / (a @ case["x"] or 1)), _MOST_COPIES)
    return {**case, "a": a, "copies": copies, "delta": delta}


@lemma.claim(
    "lemma2",
    "The tail bound of rounding",
    _STATEMENT,
    role="claim",
    hypotheses=r"The bound is at most $1/2$, and the tail is not empty.",
    method="Hypothesis draws a small matroid and a point. Each rounding's exact distribution on it is "
    f"convolved over up to {_MOST_COPIES} independent copies, so the tail is exact at up to "
    f"{5 * _MOST_COPIES} elements.",
    cases=_blocks(),
    count=120,
)
def tail(
    matroid: ref.Matroid, x: ref.Vector, a: ref.Vector, copies: int, delta: Fraction
) -> Iterator[Inequality]:
    mu = copies * (a @ x)
    bound = exp(-mu * delta**2 / 3)
    if 2 * bound.high <= 1:
        for name, chances in roundings.rounded(matroid, x):
            chance = roundings.total_exceeds(chances, a, copies, (1 + delta) * mu, strict=False)
            yield Inequality(chance, "<=", bound, {"rounding": name, "μ": mu}, telling=chance > 0)


@st.composite
def _wide(draw: st.DrawFn) -> Inputs:
    """Half the elements count, and the matroid is not tight on them, so that their number can vary."""
    n = 8 * draw(st.integers(4, 5))
    parts = draw(st.sampled_from([1, 2, 4]))
    size = n // parts
    blocks = [range(b * size, (b + 1) * size) for b in range(parts)]
    return {
        "matroid": ref.PartitionMatroid(blocks, [size // 2] * parts),
        "x": ref.Vector([Fraction(draw(st.integers(6, 8)), 16)] * n),
        "a": ref.Vector.indicator(range(0, n, 2), n),
        "seed": draw(cases.seeds(n)),
    }


@lemma.claim(
    "lemma2.sampled",
    "The tail bound on one large matroid",
    _STATEMENT,
    hypotheses=r"A partition matroid on 32 or 40 elements, and $\delta = 1$.",
    method="Each rounding is sampled until a sequential confidence bound on the tail is clear of the claimed "
    f"one. Each bound is wrong with probability at most {_ERROR:g}.",
    note="The exact check rounds small matroids apart. This one would see dependence across a whole large "
    "one.",
    cases=_wide(),
    count=3,
)
def sampled_tail(matroid: ref.Matroid, x: ref.Vector, a: ref.Vector, seed: int) -> Iterator[Inequality]:
    mu, rng = a @ x, random.Random(seed)
    for name, rounding in roundings.both().items():

        def in_tail(rounding: roundings.Rounding = rounding) -> Fraction:
            return Fraction(a.total(rounding(x, matroid, rng)) >= 2 * mu)

        for chance, counts in mean_enclosures(in_tail, error=_ERROR):
            draws = counts.total()
            inequality = Inequality(chance, "<=", exp(-mu / 3), {"rounding": name, "μ": mu, "draws": draws})
            if inequality.holds or inequality.violated or draws >= _MOST_DRAWS:
                yield inequality
                break
