"""A statement about every ground set, as a problem on the atoms of its Venn diagram.

The atoms partition X, so the one outside every set counts too. On unions of atoms, any f of the class is a
function of the same class, whichever atoms are empty: an empty atom is an element that changes no value.
So the statement holds on every ground set exactly when it holds with one element in each atom.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from submodcheck.verify.inequalities.statement import ClassFlags, Linear, Statement, evaluate

CONSTANT = -1

Form = dict[int, Fraction]
"""Coefficients by mask, none of them 0. The mask ``CONSTANT`` stands for the number 1."""


@dataclass(frozen=True, kw_only=True)
class AtomProblem:
    """Is ``goal`` at least 0 for every f of the class on ``atoms`` that meets the ``hypotheses``?

    Bit i of a mask stands for ``atoms[i]``, a position in :attr:`Venn.atoms`. A hypothesis is a form that is
    at least 0, or exactly 0 if its flag is set. The sets in ``terms`` tell every two atoms apart.
    """

    atoms: tuple[int, ...]
    terms: frozenset[int]
    goal: Form
    hypotheses: tuple[tuple[Form, bool], ...]
    flags: ClassFlags

    @property
    def n(self) -> int:
        return len(self.atoms)

    @property
    def full(self) -> int:
        return (1 << self.n) - 1

    @property
    def has_constants(self) -> bool:
        return CONSTANT in self.goal or any(CONSTANT in form for form, _ in self.hypotheses)

    def on(self, kept: Sequence[int]) -> "AtomProblem":
        """The problem when every atom is empty but those at the positions ``kept``."""
        image = {S: sum((S >> bit & 1) << i for i, bit in enumerate(kept)) for S in self.terms}

        def project(form: Form) -> Form:
            return collected((image.get(S, CONSTANT), a) for S, a in form.items())

        return replace(
            self,
            atoms=tuple(self.atoms[bit] for bit in kept),
            terms=frozenset(image.values()),
            goal=project(self.goal),
            hypotheses=tuple((project(form), is_equation) for form, is_equation in self.hypotheses),
        )


class Venn:
    """Region r lies in set number i when bit i of r is set.

    ``sets`` gives X and each named set as a bit set of the regions that the side conditions allow. An atom
    is the bit set of the regions that no value of f in the statement tells apart.
    """

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        regions = range(1 << len(statement.sets))
        free = {name: sum(1 << r for r in regions if r >> i & 1) for i, name in enumerate(statement.sets)}
        allowed = free["X"] = (1 << len(regions)) - 1
        for condition in statement.conditions:
            allowed &= ~condition.offenders(free)
        self.sets = {name: members & allowed for name, members in free.items()}

        covered = {tree: evaluate(tree, self.sets) for tree in statement.trees}
        atoms = [allowed] if allowed else []
        for S in set(covered.values()):
            atoms = [part for atom in atoms for part in (atom & S, atom & ~S) if part]
        self.atoms = sorted(atoms, key=lambda atom: atom & -atom)
        self._masks = {
            tree: sum(1 << i for i, atom in enumerate(self.atoms) if atom & S) for tree, S in covered.items()
        }

    def problems(self) -> list[AtomProblem]:
        """One for an inequality, and one for each direction of an equation."""
        statement = self.statement
        return [
            AtomProblem(
                atoms=tuple(range(len(self.atoms))),
                terms=frozenset(self._masks.values()),
                goal=self._form(statement.claim, sign),
                hypotheses=tuple(
                    (self._form(h, h.signs[0]), h.relation == "==") for h in statement.hypotheses
                ),
                flags=statement.flags,
            )
            for sign in statement.claim.signs
        ]

    def regions(self, mask: int) -> int:
        """The regions in a set of atoms."""
        return sum(atom for i, atom in enumerate(self.atoms) if mask >> i & 1)

    def placed(self, atoms: Sequence[int]) -> dict[str, int]:
        """The named sets, when element i lies in the first region of atom ``atoms[i]``."""
        homes = [self.atoms[atom] & -self.atoms[atom] for atom in atoms]
        return {
            name: sum(1 << i for i, home in enumerate(homes) if home & self.sets[name])
            for name in self.statement.sets
        }

    def _form(self, linear: Linear, sign: int) -> Form:
        return collected(
            (CONSTANT if tree is None else self._masks[tree], factor * a)
            for factor, side in ((sign, linear.left), (-sign, linear.right))
            for a, tree in side
        )


def collected(terms: Iterable[tuple[int, Fraction]]) -> Form:
    form: Form = defaultdict(Fraction)
    for S, a in terms:
        form[S] += a
    return {S: a for S, a in form.items() if a}
