"""Checks what is claimed of Theorem 1's worst case. It uses the standard library alone.

The ground set is cut into blocks. A function that is the same under every permutation within the blocks is a
table with a cell for each vector of counts. Cells are numbered in mixed radix, block 0 fastest.

A certificate of kind ``theorem1-bound`` proves max(f(S1), f(S2)) >= ratio · f(O) for one k, on every ground
set. S1 is any k-set that no swap improves, S2 is greedy's k-set outside it, and O is any k-set. Drop the
elements outside the three sets, and average f within the blocks S1 ∩ O, S1 \\ O and O \\ (S1 ∪ S2). Neither
changes the three values or breaks a hypothesis. Greedy's picks are blocks of one, numbered from 3 in order.
There is a proof for each way that O can meet S1 and S2.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from operator import gt, mul, sub
from typing import Any

MOST_K = 8
MOST_STEPS = 1000

_RATIONAL = re.compile(r"[0-9]{1,100}(/[1-9][0-9]{0,99})?")
_STEP = re.compile(r"[A-Za-z0-9]+( [0-9]{1,9})*")


class Rejected(ValueError):
    """The certificate does not prove its statement. The message says what is off."""


def check(certificate: Mapping[str, Any]) -> None:
    """Return if a ``theorem1-bound`` certificate proves its ratio for its k. Otherwise raise Rejected."""
    try:
        _require(certificate["kind"] == "theorem1-bound", "it is not a certificate of a bound on Theorem 1")
        k, ratio, proofs = certificate["k"], _rational(certificate["ratio"]), certificate["proofs"]
        _require(type(k) is int and 1 <= k <= MOST_K, f"k is not a whole number from 1 to {MOST_K}")
        overlaps = [(s, picks) for picks in range(1 << k) for s in range(k - picks.bit_count() + 1)]
        stored = [(proof["shared"], proof["picks"]) for proof in proofs]
        _require(stored == overlaps, "the proofs do not cover each overlap with the optimum once, in order")
        for (shared, picks), proof in zip(overlaps, proofs, strict=True):
            _check_proof(k, shared, picks, ratio, proof["steps"])
    except (AttributeError, KeyError, TypeError) as error:
        raise Rejected(f"a field is missing or malformed ({error!r:.80})") from None


def check_table(sizes: Sequence[int], values: Sequence[int]) -> None:
    """Raise Rejected unless ``values``, on blocks of these sizes, is a non-negative submodular set function.

    Submodularity is f(S + x) - f(S) >= f(S + x + y) - f(S + y) for all S, x and y. Both sides depend only on
    the counts of S and the blocks of x and y, which may be the same block. Each such case is checked.
    """
    *strides, cells = _strides(sizes)
    _require(len(values) == cells, "the table has the wrong number of cells")
    _require(all(type(value) is int and value >= 0 for value in values), "a value is negative or not whole")
    for x, stride in enumerate(strides):
        if not sizes[x]:
            continue
        gains: list[int] = []
        for start in range(0, cells, span := stride * (sizes[x] + 1)):
            gains += map(sub, values[start + stride : start + span], values[start : start + span - stride])
        rest = [size - (block == x) for block, size in enumerate(sizes)]
        for y, step in enumerate(_strides(rest)[: x + 1]):
            span = step * (rest[y] + 1)
            for at in range(0, len(gains), span):
                if any(map(gt, gains[at + step : at + span], gains[at : at + span - step])):
                    raise Rejected(f"an element of block {y} raises the gain of one of block {x}")


def _check_proof(k: int, shared: int, picks: int, ratio: Fraction, steps: Mapping[str, Any]) -> None:
    """With v the better value, the steps must add up to at most v - ratio · f(O), term by term."""
    sizes = [shared, k - shared, k - shared - picks.bit_count(), *[1] * k]
    *unit, cells = _strides(sizes)
    S1 = sizes[0] * unit[0] + sizes[1] * unit[1]
    taken = list(accumulate(unit[3:], initial=0))
    optimum = sizes[0] * unit[0] + sizes[2] * unit[2] + picks * unit[3]
    v = cells

    def counts(cell: int) -> list[int]:
        return [cell // stride % (size + 1) for stride, size in zip(unit, sizes, strict=True)]

    def has_space(cell: int, block: int) -> bool:
        return block < len(sizes) and counts(cell)[block] < sizes[block]

    def can_meet(A: int, B: int, common: int) -> bool:
        """Whether there are two sets with the counts of A and B whose intersection has those of common."""
        blocks = zip(counts(A), counts(B), counts(common), sizes, strict=True)
        return all(both <= min(a, b) and a + b - both <= size for a, b, both, size in blocks)

    def terms(step: str) -> list[tuple[int, int]]:
        """A form that is at least 0."""
        _require(_STEP.fullmatch(step) is not None, "a step is malformed")
        rule, *numbers = step.split()
        match rule, [int(number) for number in numbers]:
            case "S1", []:
                return [(1, v), (-1, S1)]
            case "S2", []:
                return [(1, v), (-1, taken[k])]
            case "swap", [out, new] if out < 2 and sizes[out] and has_space(S1, new):
                return [(1, S1), (-1, S1 - unit[out] + unit[new])]
            case "greedy", [done, other] if done < k and other >= 2 and has_space(taken[done], other):
                return [(1, taken[done + 1]), (-1, taken[done] + unit[other])]
            case "submodular", [A, B, common] if max(A, B, common) < cells and can_meet(A, B, common):
                return [(1, A), (1, B), (-1, common), (-1, A + B - common)]
        raise Rejected(f"the step {step!r:.60} follows no rule")

    _require(len(steps) <= MOST_STEPS, f"a proof has more than {MOST_STEPS} steps")
    rest: dict[int, Fraction] = defaultdict(Fraction, {v: Fraction(1), optimum: -ratio})
    for step, text in steps.items():
        weight = _rational(text)
        for sign, cell in terms(step):
            rest[cell] -= sign * weight
    _require(
        min(rest.values()) >= 0, f"the steps for shared = {shared}, picks = {picks} do not give the ratio"
    )


def _strides(sizes: Sequence[int]) -> list[int]:
    """What one element of each block adds to a cell's number, and then the number of cells."""
    return list(accumulate((size + 1 for size in sizes), mul, initial=1))


def _rational(text: Any) -> Fraction:
    _require(isinstance(text, str) and bool(_RATIONAL.fullmatch(text)), "a number is negative or not exact")
    return Fraction(text)


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise Rejected(fault)
