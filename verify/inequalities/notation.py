"""Sets and inequalities written out: in LaTeX, in symbols, or as the parser reads them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from submodcheck.verify.inequalities.statement import Linear, SetCondition, Side, Tree


@dataclass(frozen=True)
class Notation:
    """Every operand that is itself an operation gets brackets, so no reading depends on precedence."""

    symbols: Mapping[str, str]
    name: Callable[[str], str] = str
    number: Callable[[Fraction], str] = str

    def set(self, tree: Tree) -> str:
        if isinstance(tree, str):
            return self.symbols["empty"] if tree == "empty" else self.name(tree)
        operator, *operands = ("-", "X", tree[1]) if tree[0] == "~" else tree
        parts = [self.set(part) if isinstance(part, str) else f"({self.set(part)})" for part in operands]
        return f" {self.symbols.get(operator, operator)} ".join(parts)

    def side(self, terms: Side) -> str:
        text = ""
        for coefficient, tree in terms:
            term = self.number(abs(coefficient))
            if tree is not None:
                term = f"{term} " * (abs(coefficient) != 1) + f"f({self.set(tree)})"
            text += f" {'-' if coefficient < 0 else '+'} {term}" if text else "-" * (coefficient < 0) + term
        return text or "0"

    def linear(self, linear: Linear, mark: str = "") -> str:
        """``mark`` goes before the relation, to align it."""
        return f"{self.side(linear.left)} {mark}{self.symbols[linear.relation]} {self.side(linear.right)}"

    def condition(self, condition: SetCondition) -> str:
        left, relation, right = condition
        return f"{self.set(left)} {self.symbols['set' + relation]} {self.set(right)}"


def _latex_name(name: str) -> str:
    bare = name.rstrip("'")
    if match := re.fullmatch(r"([A-Za-z])([0-9]*)", bare):
        letter, index = match.groups()
        written = letter + ("" if not index else f"_{index}" if len(index) == 1 else f"_{{{index}}}")
    else:
        written = r"\mathit{" + bare.replace("_", r"\_") + "}"
    return written + name[len(bare) :]


def _latex_number(number: Fraction) -> str:
    if number.denominator == 1:
        return str(number)
    return "-" * (number < 0) + rf"\frac{{{abs(number.numerator)}}}{{{number.denominator}}}"


LATEX = Notation(
    {"|": r"\cup", "&": r"\cap", "-": r"\setminus", "^": r"\oplus", "empty": r"\emptyset"}
    | {">=": r"\ge", "<=": r"\le", "==": "=", "set>=": r"\supseteq", "set<=": r"\subseteq", "set==": "="},
    _latex_name,
    _latex_number,
)
PLAIN = Notation(
    {"|": "∪", "&": "∩", "-": "∖", "empty": "∅"}
    | {">=": "≥", "<=": "≤", "==": "=", "set>=": "⊇", "set<=": "⊆", "set==": "="}
)
