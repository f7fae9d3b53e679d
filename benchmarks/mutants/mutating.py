"""Every mutant of a module, as source text. No file is changed."""

import ast
import functools
import importlib.util
import re
from collections import Counter
from pathlib import Path

import libcst as cst
import libcst.matchers as m
from libcst.metadata import MetadataWrapper, PositionProvider

from mutants.operators import OPERATORS
from mutants.trials import Mutant

NO_CODE = m.Annotation() | m.Decorator() | m.Import() | m.ImportFrom() | m.Expr(m.SimpleString())
CONTEXT = 5
VALIDATORS = ("as_count", "as_exact", "as_point", "as_tolerance", "require_constraint")
"""Each returns its first argument, if that is valid."""


class WithoutMetadata(ast.NodeTransformer):
    def visit_Assign(self, node):
        return None if getattr(node.targets[0], "id", "") == "PUBLISHED" else node

    def visit_FunctionDef(self, node):
        return None if node.name == "__repr__" else node

    def visit_Pass(self, node):
        return None


class WithoutValidation(ast.NodeTransformer):
    def visit_Call(self, node):
        self.generic_visit(node)
        return node.args[0] if getattr(node.func, "id", "") in VALIDATORS and node.args else node

    def visit_Expr(self, node):
        return None if re.match("_?require_", ast.unparse(node)) else node

    def visit_FunctionDef(self, node):
        return None if node.name.startswith("_require_") else self.generic_visit(node)

    def visit_If(self, node):
        return None if isinstance(node.body[0], ast.Raise) else self.generic_visit(node)

    def visit_keyword(self, node):
        return None if node.arg == "strict" else self.generic_visit(node)

    def visit_Raise(self, node):
        return None

    visit_Pass = visit_Raise


NOT_RUN = {"metadata": WithoutMetadata(), "validation of input": WithoutValidation()}
"""A mutant that differs only in what one of these removes changes no step. It is counted, but not run."""


def mutants_of(module, only=None):
    """The distinct mutants of a module, or of its one function ``only``."""
    source = Path(importlib.util.find_spec(module).origin).read_text(encoding="utf-8")
    original = ast.unparse(ast.parse(source))
    seen, names = {original}, Counter()
    for text, scope, lines in changed_sources(source, only):
        try:
            mutated = ast.unparse(ast.parse(text))
        except SyntaxError:
            continue
        if mutated not in seen:
            seen.add(mutated)
            name = f"{'.'.join([module.rpartition('.')[2], *scope])}: {change(original, mutated)}"
            names[name] += 1
            name += f" ({names[name]})" * (names[name] > 1)
            kinds = (kind for kind in NOT_RUN if without(kind, mutated) == without(kind, original))
            yield Mutant(name, module, scope, lines, mutated, next(kinds, None))


@functools.lru_cache(8)
def without(kind, source):
    return ast.unparse(NOT_RUN[kind].visit(ast.parse(source)))


def changed_sources(source, only):
    """The source after each operator at each node, with the function and the lines of the statement there."""
    wrapper = MetadataWrapper(cst.parse_module(source))
    places, lines = wrapper.resolve(PositionProvider), source.splitlines(keepends=True)

    def offset(position):
        return sum(map(len, lines[: position.line - 1])) + position.column

    def visit(node, parent, scope, statement):
        if m.matches(node, NO_CODE):
            return
        start, end = places[node].start, places[node].end
        if isinstance(node, cst.FunctionDef | cst.ClassDef):
            scope = (*scope, node.name.value)
        if isinstance(node, cst.BaseStatement) and scope:
            statement = range(start.line, end.line + 1)
        for operator in OPERATORS if only is None or only in scope else ():
            for text in operator(node, parent):
                yield source[: offset(start)] + text + source[offset(end) :], scope, statement
        for child in node.children:
            yield from visit(child, node, scope, statement)

    return visit(wrapper.module, None, (), range(1, len(lines) + 1))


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
