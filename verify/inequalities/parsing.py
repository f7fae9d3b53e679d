"""The text of an inequality and its side conditions, as a statement. It is parsed, and never run."""

import ast
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import combinations

from submodcheck.reference.errors import InvalidInput, LimitExceeded
from submodcheck.reference.scalars import as_list
from submodcheck.verify.certificates.inequality import MOST_DEPTH, MOST_SETS, NAME
from submodcheck.verify.inequalities.statement import (
    ClassFlags,
    Linear,
    SetCondition,
    Side,
    Statement,
    Tree,
    joined,
    leaves,
)
from submodcheck.verify.results import Relation

MOST_CHARACTERS = 4000
MOST_GIVEN = 200
MOST_DIGITS = 18

_PRIME = "\u02b9"  # a letter, so Python reads it as part of a name
_SPELLINGS = str.maketrans(
    {
        "∪": "|",
        "∩": "&",
        "\\": "-",
        "∖": "-",
        "−": "-",
        "△": "^",
        "∆": "^",
        "∅": " empty ",
        "·": "*",
        "×": "*",
    }
    | {"≥": ">=", "≤": "<=", "⊆": "<=", "⊇": ">=", "′": "'"}
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
)
_FOREIGN = re.compile(r"[^A-Za-z0-9_' (){}|&^~+*/.,<>=!-]")
_COEFFICIENT = re.compile(r"(?<![\w.])([0-9]+\.?[0-9]*|\.[0-9]+) ?(?=f ?\(|\()|(\)) ?(?=f ?\()")
_DECIMAL = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?")
_RELATIONS: dict[type, Relation] = {ast.GtE: ">=", ast.LtE: "<=", ast.Eq: "=="}
_OPERATORS = {ast.BitOr: "|", ast.BitAnd: "&", ast.BitXor: "^", ast.Sub: "-"}


def parse(inequality: str, given: str | Iterable[str] = (), **flags: bool) -> Statement:
    """``flags`` are those of ``ClassFlags``. Raises InvalidInput, naming the part that cannot be read."""
    checked = ClassFlags(**flags).checked()
    texts = [given] if isinstance(given, str) else as_list(given, "given")
    if len(texts) > MOST_GIVEN:
        raise LimitExceeded(f"there are {len(texts)} side conditions, and the limit is {MOST_GIVEN}")

    with _reading(inequality, "the inequality") as parser:
        claim = parser.claim()
    conditions: list[SetCondition] = []
    hypotheses: list[Linear] = []
    for text in texts:
        with _reading(text, "the side condition") as parser:
            if parser.mentions_f:
                hypotheses += parser.linears()
            else:
                conditions += parser.conditions()

    trees = [tree for linear in (claim, *hypotheses) for tree in linear.trees]
    trees += [tree for condition in conditions for tree in (condition.left, condition.right)]
    names = sorted({name for tree in trees for name in leaves(tree)} - {"X", "empty"})
    if len(names) > MOST_SETS:
        raise LimitExceeded(f"there are {len(names)} named sets, and the limit is {MOST_SETS}")
    return Statement(
        sets=tuple(names),
        claim=claim,
        conditions=tuple(conditions),
        hypotheses=tuple(hypotheses),
        flags=checked,
    )


@contextmanager
def _reading(text: object, what: str) -> Iterator["_Parser"]:
    if not isinstance(text, str):
        raise InvalidInput(f"{what} must be text, got {type(text).__name__}")
    if len(text) > MOST_CHARACTERS:
        raise LimitExceeded(f"{what} has {len(text):,} characters, and the limit is {MOST_CHARACTERS:,}")
    start = f"cannot read {what} {text[:120] + '…' * (len(text) > 120)!r}"
    try:
        yield _Parser(text)
    except SyntaxError as error:
        raise InvalidInput(f"{start}: {error.msg.partition('. ')[0]}") from None
    except (RecursionError, MemoryError):
        raise LimitExceeded(f"{start}: it is nested too deeply") from None
    except InvalidInput as error:
        raise type(error)(f"{start}: {error}") from None


class _Parser:
    def __init__(self, text: str) -> None:
        if re.search(r"\\(cup|cap|setminus|[gl]eq?|subset|supset|emptyset|frac|cdot)", text):
            raise InvalidInput("LaTeX is not read; write | & - >= <= or the symbols ∪ ∩ ∖ ≥ ≤ ⊆")
        text = " ".join(text.translate(_SPELLINGS).split())
        if not text:
            raise InvalidInput("it is empty")
        if foreign := _FOREIGN.search(text):
            hint = "; write ⊆ or ⊇" * (foreign[0] in "⊂⊃")
            raise InvalidInput(f"the character {foreign[0]!r} has no meaning here{hint}")
        text = re.sub(r"(?<![<>=!])=(?!=)", "==", text).replace("'", _PRIME)
        self.text = _COEFFICIENT.sub(lambda match: f"{match[1] or match[2]}*", text)
        if glued := re.search(r"(?<![\w.])[0-9.]+(?![eE][-+]?[0-9])[^\W0-9]\w*", self.text):
            raise InvalidInput(f"{glued[0]} is neither a number nor a name")
        self.root = ast.parse(self.text, mode="eval").body
        self.mentions_f = any(isinstance(node, ast.Name) and node.id == "f" for node in ast.walk(self.root))

    def claim(self) -> Linear:
        if not self.mentions_f:
            raise InvalidInput("it must compare values of f, as in f(A) + f(B) >= f(A | B)")
        claim, *more = self.linears()
        if more:
            raise InvalidInput("it is a chain; state one inequality at a time")
        return claim

    def linears(self) -> list[Linear]:
        return [Linear(self.side(a), relation, self.side(b)) for a, relation, b in self.comparisons()]

    def conditions(self) -> list[SetCondition]:
        match self.root:
            case ast.Call(ast.Name("disjoint"), [_, _, *_] as parts, []):
                if len(parts) > MOST_SETS:
                    raise LimitExceeded(f"disjoint takes at most {MOST_SETS} sets")
                pairs = combinations([self.set(part, 1) for part in parts], 2)
                return [SetCondition(joined("&", A, B), "==", "empty") for A, B in pairs]
        return [SetCondition(self.set(a), relation, self.set(b)) for a, relation, b in self.comparisons()]

    def comparisons(self) -> Iterator[tuple[ast.expr, Relation, ast.expr]]:
        if not isinstance(self.root, ast.Compare):
            raise InvalidInput("it must be one comparison, with >=, <= or ==")
        sides = [self.root.left, *self.root.comparators]
        for left, operator, right in zip(sides, self.root.ops, sides[1:], strict=False):
            if type(operator) not in _RELATIONS:
                raise InvalidInput("the only relations are >=, <= and ==")
            yield left, _RELATIONS[type(operator)], right

    def set(self, node: ast.expr, depth: int = 0) -> Tree:
        if depth > MOST_DEPTH:
            raise LimitExceeded(f"a set is nested more than {MOST_DEPTH} deep")
        match node:
            case ast.Name(spelt):
                name = spelt.replace(_PRIME, "'")
                if name in ("X", "empty") or NAME.fullmatch(name):
                    return name
                raise InvalidInput(f"a set cannot be called {name}")
            case ast.Dict([]):
                return "empty"
            case ast.UnaryOp(ast.Invert(), operand):
                return "~", self.set(operand, depth + 1)
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return joined(
                    _OPERATORS[type(operator)], self.set(left, depth + 1), self.set(right, depth + 1)
                )
        raise InvalidInput(
            f"{self.quote(node)} is not a set; use names, X, empty and the operators | & - ^ ~"
        )

    def side(self, node: ast.expr) -> Side:
        terms = self.terms(node)
        if any(max(abs(a.numerator), a.denominator) > 10**MOST_DIGITS for a, _ in terms):
            raise LimitExceeded(f"a coefficient has more than {MOST_DIGITS} digits")
        return tuple((a, tree) for a, tree in terms if a or tree is not None)

    def terms(self, node: ast.expr) -> Side:
        match node:
            case ast.Constant() if _DECIMAL.fullmatch(self.quote(node)):
                return ((Fraction(self.quote(node)), None),)
            case ast.Call(ast.Name("f"), [argument], []):
                return ((Fraction(1), self.set(argument)),)
            case ast.Call(ast.Name("f")):
                raise InvalidInput(f"f takes one set, but there is {self.quote(node)}")
            case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand):
                return _times(self.terms(operand), Fraction(-1 if isinstance(sign, ast.USub) else 1))
            case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
                factor = Fraction(-1 if isinstance(sign, ast.Sub) else 1)
                terms = self.terms(left) + _times(self.terms(right), factor)
                return terms if (total := _constant(terms)) is None else ((total, None),)
            case ast.BinOp(left, ast.Mult() | ast.Div() as operator, right):
                first, second = self.terms(left), self.terms(right)
                if isinstance(operator, ast.Mult) and _constant(first) is not None:
                    first, second = second, first
                if (number := _constant(second)) is None:
                    raise InvalidInput(f"{self.quote(node)} is not linear in f")
                if isinstance(operator, ast.Div) and not number:
                    raise InvalidInput(f"{self.quote(node)} divides by 0")
                return _times(first, 1 / number if isinstance(operator, ast.Div) else number)
        raise InvalidInput(f"{self.quote(node)} is neither a rational number nor a value of f")

    def quote(self, node: ast.expr) -> str:
        return self.text.encode()[node.col_offset : node.end_col_offset].decode().replace(_PRIME, "'")


def _times(terms: Side, factor: Fraction) -> Side:
    return tuple((a * factor, tree) for a, tree in terms)


def _constant(terms: Side) -> Fraction | None:
    return sum((a for a, _ in terms), Fraction(0)) if all(tree is None for _, tree in terms) else None
