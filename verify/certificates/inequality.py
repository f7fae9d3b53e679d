"""Checks a certificate of kind ``inequality``. It uses the standard library alone.

Every element of every ground set lies in one region of the Venn diagram of the named sets. A set expression
is evaluated to the regions that it covers, among those that the side conditions allow. Two expressions that
cover the same regions are therefore the same set on every ground set. A proof is a weighted sum of steps,
each at least 0, that equals the claim term by term.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from operator import and_, or_, xor
from typing import Any

MOST_SETS = 12
MOST_DEPTH = 40
NAME = re.compile(r"(?!(?:X|f|empty|disjoint|inequality)$)[A-Za-z][A-Za-z0-9_]{0,19}'{0,3}")

_RATIONAL = re.compile(r"-?[0-9]{1,1000}(/[1-9][0-9]{0,999})?")
_CLASSES = ("monotone", "normalized", "symmetric")
_SIGNS = {">=": (1,), "<=": (-1,), "==": (1, -1)}
_CONSTANT = -1

Terms = list[tuple[Fraction | int, int]]
"""Coefficients, each with the regions of a set or with ``_CONSTANT``."""


class Rejected(ValueError):
    """The certificate does not prove its statement. The message says what is off."""


def check(certificate: Mapping[str, Any]) -> None:
    """Return if the certificate proves its statement for every ground set. Otherwise raise Rejected."""
    try:
        _require(certificate["kind"] == "inequality", "it is not a certificate of an inequality")
        statement = _Statement(certificate["statement"])
        claim, relation = statement.claim
        proofs = _list(certificate["proofs"])
        _require(len(proofs) == len(_SIGNS[relation]), "there must be one proof for each direction")
        for sign, steps in zip(_SIGNS[relation], proofs, strict=True):
            rest: dict[int, Fraction] = defaultdict(Fraction)
            for coefficient, regions in claim:
                rest[regions] += sign * coefficient
            for number, step in enumerate(_list(steps), 1):
                weight = _rational(step["weight"])
                terms, is_equation = statement.step(step, f"step {number}")
                _require(is_equation or weight >= 0, f"step {number} has a negative weight")
                for coefficient, regions in terms:
                    rest[regions] -= weight * coefficient
            _require(not any(rest.values()), "the steps do not add up to the claim")
    except (KeyError, TypeError) as error:
        raise Rejected(f"a field is missing or malformed ({error!r:.80})") from None


def check_statement(statement: Mapping[str, Any]) -> None:
    """Raise Rejected unless ``statement`` is well formed. It may be true or false."""
    try:
        _Statement(statement)
    except (KeyError, TypeError) as error:
        raise Rejected(f"a field is missing or malformed ({error!r:.80})") from None


class _Statement:
    """Region r lies in set number i when bit i of r is set. A set is the bit set of its regions."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        names = _list(data["sets"])
        _require(len(names) <= MOST_SETS, f"there are more than {MOST_SETS} sets")
        _require(all(map(NAME.fullmatch, names)), "a set has a name that is not allowed")
        _require(len(set(names)) == len(names), "two sets have the same name")
        _require(all(type(data[name]) is bool for name in _CLASSES), "the class is not given by booleans")
        self.classes = {name for name in _CLASSES if data[name]}
        regions = range(1 << len(names))
        self.named = {name: sum(1 << r for r in regions if r >> i & 1) for i, name in enumerate(names)}
        self.everything = (1 << len(regions)) - 1
        for condition in _list(data["conditions"]):
            left, relation, right = _relation(condition)
            A, B = self.set(left), self.set(right)
            self.everything &= ~{"<=": A & ~B, ">=": B & ~A, "==": A ^ B}[relation]
        self.hypotheses = [self.linear(each) for each in _list(data["hypotheses"])]
        self.claim = self.linear(data["claim"])

    def set(self, tree: Any, depth: int = 0) -> int:
        _require(depth <= MOST_DEPTH, "a set expression is nested too deeply")
        if isinstance(tree, str):
            return self.everything & (-1 if tree == "X" else 0 if tree == "empty" else self.named[tree])
        _require(len(_list(tree)) >= 2, "a set expression has no operand")
        operator, parts = tree[0], [self.set(part, depth + 1) for part in tree[1:]]
        if operator == "~" and len(parts) == 1:
            return self.everything & ~parts[0]
        if operator == "-" and len(parts) == 2:
            return parts[0] & ~parts[1]
        _require(operator in ("|", "&", "^") and len(parts) >= 2, "a set expression is malformed")
        return reduce({"|": or_, "&": and_, "^": xor}[operator], parts)

    def linear(self, inequality: Any) -> tuple[Terms, str]:
        """The left side minus the right, and how that compares with 0."""
        left, relation, right = _relation(inequality)
        terms: Terms = []
        for sign, side in ((1, left), (-1, right)):
            for term in _list(side):
                coefficient, tree = _list(term, 2)
                terms.append((sign * _rational(coefficient), _CONSTANT if tree is None else self.set(tree)))
        return terms, relation

    def step(self, step: Mapping[str, Any], name: str) -> tuple[Terms, bool]:
        """A form that is at least 0, and whether it is exactly 0."""
        rule = step["rule"]
        _require(rule not in _CLASSES or rule in self.classes, f"{name} needs a {rule} function")
        match rule, [self.set(tree) for tree in _list(step["sets"])]:
            case "submodular", [A, B, union, common]:
                _require((union, common) == (A | B, A & B), f"{name} has the wrong union or intersection")
                return [(1, A), (1, B), (-1, union), (-1, common)], False
            case "monotone", [A, B]:
                _require(not B & ~A, f"{name} compares sets that are not nested")
                return [(1, A), (-1, B)], False
            case "symmetric", [A, B]:
                _require(self.everything == A ^ B, f"{name} compares sets that are not complements")
                return [(1, A), (-1, B)], True
            case "normalized", []:
                return [(1, 0)], True
            case "non-negative", [A]:
                return [(1, A)], False
            case "constant", []:
                return [(1, _CONSTANT)], False
            case "hypothesis", []:
                index = step["index"]
                _require(type(index) is int and 0 <= index < len(self.hypotheses), f"{name} cites nothing")
                terms, relation = self.hypotheses[index]
                return [(_SIGNS[relation][0] * a, regions) for a, regions in terms], relation == "=="
        raise Rejected(f"{name} follows no known rule")


def _relation(value: Any) -> tuple[Any, str, Any]:
    left, relation, right = _list(value, 3)
    _require(relation in _SIGNS, "a relation is not one of >=, <= and ==")
    return left, relation, right


def _list(value: Any, length: int | None = None) -> list[Any]:
    _require(isinstance(value, list | tuple) and length in (None, len(value)), "a list is malformed")
    return list(value)


def _rational(value: Any) -> Fraction:
    exact = type(value) is int or (isinstance(value, str) and _RATIONAL.fullmatch(value) is not None)
    _require(exact, "a number is not an exact rational")
    return Fraction(value)


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise Rejected(fault)
