"""Writes an exploration as a certificate, in the format of docs/certificates.md."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, Generic, TypeVar

from submodcheck.reference.classes.function_class import Cone
from submodcheck.reference.scalars import Exact, primitive
from submodcheck.verify.lp.exactness import Point
from submodcheck.verify.proving.exploring.explorer import Explorer, Node
from submodcheck.verify.proving.exploring.facts import Fact
from submodcheck.verify.proving.exploring.leaves import RIVAL, Leaf, LeafProof, Witness
from submodcheck.verify.proving.exploring.programs import Dual, Rows
from submodcheck.verify.proving.interpreting.interpreter import Outputs
from submodcheck.verify.tracing.forms import CONSTANT, Form

Json = dict[str, Any]
H = TypeVar("H", bound=Hashable)
E = TypeVar("E")


class Numbering(Generic[H, E]):
    """Numbers things in order of first use, from ``start``, and keeps their stored forms."""

    def __init__(self, write: Callable[[H], E], start: int = 0) -> None:
        self._write, self._start, self._numbers = write, start, dict[H, int]()
        self.entries: list[E] = []

    def __call__(self, thing: H) -> int:
        number = self._numbers.get(thing)
        if number is None:
            number = self._numbers[thing] = self._start + len(self.entries)
            self.entries.append(self._write(thing))
        return number


def certificate(
    explorer: Explorer, cone: Cone, scope: Json, cases: Sequence[tuple[Json, list[Node]]]
) -> Json:
    """The certificate of an explorer that did all the work itself."""
    bounder = explorer.bounder
    return written(
        cone, scope, cases, explorer.terms.forms, bounder.ratio, bounder.witness, explorer.assumptions
    )


def written(
    cone: Cone,
    scope: Json,
    cases: Sequence[tuple[Json, list[Node]]],
    forms: Sequence[Form],
    ratio: Fraction,
    witness: Witness | None,
    assumptions: Sequence[Fact] = (),
) -> Json:
    """``cases`` are the stored form of each constraint, with its tree."""

    def proof(each: LeafProof) -> Json:
        outputs, rival = map(_chances, each.outcome)
        if rival:
            return {"outputs": outputs, "rival": rival, "dual": duals(each.optima[RIVAL])}
        return {"outputs": outputs, "optima": [[mask, duals(dual)] for mask, dual in each.optima.items()]}

    def node(each: Node) -> Json:
        assert not isinstance(each, int)
        if isinstance(each, Leaf):
            return {"proof": proofs(each.proof)} | ({"relabel": list(each.images)} if each.images else {})
        return {"dead": duals(each)} if isinstance(each, Dual) else {"max": list(each)}

    duals, proofs, nodes = Numbering(_dual), Numbering(proof), Numbering(node)
    stored: Json = {
        "kind": "ratio",
        "n": cone.n,
        "ratio": str(ratio),
        **{name: value for name, value in cone.functions.stored.items() if value is not None},
        "scope": scope,
        "cases": [{"constraint": constraint, "tree": list(map(nodes, tree))} for constraint, tree in cases],
        "terms": [[[mask, rational(a)] for mask, a in form.items()] for form in forms],
        "assumptions": [[high, low] for high, low, _ in assumptions],
        "nodes": nodes.entries,
        "proofs": proofs.entries,
        "duals": duals.entries,
    }
    if any("rival" in each for each in proofs.entries):
        stored["against"] = True
    if witness:
        optimum = {} if witness.outcome.rival else {"optimum": witness.optimum}
        points = {"inside": whole(witness.inside), "limit": whole(witness.limit)}
        stored["witness"] = {"case": witness.case, **optimum, **points}
    return stored


def rational(number: Exact) -> int | str:
    return number.numerator if number.denominator == 1 else str(Fraction(number))


def whole(point: Point) -> list[int]:
    """The values by mask and then the constant's, in the smallest integers."""
    return list(primitive([*(point[mask] for mask in range(len(point) - 1)), point[CONSTANT]]))


def _chances(outputs: Outputs) -> list[list[int | str]]:
    return [[mask, rational(p)] for mask, p in outputs]


def _dual(dual: Dual) -> Json:
    lists: Rows = {"facts": [(*fact, weight) for fact, weight in dual.facts.items()], **dual.rows}
    return {"denominator": dual.denominator} | {
        kind: list(map(list, entries)) for kind, entries in lists.items() if entries
    }
