"""A member's data in a stored case. It stands beside the table, which any reader of results can use alone."""

from collections.abc import Iterable, Mapping
from typing import Any

from submodcheck import reference as ref
from submodcheck.verify.model.encoding import decode, encode
from submodcheck.verify.model.families import FamilySpecification, Member, family_called
from submodcheck.verify.model.kinds.base import Encoded
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.results import Case


def encoded_member(member: Member, spec: FamilySpecification) -> Encoded:
    cells = [[list(cell), str(weight)] for cell, weight in member.weights.items()]
    return encode(member) | {"family": member.family.name, "cells": cells, "requires": spec.requires}


def decoded_member(stored: Mapping[str, Any], table: ref.SetFunction) -> Member:
    """Raises InvalidInput unless the stored data gives the stored ``table``."""
    family = family_called(stored["family"])
    try:
        cells = [(tuple(cell), decode({"type": "number", "value": w})) for cell, w in stored["cells"]]
    except (KeyError, TypeError, ValueError):
        raise ref.InvalidInput("the stored cells must be pairs of a list of elements and a weight") from None
    for cell, weight in cells:
        inside = all(type(e) is int and 0 <= e < table.n for e in cell)
        if not inside or family.cell(cell) != cell or weight <= 0:
            raise ref.InvalidInput(f"a {family.words} has no cell {list(cell)} of weight {weight}")
    member = Member(family, table.n, cells)
    if member.values != table.table().values:
        raise ref.InvalidInput("the stored data does not give the stored values of f")
    return member


def as_searched(spec: Specification, cases: Iterable[Case | None]) -> Specification:
    """``spec``, narrowed to the family that its stored ``cases`` came from, if they came from one."""
    for stored in (case.inputs.get("f", {}) for case in cases if case):
        if "family" in stored:
            return FamilySpecification(spec, family_called(stored["family"]), str(stored.get("requires", "")))
    return spec
