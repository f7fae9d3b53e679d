"""Checks a stored audit again, from its own figures. No user's code runs."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

from submodcheck.reference import InvalidInput
from submodcheck.reference.subsets import Subset, mask_of
from submodcheck.verify.auditing import presenting
from submodcheck.verify.auditing.function import audit_function
from submodcheck.verify.auditing.ground_set import GroundSet
from submodcheck.verify.auditing.inspector import BadGain
from submodcheck.verify.auditing.matroid import Breach, audit_matroid
from submodcheck.verify.auditing.oracle import AuditOracle
from submodcheck.verify.replaying.stored import unconfirmed
from submodcheck.verify.results import Audit, Result, Violation

_SECONDS = 60.0


def recheck_audit(result: Result) -> Result:
    """Raises InvalidInput if the stored figures do not support the verdict."""
    audit = result.audit
    assert audit is not None
    if result.verdict == "inconclusive":
        return replace(result, expected=False)
    tolerance = result.evidence.tolerance if result.evidence else None
    if result.verdict == "refuted":
        if audit.violation is None:
            raise InvalidInput("it is marked as refuted, but has no violation")
        _check_violation(audit, audit.violation)
        if audit.table or audit.kind == "function":
            source = "table" if audit.table else "values"
            return presenting.result_of(
                audit,
                "refuted",
                presenting.told(audit.violation),
                evidence=result.evidence,
                command=result.command,
                note=f"Checked again from the stored {source}. The code was not run.",
            )
    if not audit.table:
        return unconfirmed(
            result,
            f"Nothing to replay: an audit stores its table only up to n = {presenting.STORED_LIMIT}, "
            "and for one function. Run its command again.",
        )
    fresh = _audit_again(audit, tolerance)
    if fresh.verdict != result.verdict:
        raise InvalidInput(f"it is marked as {result.verdict}, but its table is {fresh.verdict}")
    if fresh.verdict == "proved" and not _plainly_holds(audit):
        raise InvalidInput("its table breaks the definition")
    return replace(
        fresh,
        name=result.name,
        command=result.command,
        note="Checked again from the stored table. The code was not run.",
    )


def _require_table(audit: Audit) -> None:
    if not 0 <= audit.n <= presenting.STORED_LIMIT or len(audit.table) != 1 << audit.n:
        raise InvalidInput(f"its table has {len(audit.table)} values, and n is {audit.n}")
    if len(audit.elements) != audit.n:
        raise InvalidInput(f"it has {len(audit.elements)} labels, and n is {audit.n}")
    if audit.kind == "matroid" and not set(audit.table) <= {0, 1}:
        raise InvalidInput("a matroid's table must hold only 0 and 1")


def _check_violation(audit: Audit, violation: Violation) -> None:
    first, second, e = violation.positions
    A, B = frozenset(first), frozenset(second)
    if not all(0 <= i < audit.n for i in (*A, *B, *([] if e is None else [e]))):
        raise InvalidInput("its sets are not in the ground set")
    if violation.axiom == "monotone" and not audit.monotone:
        raise InvalidInput("it shows a fall in value, but does not claim that f is monotone")
    if (violation.axiom in ("diminishing-returns", "monotone")) != (audit.kind == "function"):
        raise InvalidInput(f"the axiom {violation.axiom} is not about a {audit.kind}")
    if audit.table:
        _require_table(audit)
        named = [tuple(audit.elements[i] for i in S) for S in (first, second)]
        label = None if e is None else audit.elements[e]
        if (*named, label) != (violation.A, violation.B, violation.element):
            raise InvalidInput("its labels are not those of its sets")
    if violation.axiom not in ("diminishing-returns", "monotone"):
        breach = Breach(violation.axiom, A, B)
        if e is not None or (audit.table and not breach.stands(lambda S: bool(audit.table[mask_of(S)]))):
            raise InvalidInput("its sets do not break the axiom")
        return
    if violation.axiom == "monotone":
        if e is None or e in A or A | {e} != B or len(violation.values) != 2:
            raise InvalidInput("a fall needs an element outside A, B = A + e, and two values")
    elif e is None or e in B or not A < B or len(violation.values) != 4:
        raise InvalidInput("a violation needs A ⊂ B, an element outside B, and four values")
    witness = BadGain(A, B, e, violation.values, violation.allowance)
    if audit.table and violation.values != tuple(audit.table[mask_of(S)] for S in witness.sets):
        raise InvalidInput("its values are not those of its table")
    if not witness.excess > violation.allowance >= 0:
        change = "value does not fall" if witness.is_fall else "gain does not rise"
        raise InvalidInput(f"its {change} by more than the allowance")


def _audit_again(audit: Audit, tolerance: float | None) -> Result:
    _require_table(audit)
    if tolerance is not None and not (0 <= tolerance < 1 and max(map(abs, audit.table)) < 2**1024 - 2**970):
        raise InvalidInput("its tolerance or its floats are out of range")
    kind = bool if audit.kind == "matroid" else Fraction if tolerance is None else float
    ground = GroundSet(range(audit.n))
    ground.names = audit.elements

    def lookup(S: Subset) -> object:
        return kind(audit.table[mask_of(S)])

    oracle = AuditOracle(lookup, ground, _SECONDS)
    if audit.kind == "matroid":
        return audit_matroid(oracle, audit.target, rank=None, seed=0)
    return audit_function(
        oracle, audit.target, marginal=None, monotone=audit.monotone, tolerance=tolerance, seed=0
    )


def _plainly_holds(audit: Audit) -> bool:
    """The definition in plain loops, sharing nothing with the arrays that found the proof.

    A family closed under subsets is a matroid when the size of its largest member in a set is submodular.
    """
    f: list[Fraction] | list[int] = list(audit.table)
    bits = [1 << e for e in range(audit.n)]
    if audit.kind == "matroid":
        if not f[0] or any(f[S] and not f[S & ~bit] for S in range(len(f)) for bit in bits):
            return False
        rank: list[int] = []
        for S, independent in enumerate(f):
            rank.append(S.bit_count() if independent else max(rank[S ^ bit] for bit in bits if S & bit))
        f = rank
    if audit.monotone and any(f[S | bit] < f[S] for bit in bits for S in range(len(f))):
        return False
    return all(
        f[S | i] + f[S | j] >= f[S | i | j] + f[S]
        for i, j in combinations(bits, 2)
        for S in range(len(f))
        if not S & (i | j)
    )
