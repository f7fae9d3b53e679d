"""Theorem 2: 1/4 - 2ε for knapsacks, and its proof up to the fractional solution.

At the theorem's parameters Algorithm 1 is brute force on anything small. So the steps are checked with a
shallow enumeration, where each stage has work to do.
"""

import random
from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference.algorithms import algorithm1, enumeration
from submodcheck.reference.subsets import subsets_up_to
from submodcheck.verify.expectations import expectation
from submodcheck.verify.numbers.intervals import exp
from submodcheck.verify.optima import optimum
from submodcheck.verify.paper.checking.claim import Group, Inputs
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import cases, guess
from submodcheck.verify.paper.claims.support.guess import guesses
from submodcheck.verify.paper.claims.support.membership import lies_in

_EPS = Fraction(1, 40)


def _passes(*depths: int) -> st.SearchStrategy[Inputs]:
    return cases.sized(
        4,
        7,
        f=cases.spread_functions,
        P=cases.roomy_knapsacks,
        parameters=lambda n: cases.practical_parameters(*depths),
    )


theorem = Group("Theorem 2", source="§3", hypotheses=guess.HYPOTHESES, cases=_passes(1, 2), count=60)


@theorem.claim(
    "theorem2",
    "1/4 − 2ε for knapsacks (brute force here)",
    r"Algorithm 1, repaired, returns a set $D$ with "
    r"$$\mathbf{E}[f(D)] \ge \left(\frac{1}{4} - 2\epsilon\right) OPT$$",
    role="claim",
    hypotheses=r"$f$ is non-negative and submodular, there are up to 3 knapsacks, and $\epsilon = 1/40$.",
    method="Hypothesis draws the cases. Every random choice is enumerated, so the expectation is exact.",
    note=r"This says little by itself. The bound is positive only for $\epsilon < 1/8$, and then step 0 "
    r"tries every set of up to 4,096 elements or more: on these cases the algorithm is brute force. The "
    r"evidence for the theorem is in the steps of its proof, and in the planted instance.",
    cases=cases.sized(2, 5, f=cases.functions, P=lambda n: sst.knapsacks(n=n)),
    ratio=float(Fraction(1, 4) - 2 * _EPS),
)
def ratio(f: ref.SetFunction, P: ref.Knapsacks) -> Iterator[Inequality]:
    parameters, best = ref.Parameters.of_theorem(len(P.capacities), _EPS), optimum(f, P)
    mean = expectation(lambda rng: f(ref.algorithm1(f, P, rng, parameters=parameters)), limit=64)
    bound = (Fraction(1, 4) - 2 * _EPS) * best.value
    details = {"optimal set": best.elements}
    yield Inequality(mean, ">=", bound, details, optimum=best.value, telling=bool(best.elements))


@theorem.claim(
    "theorem2.feasible",
    "The result fits every knapsack",
    r"For every knapsack $j$ and every draw: $$\sum_{i \in D} c_{ij} \le C_j$$",
    hypotheses="Any parameters.",
    cases=cases.sized(
        3,
        5,
        f=cases.spread_functions,
        P=lambda n: cases.roomy_knapsacks(n) | sst.knapsacks(n=n),
        parameters=lambda n: cases.practical_parameters(0, 1),
        seed=cases.seeds,
    ),
    examples=(cases.OVERFLOWING_PAIR,),
    count=40,
)
def feasible(
    f: ref.SetFunction, P: ref.Knapsacks, parameters: ref.Parameters, seed: int
) -> Iterator[Inequality]:
    D = ref.algorithm1(f, P, random.Random(seed), parameters=parameters)
    yield from lies_in(P, {"D": ref.Vector.indicator(D, f.n)})


@theorem.claim(
    "theorem2.enumeration",
    "Step 0 finds every small optimum",
    r"For every feasible $S$ with $|S| \le d$: $$f(D) \ge f(S)$$",
    hypotheses=r"Any depth $d$.",
    cases=cases.sized(
        2, 5, f=cases.functions, P=lambda n: sst.knapsacks(n=n), depth=lambda n: st.integers(1, 3)
    ),
)
def small_optima(f: ref.SetFunction, P: ref.Knapsacks, depth: int) -> Iterator[Inequality]:
    parameters = ref.Parameters(eps=0, depth=depth, value_threshold=0, size_threshold=0)
    D = ref.algorithm1(f, P, random.Random(0), parameters=parameters)
    best = optimum(f, ref.MatroidKnapsacks(ref.UniformMatroid(f.n, depth), P.weights, P.capacities))
    yield Inequality(f(D), ">=", best.value, {"D": D, "S": best.elements}, telling=bool(best.elements))


@theorem.claim(
    "theorem2.small-gains",
    "After the guess, the optimum's gains are small",
    r"For every $i \in O \setminus A$: $$f_A(i) \le \tau f(A) \le \tau\, OPT$$",
)
def small_gains(f: ref.SetFunction, P: ref.Knapsacks, parameters: ref.Parameters) -> Iterator[Inequality]:
    for it in guesses(f, P, parameters):
        tau, A = Fraction(1, parameters.depth), it.rest.A
        for i in it.best - A:
            yield Inequality(f.marginal(i, A), "<=", tau * f(A), it.details | {"i": i})
        yield Inequality(tau * f(A), "<=", tau * it.OPT, it.details)


@theorem.claim(
    "theorem2.thresholds",
    "What step 2 keeps is light and of small gain",
    r"For every $i \notin A \cup B$ and every knapsack $j$: $$c_{ij} \le \sigma C_j$$ $$f_A(i) \le \tau "
    r"f(A)$$",
    hypotheses=r"Every pass of the loop, at depth $d$, value threshold $\tau = 1/d$ and size threshold "
    r"$\sigma$.",
    count=30,
)
def thresholds(f: ref.SetFunction, P: ref.Knapsacks, parameters: ref.Parameters) -> Iterator[Inequality]:
    f = f.table()
    for A in filter(P.is_feasible, subsets_up_to(range(f.n), parameters.depth)):
        for i in enumeration.residual(f, P, A, parameters).h.elements:
            yield Inequality(f.marginal(i, A), "<=", f(A) / Fraction(parameters.depth), {"A": A, "i": i})
            for j, (row, capacity) in enumerate(P.rows):
                most = parameters.size_threshold * (capacity - row.total(A))
                yield Inequality(row[i], "<=", most, {"A": A, "i": i, "j": j})


@theorem.claim(
    "theorem2.discarded",
    "Step 2 discards little of the optimum",
    r"$$|O \cap B| \le k/\sigma$$ $$g(O \cap B) \le |O \cap B|\, \tau\, OPT \le \frac{k\tau}{\sigma} OPT$$ "
    r"At the theorem's parameters these are $1/\epsilon^3$ and $\epsilon\, OPT$.",
    hypotheses=guess.HYPOTHESES + r" $O \cap B$ is not empty.",
    count=120,
)
def discarded(f: ref.SetFunction, P: ref.Knapsacks, parameters: ref.Parameters) -> Iterator[Inequality]:
    for it in guesses(f, P, parameters):
        if it.lost:
            count = len(it.lost)
            yield Inequality(count, "<=", len(P.capacities) / Fraction(parameters.size_threshold), it.details)
            yield Inequality(it.g(it.lost), "<=", Fraction(count, parameters.depth) * it.OPT, it.details)


@theorem.claim(
    "theorem2.remaining",
    "What remains of the optimum keeps its value",
    r"For $O' = O \setminus (A \cup B)$: $$g(O') \ge g(O \setminus A) - g(O \cap B) = OPT - f(A) - g(O \cap "
    r"B)$$",
    hypotheses=guess.HYPOTHESES + r" Neither $O'$ nor $O \cap B$ is empty.",
    count=120,
)
def remaining(f: ref.SetFunction, P: ref.Knapsacks, parameters: ref.Parameters) -> Iterator[Inequality]:
    for it in guesses(f, P, parameters):
        right = it.OPT - f(it.rest.A) - it.g(it.lost)
        yield Inequality(it.g(it.kept), ">=", right, it.details, telling=bool(it.kept and it.lost))


@theorem.claim(
    "theorem2.relaxation",
    "The shrunken optimum and x* are feasible for problem (1)",
    r"$(1 - \epsilon) 1_{O'}$ lies in the polytope that step 3 searches, and its result $x^*$ satisfies "
    r"$$\sum_i c_{ij} x^*_i \le (1 - \epsilon) C_j$$",
)
def relaxation(f: ref.SetFunction, P: ref.Knapsacks, parameters: ref.Parameters) -> Iterator[Inequality]:
    for it in guesses(f, P, parameters):
        rest, shrink = it.rest, 1 - parameters.eps
        yield from lies_in(rest.polytope, {"(1 − ε)·O′": shrink * it.kept_point})
        x = algorithm1.step3(rest, parameters).point
        for row, capacity in P.rows:
            load, most = row.take(rest.h.elements) @ x, shrink * (capacity - row.total(rest.A))
            yield Inequality(load, "<=", most, it.details | {"x*": x}, telling=load > 0)


@theorem.claim(
    "theorem2.concavity",
    "Shrinking by 1 − ε costs at most that factor",
    r"$$G((1 - \epsilon) 1_{O'}) \ge (1 - \epsilon)\, g(O')$$",
)
def concavity(f: ref.SetFunction, P: ref.Knapsacks, parameters: ref.Parameters) -> Iterator[Inequality]:
    for it in guesses(f, P, parameters):
        shrink = 1 - parameters.eps
        G = ref.multilinear(it.rest.h)(shrink * it.kept_point) - f(it.rest.A)
        yield Inequality(G, ">=", shrink * it.g(it.kept), it.details, telling=len(it.kept) > 1)


@theorem.claim(
    "theorem2.stage",
    "The fractional solution reaches a quarter",
    r"With the local search's tolerance $\theta$: "
    r"$$f(A) + G(x^*) \ge \frac{1 - \epsilon}{4 + 2\theta} (OPT - g(O \cap B))$$ "
    r"At the theorem's parameters this is at least $(1 - 2\epsilon)\, OPT/4$.",
    hypotheses=guess.HYPOTHESES + r" $f(A)$ alone misses the bound. At depth 0 there is no value threshold.",
    cases=_passes(0, 0, 1),
)
def stage(f: ref.SetFunction, P: ref.Knapsacks, parameters: ref.Parameters) -> Iterator[Inequality]:
    for it in guesses(f, P, parameters):
        x = algorithm1.step3(it.rest, parameters).point
        bound = (it.OPT - it.g(it.lost)) * Fraction(1 - parameters.eps) / (4 + 2 * parameters.tolerance)
        value = ref.multilinear(it.rest.h)(x)
        yield Inequality(value, ">=", bound, it.details | {"x*": x}, telling=f(it.rest.A) < bound)


@theorem.claim(
    "theorem2.constants",
    "The arithmetic of the parameters",
    r"With $\mu = (1 - \epsilon)/\sigma$: $$\frac{1}{d} \le \tau, \quad \frac{k\tau}{\sigma} \le \epsilon, "
    r"\quad (1 + \epsilon)\mu \le \frac{1}{\sigma}$$ $$\frac{(1 - \epsilon)^2}{4 + 2\theta} \ge \frac{1 - "
    r"2\epsilon}{4}$$ $$k e^{-\mu\epsilon^2/3} \le k e^{-1/(4k\epsilon)} \le k e^{-k} \le 1$$",
    hypotheses=r"$0 < \epsilon < 1/(4k^2)$, and the parameters are the theorem's. Powers of $e$ are "
    "compared by their exponents.",
    cases=cases.theorem_epsilons(Fraction(1, 4)),
)
def constants(k: int, eps: Fraction) -> Iterator[Inequality]:
    it = ref.Parameters.of_theorem(k, eps)
    tau, sigma = it.value_threshold or 0, Fraction(it.size_threshold)
    mu = (1 - eps) / sigma
    yield Inequality(Fraction(1, it.depth), "<=", tau, {"about": "the depth"})
    yield Inequality(k * tau / sigma, "<=", eps, {"about": "the discarded value"})
    yield Inequality((1 + eps) * mu, "<=", 1 / sigma, {"about": "the mean load"})
    yield Inequality(
        (1 - eps) ** 2 / (4 + 2 * it.tolerance), ">=", (1 - 2 * eps) / 4, {"about": "the tolerance"}
    )
    yield Inequality(mu * eps**2 / 3, ">=", 1 / (4 * k * eps), {"about": "the first exponent"})
    yield Inequality(1 / (4 * k * eps), ">=", k, {"about": "the second exponent"})
    yield Inequality(k * exp(-k), "<=", 1, {"about": "the chance of overflow"})
