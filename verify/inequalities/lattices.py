"""The sets that a problem's terms generate. Solving there loses nothing.

The terms, ∅ and X generate a lattice under union and intersection. A non-negative submodular function on it
extends to every set, and stays normalised or monotone: see :meth:`SetLattice.extended`. Symmetry brings in
complements, and the lattice is then every set of atoms.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import combinations
from operator import and_, or_

from submodcheck.verify.inequalities.steps import ProofStep, basic, monotone, submodular
from submodcheck.verify.inequalities.venn import AtomProblem

MOST_MEMBERS = 1024


@dataclass(frozen=True)
class SetLattice:
    """``least[i]`` is the least member that holds atom i. ``covers`` maps a member to those just above it."""

    problem: AtomProblem
    least: Sequence[int]
    covers: Mapping[int, Sequence[int]]

    def steps(self) -> list[ProofStep]:
        """Every true inequality between members is a sum of these."""
        steps = [submodular(A, B) for above in self.covers.values() for A, B in combinations(above, 2)]
        if self.problem.flags.monotone:  # an atom gains least where it is added last
            last = {A ^ S: (A, S) for S in sorted(self.covers) for A in self.covers[S]}
            steps += [monotone(A, S) for A, S in last.values()]
        return [*steps, *basic(self.problem, self.covers)]

    def extended(self, values: Mapping[int, Fraction]) -> list[Fraction]:
        """The table of S -> f(S') + M |S' - S|, where S' is the least member that holds S.

        M is the largest drop along a cover. Then h(T) = f(T) + M |T| is monotone on the lattice, so h(S') is
        submodular, and so is h(S') - M |S|.
        """
        drop = max([Fraction(0), *(values[S] - values[A] for S, above in self.covers.items() for A in above)])
        table = []
        for S in range(1 << self.problem.n):
            closed = reduce(or_, (T for i, T in enumerate(self.least) if S >> i & 1), 0)
            table.append(values[closed] + drop * (closed ^ S).bit_count())
        return table


def lattice(problem: AtomProblem, most: int = MOST_MEMBERS, *, every_set: bool = False) -> SetLattice | None:
    """None if it has more than ``most`` members."""
    if problem.n >= most:
        return None
    bits = [1 << i for i in range(problem.n)]
    least = bits
    if not (every_set or problem.flags.symmetric):
        least = [reduce(and_, (S for S in problem.terms if S & bit), problem.full) for bit in bits]
    covers: dict[int, list[int]] = {}
    waiting = [0]
    while waiting:
        if (S := waiting.pop()) not in covers:
            if len(covers) == most:
                return None
            covers[S] = [S | bit for bit, T in zip(bits, least, strict=True) if bit == T & ~S]
            waiting += covers[S]
    return SetLattice(problem, least, covers)
