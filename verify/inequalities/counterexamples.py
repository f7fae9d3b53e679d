"""A function and sets that break a statement, checked exactly on the sets themselves."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from submodcheck.reference import InvalidInput, Table
from submodcheck.reference.subsets import mask_of, subset_of
from submodcheck.verify.certificates.inequality import Rejected
from submodcheck.verify.inequalities.notation import PLAIN
from submodcheck.verify.inequalities.statement import Linear, Side, Statement, Tree, evaluate
from submodcheck.verify.model.encoding import decode, encode
from submodcheck.verify.numbers.text import set_text
from submodcheck.verify.results import Case

MOST_ELEMENTS = 12
KEY = "inequality"
"""The input of a case that holds the statement, and that input's type."""


@dataclass(frozen=True)
class Counterexample:
    """``values`` is the table of f. ``sets`` has the mask of each named set."""

    statement: Statement
    values: tuple[Fraction, ...]
    sets: Mapping[str, int]

    @classmethod
    def restored(cls, case: Case) -> "Counterexample":
        """What a stored case holds, not yet checked. Raises Rejected."""
        statement = Statement.restored(case.inputs[KEY].get("statement", {}))
        for name, kind in {"f": "function", **dict.fromkeys(statement.sets, "set")}.items():
            if case.inputs.get(name, {}).get("type") != kind:
                raise Rejected(f"the {kind} {name} is missing")
        try:
            f, sets = decode(case.inputs["f"]), {name: decode(case.inputs[name]) for name in statement.sets}
        except InvalidInput as error:
            raise Rejected(str(error)) from None
        if not f.exact or f.n > MOST_ELEMENTS or f.n != case.inputs["f"].get("n"):
            raise Rejected(f"f is not an exact table on its n elements, with n at most {MOST_ELEMENTS}")
        for name, elements in sets.items():
            if not all(type(e) is int and 0 <= e < f.n for e in elements):
                raise Rejected(f"{name} is not a subset of the ground set")
        masks = {name: mask_of(elements) for name, elements in sets.items()}
        return cls(statement, tuple(map(Fraction, f.values)), masks)

    def checked(self) -> Case:
        """The case to store. Raises Rejected unless the hypotheses hold and the claim fails."""
        statement = self.statement
        if word := statement.flags.unmet(self.values):
            raise Rejected(f"f is not {word}")
        for condition in statement.conditions:
            if condition.offenders(self._masks):
                raise Rejected(f"the sets break the side condition {PLAIN.condition(condition)}")
        for hypothesis in statement.hypotheses:
            if not self._holds(hypothesis):
                raise Rejected(f"f breaks the hypothesis {PLAIN.linear(hypothesis)}")
        if self._holds(statement.claim):
            raise Rejected("the inequality holds on the counterexample")
        return Case(
            inputs={
                "f": encode(Table(self.values)),
                **{name: encode(frozenset(self._elements(name))) for name in statement.sets},
                KEY: {"type": KEY, "text": PLAIN.linear(statement.claim), "statement": statement.stored()},
            },
            left=self._total(statement.claim.left),
            relation=statement.claim.relation,
            right=self._total(statement.claim.right),
            details={
                f"f({PLAIN.set(tree)})": f"f({self.spelt(tree)}) = {self._value(tree)}"
                for tree in statement.trees
            },
        )

    def spelt(self, tree: Tree) -> str:
        """The elements of a set, as in ``{0,2}``."""
        return set_text(self._elements(tree))

    @property
    def _masks(self) -> dict[str, int]:
        return {**self.sets, "X": len(self.values) - 1}

    def _elements(self, tree: Tree) -> list[int]:
        return sorted(subset_of(evaluate(tree, self._masks)))

    def _value(self, tree: Tree | None) -> Fraction:
        return Fraction(1) if tree is None else self.values[evaluate(tree, self._masks)]

    def _total(self, side: Side) -> Fraction:
        return sum((a * self._value(tree) for a, tree in side), Fraction(0))

    def _holds(self, linear: Linear) -> bool:
        return all(
            sign * (self._total(linear.left) - self._total(linear.right)) >= 0 for sign in linear.signs
        )
