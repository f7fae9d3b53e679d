"""Where the paper fails as printed.

A false statement or proof step is a claim that its witness must refute. A gap has no known counterexample, so
it carries the evidence of the claim that repairs it.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from submodcheck import reference as ref
from submodcheck.reference.algorithms import enumeration, printed
from submodcheck.reference.randomness import Rng
from submodcheck.reference.subsets import Subset, subsets_up_to
from submodcheck.verify.expectations import distribution
from submodcheck.verify.optima import optimum
from submodcheck.verify.paper.checking.claim import Claim, Group
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims import lemma4, theorem2_overflow, theorem3, theorem4
from submodcheck.verify.paper.claims.support.membership import lies_in
from submodcheck.verify.results import Erratum

_HALF = Fraction(1, 2)
_TWO_HEAVY_ITEMS = [[Fraction(3, 5), Fraction(3, 5)]], [1]


def _printed(group: str) -> Group:
    return Group(group, role="erratum", method="The printed form is run on the witness, in exact arithmetic.")


def _gap(repaired: Claim, name: str, title: str, source: str, **fields: Any) -> Claim:
    erratum = Erratum(kind="gap", **fields)
    return replace(repaired, name=name, title=title, source=source, role="erratum", erratum=erratum)


def _outcomes_fit(run: Callable[[Rng], Subset], P: ref.PackingPolytope) -> Iterator[Inequality]:
    for D in distribution(run):
        yield from lies_in(P, {"indicator of D": ref.Vector.indicator(D, P.n)})


@_printed("Theorem 2").claim(
    "erratum.algorithm1-overflow",
    "Algorithm 1 can overflow",
    r"Algorithm 1 returns a set $D$ with $$\sum_{i \in D} c_{ij} \le C_j$$",
    source="Algorithm 1, steps 0 and 4",
    examples=({"f": ref.Modular([1, 1]), "P": ref.Knapsacks(*_TWO_HEAVY_ITEMS)},),
    erratum=Erratum(
        kind="statement",
        fault=r"$A$ and $A \cup R$ are accepted with no test of feasibility.",
        repair=r"Skip a set that overflows. In the expectation, such a draw counts as $A$ alone.",
        checked_by=("theorem2.feasible",),
    ),
)
def algorithm1_fits(f: ref.SetFunction, P: ref.Knapsacks) -> Iterator[Inequality]:
    yield from _outcomes_fit(partial(printed.algorithm1, f, P), P)


def two_blockers(S: Subset) -> int:
    """Element 7 is A, worth 4. Elements 0 and 1 are worth 1 each, but wipe out the five others."""
    a, b, others = int(0 in S), int(1 in S), len(S & {2, 3, 4, 5, 6})
    return 4 + others * (1 - a - b) + a + b - a * b


@_printed("Theorem 2").claim(
    "erratum.negative-residual",
    "f_A can be negative",
    r"The local search finds $x^*$ with $$G(x^*) \ge \frac{1}{4} G(x)$$ for every feasible $x$, where $G$ "
    r"extends $g = f_A$.",
    source="Theorem 2's proof",
    note=r"With $a$ and $b$ the indicators of elements 0 and 1, and $o$ the number chosen of elements 2 to "
    r"6, the witness has $g = o(1 - a - b) + a + b - ab$ and $f(A) = 4$.",
    examples=({"f": ref.FromCallable(8, two_blockers), "A": frozenset({7})},),
    erratum=Erratum(
        kind="proof-step",
        fault=r"The cited theorem needs a non-negative function, and $f_A$ can be negative.",
        repair=r"Apply it to $h(S) = f(A \cup S)$. That gives $f(A) + G(x^*) \ge (1 - 2\epsilon)\, OPT/4$, "
        "which is enough.",
        checked_by=("theorem2.quarter", "theorem2.stage", "theorem2.planted"),
    ),
)
def quarter_of_residual(f: ref.SetFunction, A: Subset) -> Iterator[Inequality]:
    g = ref.Contraction(f, A)
    G, free = ref.multilinear(g), ref.FreeMatroid(g.n)
    run, best = ref.fractional_local_search_stages(G, ref.polytope_of(free)), optimum(g, free)
    details = {"y1": run.y1, "y2": run.y2, "x": best.elements, "G(x)": best.value}
    yield Inequality(G(run.point), ">=", best.value * Fraction(1, 4), details)


overflow_gap = _gap(
    theorem2_overflow.overflow_loss,
    "erratum.overflow-value",
    "Overflowing draws count",
    "Theorem 2's proof, last step",
    fault=r"The proof shows that a draw fits with positive probability, and then takes the expectation "
    r"over all draws.",
    repair=r"Bound the value of the draws that overflow. It is at most $\frac{3}{2}\epsilon\, OPT$, "
    r"which the theorem's $2\epsilon$ has to spare.",
    checked_by=("theorem2.overflow-loss", "theorem2.overflow-budget"),
)


@_printed("Lemma 3").claim(
    "erratum.lemma3-direction",
    "The direction v* is wrong",
    r"With $v^* = (x - y(t)) \vee 0$: $$F(y(1) + v^*) \ge F(x \vee y(1))$$",
    source="Lemma 3's proof, after inequality (2)",
    examples=(
        {
            "f": ref.Cut(2, [(0, 1)]),
            "P": ref.PackingPolytope(upper=[_HALF] * 2),
            "x": ref.Vector([_HALF] * 2),
        },
    ),
    erratum=Erratum(
        kind="proof-step",
        fault=r"$F$ is not monotone, so the larger point can be worth less. It can even leave the cube.",
        repair=r"Take $v^* = (x - y(1)) \vee 0$. The lemma stands.",
        checked_by=("lemma3", "lemma3.subadditivity", "lemma3.rate"),
    ),
)
def printed_direction(f: ref.SetFunction, P: ref.PackingPolytope, x: ref.Vector) -> Iterator[Inequality]:
    F = ref.multilinear(f)
    path = ref.continuous_greedy(F, P)
    for step, y in enumerate(path.points):
        moved = path.end + ((x | y) - y)
        if moved.in_cube():
            details = {"t": step * path.delta, "y(1)": path.end, "y(1) + v*": moved}
            yield Inequality(F(moved), ">=", F(x | path.end), details)


@_printed("Claim 1").claim(
    "erratum.box-ignored",
    "FMV_Y leaves the box",
    r"With $g(T) = F(\ldots, |T_i|/s_i, \ldots)$, the result satisfies $$\mathbf{E}[y_i] \le u_i$$",
    source="§4.2",
    examples=({"f": ref.Modular([1]), "u": ref.Vector([_HALF])},),
    erratum=Erratum(
        kind="statement",
        fault=r"$|T_i|/s_i$ ranges over all of $[0, 1]$, whatever $u_i$ is. On the witness even the mean is "
        r"outside the box, and draws reach 1.",
        repair=r"Use $\delta |T_i|$.",
        checked_by=("claim1.in-box", "claim1"),
    ),
)
def stays_in_box(f: ref.SetFunction, u: ref.Vector) -> Iterator[Inequality]:
    draws = distribution(printed.fmv_y_stages(ref.multilinear(f), u).draw)
    for i in range(f.n):
        details = {"i": i, "largest draw": max(y[i] for y in draws)}
        yield Inequality(sum(p * y[i] for y, p in draws.items()), "<=", u[i], details)


@_printed("Claim 1").claim(
    "erratum.box-division",
    "FMV_Y divides by zero",
    r"$g(T) = F(\ldots, |T_i|/s_i, \ldots)$ is defined: $$s_i \ge 1$$",
    source="§4.2",
    examples=({"f": ref.Modular([1]), "u": ref.Vector([Fraction(1, 10)])},),
    erratum=Erratum(
        kind="statement",
        fault=r"$s_i = \lfloor u_i/\delta \rfloor$ is 0 when $u_i < \delta$. Algorithm 2 meets this whenever "
        r"$y_1$ has a zero.",
        repair=r"Use $\delta |T_i|$.",
        checked_by=("claim1.in-box",),
    ),
)
def is_defined(f: ref.SetFunction, u: ref.Vector) -> Iterator[Inequality]:
    try:
        yield Inequality(min(printed.fmv_y_stages(ref.multilinear(f), u).multiset.copies), ">=", 1)
    except ZeroDivisionError:
        yield Inequality(0, ">=", 1, {"the printed algorithm": "raises ZeroDivisionError"})


dropped_term_gap = _gap(
    theorem3.weighted_sum,
    "erratum.dropped-term",
    "An error term is dropped",
    "Claim 1, and the last line of Theorem 3's proof",
    fault=r"Smooth local search reaches 0.4 only in expectation, and $f_{max}/(4n^2)$ vanishes from the "
    r"last line. That term need not be small against $OPT$ when single elements are not feasible.",
    repair="State both results in expectation, and carry the term.",
    checked_by=("claim1", "theorem3.sum"),
)


@_printed("Theorem 4").claim(
    "erratum.theorem4-overflow",
    "Its algorithm can overflow",
    r"The algorithm in the proof returns a set $D$ with $$\sum_{i \in D} c_{ij} \le C_j$$",
    source="Theorem 4's proof",
    examples=(
        {"f": ref.Modular([1, 1]), "P": ref.MatroidKnapsacks(ref.UniformMatroid(2, 2), *_TWO_HEAVY_ITEMS)},
    ),
    erratum=Erratum(
        kind="proof-step",
        fault="Pipage rounding ignores the knapsacks, and the enumeration taken from Algorithm 1 tests "
        "nothing.",
        repair="Skip a set that overflows, and bound the value lost as for Theorem 2.",
        checked_by=("theorem4.feasible", "theorem4.overflow-loss"),
    ),
)
def theorem4_fits(f: ref.SetFunction, P: ref.MatroidKnapsacks) -> Iterator[Inequality]:
    yield from _outcomes_fit(partial(printed.theorem4, f, P), P)


epsilon_gap = _gap(
    theorem4.fractional_stage,
    "erratum.theorem4-epsilon",
    "The ε loss is omitted",
    "Theorem 4",
    fault=r"Discarding heavy items, shrinking the knapsacks and skipping draws that overflow each cost "
    r"$O(\epsilon)$ of the optimum.",
    repair=r"State the ratio as $\frac{2e - 2}{13e - 9} - 2\epsilon$, less the errors of the two grids.",
    checked_by=("theorem4.stage", "theorem4.overflow-loss", "theorem2.overflow-budget"),
)

little_o_gap = _gap(
    lemma4.step_error,
    "erratum.little-o",
    "The o(1) is not proved",
    "Lemma 4",
    fault=r"The lemma has no proof, and $o(1)$ says nothing at any fixed $n$.",
    repair=r"Bound each step's error by $\delta^2$ and the mixed second derivatives. The total vanishes "
    r"with $\delta$. We have not shown that it is $o(1) \cdot OPT$ at $\delta = 1/n^2$.",
    checked_by=("lemma4", "lemma4.step"),
)


@_printed("Theorem 2").claim(
    "erratum.set-difference",
    "O \\ B stands for O ∩ B",
    r"The discarded items are worth $$g(O \setminus B) \le \epsilon\, OPT$$",
    source="Theorem 2's proof, twice",
    note=r"The witness is $f(S) = |S|$ with $n$ items of weight 1 that all fit, at the theorem's parameters.",
    examples=({"n": 800, "eps": Fraction(1, 5)},),
    erratum=Erratum(
        kind="proof-step",
        fault=r"A misprint: $O \setminus B$ is the part of the optimum that is kept.",
        repair=r"Read $O \cap B$.",
        checked_by=("theorem2.discarded", "theorem2.remaining"),
    ),
)
def kept_is_small(n: int, eps: Fraction) -> Iterator[Inequality]:
    f, parameters = ref.Modular([1] * n), ref.Parameters.of_theorem(1, eps)
    best, A = frozenset(range(n)), frozenset(range(min(n, parameters.depth)))
    B = enumeration.residual(f, ref.Knapsacks([[1] * n], [n]), A, parameters).B
    yield Inequality(
        f(A | (best - B)) - f(A), "<=", eps * f(best), {"|A|": len(A), "|B|": len(B), "OPT": f(best)}
    )


@_printed("Theorem 1").claim(
    "erratum.greedy-scope",
    "C′ is not restricted",
    r"For any $C'$ with $|C'| \le k$: $$f(S_2) \ge \frac{1}{2} f(S_2 \cup C')$$",
    source="Theorem 1's proof",
    examples=({"f": ref.Modular([1, 0]), "constraint": ref.ExactCardinality(2, 1)},),
    erratum=Erratum(
        kind="proof-step",
        fault=r"Greedy never sees the elements of $S_1$, so it says nothing of a $C'$ that has some.",
        repair=r"Ask that $C' \subseteq X \setminus S_1$. The proof uses no other, so the theorem stands.",
        checked_by=("theorem1.greedy",),
    ),
)
def greedy_against_any_set(f: ref.SetFunction, constraint: ref.ExactCardinality) -> Iterator[Inequality]:
    run = ref.theorem1_stages(f, constraint)
    for C in subsets_up_to(range(f.n), run.k):
        yield Inequality(
            run.g(run.S2), ">=", run.g(run.S2 | C) * _HALF, {"S1": run.S1, "S2": run.S2, "C′": C}
        )
