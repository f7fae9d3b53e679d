"""The size rule: how much of each algorithm an instance can afford.

Costs are rough microseconds, estimated from the instance's size alone. No clock is read, so a seed gives the
same answers on every machine.
"""

import math
from dataclasses import dataclass

from submodcheck.reference import LimitExceeded
from submodcheck.verify.solving.instances.instance import DataInstance
from submodcheck.verify.solving.instances.pairwise import Pairwise

BUDGET = 4_000_000
"""What one algorithm aims to spend."""

LIMIT = 12_000_000
"""An algorithm whose cheapest form costs more than this is not run."""

SWAP_WORK = 400_000_000
"""The array entries that one of Theorem 1's local searches may read."""

FLIPS = 0.25
"""What double greedy or local search spends for each stored number."""

_PASS = 400
_ARRAY_CALLS = 1000
_MOST_DRAWS = 200


@dataclass(frozen=True)
class CostModel:
    """The costs of the algorithms' parts, for ``n`` elements, ``pairs`` edges and ``rows`` constraints."""

    n: int
    pairs: int
    rows: int

    @classmethod
    def of(cls, instance: DataInstance) -> "CostModel":
        f, limits = instance.f, instance.limits
        pairs = f.size if isinstance(f, Pairwise) else f.size + _ARRAY_CALLS
        return cls(f.n, pairs, len(limits.knapsacks) + (limits.most < f.n))

    @property
    def step(self) -> float:
        """One gradient and one linear programme."""
        programme = 1500 + self.n * self.rows * (10 + self.rows) if self.rows > 1 else 0
        return 60 + 3 * self.n + self.pairs / 2 + programme

    @property
    def smooth_search(self) -> float:
        return self.n * (100 + 8 * self.n + self.pairs / 2)

    @property
    def fractional_search(self) -> float:
        return _PASS + (12 if self.pairs else 3) * self.step

    @property
    def draw(self) -> float:
        """Rounding each element independently, and valuing the set."""
        return 30 + self.n * (2 + self.rows / 10) + self.pairs / 10

    @property
    def rounding(self) -> float:
        """One draw on a uniform matroid."""
        return self.n * (60 + self.n)

    def algorithm2(self, steps: int) -> float:
        return _PASS + 2 * steps * self.step + 2 * self.smooth_search

    def swap_search(self, k: int) -> float:
        return 200 + 3 * min(k, self.n - k) * (50 + (self.n + self.pairs) / 100)

    def plain_swap_search(self, k: int) -> float:
        """The reference code, which evaluates every set that it tries."""
        return 2 * min(k, self.n - k) ** 2 * self.n * (40 + k * self.pairs / self.n / 50)

    def depth(self, each: float) -> int:
        """The largest depth at which all guesses, at ``each`` apiece, fit the budget. 0 if none does."""
        guesses = 0
        for depth in range(self.n + 1):
            guesses += math.comb(self.n, depth)
            if guesses * each > BUDGET:
                return max(depth - 1, 0)
        return self.n

    def steps(self) -> int:
        """The time steps for Algorithm 2: the paper's n² if they fit the budget."""
        spare = BUDGET - self.algorithm2(0)
        return max(min(int(spare / (2 * self.step)), self.n**2), min(4, self.n**2), 1)

    def draws(self, guesses: int, each: float) -> int:
        """How often to round each guess's fractional point. One draw alone often overflows a knapsack."""
        return max(int(min(_MOST_DRAWS, BUDGET / 2 / each) / guesses), 1)


def require_affordable(cost: float) -> None:
    if cost > LIMIT:
        raise LimitExceeded("the instance is too large for this algorithm")
