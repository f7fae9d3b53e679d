"""Judges what the searches turn up, and keeps what is known of one function."""

import random
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from submodcheck.reference.scalars import Exact
from submodcheck.reference.subsets import Subset
from submodcheck.verify.auditing.oracle import AuditOracle, reordered
from submodcheck.verify.auditing.rounding import Rounding, magnitude
from submodcheck.verify.auditing.shrinking import minimal_subset
from submodcheck.verify.auditing.tables import ValueTable
from submodcheck.verify.numbers.text import figures

EMPTY: Subset = frozenset()
_REPEATS = 10
_MOST_REMEMBERED = 200


@dataclass(frozen=True)
class Rise:
    """``e`` gains more on ``B`` than on its subset ``A``, by more than the ``allowance``."""

    A: Subset
    B: Subset
    e: int
    values: tuple[Exact, ...]
    allowance: Exact
    minimal: bool = False

    @property
    def sets(self) -> tuple[Subset, ...]:
        return self.A, self.A | {self.e}, self.B, self.B | {self.e}

    @property
    def excess(self) -> Exact:
        a, ae, b, be = self.values
        return (be - b) - (ae - a)


class Inspector:
    """Holds a witness against each property, or None while there is none.

    ``closest`` is the largest rise that rounding could explain, as a share of its allowance.
    """

    def __init__(self, oracle: AuditOracle, tolerance: float | None, seed: int) -> None:
        self.oracle, self.n, self.rng = oracle, oracle.n, random.Random(seed)
        self.rounding = Rounding(oracle, tolerance)
        self.table: ValueTable | None = None
        self.rise: Rise | None = None
        self.negative: tuple[Subset, Exact] | None = None
        self.falling: tuple[Subset, int, Exact] | None = None
        self.asymmetric: tuple[Subset, Exact, Exact] | None = None
        self.compared, self.closest = 0, 0.0
        self.remembered: list[tuple[Subset, Exact]] = []
        self._seen = 0

    def allowance(self, S: Subset, values: Iterable[Exact]) -> Exact:
        return self.table.allowance(S) if self.table else self.rounding.allowance(S, values)

    def counts(self, difference: Exact, S: Subset, *values: Exact) -> bool:
        """Whether ``difference``, among ``values`` on subsets of ``S``, is more than rounding."""
        return (
            difference > 0
            and difference > self.rounding.least(len(S), values)
            and difference > self.allowance(S, values)
        )

    def value(self, S: Subset) -> Exact | None:
        """f(S). An even sample of the answers is remembered, to be asked for again."""
        if self.table:
            return self.table[S]
        if (value := self.oracle(S)) is None:
            return None
        self._seen += 1
        if len(self.remembered) < _MOST_REMEMBERED:
            self.remembered.append((S, value))
        elif (place := self.rng.randrange(self._seen)) < _MOST_REMEMBERED:
            self.remembered[place] = S, value
        if value < 0 and _smaller(S, self.negative) and self.counts(-value, S, value):
            self.negative = S, value
        return value

    def gain(self, e: int, S: Subset, base: Exact | None) -> Exact | None:
        """The gain of ``e`` on ``S``, whose value is ``base``. If ``S`` holds ``e``, it is taken out."""
        if base is None or (other := self.value(S ^ {e})) is None:
            return None
        gain = base - other if e in S else other - base
        if gain < 0 and _smaller(S, self.falling) and self.counts(-gain, S | {e}, base, other):
            self.falling = S - {e}, e, gain
        return gain

    def check_symmetry(self, S: Subset) -> None:
        everything = frozenset(range(self.n))
        one, other = self.value(S), self.value(everything - S)
        if (
            one is not None
            and other is not None
            and self.counts(magnitude(one - other), everything, one, other)
        ):
            self.asymmetric = S, one, other

    def measure(self, A: Subset, B: Subset, e: int) -> Rise | None:
        """The rise from ``A`` to ``B``, if there is one that rounding cannot explain."""
        values = tuple(v for S in (A, A | {e}, B, B | {e}) if (v := self.value(S)) is not None)
        if len(values) < 4 or (rise := Rise(A, B, e, values, 0)).excess <= 0:
            return None
        allowance = self.allowance(B | {e}, values)
        if rise.excess > allowance:
            return replace(rise, allowance=allowance)
        self.closest = max(self.closest, float(Fraction(rise.excess) / allowance))
        return None

    def accept(self, rise: Rise) -> bool:
        """Keep ``rise``, unless it stands only if the offset is ignored, and the offset may be rounded."""
        if self.rounding.ignores_offset:
            self.rounding.ignores_offset = False
            if plain := self.measure(rise.A, rise.B, rise.e):
                rise = replace(plain, minimal=rise.minimal)
            elif self.rounding.offset_is_clean(rise.e, min(rise.B - rise.A), rise.excess, self.rng):
                self.rounding.ignores_offset = True
            else:
                return False
        self.rise = rise
        return True

    def shrink(self) -> None:
        """Drop elements from both sets, then bring A up to B, until neither is possible."""

        def keeps(A: Subset, B: Subset) -> bool:
            assert self.rise is not None
            smaller = self.measure(A, B, self.rise.e) if A != B else None
            self.rise = smaller or self.rise
            return smaller is not None

        def once(rise: Rise) -> None:
            B = minimal_subset(rise.B, lambda kept: keeps(rise.A & kept, kept))
            minimal_subset(B - rise.A, lambda apart: keeps(B - apart, B))

        while self.rise and not (before := self.rise).minimal:
            once(before)
            if self.rise is before:
                self.rise = replace(before, minimal=True)

    def shrink_the_rest(self) -> None:
        """Evaluating a smaller witness is enough to record it."""

        def is_negative(S: Subset) -> bool:
            self.value(S)
            return self.negative is not None and self.negative[0] == S

        def falls(S: Subset) -> bool:
            assert self.falling is not None
            self.gain(self.falling[1], S, self.value(S))
            return self.falling[0] == S

        if self.negative:
            minimal_subset(self.negative[0], is_negative)
        if self.falling:
            minimal_subset(self.falling[0], falls)

    def repeat(self, S: Subset, before: Exact, *, backwards: bool = True) -> Exact | None:
        """Ask for f(S) again. An answer that differs by more than rounding is a fault."""
        again = self.oracle(reordered(S) if backwards else S)
        change = 0 if again is None else magnitude(again - before)
        # Another order of the same terms may round differently. A rise adds up the errors of four values.
        if self.rounding.may_be_cancellation(4 * change):
            return again
        if again is not None and self.counts(change, S, again, before):
            first, second = figures(before, again)
            self.oracle.fault("unsteady", S, "f({})", f"was {first}, and then {second}.")
        return again

    def confirmed(self, rise: Rise) -> bool:
        """Whether the real function shows ``rise`` every time, in whatever order it is asked."""
        for turn in range(_REPEATS):
            fresh = {}
            for i in self.rng.sample(range(4), 4):
                if (value := self.repeat(rise.sets[i], rise.values[i], backwards=turn % 2 == 1)) is None:
                    return False
                fresh[i] = value
            if replace(rise, values=tuple(fresh[i] for i in range(4))).excess <= rise.allowance:
                return False
            if "unsteady" in self.oracle.faults:
                return False
        return True


def _smaller(S: Subset, witness: tuple[Subset, *tuple[object, ...]] | None) -> bool:
    return witness is None or len(S) < len(witness[0])
