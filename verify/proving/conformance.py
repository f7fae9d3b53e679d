"""Checks that a certificate's tree is a given algorithm's."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from submodcheck import reference as ref
from submodcheck.reference.subsets import subset_of
from submodcheck.strategies.cone import Cone
from submodcheck.verify.display import show
from submodcheck.verify.fuzzing.answers import Broken
from submodcheck.verify.fuzzing.space import space_of
from submodcheck.verify.fuzzing.subject import Subject
from submodcheck.verify.proving import purity
from submodcheck.verify.proving.facts import Order, TermTable, renamed
from submodcheck.verify.proving.leaves import Outputs
from submodcheck.verify.proving.scopes import rebuilt_constraint
from submodcheck.verify.proving.symbolic import Interpreter, Unprovable, current_lines
from submodcheck.verify.proving.writing import Json
from submodcheck.verify.tracing.forms import Form, form_text
from submodcheck.verify.tracing.user_code import Algorithm, Watchdog, silenced

_TIMEOUT = 30


def difference(
    certificate: Json, algorithm: Algorithm, constraint: ref.Constraint | None = None
) -> str | None:
    """None if the algorithm returns each leaf's outputs on all of that leaf's functions; otherwise why not.

    The certificate must have passed its checker. ``constraint`` is needed where its scope is one given
    constraint. At each leaf the code is run with the leaf's facts, which must settle every comparison.
    """
    n, kind, terms = certificate["n"], certificate["scope"]["kind"], TermTable()
    for form in certificate["terms"]:
        terms.number({mask: Fraction(a) for mask, a in form if Fraction(a)})
    order = Order()

    def choose(forms: list[Form]) -> int:
        winner = order.winner([terms.number(form) for form in forms])
        if winner is None:
            compared = " with ".join(map(form_text, forms[:3]))
            interpreter.stop(
                Unprovable(f"The code compares {compared}, which the tree leaves open.", current_lines())
            )
        return winner

    watchdog = Watchdog()
    subject = Subject(algorithm, watchdog, _TIMEOUT)
    interpreter = Interpreter(subject, n, choose)
    cases = certificate["cases"]
    constraints = [
        constraint if kind == "given" and constraint else rebuilt_constraint(case["constraint"], kind, n)
        for case in cases
    ]
    cone = Cone(n, certificate["monotone"], certificate["normalized"], certificate["symmetric"])
    try:
        with silenced(), watchdog.watching(), purity.repeatable(algorithm):
            with interpreter.whole_argmax(algorithm):
                for case, each in zip(cases, constraints, strict=True):
                    for order, expected in leaves(certificate, case["tree"]):  # noqa: B007
                        if (outputs := interpreter.run(each)) != expected:
                            return f"The code returns {_told(outputs)} where the tree has {_told(expected)}."
            purity.cross_check(subject, algorithm, space_of(cone), constraints, seed=0)
    except Broken as broken:
        return f"On one of the tree's paths the code {broken.message}."
    except Unprovable as stopped:
        return f"{stopped.message}\n{stopped.lines}".strip()
    return None


def leaves(certificate: Json, tree: list[int]) -> Iterator[tuple[Order, Outputs]]:
    """The facts and the outputs at each leaf of a stored tree."""
    pending = [Order()]
    for position in tree:
        order, node = pending.pop(), certificate["nodes"][position]
        if "max" in node:
            pending += [order.after(node["max"], i) for i in reversed(range(len(node["max"])))]
        elif "proof" in node:
            images = node.get("relabel") or range(certificate["n"])
            outputs: list[Any] = certificate["proofs"][node["proof"]]["outputs"]
            yield (
                order,
                tuple(sorted((renamed(mask, images), Fraction(p)) for mask, p in outputs if Fraction(p))),
            )


def _told(outputs: Outputs) -> str:
    return " or ".join(
        show(subset_of(mask)) + (f" (chance {p})" if p != 1 else "") for mask, p in outputs[:3]
    )
