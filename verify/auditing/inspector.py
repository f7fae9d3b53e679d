"""Judges what the searches turn up, and keeps what is known of one function."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations

from submodcheck.reference.scalars import Exact
from submodcheck.reference.subsets import Subset
from submodcheck.verify.auditing.oracle import AuditOracle, reordered
from submodcheck.verify.auditing.resolution import Resolution
from submodcheck.verify.auditing.rounding import Rounding, Rule, largest, magnitude
from submodcheck.verify.auditing.shrinking import minimal_subset
from submodcheck.verify.auditing.tables import ValueTable
from submodcheck.verify.numbers.text import figures

EMPTY: Subset = frozenset()
_REPEATS = 10
_MOST_REMEMBERED = 200
_PAIRS = 30


@dataclass(frozen=True)
class BadGain:
    """``e`` gains more on ``B`` than on its subset ``A``, by more than the ``allowance``.

    With only two ``values``, it is a fall: B is A and e, and f is less there.
    """

    A: Subset
    B: Subset
    e: int
    values: tuple[Exact, ...]
    allowance: Exact
    minimal: bool = False

    @property
    def is_fall(self) -> bool:
        return len(self.values) == 2

    @property
    def sets(self) -> tuple[Subset, ...]:
        return (self.A, self.A | {self.e}, self.B, self.B | {self.e})[: len(self.values)]

    @property
    def excess(self) -> Exact:
        a, ae, *on_b = self.values
        return (on_b[1] - on_b[0] if on_b else 0) - (ae - a)


class Inspector:
    """Holds a witness against each property, or None while there is none.

    ``doubts`` has the largest rise, and the largest fall, that neither count nor are surely rounding.
    """

    def __init__(self, oracle: AuditOracle, tolerance: float | None, seed: int) -> None:
        self.oracle, self.n, self.rng = oracle, oracle.n, random.Random(seed)
        self.rounding = Rounding(oracle, tolerance)
        self.table: ValueTable | None = None
        self.rise: BadGain | None = None
        self.negative: tuple[Subset, Exact] | None = None
        self.falling: tuple[Subset, int, Exact] | None = None
        self.asymmetric: tuple[Subset, Exact, Exact] | None = None
        self.compared, self.fall_is_minimal = 0, False
        self.doubts: dict[str, Exact] = {}
        self._resolution = Resolution(self.rounding, lambda S: self.table[S] if self.table else oracle(S))
        self.remembered: list[tuple[Subset, Exact]] = []
        self._seen = 0

    def calibrate(self) -> None:
        """Call once the singletons' values are in. The pairs are the same at any seed, and so in replay."""
        singles, rng = self.rounding.singles, random.Random(0)
        known, values = sorted(singles), []
        few = len(known) * (len(known) - 1) <= _PAIRS
        try:
            for x, e in permutations(known, 2) if few else (rng.sample(known, 2) for _ in range(_PAIRS)):
                both = self.table[frozenset({x, e})] if self.table else self.oracle(frozenset({x, e}))
                values += [] if both is None else [(singles[x], both)]
        finally:
            self.rounding.calibrate(values)

    def allowance(
        self, difference: Exact, S: Subset, values: Sequence[Exact], doubt: str = "", pair: Sequence[int] = ()
    ) -> Exact | None:
        """What rounding explains of ``difference``, among ``values`` on subsets of ``S``, unless it is all.

        One that is in doubt is noted under the name ``doubt``. ``pair`` are the two elements behind a rise.
        """
        rounding, size = self.rounding, len(S)
        if difference <= 0 or self.oracle.exact:
            return 0 if difference > 0 else None
        if difference <= self.least(rounding.rules, size, values):
            return None
        scale = max(self.table.scale(S), largest(values)) if self.table else rounding.scale(S, values)
        for turn, rule in enumerate(rounding.refuting[: None if pair else 2]):
            if difference > (allowed := rule.allowance(scale, size)) and (
                turn == 0
                or (
                    self._resolution.resolves(difference, S, values, scale)
                    and (turn == 1 or self._resolution.stands_out(pair[0], pair[1], difference, S, values))
                )
            ):
                return allowed
        if doubt and rounding.may_be_double and difference > rounding.doubtful.allowance(scale, size):
            self.doubts[doubt] = max(difference, self.doubts.get(doubt, 0))
        return None

    @staticmethod
    def least(rules: Sequence[Rule], size: int, values: Sequence[Exact]) -> Exact:
        """Up to this, no difference among ``values`` passes any of the ``rules``."""
        return min(rule.allowance(largest(values), size) for rule in rules)

    def counts(self, difference: Exact, S: Subset, *values: Exact, doubt: str = "") -> bool:
        """Whether ``difference``, among ``values`` on subsets of ``S``, is more than rounding."""
        return self.allowance(difference, S, values, doubt) is not None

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
        if (
            gain < 0
            and _smaller(S - {e}, self.falling)
            and self.counts(-gain, S | {e}, base, other, doubt="fall")
        ):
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

    def measure(self, A: Subset, B: Subset, e: int) -> BadGain | None:
        """The rise from ``A`` to ``B``, if there is one that rounding cannot explain."""
        values = tuple(v for S in (A, A | {e}, B, B | {e}) if (v := self.value(S)) is not None)
        if len(values) < 4:
            return None
        rise = BadGain(A, B, e, values, 0)
        allowance = self.allowance(rise.excess, B | {e}, values, "rise", (e, min(B - A)))
        return None if allowance is None else replace(rise, allowance=allowance)

    def fall(self) -> BadGain | None:
        """The witness against monotonicity, with its values."""
        if not self.falling:
            return None
        S, e, _ = self.falling
        before, after = self.value(S), self.value(S | {e})
        if before is None or after is None:
            return None
        allowance = self.allowance(before - after, S | {e}, (before, after))
        return (
            None
            if allowance is None
            else BadGain(S, S | {e}, e, (before, after), allowance, self.fall_is_minimal)
        )

    def shrink(self) -> None:
        """Drop elements from both sets, then bring A up to B, until neither is possible."""

        def keeps(A: Subset, B: Subset) -> bool:
            assert self.rise is not None
            smaller = self.measure(A, B, self.rise.e) if A != B else None
            self.rise = smaller or self.rise
            return smaller is not None

        def once(rise: BadGain) -> None:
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

        if self.falling:
            minimal_subset(self.falling[0], falls)
            self.fall_is_minimal = True
        if self.negative:
            minimal_subset(self.negative[0], is_negative)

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

    def confirmed(self, witness: BadGain) -> bool:
        """Whether the real function shows ``witness`` every time, in whatever order it is asked."""
        count = len(witness.values)
        for turn in range(_REPEATS):
            fresh = {}
            for i in self.rng.sample(range(count), count):
                if (
                    value := self.repeat(witness.sets[i], witness.values[i], backwards=turn % 2 == 1)
                ) is None:
                    return False
                fresh[i] = value
            if replace(witness, values=tuple(fresh[i] for i in range(count))).excess <= witness.allowance:
                return False
            if "unsteady" in self.oracle.faults:
                return False
        return True


def _smaller(S: Subset, witness: tuple[Subset, *tuple[object, ...]] | None) -> bool:
    return witness is None or len(S) < len(witness[0])
