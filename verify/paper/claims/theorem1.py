"""Theorem 1: 1/4 for exactly k elements, and the steps of its proof."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, product

from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference.subsets import subsets_up_to
from submodcheck.verify.optima import optimum
from submodcheck.verify.paper.checking.claim import Group
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import attacks, cases, steps
from submodcheck.verify.paper.worst_cases.proofs import prove_theorem1


def _sizes(n: int) -> st.SearchStrategy[ref.ExactCardinality]:
    """Mostly a k that leaves a choice."""
    return st.integers(2, n - 2).map(lambda k: ref.ExactCardinality(n, k)) | sst.exact_cardinalities(n=n)


_WITH_ALPHA = cases.sized(
    4, 7, f=cases.functions, constraint=_sizes, alpha=lambda n: cases.fractions("0", "1/10", "1/2")
)

theorem = Group(
    "Theorem 1",
    source="§2",
    hypotheses=r"$f$ is non-negative and submodular. If $k > n/2$, $f$ and $k$ are those of the complement.",
    cases=cases.sized(4, 7, f=cases.functions, constraint=_sizes),
)


def _ratio(f: ref.SetFunction, constraint: ref.ExactCardinality, alpha: Fraction) -> Inequality:
    S, best = ref.theorem1(f, constraint, alpha=alpha), optimum(f, constraint)
    k = min(constraint.k, f.n - constraint.k)
    details = {"algorithm's set": S, "optimal set": best.elements}
    return Inequality(f(S), ">=", best.value / (4 + k * alpha), details, optimum=best.value, telling=k > 0)


@theorem.claim(
    "theorem1",
    "1/4 for exactly k elements",
    r"The better of $S_1$, from the local search, and $S_2$, from greedy on the rest, is a set $S$ with "
    r"$$f(S) \ge \frac{1}{4} \max_{|C| = k} f(C)$$",
    role="claim",
    hypotheses=r"$f$ is non-negative and submodular, $0 < k < n$, and the optimum is positive.",
    ratio=0.25,
    count=200,
    attack=attacks.Attack(
        ref.theorem1,
        [("exact-cardinality", n, k) for n, k in ((5, 2), (6, 3), (7, 3), (7, 4))],
        inputs=("f", "constraint"),
        steps=80,
    ),
)
def quarter(f: ref.SetFunction, constraint: ref.ExactCardinality) -> Iterator[Inequality]:
    yield _ratio(f, constraint, Fraction(0))


@theorem.claim(
    "theorem1.proved",
    "The exact worst case at small n",
    r"Let no swap raise $f(S_1)$, and let each step of greedy on the rest take a best element. Then "
    r"$$\max(f(S_1), f(S_2)) \ge \frac{1}{4} \max_{|C| = k} f(C)$$",
    role="claim",
    method="Hypothesis draws cases on which the code is checked to meet those two exit conditions.",
    note="The proof is about the exit conditions. That the code meets them is tested, not proved.",
    prove=lambda effort: prove_theorem1(9 if effort > 5 else 8),
)
def exit_conditions(f: ref.SetFunction, constraint: ref.ExactCardinality) -> Iterator[Inequality]:
    run = ref.theorem1_stages(f.table(), constraint)
    g, S1, rest = run.g, run.S1, frozenset(range(f.n)) - run.S1
    for out, new in product(S1, rest):
        yield Inequality(g(S1), ">=", g(S1 - {out} | {new}), {"S1": S1, "out": out, "in": new})
    sound = len(S1) == len(run.S2) == run.k and run.S2 in steps.greedy_ends(g, run.k, rest)
    yield Inequality(int(sound), "==", 1, {"S2": run.S2, "greedy can end there": sound}, telling=False)


@theorem.claim(
    "theorem1.size",
    "The result has exactly k elements",
    r"For every $k$, also above $n/2$: $$|S| = k$$",
    hypotheses="None.",
    count=60,
)
def size(f: ref.SetFunction, constraint: ref.ExactCardinality) -> Iterator[Inequality]:
    S = ref.theorem1(f, constraint)
    yield Inequality(len(S), "==", constraint.k, {"S": S})


@theorem.claim(
    "theorem1.local-search",
    "The local search's inequality",
    r"If no swap raises $f(S_1)$ by a factor $1 + \alpha$, then for every $C$ with $|C| = k$: "
    r"$$(2 + k\alpha) f(S_1) \ge f(S_1 \cup C) + f(S_1 \cap C)$$",
    source="§2, after Lee, Mirrokni, Nagarajan and Sviridenko",
    note=r"The paper uses $\alpha = 0$.",
    cases=_WITH_ALPHA,
)
def local_search(
    f: ref.SetFunction, constraint: ref.ExactCardinality, alpha: Fraction
) -> Iterator[Inequality]:
    run = ref.theorem1_stages(f.table(), constraint, alpha=alpha)
    g, S1 = run.g, run.S1
    for C in map(frozenset, combinations(range(f.n), run.k)):
        if C != S1:
            yield Inequality((2 + run.k * alpha) * g(S1), ">=", g(S1 | C) + g(S1 & C), {"S1": S1, "C": C})


@theorem.claim(
    "theorem1.greedy",
    "Greedy's inequality",
    r"For every $C' \subseteq X \setminus S_1$ with $|C'| \le k$: $$f(S_2) \ge \frac{1}{2} f(S_2 \cup C')$$",
    source="§2, after Gupta, Roth, Schoenebeck and Talwar",
)
def greedy(f: ref.SetFunction, constraint: ref.ExactCardinality) -> Iterator[Inequality]:
    run = ref.theorem1_stages(f.table(), constraint)
    g, S2 = run.g, run.S2
    for C in subsets_up_to(set(range(f.n)) - run.S1, run.k):
        if C - S2:
            yield Inequality(g(S2), ">=", g(S2 | C) * Fraction(1, 2), {"S1": run.S1, "S2": S2, "C′": C})


@theorem.claim(
    "theorem1.sum",
    "The two inequalities add up to the optimum",
    r"For the optimum $C$ and $C' = C \setminus S_1$: "
    r"$$2f(S_1) + 2f(S_2) \ge f(S_1 \cup C) + f(S_1 \cap C) + f(S_2 \cup C') \ge f(C)$$",
)
def total(f: ref.SetFunction, constraint: ref.ExactCardinality) -> Iterator[Inequality]:
    run = ref.theorem1_stages(f.table(), constraint)
    g, S1, S2 = run.g, run.S1, run.S2
    C = optimum(g, ref.ExactCardinality(f.n, run.k)).elements
    middle = g(S1 | C) + g(S1 & C) + g(S2 | (C - S1))
    details = {"S1": S1, "S2": S2, "C": C}
    yield Inequality(2 * g(S1) + 2 * g(S2), ">=", middle, details, telling=run.k > 0)
    yield Inequality(middle, ">=", g(C), details, telling=run.k > 0)


@theorem.claim(
    "theorem1.complement",
    "Above n/2, the complement has the same optimum",
    r"With $g(S) = f(X \setminus S)$ and $k' = n - k$: $$\max_{|S| = k'} g(S) = \max_{|S| = k} f(S)$$ "
    r"and the set returned is worth to $f$ what the better candidate is worth to $g$.",
    hypotheses=r"$k > n/2$.",
)
def complement(f: ref.SetFunction, constraint: ref.ExactCardinality) -> Iterator[Inequality]:
    if 2 * constraint.k > f.n:
        run = ref.theorem1_stages(f, constraint)
        solved = optimum(run.g, ref.ExactCardinality(f.n, run.k))
        yield Inequality(solved.value, "==", optimum(f, constraint).value, {"k′": run.k}, telling=run.k > 0)
        better = max(run.g(run.S1), run.g(run.S2))
        yield Inequality(f(run.solution), "==", better, {"S": run.solution}, telling=run.k > 0)


@theorem.claim(
    "theorem1.polynomial",
    "The ratio in polynomial time",
    r"A local search that ignores gains below a factor $1 + \alpha$ gives $$f(S) \ge \frac{OPT}{4 + "
    r"k\alpha}$$",
    note=r"The ratio is exactly $1/4$ only at $\alpha = 0$, where the number of swaps has no polynomial "
    r"bound.",
    cases=_WITH_ALPHA,
)
def polynomial(f: ref.SetFunction, constraint: ref.ExactCardinality, alpha: Fraction) -> Iterator[Inequality]:
    ratio = _ratio(f, constraint, alpha)
    yield Inequality(ratio.left, ">=", ratio.right, ratio.details, telling=ratio.telling)
