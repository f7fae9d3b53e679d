"""Checks that a certificate's tree is a given algorithm's."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from submodcheck import reference as ref
from submodcheck.reference.classes.function_class import FunctionClass
from submodcheck.reference.subsets import subset_of
from submodcheck.verify.numbers.text import show
from submodcheck.verify.proving.certifying.scopes import rebuilt_constraint
from submodcheck.verify.proving.certifying.writing import Json
from submodcheck.verify.proving.exploring.facts import Order, TermTable
from submodcheck.verify.proving.exploring.leaves import Outcome
from submodcheck.verify.proving.interpreting.interpreter import Outputs, Unprovable
from submodcheck.verify.proving.interpreting.traced_code import TracedCode
from submodcheck.verify.running.guard import Broken, current_lines
from submodcheck.verify.running.signatures import Algorithm
from submodcheck.verify.tracing.forms import Form, form_text

_TIMEOUT = 30

Outline = Sequence[list[int] | Outcome | None]
"""A tree in preorder, or the start of one: a branch's terms, a leaf's outcome, or None if it is dead."""

LeafRun = tuple[ref.Constraint, Order, Outcome]


def difference(
    certificate: Json,
    algorithm: Algorithm,
    constraint: ref.Constraint | None = None,
    other: Algorithm | None = None,
) -> str | None:
    """None if the algorithm returns each leaf's outputs on all of that leaf's functions; otherwise why not.

    The certificate must have passed its checker. ``constraint`` is needed where its scope is one given
    constraint, and ``other`` where it is against a rival.
    """
    n, kind, cases = certificate["n"], certificate["scope"]["kind"], certificate["cases"]
    if ("against" in certificate) != (other is not None):
        return f"The certificate is {'not ' * (other is not None)}against another algorithm."
    forms = [{mask: Fraction(a) for mask, a in form if Fraction(a)} for form in certificate["terms"]]
    constraints = [
        constraint if kind == "given" and constraint else rebuilt_constraint(case["constraint"], kind, n)
        for case in cases
    ]
    cone = FunctionClass.of(certificate).on(n)
    traced, nodes = TracedCode(algorithm, other, cone, _TIMEOUT), _outlined(certificate)

    def paths() -> Iterator[LeafRun]:
        for case, each in zip(cases, constraints, strict=True):
            yield from ((each, *leaf) for leaf in walk([nodes[i] for i in case["tree"]], Order()))

    why = mismatch(traced, forms, paths())
    # Some stored trees have a branch for each comparison that `max` makes in a helper.
    if why and mismatch(traced, forms, paths(), in_helpers=False):
        return why
    try:
        traced.cross_check(constraints, seed=0)
    except Unprovable as stopped:
        return f"{stopped.message}\n{stopped.lines}".strip()
    return None


def mismatch(
    traced: TracedCode, forms: Sequence[Form], paths: Iterable[LeafRun], *, in_helpers: bool = True
) -> str | None:
    """Runs the code with each path's facts, which must settle every comparison and lead to its outcome."""
    terms, order = TermTable(forms), Order()
    asked: list[tuple[list[Form], list[int]]] = []  # numbering is slow, and most runs repeat the last
    position = 0

    def choose(compared: list[Form]) -> int:
        nonlocal position
        if position == len(asked) or asked[position][0] != compared:
            asked[position:] = [(compared, [terms.number(form) for form in compared])]
        winner = order.winner(asked[position][1])
        position += 1
        if winner is None:
            told = " with ".join(map(form_text, compared[:3]))
            interpreter.stop(
                Unprovable(f"The code compares {told}, which the tree leaves open.", current_lines())
            )
        return winner

    try:
        with traced.tracing(choose, in_helpers=in_helpers) as interpreter:
            for constraint, order, outcome in paths:  # noqa: B007
                position = 0
                for who, runner, expected in zip(("code", "rival"), traced.runners, outcome, strict=False):
                    if (outputs := interpreter.run(runner, constraint)) != expected:
                        return f"The {who} returns {_told(outputs)} where the tree has {_told(expected)}."
    except Broken as broken:
        return f"On one of the tree's paths the code {broken.message}."
    except Unprovable as stopped:
        return f"{stopped.message}\n{stopped.lines}".strip()
    return None


def walk(outline: Outline, root: Order) -> Iterator[tuple[Order, Outcome]]:
    """The facts and the outcome at each leaf."""
    pending = [root]
    for node in outline:
        order = pending.pop()
        if isinstance(node, Outcome):
            yield order, node
        elif node is not None:
            pending += [order.after(node, i) for i in reversed(range(len(node)))]


def leaves(certificate: Json, tree: list[int]) -> Iterator[tuple[Order, Outputs]]:
    """The facts and the algorithm's outputs at each leaf of a stored tree."""
    nodes = _outlined(certificate)
    return ((order, outcome.outputs) for order, outcome in walk([nodes[i] for i in tree], Order()))


def _outlined(certificate: Json) -> Outline:
    def outcome(node: Json) -> Outcome:
        proof = certificate["proofs"][node["proof"]]
        chances = (
            tuple((mask, Fraction(p)) for mask, p in proof.get(name, ()) if Fraction(p))
            for name in ("outputs", "rival")
        )
        return Outcome(*chances).renamed(node.get("relabel") or range(certificate["n"]))

    return [
        outcome(node) if "proof" in node else list(node["max"]) if "max" in node else None
        for node in certificate["nodes"]
    ]


def _told(outputs: Outputs) -> str:
    return " or ".join(
        show(subset_of(mask)) + (f" (chance {p})" if p != 1 else "") for mask, p in outputs[:3]
    )
