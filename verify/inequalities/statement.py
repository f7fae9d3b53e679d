"""An inequality with its class and side conditions, as expression trees, and its stored form."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import combinations, compress
from operator import and_, or_, xor
from typing import Any, NamedTuple

from submodcheck.reference.classes.function_class import FunctionClass
from submodcheck.verify.certificates.inequality import check_statement
from submodcheck.verify.results import Relation

Tree = str | tuple[Any, ...]
"""A set's name, ``"X"``, ``"empty"``, or an operator among ``| & ^ - ~`` followed by its operands."""

Side = tuple[tuple[Fraction, Tree | None], ...]
"""A sum of coefficients times f of a set. None stands for the constant 1."""

_WORDS = ("monotone", "normalised", "symmetric")
_SIGNS = {">=": (1,), "<=": (-1,), "==": (1, -1)}


class ClassFlags(NamedTuple):
    """The fields are named as the options, the stored statement's keys and the certificate's rules are."""

    monotone: bool = False
    normalized: bool = False
    symmetric: bool = False

    def checked(self) -> "ClassFlags":
        """A user's flags as plain booleans. Raises InvalidInput."""
        FunctionClass.of(self._asdict())
        return ClassFlags(*map(bool, self))

    @property
    def words(self) -> list[str]:
        return ["non-negative", *compress(_WORDS, self), "submodular"]

    def unmet(self, f: Sequence[Fraction]) -> str | None:
        """The word for a property of the class that the table ``f`` lacks, or None if it is a member."""
        full = len(f) - 1
        bits = [1 << e for e in range(full.bit_length())]
        squares = ((S, i, j) for i, j in combinations(bits, 2) for S in range(full) if not S & (i | j))
        broken = {
            "non-negative": min(f) < 0,
            "submodular": any(f[S | i] + f[S | j] < f[S | i | j] + f[S] for S, i, j in squares),
            "monotone": self.monotone and any(f[S | i] < f[S] for S in range(full) for i in bits),
            "normalised": self.normalized and f[0] != 0,
            "symmetric": self.symmetric and f != f[::-1],
        }
        return next(filter(broken.get, broken), None)


class SetCondition(NamedTuple):
    """An inclusion or equation between sets."""

    left: Tree
    relation: Relation
    right: Tree

    def offenders(self, sets: Mapping[str, int]) -> int:
        """The elements that break it."""
        A, B = evaluate(self.left, sets), evaluate(self.right, sets)
        return {"<=": A & ~B, ">=": B & ~A, "==": A ^ B}[self.relation]


class Linear(NamedTuple):
    """A linear inequality or equation in the values of f."""

    left: Side
    relation: Relation
    right: Side

    @property
    def signs(self) -> tuple[int, ...]:
        """It holds when each of these, times the left side minus the right, is at least 0."""
        return _SIGNS[self.relation]

    @property
    def trees(self) -> list[Tree]:
        return [tree for _, tree in self.left + self.right if tree is not None]


@dataclass(frozen=True, kw_only=True)
class Statement:
    """``claim`` holds for every f in the class and all ``sets`` that meet the conditions and hypotheses."""

    sets: tuple[str, ...]
    claim: Linear
    conditions: tuple[SetCondition, ...]
    hypotheses: tuple[Linear, ...]
    flags: ClassFlags

    @property
    def trees(self) -> list[Tree]:
        """The sets whose values it reads."""
        return [tree for linear in (self.claim, *self.hypotheses) for tree in linear.trees]

    def stored(self) -> dict[str, Any]:
        parts = {name: as_json(value) for name, value in vars(self).items() if name != "flags"}
        return parts | self.flags._asdict()

    @classmethod
    def restored(cls, data: Mapping[str, Any]) -> "Statement":
        """The inverse of :meth:`stored`. Raises Rejected."""
        check_statement(data)
        return cls(
            sets=tuple(data["sets"]),
            claim=_linear(*data["claim"]),
            conditions=tuple(SetCondition(as_tree(a), how, as_tree(b)) for a, how, b in data["conditions"]),
            hypotheses=tuple(_linear(*each) for each in data["hypotheses"]),
            flags=ClassFlags(*(data[name] for name in ClassFlags._fields)),
        )


def evaluate(tree: Tree, sets: Mapping[str, int]) -> int:
    """The mask of ``tree``, given the masks of the named sets and of ``"X"``."""
    if isinstance(tree, str):
        return 0 if tree == "empty" else sets[tree]
    operator, parts = tree[0], [evaluate(part, sets) for part in tree[1:]]
    if operator == "~":
        return sets["X"] & ~parts[0]
    if operator == "-":
        return parts[0] & ~parts[1]
    return reduce({"|": or_, "&": and_, "^": xor}[operator], parts)


def joined(operator: str, *operands: Tree) -> Tree:
    """The operands under ``operator``, without the brackets that associativity makes needless."""
    if operator in "-~":
        return operator, *operands
    parts: list[Tree] = []
    for operand in operands:
        parts += operand[1:] if isinstance(operand, tuple) and operand[0] == operator else [operand]
    return parts[0] if len(parts) == 1 else (operator, *parts)


def leaves(tree: Tree) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    else:
        for part in tree[1:]:
            yield from leaves(part)


def as_json(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [as_json(part) for part in value]
    return str(value) if isinstance(value, Fraction) else value


def as_tree(stored: Any) -> Tree:
    return stored if isinstance(stored, str) else tuple(map(as_tree, stored))


def _linear(left: Any, relation: Relation, right: Any) -> Linear:
    def side(terms: Any) -> Side:
        return tuple((Fraction(a), None if tree is None else as_tree(tree)) for a, tree in terms)

    return Linear(side(left), relation, side(right))
