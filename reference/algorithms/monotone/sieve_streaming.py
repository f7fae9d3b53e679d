"""Sieve streaming: at most k elements of a monotone function, in one pass over the elements.

Count values from f(∅). Some guess v lies between OPT and (1 + ε)OPT, and its sieve refuses only gains below
v/2k, as it would have refused every element that came before it was opened. If it fills, it is worth v/2.
Otherwise it is worth OPT - v/2 >= (1 - ε)OPT/2.
"""

from dataclasses import dataclass
from fractions import Fraction

from submodcheck.reference import Published, SetFunction, UniformMatroid
from submodcheck.reference.algorithms.arguments import as_eps, require_constraint
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import Subset

EPS = Fraction(1, 3)


@dataclass
class Sieve:
    """The set ``S`` that is kept for the guess ``v`` of the optimum, and its ``worth`` above f(∅)."""

    v: Number
    S: Subset = frozenset()
    worth: Number = 0

    def offer(self, e: int, f: SetFunction, k: int) -> None:
        """Take ``e`` if it gains its share of what is still missing from v/2."""
        if room := k - len(self.S):
            gain = f.marginal(e, self.S)
            if 2 * room * gain >= self.v - 2 * self.worth:
                self.S, self.worth = self.S | {e}, self.worth + gain


def sieve_streaming(f: SetFunction, constraint: UniformMatroid, *, eps: Number = EPS) -> Subset:
    """Keep a sieve for each guess between m and 2km, where m is the largest single gain so far."""
    k = require_constraint(constraint, UniformMatroid, f, "sieve streaming").k
    growth = 1 + as_eps(eps)
    sieves: list[Sieve] = []
    m: Number = 0
    unit, power = m, Fraction(1)  # the next guess is their product
    for e in range(f.n):
        if (single := f.marginal(e, ())) > m:
            m = single
            sieves = [sieve for sieve in sieves if sieve.v >= m]
            if power * unit < m:
                unit, power = m, Fraction(1)
            while power * unit <= 2 * k * m:
                sieves.append(Sieve(power * unit))
                power *= growth
        for sieve in sieves:
            sieve.offer(e, f, k)
    return max(sieves, key=lambda sieve: sieve.worth).S if sieves else frozenset()


PUBLISHED = Published(
    name="sieve-streaming",
    title="Sieve streaming",
    algorithm=sieve_streaming,
    constraints=("cardinality",),
    monotone=True,
    source="Badanidiyuru, Mirzasoleiman, Karbasi and Krause (2014)",
    guarantee="1/2 - ε",
    cost="O((n/ε) log k)",
    ratio="(1-eps)/2",
    queries="n*(2+log(2*k)/log(1+eps))",
    eps=str(EPS),
    departure="The guesses are powers of 1 + ε times a gain that was seen, not times 1, so the scale of f "
    "does not matter. Values are counted from f(∅).",
    unconfirmed="The ratio is as later work reports it. The paper's cost and pseudocode were not seen.",
)
