"""Theorem 4: one matroid and several knapsacks, and the stages that its short proof relies on."""

import random
from collections.abc import Iterator

from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference.algorithms import theorem4
from submodcheck.reference.subsets import Subset
from submodcheck.verify.expectations import expectation
from submodcheck.verify.optima import optimum
from submodcheck.verify.paper.checking.claim import Group
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import cases, continuous, guess, overflow
from submodcheck.verify.paper.claims.support.membership import lies_in

_STEPS = 6

theorem = Group("Theorem 4", source="§4.3", count=50)


def _parameters(n: int) -> st.SearchStrategy[ref.Parameters]:
    return cases.practical_parameters(0, 0, 1)


@theorem.claim(
    "theorem4",
    "0.13 with a matroid too (brute force here)",
    r"Algorithm 1's loop around Algorithm 2 returns a set $D$ with "
    r"$$\mathbf{E}[f(D)] \ge \frac{2e - 2}{13e - 9} OPT$$",
    role="claim",
    hypotheses=r"$f$ is non-negative and submodular, there are up to 3 knapsacks, and the parameters are the "
    r"theorem's.",
    method=overflow.METHOD,
    note=r"This says little by itself: as in Theorem 2, the enumeration is brute force on these cases. On "
    r"large ones the proof gives the ratio only up to $O(\epsilon)$. The evidence is in the steps.",
    cases=cases.sized(2, 5, f=cases.functions, P=lambda n: sst.matroid_knapsacks(n=n)),
    ratio=float(continuous.THEOREM3_RATIO),
)
def matroid_ratio(f: ref.SetFunction, P: ref.MatroidKnapsacks) -> Iterator[Inequality]:
    best = optimum(f, P)
    # No run does worse than step 0, which has no random choice. Where that is the optimum, so is the mean.
    run = ref.theorem4_stages(f, P, random.Random(0))
    floor = max(f(iteration.residual.A) for iteration in run.iterations)
    settled = floor == f(run.solution) == best.value
    mean = floor if settled else expectation(lambda rng: f(ref.theorem4(f, P, rng)), limit=64)
    bound, details = continuous.THEOREM3_RATIO * best.value, {"optimal set": best.elements}
    yield Inequality(mean, ">=", bound, details, optimum=best.value, telling=bool(best.elements))


@theorem.claim(
    "theorem4.feasible",
    "The result is independent and fits",
    r"For every draw, $A \cup R$ is independent, and $1_D$ lies in the matroid's and every knapsack's "
    r"polytope.",
    hypotheses=f"Any parameters. Continuous greedy takes {_STEPS} steps.",
    cases=cases.sized(
        3,
        5,
        f=cases.spread_functions,
        P=lambda n: sst.matroid_knapsacks(n=n) | cases.roomy_matroid_knapsacks(n),
        parameters=_parameters,
        seed=cases.seeds,
    ),
    examples=(
        {**cases.OVERFLOWING_PAIR, "P": ref.MatroidKnapsacks(ref.UniformMatroid(2, 2), [[3, 3]], [5])},
    ),
    count=30,
)
def independent_and_fits(
    f: ref.SetFunction, P: ref.MatroidKnapsacks, parameters: ref.Parameters, seed: int
) -> Iterator[Inequality]:
    run = ref.theorem4_stages(f, P, random.Random(seed), parameters=parameters, steps=_STEPS)
    yield from lies_in(P, {"D": ref.Vector.indicator(run.solution, f.n)})
    for iteration in run.iterations:
        yield Inequality(P.rank(iteration.drawn), "==", len(iteration.drawn), {"A ∪ R": iteration.drawn})


@theorem.claim(
    "theorem4.stage",
    "The fractional solution, with the ε loss stated",
    r"For the point $y$ that Algorithm 2 finds after the guess, and its errors $E$ as in Theorem 3's sum: "
    r"$$f(A) + \mathbf{E}[G(y)] \ge \frac{2e - 2}{13e - 9} ((1 - \epsilon)(OPT - g(O \cap B)) - E)$$ "
    r"At the theorem's parameters the bracket is at least $(1 - 2\epsilon)\, OPT - E$.",
    source="Our repair of §4.3",
    hypotheses=guess.HYPOTHESES + rf" $f(A)$ alone misses the bound. Continuous greedy takes {_STEPS} steps.",
    cases=cases.sized(
        3, 6, f=cases.spread_functions, P=cases.roomy_matroid_knapsacks, parameters=_parameters
    ),
)
def fractional_stage(
    f: ref.SetFunction, P: ref.MatroidKnapsacks, parameters: ref.Parameters
) -> Iterator[Inequality]:
    for it in guess.guesses(f, P, parameters):
        run = theorem4.relaxation(it.rest, _STEPS)
        values = continuous.candidate_values(run)
        reachable = (1 - parameters.eps) * (it.OPT - it.g(it.lost)) - continuous.run_error(it.rest.h, run)
        bound = continuous.THEOREM3_RATIO * reachable
        yield Inequality(
            max(values.values()), ">=", bound, it.details | values, telling=f(it.rest.A) < bound.low
        )


@theorem.claim(
    "theorem4.rounding",
    "Pipage rounding in the contracted matroid keeps the value",
    r"$$\mathbf{E}[f(A \cup R)] \ge f(A) + G(x)$$",
    hypotheses=overflow.HYPOTHESES,
    method=overflow.METHOD,
    cases=overflow.passes(cases.roomy_matroid_knapsacks),
)
def matroid_rounding(
    f: ref.SetFunction, P: ref.PackingPolytope, A: Subset, x: ref.Vector
) -> Iterator[Inequality]:
    yield from overflow.keeps_value(f, P, A, x)


@theorem.claim(
    "theorem4.overflow-loss",
    "The value lost to overflow",
    overflow.LOSS_STATEMENT,
    source="Our repair of §4.3",
    hypotheses=overflow.LOSS_HYPOTHESES,
    method=overflow.METHOD,
    cases=overflow.passes(cases.roomy_matroid_knapsacks),
    count=80,
)
def matroid_overflow_loss(
    f: ref.SetFunction, P: ref.PackingPolytope, A: Subset, x: ref.Vector
) -> Iterator[Inequality]:
    yield from overflow.bounds_loss(f, P, A, x)
