"""The end of Theorem 2's proof: rounding, and the value that is lost when a draw overflows a knapsack."""

import math
from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck.reference.algorithms import enumeration
from submodcheck.reference.subsets import Subset
from submodcheck.verify.expectations import distribution
from submodcheck.verify.numbers.intervals import exp
from submodcheck.verify.paper.checking.claim import Group, Inputs
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import cases, overflow
from submodcheck.verify.paper.claims.support.roundings import total_exceeds

theorem = Group("Theorem 2", source="§3", method=overflow.METHOD, count=60)


@theorem.claim(
    "theorem2.rounding",
    "Step 4 keeps the value, if overflow is ignored",
    r"$$\mathbf{E}[f(A \cup R)] \ge f(A) + G(x)$$",
    hypotheses=overflow.HYPOTHESES,
    cases=overflow.passes(cases.roomy_knapsacks),
)
def rounding(f: ref.SetFunction, P: ref.PackingPolytope, A: Subset, x: ref.Vector) -> Iterator[Inequality]:
    yield from overflow.keeps_value(f, P, A, x)


@st.composite
def _many_light_items(draw: st.DrawFn) -> Inputs:
    weights = ref.Vector(draw(st.lists(st.integers(1, 3), min_size=1, max_size=3)))
    return {
        "weights": weights,
        "eps": draw(cases.fractions("6/25", "2/9", "1/5")),
        "spread": draw(st.integers(2, 3)),
    }


@theorem.claim(
    "theorem2.overflow",
    "A knapsack rarely overflows",
    r"For a point on the shrunken knapsack's boundary, and $\mu = (1 - \epsilon)/(k\epsilon^3)$: "
    r"$$\Pr\left[\sum_{i \in R} c_i > C\right] \le e^{-\mu\epsilon^2/3}$$",
    hypotheses=r"One knapsack, the theorem's parameters, and the heaviest items that step 2 keeps. The "
    r"weights repeat until they total about $\mathrm{spread} \cdot C$.",
    method="The exact distribution of one repeat's rounding is convolved over all of them, some hundreds of "
    "elements.",
    cases=_many_light_items(),
    count=12,
)
def overflow_chance(weights: ref.Vector, eps: Fraction, spread: int) -> Iterator[Inequality]:
    parameters = ref.Parameters.of_theorem(1, eps)
    capacity = max(weights) / eps**3
    copies = math.ceil(spread * capacity / sum(weights))
    n = copies * len(weights)
    P = ref.Knapsacks([list(weights) * copies], [capacity])
    rest = enumeration.residual(ref.Modular([0] * n), P, frozenset(), parameters)
    share = rest.polytope.capacities[0] / sum(rest.polytope.weights[0])
    x, free = ref.Vector([share] * len(weights)), ref.FreeMatroid(len(weights))
    chance = total_exceeds(
        distribution(lambda rng: ref.pipage_round(x, free, rng)), weights, copies, capacity, strict=True
    )
    mu = (1 - eps) / eps**3
    yield Inequality(chance, "<=", exp(-mu * eps**2 / 3), {"n": n, "C": capacity, "each x": share})


@theorem.claim(
    "theorem2.overflow-loss",
    "The value lost to overflow",
    overflow.LOSS_STATEMENT,
    source="Our repair of §3",
    hypotheses=overflow.LOSS_HYPOTHESES,
    cases=overflow.passes(cases.roomy_knapsacks),
    count=80,
)
def overflow_loss(
    f: ref.SetFunction, P: ref.PackingPolytope, A: Subset, x: ref.Vector
) -> Iterator[Inequality]:
    yield from overflow.bounds_loss(f, P, A, x)


@theorem.claim(
    "theorem2.overflow-budget",
    "That loss fits in the theorem's 2ε",
    r"An overflowing draw has $m(R) \le 2\sum_j \lfloor L_j/(1 - \sigma) \rfloor$. By Bernstein's "
    r"inequality, with $a_t = t(1 - \sigma) - (1 - \epsilon)$, the loss is at most $\ell \cdot OPT$, where "
    r"$$\ell = 2k \sum_{t \ge 1} \exp\left(\frac{-a_t^2}{2\sigma(1 - \epsilon + a_t/3)}\right) "
    r"\le \frac{3\epsilon}{2}$$ So $(1 - 2\epsilon)/4 - \ell \ge 1/4 - 2\epsilon$, and the theorem stands.",
    source="Our repair of §3",
    hypotheses=r"$\epsilon < 1/(4k^2)$, and $\epsilon < 1/8$, without which the theorem claims nothing.",
    method="Hypothesis draws k and ε. The series is bounded by its first term and a geometric tail, in "
    "rational enclosures.",
    cases=cases.theorem_epsilons(Fraction(1, 8)),
    count=100,
)
def overflow_budget(k: int, eps: Fraction) -> Iterator[Inequality]:
    sigma = Fraction(ref.Parameters.of_theorem(k, eps).size_threshold)

    def exponent(a: Fraction) -> Fraction:
        return -(max(a, Fraction(0)) ** 2) / (2 * sigma * (1 - eps + a / 3))

    # The exponent is concave in a and 0 at 0, so each later term is at most `rate` times the one before.
    first, rate = exp(exponent(eps - sigma)), exp(exponent(1 - sigma))
    yield Inequality(2 * k * first / (1 - rate), "<=", 3 * eps / 2, {"σ": sigma})
