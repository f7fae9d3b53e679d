"""That each algorithm, run as a whole, takes the paper's steps.

The ratios are so loose that a crippled algorithm meets them, and a claim about one stage says nothing of
what the algorithm does with that stage. These claims close the gap.
"""

import dataclasses
import functools
import math
import random
from collections.abc import Callable
from fractions import Fraction
from itertools import permutations, product
from typing import Any

from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference.algorithms.enumeration import Residual
from submodcheck.reference.subsets import Subset, all_subsets
from submodcheck.verify.expectations import distribution
from submodcheck.verify.optima import optimum
from submodcheck.verify.paper.checking.claim import Check, Claim, Group, Inputs
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import cases, steps
from submodcheck.verify.paper.claims.support.membership import best_value
from submodcheck.verify.paper.claims.support.steps import Conditions, SameCoins, among, best_of

_METHOD = (
    "Hypothesis draws the cases. The whole algorithm is run, and what it recorded is held to a separate "
    "statement of each step, in exact arithmetic. Ties may be broken in any way."
)
_HYPOTHESES = r"$f$ is non-negative and submodular. A case counts if the candidates differ in value."


def _claim(group: str, source: str, *words: str, **fields: Any) -> Callable[[Check], Claim]:
    """A claim whose check ends at its first violation, since each step relies on those before it."""

    def decorate(check: Check) -> Claim:
        @functools.wraps(check)
        def until_violated(**inputs: Any) -> Conditions:
            for inequality in check(**inputs):
                yield inequality
                if inequality.violated:
                    return

        defaults = Group(group, source=source, method=_METHOD, hypotheses=_HYPOTHESES)
        return defaults.claim(*words, **fields)(until_violated)

    return decorate


def _with_options(required: st.SearchStrategy[Inputs], **options: Any) -> st.SearchStrategy[Inputs]:
    """An option is sometimes left out, so that its default is checked too."""
    return st.builds(lambda a, b: {**a, **b}, required, st.fixed_dictionaries({}, optional=options))


def _functions(n: int) -> st.SearchStrategy[ref.SetFunction]:
    """Often a dense directed cut, whose gradient turns along the way, so that the stages disagree."""
    pairs = list(permutations(range(n), 2))
    weights = st.tuples(*[st.sampled_from([2, 3, 1, 5, 9, 0])] * len(pairs))
    cuts = weights.map(lambda ws: ref.DirectedCut(n, [(*pair, w) for pair, w in zip(pairs, ws, strict=True)]))
    return cuts | cases.functions(n)


def _knapsack(n: int) -> st.SearchStrategy[ref.Knapsacks]:
    """Each element fits, and a vertex is seldom whole."""
    row = st.lists(cases.fractions("3/5", "2/5", "4/5", "1/5", "1"), min_size=n, max_size=n)
    return st.builds(lambda weights, most: ref.Knapsacks([weights], [most]), row, cases.fractions("1", "3/2"))


def _polytopes(n: int) -> st.SearchStrategy[ref.PackingPolytope]:
    return _knapsack(n) | cases.polytopes(n)


def _parameters(n: int) -> st.SearchStrategy[ref.Parameters]:
    """Shallow, and with thresholds that often leave step 3 something to do."""
    return st.builds(
        ref.Parameters,
        eps=cases.fractions("1/5", "1/10", "0"),
        depth=st.sampled_from([0, 1, 1, 2]),
        value_threshold=st.none() | cases.fractions("1", "1/2", "2"),
        size_threshold=cases.fractions("1", "2", "1/2"),
        tolerance=cases.fractions("1/20", "1/2", "1/200"),
    )


def _cut_case(arcs: list[tuple[int, int, int]], weights: list[int], capacity: int, **more: Any) -> Inputs:
    return {"f": ref.DirectedCut(len(weights), arcs), "P": ref.Knapsacks([weights], [capacity]), **more}


def _modular_case(values: list[int], weights: list[int], capacity: int, **more: Any) -> Inputs:
    return {"f": ref.Modular(values), "P": ref.Knapsacks([weights], [capacity]), **more}


_ONE_PASS = ref.Parameters(eps=0, depth=0)
_SECOND_SEARCH_WINS = _cut_case([(0, 1, 1), (1, 2, 3), (2, 1, 3)], [3, 3, 1], 4)
_EACH_CANDIDATE_WINS = (
    _cut_case([(1, 0, 2)], [1, 3], 3, seed=0),  # y1
    _cut_case([(0, 1, 1), (1, 0, 2)], [3, 1], 4, seed=0),  # y1′
    _cut_case([(0, 1, 2), (1, 0, 3)], [2, 4], 5, seed=0),  # y1max
    _cut_case([(0, 1, 3), (1, 0, 2)], [3, 1], 3, seed=0),  # y2
    _cut_case([(0, 1, 3), (1, 0, 2)], [1, 3], 3, seed=2, steps=1),  # n² steps would end elsewhere
)
"""Drawn cases rarely tell the later candidates from the first."""


@_claim(
    "Theorem 1",
    "§2",
    "theorem1.steps",
    "The algorithm takes the proof's steps",
    r"Swaps that each gain more than a factor $1 + \alpha$ lead from the first $k$ elements to $S_1$, where "
    r"none is left. $k$ greedy steps outside $S_1$ lead to $S_2$. The result $S$ is one of the two, and "
    r"$$f(S) = \max(f(S_1), f(S_2))$$ Just when $k > n/2$, all this is done for the complement.",
    cases=_with_options(
        cases.sized(2, 6, f=_functions, constraint=lambda n: sst.exact_cardinalities(n=n)),
        alpha=cases.fractions("1/2", "1/10", "1"),
    ),
    # Ignoring a small gain changes the result.
    examples=({"f": ref.Modular([2, 2, 0, 3]), "constraint": ref.ExactCardinality(4, 2), "alpha": 1},),
    count=120,
)
def theorem1_steps(f: ref.SetFunction, constraint: ref.ExactCardinality, **options: Fraction) -> Conditions:
    f, X, k = f.table(), frozenset(range(f.n)), min(constraint.k, f.n - constraint.k)
    factor, run = 1 + options.get("alpha", 0), ref.theorem1_stages(f, constraint, **options)

    def meant(S: Subset) -> Subset:
        return S if k == constraint.k else X - S

    g = {S: f(meant(S)) for S in all_subsets(f.n)}

    def gaining_swaps(S: Subset) -> list[Subset]:
        return [S ^ {out, new} for out, new in product(S, X - S) if g[S ^ {out, new}] > factor * g[S]]

    yield from among("k and the values of g", (run.k, [run.g(S) for S in g]), [(k, list(g.values()))])
    yield from among("S1", run.S1, steps.ends(frozenset(range(k)), gaining_swaps))
    yield from among("S2", run.S2, steps.greedy_ends(g.__getitem__, k, X - run.S1))
    yield from best_of(
        "S", ref.theorem1(f, constraint, **options), {"S1": meant(run.S1), "S2": meant(run.S2)}, f
    )


_LOOP = (
    r"The loop tries every feasible $A$ of up to $d$ elements. In each pass $C_j$, $B$ and problem (1) are "
    r"those of steps 1 to 3, {step3}, and $R$ is the pipage rounding of that very $x^*$. Over the sets that "
    r"fit, $$f(D) = \max_A \max(f(A), f(A \cup R))$$"
)


@_claim(
    "Theorem 2",
    "§3, Algorithm 1",
    "theorem2.steps",
    "Algorithm 1 takes its steps",
    _LOOP.format(step3=r"$x^*$ is the better of a local optimum $y_1$ and one under $1 - y_1$"),
    cases=cases.sized(
        2,
        4,
        f=lambda n: _functions(n) | cases.spread_functions(n),
        P=lambda n: _knapsack(n) | cases.roomy_knapsacks(n) | sst.knapsacks(n=n),
        parameters=_parameters,
        seed=cases.seeds,
    ),
    examples=(
        {**_SECOND_SEARCH_WINS, "parameters": _ONE_PASS, "seed": 0},
        # Every draw overflows, so only step 0 finds a set.
        _modular_case([1, 2], [3, 3], 5, parameters=ref.Parameters(eps=0, depth=1, size_threshold=2), seed=1),
        # A gain is just over a threshold that is not whole.
        _modular_case(
            [3, 2], [1, 1], 2, parameters=ref.Parameters(eps=0, depth=1, value_threshold=0.5), seed=0
        ),
    ),
    count=60,
)
def algorithm1_steps(
    f: ref.SetFunction, P: ref.Knapsacks, parameters: ref.Parameters, seed: int
) -> Conditions:
    def step3(rest: Residual, x: ref.Vector) -> Conditions:
        H, tolerance = ref.multilinear(rest.h), parameters.tolerance
        optima = ref.fractional_local_search_stages(H, rest.polytope, tolerance=tolerance)
        return steps.fractional_search(H, rest.polytope, tolerance, optima, x)

    run = ref.algorithm1_stages(f, P, SameCoins(seed), parameters=parameters)
    D = ref.algorithm1(f, P, SameCoins(seed), parameters=parameters)
    yield from steps.loop(f, P, parameters, seed, run, D, step3)


@_claim(
    "Theorem 2",
    "§3, after Theorem 4 of Lee, Mirrokni, Nagarajan and Sviridenko",
    "theorem2.search-steps",
    "The fractional local search takes its steps",
    r"It starts from the best point of $P$ on an axis, and stays there if that is a local optimum. $y_1$ is "
    r"a local optimum of $P$, and $y_2$ one under $1 - y_1$. The result $y$ is one of the two, and "
    r"$$F(y) = \max(F(y_1), F(y_2))$$",
    cases=cases.sized(
        1,
        4,
        f=_functions,
        P=_polytopes,
        tolerance=lambda n: cases.fractions("1/20", "1/200", "1/2"),
    ),
    examples=(
        {**_SECOND_SEARCH_WINS, "tolerance": Fraction(1, 20)},
        # The steepest axis is not the best, and then none gains at all.
        _modular_case([2, 3], [1, 4], 1, tolerance=1),
        {"f": ref.Table([3, 2]), "P": ref.Knapsacks([[1]], [1]), "tolerance": 1},
        # A whole step overshoots.
        *(
            _cut_case([(u, v, 1) for u, v in permutations(range(n), 2)], [1] * n, n, tolerance=tolerance)
            for n, tolerance in ((4, 1), (4, Fraction(1, 20)), (6, Fraction(1, 20)))
        ),
    ),
    count=60,
)
def search_steps(f: ref.SetFunction, P: ref.PackingPolytope, tolerance: Fraction) -> Conditions:
    F, origin = ref.multilinear(f), ref.Vector.zeros(f.n)
    axes = {f"axis {i}": origin.replace({i: best_value(P, origin.replace({i: 1}))}) for i in range(f.n)}
    # At the best of these points η is at most n times the value, so with that tolerance no move is due.
    start = ref.fractional_local_search_stages(F, P, tolerance=f.n).y1
    yield from best_of("the start", start, {"the origin": origin, **axes}, F)
    run = ref.fractional_local_search_stages(F, P, tolerance=tolerance)
    yield from steps.fractional_search(
        F, P, tolerance, run, ref.fractional_local_search(F, P, tolerance=tolerance)
    )


@_claim(
    "Theorem 2",
    "§3, Algorithm 1",
    "theorem2.parameters",
    "Algorithm 1 and Theorem 4 use the paper's parameters",
    r"With $k$ knapsacks, for a given $\epsilon$ and the default: $$d = \lceil 1/\epsilon^4 \rceil, \quad "
    r"\tau = \epsilon^4, \quad \sigma = k\epsilon^3$$ The default is below both $1/(4k^2)$ and $1/8$.",
    hypotheses=r"$0 < \epsilon < 1/(4k^2)$.",
    method="Hypothesis draws k and ε. The defaults are read from runs of both algorithms.",
    cases=cases.theorem_epsilons(Fraction(1, 4)),
    count=20,
)
def parameters_of_theorem(k: int, eps: Fraction) -> Conditions:
    f, P, given = ref.Modular([1]), ref.Knapsacks([[1]] * k, [1] * k), ref.Parameters.of_theorem(k, eps)
    defaults = [run(f, P, SameCoins(0)).parameters for run in (ref.algorithm1_stages, ref.theorem4_stages)]
    yield from among("ε", given.eps, [eps])
    for used in (given, *defaults):
        e = Fraction(used.eps)
        yield Inequality(used.depth, "==", math.ceil(1 / e**4), {"ε": e, "about": "the depth"})
        yield from among("τ and σ", (used.value_threshold, used.size_threshold), [(e**4, k * e**3)])
    no_knapsack = ref.theorem4_stages(f, ref.FreeMatroid(1), SameCoins(0)).parameters
    yield from among("with no knapsack", vars(no_knapsack), [vars(ref.Parameters.of_theorem(1))])
    for used in defaults:
        yield from among("the default ε is small", used.eps < Fraction(1, max(4 * k * k, 8)), [True])


@_claim(
    "Claim 1",
    "§4.2, after Feige, Mirrokni and Vondrák",
    "claim1.steps",
    "FMV_Y takes its steps",
    r"There are $s_i = \lfloor u_i/\delta \rfloor$ copies of $i$. Single moves that raise a sample's mean "
    r"value lead from the empty set to $A$, where none is left. With probability $1/10$ the result is the "
    r"complement of $A$. Otherwise it has each copy in $A$ with probability $2/3$, and others with $1/3$.",
    hypotheses=r"$f$ is non-negative and submodular. A case counts if its grid is coarse enough to list the "
    "draws, and there is some copy.",
    cases=_with_options(
        cases.sized(1, 3, f=_functions, u=cases.cube_points, seed=cases.seeds),
        delta=cases.fractions("1/2", "1", "2/5"),
    ),
    count=60,
)
def fmv_y_steps(f: ref.SetFunction, u: ref.Vector, seed: int, **options: Fraction) -> Conditions:
    F, delta = ref.multilinear(f), options.get("delta")
    run, y = ref.fmv_y_stages(F, u, **options), ref.fmv_y(F, u, SameCoins(seed), **options)
    yield from steps.smooth_search(F, u, delta, run)
    yield from among("the result", y, [run.draw(SameCoins(seed))])
    if delta:
        draws, copies = distribution(run.draw), run.multiset.copies
        chances = [Fraction(2 if i in run.A else 1, 3) for i in range(f.n)]
        complement = tuple(0 if i in run.A else s for i, s in enumerate(copies))
        for counts in product(*(range(s + 1) for s in copies)):
            terms = zip(copies, counts, chances, strict=True)
            sampled = math.prod(math.comb(s, t) * p**t * (1 - p) ** (s - t) for s, t, p in terms)
            z, stated = delta * ref.Vector(counts), Fraction(9 * sampled + (counts == complement), 10)
            yield Inequality(draws.get(z, 0), "==", stated, {"the chance of": z}, telling=any(copies))


@_claim(
    "Claim 1",
    "§4.2",
    "claim1.sample",
    "A sample of many copies is near its mean, and random",
    r"Each copy is taken with probability $p$, which is $2/3$ in $A$ and $1/3$ outside. So of $s$ copies, "
    r"$$(|T_i| - ps)^2 \le 25 s$$ and of 200 draws, at least 100 differ in $|T_i|$.",
    hypotheses=r"The box is the cube, and $s = 2^{40}$. The draw is not the complement of $A$.",
    method="Too many copies to enumerate, so 200 draws are sampled. By Hoeffding's bound, right code fails a "
    "case with probability under 1e-15.",
    cases=cases.sized(2, 2, f=_functions, seed=cases.seeds),
    count=3,
)
def large_sample(f: ref.SetFunction, seed: int) -> Conditions:
    s, rng = 2**40, random.Random(seed)
    run = ref.fmv_y_stages(ref.multilinear(f), ref.Vector.ones(f.n), delta=Fraction(1, s))
    draws = {run.draw(rng) for _ in range(200)} - {ref.Vector.indicator(set(range(f.n)) - run.A, f.n)}
    for i in range(f.n):
        counts, mean = {y[i] * s for y in draws}, s * Fraction(2 if i in run.A else 1, 3)
        yield Inequality(len(counts), ">=", 100, {"i": i, "about": "the draws that differ"})
        yield Inequality(max((count - mean) ** 2 for count in counts), "<=", 25 * s, {"i": i})


@_claim(
    "Theorem 3",
    "§4.3 and §4.4, Algorithm 2",
    "theorem3.steps",
    "Algorithm 2 takes its steps",
    r"Each pass takes $n^2$ best steps from 0: the first in $P$, and the second under $1 - y_1$. $y_1'$ and "
    r"$y_2'$ are their best tails, and $y_{1max}$ is the draw of $FMV_Y$ under $y_1$. The result $y$ is one "
    r"of the five, and $$F(y) = \max(F(y_1), F(y_2), F(y_{1max}), F(y_1'), F(y_2'))$$",
    cases=_with_options(
        cases.sized(1, 4, f=_functions, P=_polytopes, seed=cases.seeds), steps=st.integers(1, 3)
    ),
    note=r"We know of no case in which $y_2'$ alone is best. So step 6 is also run with the best feasible "
    "set in its place.",
    examples=_EACH_CANDIDATE_WINS,
    count=40,
)
def algorithm2_steps(f: ref.SetFunction, P: ref.PackingPolytope, seed: int, **options: int) -> Conditions:
    F = ref.multilinear(f)
    run, y = ref.algorithm2_stages(F, P, **options), ref.algorithm2(f, P, SameCoins(seed), **options)
    yield from steps.algorithm2(F, P, options.get("steps"), seed, run, y)
    planted = ref.Vector.indicator(optimum(f, P).elements, f.n)
    chosen = dataclasses.replace(run, y2_prime=planted).draw(SameCoins(seed))
    yield Inequality(F(chosen), ">=", F(planted), {"put in the place of y2′": planted}, telling=False)


@_claim(
    "Theorem 4",
    "§4.3",
    "theorem4.steps",
    "Its algorithm takes the proof's steps",
    _LOOP.format(step3=r"with the matroid contracted by $A$, $x^*$ is what Algorithm 2 returns on it"),
    cases=_with_options(
        cases.sized(
            2,
            4,
            f=lambda n: _functions(n) | cases.spread_functions(n),
            P=lambda n: cases.roomy_matroid_knapsacks(n) | _polytopes(n),
            parameters=_parameters,
            seed=cases.seeds,
        ),
        steps=st.integers(1, 3),
    ),
    examples=tuple({**case, "parameters": _ONE_PASS} for case in _EACH_CANDIDATE_WINS),
    count=30,
)
def theorem4_steps(
    f: ref.SetFunction, P: ref.PackingPolytope, parameters: ref.Parameters, seed: int, **options: int
) -> Conditions:
    def step3(rest: Residual, x: ref.Vector) -> Conditions:
        H = ref.multilinear(rest.h)
        stages = ref.algorithm2_stages(H, rest.polytope, **options)
        return steps.algorithm2(H, rest.polytope, options.get("steps"), seed, stages, x)

    run = ref.theorem4_stages(f, P, SameCoins(seed), parameters=parameters, **options)
    D = ref.theorem4(f, P, SameCoins(seed), parameters=parameters, **options)
    yield from steps.loop(f, P, parameters, seed, run, D, step3)
