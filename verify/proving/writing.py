"""Writes an exploration as a certificate, in the format of docs/certificates.md."""

import math
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, Generic, TypeVar

from submodcheck.reference.scalars import Exact, over_common_denominator
from submodcheck.strategies.cone import Cone
from submodcheck.verify.proving.exactness import Point
from submodcheck.verify.proving.exploring import Explorer, Node
from submodcheck.verify.proving.leaves import Leaf, LeafProof
from submodcheck.verify.proving.programs import Dual
from submodcheck.verify.tracing.forms import CONSTANT, Form

Json = dict[str, Any]
H = TypeVar("H", bound=Hashable)


class _Table(Generic[H]):
    """Numbers things in order of first use, and keeps their stored forms."""

    def __init__(self, write: Callable[[H], Json]) -> None:
        self._write, self._numbers = write, dict[H, int]()
        self.entries: list[Json] = []

    def __call__(self, thing: H) -> int:
        number = self._numbers.get(thing)
        if number is None:
            number = self._numbers[thing] = len(self.entries)
            self.entries.append(self._write(thing))
        return number


def certificate(
    explorer: Explorer, cone: Cone, scope: Json, cases: Sequence[tuple[Json, list[Node]]]
) -> Json:
    """``cases`` are the stored form of each constraint, with its tree."""

    def proof(each: LeafProof) -> Json:
        outputs = [[mask, rational(p)] for mask, p in each.outputs]
        return {"outputs": outputs, "optima": [[mask, duals(dual)] for mask, dual in each.optima.items()]}

    def node(each: Node) -> Json:
        if isinstance(each, Leaf):
            return {"proof": proofs(each.proof)} | ({"relabel": list(each.images)} if each.images else {})
        return {"dead": duals(each)} if isinstance(each, Dual) else {"max": list(each)}

    duals = _Table[Dual](lambda dual: _dual(dual, explorer.programs.cone_rows, cone))
    proofs, nodes = _Table(proof), _Table(node)
    stored: Json = {
        "kind": "ratio",
        "n": cone.n,
        "ratio": str(explorer.bounder.ratio),
        "monotone": cone.monotone,
        "normalized": cone.normalized,
        "symmetric": cone.symmetric,
        "scope": scope,
        "cases": [{"constraint": constraint, "tree": list(map(nodes, tree))} for constraint, tree in cases],
        "terms": [[[mask, rational(a)] for mask, a in form.items()] for form in explorer.terms.forms],
        "assumptions": [[high, low] for high, low, _ in explorer.assumptions],
        "nodes": nodes.entries,
        "proofs": proofs.entries,
        "duals": duals.entries,
    }
    if witness := explorer.bounder.witness:
        points = {"inside": whole(witness.inside), "limit": whole(witness.limit)}
        stored["witness"] = {"case": witness.case, "optimum": witness.optimum, **points}
    return stored


def rational(number: Exact) -> int | str:
    return number.numerator if number.denominator == 1 else str(Fraction(number))


def whole(point: Point) -> list[int]:
    """The values by mask and then the constant's, in the smallest integers."""
    integers, _ = over_common_denominator([*(point[mask] for mask in range(len(point) - 1)), point[CONSTANT]])
    common = math.gcd(*integers) or 1
    return [each // common for each in integers]


def _dual(dual: Dual, cone_rows: Sequence[Form], cone: Cone) -> Json:
    weights, denominator = over_common_denominator([*dual.facts.values(), *dual.rows.values()])
    stored: Json = {"denominator": denominator}
    for fact, weight in zip(dual.facts, weights, strict=False):
        stored.setdefault("facts", []).append([*fact, weight])
    for position, weight in zip(dual.rows, weights[len(dual.facts) :], strict=True):
        kind, entry = _named(cone_rows[position], cone)
        stored.setdefault(kind, []).append([*entry, weight])
    return stored


def _named(row: Form, cone: Cone) -> tuple[str, list[int]]:
    low, high = min(row), max(row)
    if len(row) == 4:
        i, j = (e for e in range(cone.n) if (high ^ low) >> e & 1)
        return "submodular", [low, i, j]
    if len(row) == 1:
        return "normalized", []
    return ("symmetric", [low]) if cone.symmetric else ("monotone", [(high ^ low).bit_length() - 1])
