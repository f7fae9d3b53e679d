"""Every mutant of a module, as source text. No file is changed."""

import ast
import importlib.util
import re
from collections import Counter
from pathlib import Path

import libcst as cst
import libcst.matchers as m
from libcst.metadata import MetadataWrapper, PositionProvider

from mutants.operators import OPERATORS
from mutants.trials import Mutant

NOT_RUN = {
    "metadata": m.FunctionDef(name=m.Name("__repr__"))
    | m.Assign(targets=[m.AssignTarget(m.Name("PUBLISHED"))]),
    "validation of input": m.Raise()
    | m.If(body=m.IndentedBlock([m.SimpleStatementLine([m.Raise()])]), orelse=None)
    | m.FunctionDef(name=m.Name(m.MatchRegex("_require_.*")))
    | m.Expr(m.Call(func=m.Name(m.MatchRegex("_?require_.*"))))
    | m.SimpleString(),  # the name of an argument, for its error message
}
"""Code that is no step of an algorithm. Its mutants are counted, but not run."""

NO_CODE = m.Annotation() | m.Decorator() | m.Import() | m.ImportFrom() | m.Expr(m.SimpleString())
CONTEXT = 5


def mutants_of(module, only=None):
    """The distinct mutants of a module, or of its one function ``only``."""
    source = Path(importlib.util.find_spec(module).origin).read_text(encoding="utf-8")
    wrapper = MetadataWrapper(cst.parse_module(source))
    places, lines = wrapper.resolve(PositionProvider), source.splitlines(keepends=True)
    original, names = ast.unparse(ast.parse(source)), Counter()
    seen = {original}

    def offset(position):
        return sum(map(len, lines[: position.line - 1])) + position.column

    def visit(node, parent, scope, statement, kind):
        if m.matches(node, NO_CODE):
            return
        kind = kind or next((name for name, pattern in NOT_RUN.items() if m.matches(node, pattern)), None)
        if isinstance(node, cst.FunctionDef | cst.ClassDef):
            scope = (*scope, node.name.value)
        if isinstance(node, cst.BaseStatement) and scope:
            statement = range(places[node].start.line, places[node].end.line + 1)
        for operator in OPERATORS if only is None or only in scope else ():
            for text in operator(node, parent):
                start, end = offset(places[node].start), offset(places[node].end)
                try:
                    mutated = ast.unparse(ast.parse(source[:start] + text + source[end:]))
                except SyntaxError:
                    continue
                if mutated not in seen:
                    seen.add(mutated)
                    name = f"{'.'.join([module.rpartition('.')[2], *scope])}: {change(original, mutated)}"
                    names[name] += 1
                    name += f" ({names[name]})" * (names[name] > 1)
                    yield Mutant(name, module, scope, statement, mutated, kind)
        for child in node.children:
            yield from visit(child, node, scope, statement, kind)

    return visit(wrapper.module, None, (), range(1, len(lines) + 1), None)


def shared_start(first, second):
    pairs = list(zip(first, second, strict=False))
    return next((i for i, (a, b) in enumerate(pairs) if a != b), len(pairs))


def change(before, after):
    """The difference, as ``a few tokens «old → new» and a few more``. It has no line number to go stale."""
    old, new = (re.findall(r" *(?:\w+|[<>=!]=|\*\*|//|\n|.)", text) for text in (before, after))
    head = shared_start(old, new)
    tail = shared_start(old[head:][::-1], new[head:][::-1])
    left = "".join(old[max(head - CONTEXT, 0) : head]).rpartition("\n")[2]
    right = "".join(old[len(old) - tail :][:CONTEXT]).partition("\n")[0]
    gone, come = ("".join(tokens[head : len(tokens) - tail]) for tokens in (old, new))
    space = " " * gone.startswith(" ")
    return " ".join(f"{left}{space}«{gone.strip()} → {come.strip()}»{right}".split())
