"""The inputs of a case as JSON, and back. Decoding builds only known classes and runs no stored code."""

import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from submodcheck import reference as ref
from submodcheck.reference.scalars import Exact, Number, simplest, source
from submodcheck.reference.subsets import all_subsets

Encoded = dict[str, Any]

_TABLE_LIMIT = 12
_RATIONAL = re.compile(r"-?[0-9]+(/0*[1-9][0-9]*)?")


def encode(value: object) -> Encoded:
    """A JSON object with the ``type`` of ``value``, a readable ``text``, and the data that rebuilds it."""
    kind, data = _parts(value)
    text = str(value) if isinstance(value, int | Fraction | ref.Vector) else source(value)
    return {"type": kind, "text": text, **data}


def decode(encoded: Mapping[str, Any]) -> Any:
    """The inverse of :func:`encode`. A function comes back as its table."""
    try:
        return _BUILDERS[encoded["type"]](encoded)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise ref.InvalidInput(f"a stored input cannot be rebuilt: {cause}") from error


def _parts(value: object) -> tuple[str, Encoded]:
    match value:
        case int() | Fraction():
            return "number", {"value": str(value)}
        case frozenset():
            return "set", {"elements": sorted(value)}
        case ref.Vector():
            return "point", {"values": _strings(value)}
        case ref.Coverage() if value.n > _TABLE_LIMIT:
            numbers = {item: number for number, item in enumerate(value.weights)}
            covers = [[numbers[item] for item in items] for items in value.covers]
            return "coverage", {"n": value.n, "covers": covers, "weights": _strings(value.weights.values())}
        case ref.SetFunction():
            table = value.table()
            return "function", {"n": table.n, "values": _strings(table.values), "exact": table.exact}
        case ref.Parameters():
            return "parameters", {"values": {k: str(v) for k, v in vars(value).items() if v is not None}}
        case ref.ExactCardinality():
            return "exact-cardinality", {"n": value.n, "k": value.k}
        case ref.Matroid():
            return _matroid_parts(value)
        case ref.PackingPolytope():
            return _polytope_parts(value)
    raise TypeError(f"{type(value).__name__} has no stored form")


def _matroid_parts(matroid: ref.Matroid) -> tuple[str, Encoded]:
    match matroid:
        case ref.FreeMatroid():
            return "free-matroid", {"n": matroid.n}
        case ref.UniformMatroid():
            kind = "cardinality" if isinstance(matroid, ref.Cardinality) else "uniform-matroid"
            return kind, {"n": matroid.n, "k": matroid.k}
        case ref.LaminarMatroid():
            kind = "partition-matroid" if isinstance(matroid, ref.PartitionMatroid) else "laminar-matroid"
            return kind, {"n": matroid.n, "limits": [[sorted(S), most] for S, most in matroid.limits]}
        case ref.GraphicMatroid():
            numbers: dict[object, int] = {}
            edges = [[numbers.setdefault(end, len(numbers)) for end in edge] for edge in matroid.edges]
            return "graphic-matroid", {"edges": edges}
        case ref.LinearMatroid():
            return "linear-matroid", {"vectors": [_strings(vector) for vector in matroid.vectors]}
    rank = matroid.rank(range(matroid.n))
    bases = [sorted(S) for S in all_subsets(matroid.n) if len(S) == rank and matroid.is_feasible(S)]
    return "matroid", {"n": matroid.n, "bases": bases}


def _polytope_parts(P: ref.PackingPolytope) -> tuple[str, Encoded]:
    rows: Encoded = {"weights": [_strings(row) for row in P.weights], "capacities": _strings(P.capacities)}
    if isinstance(P, ref.Knapsacks):
        return "knapsacks", rows
    rows["matroid"] = encode(P.matroid)
    if isinstance(P, ref.MatroidKnapsacks):
        return "matroid-knapsacks", rows
    return "polytope", rows | {"upper": _strings(P.upper)}


def _strings(numbers: Iterable[Number]) -> list[str]:
    return [str(Fraction(number)) for number in numbers]


def _number(text: str) -> Exact:
    if not _RATIONAL.fullmatch(text):
        raise ValueError(f"{text[:40]!r} is not an integer or a fraction")
    return simplest(Fraction(text))


def _numbers(texts: Iterable[str]) -> list[Exact]:
    return [_number(text) for text in texts]


def _function(data: Mapping[str, Any]) -> ref.Table:
    values = _numbers(data["values"])
    return ref.Table(values if data["exact"] else map(float, values))


def _rows(data: Mapping[str, Any]) -> tuple[list[list[Exact]], list[Exact]]:
    return [_numbers(row) for row in data["weights"]], _numbers(data["capacities"])


def _from_bases(data: Mapping[str, Any]) -> ref.Matroid:
    bases = [frozenset(basis) for basis in data["bases"]]

    def is_independent(S: frozenset[int]) -> bool:
        return any(basis >= S for basis in bases)

    is_independent.__name__ = (
        f"lambda S: any(S <= B for B in {source(bases)})"  # so that the repr can be pasted
    )
    return ref.OracleMatroid(data["n"], is_independent)


def _parameters(data: Mapping[str, Any]) -> ref.Parameters:
    values: dict[str, Any] = {name: _number(text) for name, text in dict(data["values"]).items()}
    return ref.Parameters(**values)


_BUILDERS: dict[str, Callable[[Mapping[str, Any]], object]] = {
    "number": lambda d: _number(d["value"]),
    "set": lambda d: frozenset(d["elements"]),
    "point": lambda d: ref.Vector(_numbers(d["values"])),
    "function": _function,
    "coverage": lambda d: ref.Coverage(d["covers"], _numbers(d["weights"])),
    "parameters": _parameters,
    "exact-cardinality": lambda d: ref.ExactCardinality(d["n"], d["k"]),
    "cardinality": lambda d: ref.Cardinality(d["n"], d["k"]),
    "free-matroid": lambda d: ref.FreeMatroid(d["n"]),
    "uniform-matroid": lambda d: ref.UniformMatroid(d["n"], d["k"]),
    "partition-matroid": lambda d: ref.PartitionMatroid(
        [S for S, _ in d["limits"]], [k for _, k in d["limits"]]
    ),
    "laminar-matroid": lambda d: ref.LaminarMatroid(d["n"], d["limits"]),
    "graphic-matroid": lambda d: ref.GraphicMatroid(d["edges"]),
    "linear-matroid": lambda d: ref.LinearMatroid(map(_numbers, d["vectors"])),
    "matroid": _from_bases,
    "knapsacks": lambda d: ref.Knapsacks(*_rows(d)),
    "matroid-knapsacks": lambda d: ref.MatroidKnapsacks(decode(d["matroid"]), *_rows(d)),
    "polytope": lambda d: ref.PackingPolytope(
        *_rows(d), upper=_numbers(d["upper"]), matroid=decode(d["matroid"])
    ),
}
