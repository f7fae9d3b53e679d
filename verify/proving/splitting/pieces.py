"""The result of one task of a proof, as a checkpoint stores it. Add fields; never change one.

The tasks of one certificate share four tables: terms, duals, proofs and leaves. A task is told how long each
is, and its own entries are numbered on from there. Entries are as in a certificate, where it has them.
"""

from fractions import Fraction
from typing import Annotated, Literal

from msgspec import Meta, Struct

from submodcheck.reference.classes.function_class import Cone

Index = Annotated[int, Meta(ge=0)]
Weighted = list[tuple[int, Fraction]]
"""Masks, each with a coefficient or a probability."""


class _Entry(Struct, omit_defaults=True, kw_only=True):
    pass


class StoredDual(_Entry):
    denominator: int
    facts: list[tuple[Index, Index, bool, int]] = []
    rows: dict[str, list[tuple[int, ...]]] = {}


class StoredProof(_Entry):
    """One that no leaf cites may lack some optima. Against a rival, the only optimum is -1."""

    outputs: Weighted
    optima: list[tuple[int, Index]]
    rival: Weighted = []


class StoredLeaf(_Entry):
    """It serves wherever ``facts``, which are its proof's once relabelled, hold in this ``case``."""

    case: Index
    proof: Index
    facts: list[tuple[Index, Index]]
    relabel: tuple[Index, ...] | None = None


class StoredNode(_Entry):
    """Has one of the three."""

    max: tuple[Index, ...] = ()
    dead: Index | None = None
    leaf: Index | None = None


class StoredWitness(_Entry):
    ratio: Fraction
    case: Index
    optimum: int
    outputs: Weighted
    inside: list[int]
    limit: list[int]
    rival: Weighted = []


class StoredFault(_Entry):
    """On the function ``point``, the algorithm did what is ``told``."""

    case: Index
    point: list[int]
    told: str
    fatal: bool = False


class PieceFindings(_Entry):
    """The part of a piece that means the same whatever the other tasks did.

    ``k`` is its scope's. ``constants`` is set if the code has compared a value with one.
    """

    k: int | None = None
    witness: StoredWitness | None = None
    fault: StoredFault | None = None
    constants: bool = False

    def fit(self, cone: Cone, cases: int) -> bool:
        """Whether it is safe to run the code on its functions, and to do sums with its witness."""
        if (fault := self.fault) and not (fault.case < cases and _is_function(fault.point, cone, 1)):
            return False
        if (witness := self.witness) is None:
            return True
        benchmark = witness.rival or [(witness.optimum, Fraction(1))]
        return (
            witness.case < cases
            and 0 <= witness.ratio <= 1
            and _is_function(witness.inside, cone, 1)
            and _is_function(witness.limit, cone, 0)
            and all(0 <= mask < 1 << cone.n for mask, _ in [*witness.outputs, *benchmark])
            and sum(p * witness.limit[mask] for mask, p in benchmark) > 0
        )


def _is_function(values: list[int], cone: Cone, least_unit: int) -> bool:
    """The values are by mask, and then the constant's."""
    if len(values) != (1 << cone.n) + 1 or values[-1] < least_unit:
        return False
    return cone.violation(values[:-1]) is None


class Piece(PieceFindings):
    """``trees`` has a preorder of ``nodes`` for each subtree that was begun. The last may stop early.

    ``routes`` has a number for the route of each of their leaves through the code. Older pieces lack it.

    ``outside`` is set if the code read something that another process may see otherwise. A piece that was
    ``stopped`` has only counts and findings, and is not stored.
    """

    terms: list[Weighted] = []
    duals: list[StoredDual] = []
    proofs: list[StoredProof] = []
    leaves: list[StoredLeaf] = []
    nodes: list[StoredNode] = []
    trees: list[list[Index]] = []
    routes: list[Index] = []
    paths: Index = 0
    dead: Index = 0
    programs: Index = 0
    alive_in_a_row: Index = 0
    floats: bool = False
    outside: bool = False
    stopped: Literal["time", "interrupt", "unprovable", "numbers"] | None = None
    reason: str = ""
