"""Results, written from evidence that has just been checked and from nothing else."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from submodcheck.verify.certificates.inequality import check
from submodcheck.verify.inequalities.counterexamples import Counterexample
from submodcheck.verify.inequalities.notation import LATEX, PLAIN
from submodcheck.verify.inequalities.statement import Linear, Side, Statement, Tree, as_tree
from submodcheck.verify.results import Proof, Result

NAME = "inequality"
MOST_WRITTEN_STEPS = 60


def inconclusive(statement: Statement, reason: str) -> Result:
    """The statement, with no verdict on it."""
    sets = ", ".join(map(LATEX.set, statement.sets))
    given = [*map(LATEX.condition, statement.conditions), *map(LATEX.linear, statement.hypotheses)]
    where = " with " + _listed([f"${each}$" for each in given]) if given else ""
    scope = f" and all ${sets} \\subseteq X$" if sets else ""
    return Result(
        name=NAME,
        verdict="inconclusive",
        title=PLAIN.linear(statement.claim),
        role="guarantee",
        statement=f"For every {_class(statement)} $f$ on any ground set $X${scope}{where}: "
        f"$${LATEX.linear(statement.claim)}$$",
        hypotheses=f"$f$ is {_listed(statement.flags.words)}{where and ',' + where}.",
        reason=reason,
    )


def proved(certificate: dict[str, Any]) -> Result:
    """Raises Rejected unless the certificate checks."""
    check(certificate)
    statement = Statement.restored(certificate["statement"])
    prose: list[str] = []
    blocks = []
    if sum(map(len, certificate["proofs"])) <= MOST_WRITTEN_STEPS:
        for sign, steps in zip(statement.claim.signs, certificate["proofs"], strict=True):
            lines, block = _written(statement, sign, steps)
            prose += lines
            blocks.append(block)
    proof = Proof(
        scope=f"every ground set and every {_class(statement)} function"
        + ", under the side conditions" * bool(statement.conditions or statement.hypotheses),
        steps=tuple(prose),
        latex="\n".join(blocks),
        certificates=(certificate,),
    )
    note = (
        "" if blocks else f"The proof has more than {MOST_WRITTEN_STEPS} steps. They are in the certificate."
    )
    return replace(inconclusive(statement, ""), verdict="proved", proof=proof, note=note)


def refuted(found: Counterexample) -> Result:
    """Raises Rejected unless it is a counterexample."""
    case = found.checked()
    assert case.left is not None
    assert case.right is not None
    sets = [f"{name} = {found.spelt(name)}" for name in ("X", *found.statement.sets)]
    reason = f"With {_listed(sets)}, the left side is {case.left} and the right side is {case.right}."
    return replace(inconclusive(found.statement, reason), verdict="refuted", counterexample=case)


def in_words(statement: Statement) -> str:
    """The whole statement as plain text."""
    given = [*map(PLAIN.condition, statement.conditions), *map(PLAIN.linear, statement.hypotheses)]
    where = f", given {_listed(given)}" if given else ""
    return f"{PLAIN.linear(statement.claim)} for every {_class(statement)} f{where}"


def _written(statement: Statement, sign: int, steps: list[Mapping[str, Any]]) -> tuple[list[str], str]:
    """One direction's steps as prose, and as an ``align*`` block that ends in their sum."""
    claim = statement.claim
    direction = ""
    if claim.relation == "==":
        claim = claim._replace(relation=">=" if sign > 0 else "<=")
        direction = f"For ${LATEX.symbols[claim.relation]}$: "
    prose, rows = [], []
    for step in steps:
        label, detail, (left, relation, right) = _step(statement, step)
        weight = Fraction(step["weight"])
        if relation == "<=" or weight < 0:
            left, right = right, left
        line = Linear(left, "==" if relation == "==" else ">=", right)
        if sign < 0:  # so that the steps point the same way as their sum
            line = Linear(right, "==" if relation == "==" else "<=", left)
        times = LATEX.number(abs(weight))
        prose.append(
            f"{direction}{label.capitalize()}{detail}, with weight ${times}$: ${LATEX.linear(line)}$"
        )
        factor = rf" \times {times}" * (abs(weight) != 1)
        rows.append(rf"  {LATEX.linear(line, '&')} && \text{{{label}}}{factor} \\")
    if not steps:
        prose.append(f"{direction}The two sides are the same, term by term.")
    else:
        rows.append(r"  \intertext{Adding these gives}")
    return prose, "\n".join([r"\begin{align*}", *rows, f"  {LATEX.linear(claim, '&')}", r"\end{align*}"])


def _step(statement: Statement, step: Mapping[str, Any]) -> tuple[str, str, Linear]:
    """The rule's name, what it is applied to, and what it says."""
    sets = [as_tree(tree) for tree in step["sets"]]
    match step["rule"]:
        case "submodular":
            detail = f" on ${LATEX.set(sets[0])}$ and ${LATEX.set(sets[1])}$"
            return "submodularity", detail, Linear(_sum(*sets[:2]), ">=", _sum(*sets[2:]))
        case "monotone":
            return "monotonicity", "", Linear(_sum(sets[0]), ">=", _sum(sets[1]))
        case "symmetric":
            return "symmetry", "", Linear(_sum(sets[0]), "==", _sum(sets[1]))
        case "normalized":
            return "normalisation", "", Linear(_sum("empty"), "==", ())
        case "non-negative":
            return "non-negativity", "", Linear(_sum(*sets), ">=", ())
        case "constant":
            return "arithmetic", "", Linear(_sum(None), ">=", ())
    return f"hypothesis {step['index'] + 1}", "", statement.hypotheses[step["index"]]


def _sum(*trees: Tree | None) -> Side:
    return tuple((Fraction(1), tree) for tree in trees)


def _class(statement: Statement) -> str:
    return " ".join(statement.flags.words)


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
