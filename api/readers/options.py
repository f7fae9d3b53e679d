"""What the user says about a source. ``None`` leaves a thing to be detected."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from submodcheck.choices import FORMATS
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import Exact, as_exact, as_list

MATRICES = ("similarity", "features", "adjacency")

Column = str | int
"""A column's name, or its number from 1."""

_MARKS = {None: None, "point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    directed: bool | None = None
    costs: Column | tuple[Exact, ...] | None = None
    labels: Column | tuple[str, ...] | None = None
    encoding: str | None = None
    decimal: str | None = None
    header: bool | None = None
    weights: Column | None = None
    for_cut: bool = False

    @classmethod
    def checked(
        cls,
        *,
        format: Any,
        directed: Any,
        costs: Any,
        labels: Any,
        encoding: Any,
        decimal: Any,
        header: Any,
        weights: Any,
    ) -> "ReadOptions":
        if format is not None and format not in FORMATS:
            raise InvalidInput(f"format must be one of {', '.join(FORMATS)}; got {format!r}")
        if decimal not in tuple(_MARKS):
            raise InvalidInput(f"decimal must be point or comma, got {decimal!r}")
        for name, flag in (("directed", directed), ("header", header)):
            if flag is not None and not isinstance(flag, bool):
                raise InvalidInput(f"{name} must be True, False or None, got {flag!r}")
        if encoding is not None:
            try:
                b"a".decode(encoding, errors="replace")
            except (LookupError, TypeError, ValueError):
                raise InvalidInput(f"encoding must be a name such as cp1252, got {encoding!r}") from None
        costs, labels = _column_or_list(costs, "costs"), _column_or_list(labels, "labels")
        if isinstance(weights, bool) or not isinstance(weights, str | Integral | None):
            raise InvalidInput(f"weights must name a column or an attribute, got {type(weights).__name__}")
        weights = int(weights) if isinstance(weights, Integral) else weights
        if isinstance(costs, list):
            costs = tuple(as_exact(cost, f"costs[{i}]", least=0) for i, cost in enumerate(costs))
        if isinstance(labels, list):
            labels = distinct(labels)
        return cls(format, directed, costs, labels, encoding, _MARKS[decimal], header, weights)

    @property
    def columns(self) -> list[str]:
        """The options that name a column."""
        return [name for name in ("costs", "labels") if isinstance(getattr(self, name), str | int)]

    def refuse(self, source: str, *names: str) -> None:
        """An option that would do nothing is an error."""
        for name in names:
            if (value := getattr(self, name)) is not None:
                negation = {"directed": "un", "header": "no-"}[name] if value is False else ""
                raise InvalidInput(f"--{negation}{name} does not apply to {source}")


def distinct(names: Iterable[object]) -> tuple[str, ...]:
    """Python objects as labels."""
    names = list(names)
    for spell in (str, repr):  # repr tells 1 from "1"
        labels = tuple(map(spell, names))
        if len(set(labels)) == len(labels):
            return labels
    raise InvalidInput("the labels must all differ")


def require_length(values: Sequence[object], n: int, name: str, noun: str) -> None:
    if len(values) != n:
        raise InvalidInput(f"{name} must have one entry for each of the {n:,} {noun}, got {len(values):,}")


def column_index(column: Column, names: Sequence[str], width: int, option: str) -> int:
    """Where ``column`` is, from 0. A string is first taken as a name, in any letter case."""
    if isinstance(column, str):
        for fold in (str, str.casefold):
            found = [j for j, name in enumerate(names) if fold(name) == fold(column.strip())]
            if len(found) > 1:
                raise InvalidInput(f"{option}: several columns are named {column!r}; give a number, from 1")
            if found:
                return found[0]
        if not (column.isdecimal() and len(column) < 10):
            known = ", ".join(repr(name[:40]) for name in names[:12]) + (", …" if len(names) > 12 else "")
            have = f"the columns are {known}" if names else "the columns have no names, so give a number"
            raise InvalidInput(f"{option}: no column is named {column!r}; {have}")
    if not 1 <= int(column) <= width:
        raise InvalidInput(f"{option}: there is no column {column}; they count from 1 to {width:,}")
    return int(column) - 1


def _column_or_list(value: Any, name: str) -> Any:
    if isinstance(value, bool | bytes | Mapping | Set):
        raise InvalidInput(f"{name} must be a column or a list, got {type(value).__name__}")
    if value is None or isinstance(value, str):
        return value
    return int(value) if isinstance(value, Integral) else as_list(value, name)
