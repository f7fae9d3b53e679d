"""The audit of one set function, from start to finish."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from submodcheck.reference import SetFunction
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import LOOP_LIMIT, Subset, subset_of
from submodcheck.verify.auditing import presenting
from submodcheck.verify.auditing.guarantees import function_guarantees
from submodcheck.verify.auditing.inspector import EMPTY, Inspector
from submodcheck.verify.auditing.oracle import AuditOracle
from submodcheck.verify.auditing.properties import properties
from submodcheck.verify.auditing.rounding import DOUBLE, magnitude
from submodcheck.verify.auditing.sampling import RiseSampler
from submodcheck.verify.auditing.tables import ValueTable, every_subset, masks_to_repeat, tabulate
from submodcheck.verify.numbers.text import figure, figures
from submodcheck.verify.results import Finding, Result, Violation

Marginal = Callable[[Any, Any], Any]

_MOST_GAINS = 6000
_FEWEST_COMPARISONS = 20


def audit_function(
    oracle: AuditOracle, target: str, *, marginal: Marginal | None, tolerance: float | None, seed: int
) -> Result:
    """Whether the oracle's function is submodular, and what else it is."""
    audit = _FunctionAudit(oracle, tolerance, seed)
    with oracle.running():
        audit.run(marginal)
    return audit.result(target)


class _FunctionAudit:
    def __init__(self, oracle: AuditOracle, tolerance: float | None, seed: int) -> None:
        self.oracle, self.n = oracle, oracle.n
        self.inspector = Inspector(oracle, tolerance, seed)
        self.rounding, self.rng = self.inspector.rounding, self.inspector.rng
        self.sampler: RiseSampler | None = None
        self.found: dict[str, Finding] = {}
        self.confirmed = self.finished = False
        self.precision = ""
        self.extra = max(oracle.seconds / 10, 0.3)  # for each check that follows the search

    def run(self, marginal: Marginal | None) -> None:
        oracle, inspector = self.oracle, self.inspector
        with oracle.stage("starting", oracle.patience):
            self.rounding.empty = oracle(EMPTY)
        values = self._own_table() or tabulate(oracle, oracle.raw)
        if values:
            with oracle.stage("checking every set", max(oracle.left, 5)):
                self._exhaust(values)
        if not inspector.table:
            self._sample()
        with oracle.stage("asking again", self.extra):
            self._ask_again()
        if inspector.rise and "unsteady" not in oracle.faults:
            with oracle.stage("confirming", 40 * oracle.patience):
                self.confirmed = inspector.confirmed(inspector.rise)
        self.rounding.ignores_offset &= inspector.rise is not None
        self.precision, self.rounding.ignores_offset = str(self.rounding), self._offset_is_harmless()
        if "unsteady" not in oracle.faults:
            if self.rounding.singles or self.rounding.empty is not None:
                self.found = properties(inspector, self.extra)
            if marginal:
                self._check_marginal(marginal)
        self.finished = True

    def _offset_is_harmless(self) -> bool:
        """Whether the other properties may be judged without the offset, too."""
        rounding = self.rounding
        fine = 0 < rounding.typical < Fraction(magnitude(rounding.empty or 0), 2**26)
        return rounding.ignores_offset or (rounding.may_ignore_offset and fine)

    def _own_table(self) -> Sequence[Number] | None:
        """A SetFunction may tabulate itself in arrays. The table is compared with real calls later."""
        f, oracle = self.oracle.function, self.oracle
        if not isinstance(f, SetFunction) or type(f).table is SetFunction.table:
            return None
        if not type(f).__module__.startswith("submodcheck.") or not oracle.ground_set.numbered:
            return None
        if f.n == self.n <= LOOP_LIMIT:
            with suppress(Exception):  # calling it set by set will show what is wrong
                table = oracle.guard.call(f.table, oracle.left / 3)
                if not table.exact:
                    oracle.exact = False
                    oracle.single &= bool(np.all(table.numerators.astype(np.float32) == table.numerators))
                values: Sequence[Number] = table.values
                return values
        return None

    def _exhaust(self, values: Sequence[Number | None]) -> None:
        inspector, rounding = self.inspector, self.rounding
        table = ValueTable(values, rounding)
        rounding.singles = {e: v for e in range(self.n) if (v := table[frozenset({e})]) is not None}
        rounding.calibrate()
        if rounding.empty is not None:
            inspector.remembered.append((EMPTY, rounding.empty))
        inspector.table, complete = table, False
        try:
            for ignored in (False, True) if rounding.may_ignore_offset else (False,):
                rounding.ignores_offset = ignored
                sets, closest = table.rising_gain()
                if not rounding.ignores_offset:
                    inspector.closest = closest
                if sets and (rise := inspector.measure(*sets)):
                    inspector.accept(replace(rise, minimal=True))
                    break
            rounding.ignores_offset &= inspector.rise is not None
            ignored, rounding.ignores_offset = rounding.ignores_offset, self._offset_is_harmless()
            if (S := table.negative()) is not None:
                inspector.negative = S, table[S] or 0
            if falling := table.falling():
                S, e = falling
                inspector.falling = S, e, (table[S | {e}] or 0) - (table[S] or 0)
            if (S := table.asymmetric()) is not None:
                inspector.asymmetric = S, table[S] or 0, table[frozenset(range(self.n)) - S] or 0
            rounding.ignores_offset, complete = ignored, True
        finally:
            inspector.table = table if complete else None

    def _sample(self) -> None:
        oracle, inspector, rounding = self.oracle, self.inspector, self.rounding
        with oracle.stage("single elements", oracle.left / 4):
            for turn in range(8):  # the singletons alone may be round numbers, which hide the precision
                if (value := oracle(S := self._any_set(turn + 1))) is not None:
                    inspector.remembered.append((S, value))
            for e in self.rng.sample(range(self.n), self.n):
                if (value := oracle(frozenset({e}))) is not None:
                    rounding.singles[e] = value
        rounding.calibrate()
        with oracle.stage("asking again", oracle.left / 10):
            known = [(EMPTY, rounding.empty), *((frozenset({e}), v) for e, v in rounding.singles.items())]
            inspector.remembered += [(S, value) for S, value in known[:20] if value is not None]
            self._ask_again()
        if self.n >= 2:
            rounding.ignores_offset = rounding.may_ignore_offset
            self.sampler = RiseSampler(inspector)
            with oracle.stage("sampling", oracle.left):
                self.sampler.run()
        with oracle.stage("shrinking", 5 * self.extra):
            inspector.shrink()

    def _ask_again(self) -> None:
        inspector, table = self.inspector, self.inspector.table
        for S, value in list(inspector.remembered):
            inspector.repeat(S, value)
        if table:
            for S in map(subset_of, masks_to_repeat(self.n, self.rng)):
                if (before := table[S]) is not None:
                    inspector.repeat(S, before)

    def _check_marginal(self, marginal: Marginal) -> None:
        oracle, inspector, n = self.oracle, self.inspector, self.n
        every = n << n <= 2 * _MOST_GAINS
        if every:
            pairs: Any = [(S, e) for S in sorted(every_subset(n), key=len) for e in range(n) if e not in S]
        else:
            pairs = ((self._any_set(turn) - {turn % n}, turn % n) for turn in range(max(_MOST_GAINS, 2 * n)))
        asked = checked = 0
        with oracle.stage("marginal gains", 2 * self.extra):
            for S, e in pairs:
                label, name = oracle.ground_set.labels[e], f"marginal({oracle.ground_set.names[e]}, {{}})"
                answer = oracle.call(lambda labelled, label=label: marginal(label, labelled), S, name)  # type: ignore[misc]
                said, low, high = oracle.number(answer, S, name), inspector.value(S), inspector.value(S | {e})
                asked += 1
                if said is None or low is None or high is None:
                    continue
                checked += 1
                error = abs(Fraction(said) - (high - low))
                if isinstance(said, float):  # it may be rounded even where the values are not
                    error -= Fraction(self.rounding.tolerance) * abs(Fraction(said)) * oracle.exact
                if inspector.counts(error, S | {e}, low, high):
                    one, other = figures(said, high - low)
                    oracle.fault("marginal", S, name, f"is {one}, but the values differ by {other}.")
                    if len(S) < 2 or asked > 100:
                        break
        if checked and checked == asked and "marginal" not in oracle.faults:
            every = every and checked == len(pairs)
            text = f"agrees with the values on {'all ' * every}{checked:,} gains{' tried' * (not every)}"
            self.found["marginal"] = Finding(text=text, holds=True, estimated=not every)

    def _any_set(self, turn: int) -> Subset:
        share = self.rng.random()
        size = round(self.n * share) if self.rng.random() < 0.3 else int((self.n + 1) ** share) - 1
        return frozenset(self.rng.sample(range(self.n), size if turn else 0))

    def result(self, target: str) -> Result:
        oracle, table = self.oracle, self.inspector.table
        audit = presenting.audit_of(
            oracle,
            table.values if table else None,
            kind="function",
            target=target,
            violation=self._violation(),
            properties=self.found,
            precision=self.precision if self.found else "",
        )
        verdict, reason = presenting.decided(audit, oracle, self._doubt(), exact=oracle.exact)
        faulty = bool(audit.faults.keys() - {"marginal"})
        guarantees = function_guarantees(verdict, self.found, faulty=faulty)
        searches = self.sampler.tried if self.sampler else {"all": self.n * (self.n - 1) << self.n >> 3}
        tolerance = None if oracle.exact else self.rounding.tolerance
        return presenting.result_of(
            replace(audit, guarantees=guarantees),
            verdict,
            reason,
            evidence=presenting.evidence(
                oracle, self._method(), searches if self.sampler or table else {}, tolerance
            ),
            warnings=self._warnings(verdict),
        )

    def _violation(self) -> Violation | None:
        rise, ground_set = self.inspector.rise, self.oracle.ground_set
        if not rise or not self.confirmed or "unsteady" in self.oracle.faults:
            return None
        if self.rounding.may_be_cancellation(rise.excess):
            return None
        return Violation(
            axiom="diminishing-returns",
            A=ground_set.named(rise.A),
            B=ground_set.named(rise.B),
            element=ground_set.names[rise.e],
            positions=(tuple(sorted(rise.A)), tuple(sorted(rise.B)), rise.e),
            values=tuple(map(Fraction, rise.values)),
            allowance=Fraction(rise.allowance),
            minimal=rise.minimal,
        )

    def _doubt(self) -> str:
        if (rise := self.inspector.rise) and self.rounding.may_be_cancellation(rise.excess):
            return (
                f"A gain rose by {figure(rise.excess, 2)}, which is above the tolerance, but is what "
                "floats lose when numbers near 1 cancel. Audit a more precise version, or give a tolerance."
            )
        if rise:
            return "A violation at the edge of the tolerance did not recur. Try another tolerance."
        if not self.finished or (not self.inspector.table and self.inspector.compared < _FEWEST_COMPARISONS):
            return presenting.out_of_time(self.oracle)
        return ""

    def _method(self) -> str:
        text = presenting.method(self.oracle, exhaustive=self.inspector.table is not None)
        if self.sampler and not self.inspector.rise:
            swept = (
                "every element"
                if self.sampler.swept == self.n
                else f"{self.sampler.swept:,} of {self.n:,} elements"
            )
            text += f" The gain of {swept} was followed from small sets to large."
        return text

    def _warnings(self, verdict: str) -> tuple[str, ...]:
        rise, tolerance = self.inspector.rise, self.rounding.tolerance
        if verdict == "refuted" and rise and self.oracle.single and rise.excess < 250 * rise.allowance:
            return (
                "The excess is small, and the values fit in float32. If they come from subtracting nearly "
                "equal numbers, their error may be above the tolerance: audit a float64 version.",
            )
        share = self.inspector.closest * tolerance
        if (
            verdict == "passed"
            and not self.oracle.single
            and share > 16 * DOUBLE
            and self.rounding.given is None
        ):
            return (
                f"A gain rose by {figure(share, 2)} of the scale. Rounding in float32 could explain that, "
                "but not in float64. If the function uses float64 throughout, audit it with tolerance 1e-13.",
            )
        return ()
