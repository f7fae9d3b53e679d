"""Theorem 2's one decisive pass at the theorem's own parameters, on an instance large enough to need it."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck.reference.algorithms import algorithm1, enumeration
from submodcheck.reference.subsets import Subset
from submodcheck.verify.paper.checking.claim import Group
from submodcheck.verify.paper.checking.inequality import Inequality

_EPS = Fraction(12, 100)


@dataclass(frozen=True)
class Planted:
    """A directed cut and a knapsack whose optimum is known. ``ranked`` lists it in greedy order."""

    f: ref.DirectedCut
    P: ref.Knapsacks
    ranked: tuple[int, ...]

    @property
    def best(self) -> Subset:
        return frozenset(self.ranked)


def plant(sources: int, seed: int) -> Planted:
    """``sources`` elements with arcs to a quarter as many sinks, and lighter arcs back.

    A set cuts at most one of two opposite arcs, so no set beats the sources, which cut all the heavier ones
    and just fit the knapsack. No arc joins two sources, so their gains are their own weights. The sinks are
    decoys: on their own, they gain more than a source does.
    """
    rng = random.Random(seed)
    labels = rng.sample(range(sources + sources // 4), sources + sources // 4)
    chosen, sinks = labels[:sources], labels[sources:]
    arcs, gains = [], {}
    for u in chosen:
        v, gains[u] = rng.choice(sinks), rng.randint(10, 11)
        arcs += [(u, v, gains[u]), (v, u, rng.randint(1, 5))]
    weights = [rng.randint(1, 4) for _ in labels]
    P = ref.Knapsacks([weights], [sum(weights[u] for u in chosen)])
    return Planted(ref.DirectedCut(len(labels), arcs), P, tuple(sorted(chosen, key=lambda u: -gains[u])))


@Group("Theorem 2", source="§3").claim(
    "theorem2.planted",
    "The proof's pass at ε = 0.12, on 40,000 elements",
    r"For the set $A$ that the proof guesses: $$f(A) + G(x^*) \ge \frac{1 - 2\epsilon}{4} OPT$$",
    hypotheses=r"The theorem's own parameters, so $|A| = 4823$. The optimum is so large that $f(A)$ alone "
    "misses the bound.",
    method="A sparse directed cut with a planted optimum and one knapsack. Steps 1 to 3 run on it in exact "
    "arithmetic, with the multilinear extension in closed form.",
    cases=st.fixed_dictionaries({"sources": st.just(32_000), "seed": st.integers(0, 1000)}),
    count=1,
    ratio=float((1 - 2 * _EPS) / 4),
)
def planted_pass(sources: int, seed: int) -> Iterator[Inequality]:
    instance, parameters = plant(sources, seed), ref.Parameters.of_theorem(1, _EPS)
    f, A = instance.f, frozenset(instance.ranked[: parameters.depth])
    rest = enumeration.residual(f, instance.P, A, parameters)
    x = algorithm1.step3(rest, parameters).point
    OPT, guessed = f(instance.best), f(A)
    bound = (1 - 2 * _EPS) / 4 * OPT
    details = {"n": f.n, "|B|": len(rest.B), "f(A)": guessed, "OPT": OPT}
    # A point outside the shrunken knapsack is worth nothing.
    value = ref.multilinear(rest.h)(x) if rest.polytope.contains(x) else 0
    yield Inequality(value, ">=", bound, details, optimum=OPT, telling=guessed < bound)
