"""The changes that make mutants: mutmut's, and more of the kind that leaves an algorithm running.

Most of mutmut's own changes put None somewhere, and the code crashes. Each operator here takes a node and its
parent, and yields source text to put in the node's place.
"""

from itertools import combinations

import libcst as cst
import libcst.matchers as m
from mutmut.mutation.mutators import mutation_operators

code = cst.Module([]).code_for_node

PAIRS = "max min, floor ceil, y1 y2, S1 S2, y1_prime y2_prime, first second, INSIDE OUTSIDE, up down, i j"
LOOKALIKES = {a: b for pair in PAIRS.split(", ") for a, b in (pair.split(), pair.split()[::-1])}
LOOKALIKES |= {"P_prime": "P", "point": "y1", "g": "f", "drawn": "A", "stops_rise": "stops_fall"}
LOOKALIKES |= {"stops_fall": "stops_rise"}
REVERSED = {cst.LessThan: ">", cst.LessThanEqual: ">=", cst.GreaterThan: "<", cst.GreaterThanEqual: "<="}


def of_mutmut(node, parent):
    for kind, _, operator in mutation_operators:
        if isinstance(node, kind):
            yield from map(code, operator(node))


def times_zero(node, parent):
    """What is assigned or returned is multiplied by 0."""
    holds_it = isinstance(parent, cst.Assign | cst.Return) and node is parent.value
    if holds_it or (isinstance(parent, cst.Lambda) and node is parent.body):
        yield f"0 * ({code(node)})"


def one_less(node, parent):
    if isinstance(node, cst.Integer):
        yield f"({node.evaluated_value - 1})" if node.value == "0" else str(node.evaluated_value - 1)


def reversed_comparison(node, parent):
    if type(node) in REVERSED:
        yield REVERSED[type(node)]


def fixed_condition(node, parent):
    if isinstance(parent, cst.If | cst.While | cst.CompIf) and node is parent.test:
        yield from ("True", "False")


def one_operand(node, parent):
    if isinstance(node, cst.BinaryOperation | cst.BooleanOperation):
        yield from (f"({code(node.left)})", f"({code(node.right)})")


def fewer_candidates(node, parent):
    """A max or min is taken over some of its arguments."""
    if m.matches(node, m.Call(func=m.Name("max") | m.Name("min"))):
        candidates = [code(arg.value) for arg in node.args if not arg.keyword]
        options = [f"{arg.keyword.value}={code(arg.value)}" for arg in node.args if arg.keyword]
        for size in range(1, len(candidates)):
            for kept in combinations(candidates, size):
                yield f"({kept[0]})" if size == 1 else f"{node.func.value}({', '.join([*kept, *options])})"


def skipped_method(node, parent):
    if m.matches(node, m.Call(func=m.Attribute())):
        yield code(node.func.value)


def skipped_statement(node, parent):
    if isinstance(node, cst.Assign | cst.AugAssign | cst.Expr | cst.Return):
        yield "pass"


def lookalike(node, parent):
    is_keyword = isinstance(parent, cst.Arg) and node is parent.keyword
    is_defined = isinstance(parent, cst.Param | cst.FunctionDef | cst.AssignTarget)
    is_declared = isinstance(parent, cst.AnnAssign) and node is parent.target
    if (
        isinstance(node, cst.Name)
        and node.value in LOOKALIKES
        and not (is_keyword or is_defined or is_declared)
    ):
        yield LOOKALIKES[node.value]


OPERATORS = (
    of_mutmut,
    times_zero,
    one_less,
    reversed_comparison,
    fixed_condition,
    one_operand,
    fewer_candidates,
    skipped_method,
    skipped_statement,
    lookalike,
)
