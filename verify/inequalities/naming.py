"""Short expressions, in the user's own names, for the sets that a proof passes through."""

from collections.abc import Collection, Iterator
from itertools import islice, product

from submodcheck.verify.inequalities.statement import Tree, evaluate, joined, leaves
from submodcheck.verify.inequalities.venn import Venn

_MOST_LEAVES = 7
_MOST_TRIED = 150_000


def names(venn: Venn, masks: Collection[int]) -> dict[int, Tree]:
    """An expression for each set of atoms. A set that the user wrote keeps the user's expression."""
    wanted = {venn.regions(mask): mask for mask in masks}
    found: dict[int, Tree] = {}
    for tree in venn.statement.trees:
        found.setdefault(evaluate(tree, venn.sets), tree)
    missing = wanted.keys() - found.keys()
    for regions, tree in _shortest_first(venn):
        if not missing:
            break
        if regions in missing:
            missing.remove(regions)
            found[regions] = tree
    for regions in missing:
        by_complement: Tree = ("-", "X", _cover(venn, venn.sets["X"] & ~regions))
        found[regions] = min(_cover(venn, regions), by_complement, key=lambda tree: len(list(leaves(tree))))
    return {mask: found[regions] for regions, mask in wanted.items()}


def _shortest_first(venn: Venn) -> Iterator[tuple[int, Tree]]:
    """Distinct sets, by the number of names in their expression, until the budget is spent."""
    first: dict[int, Tree] = {}
    for name in ("empty", "X", *venn.statement.sets):
        first.setdefault(evaluate(name, venn.sets), name)
    yield from first.items()
    seen, layers, budget = set(first), [{}, first], _MOST_TRIED
    for size in range(2, _MOST_LEAVES + 1):
        layer: dict[int, Tree] = {}
        for operator, part in product("|&-", range(size - 1, 0, -1)):
            for (A, left), (B, right) in islice(
                product(layers[part].items(), layers[size - part].items()), budget
            ):
                budget -= 1
                S = A | B if operator == "|" else A & B if operator == "&" else A & ~B
                if S not in seen:
                    seen.add(S)
                    layer[S] = joined(operator, left, right)
                    yield S, layer[S]
        layers.append(layer)


def _cover(venn: Venn, regions: int) -> Tree:
    """A union of products, each with as few names as a greedy choice leaves."""
    parts: list[Tree] = []
    rest = regions
    while rest:
        region = rest & -rest
        kept = sorted(venn.statement.sets, key=lambda name: bool(venn.sets[name] & region))
        for name in list(kept):
            fewer = [other for other in kept if other != name]
            if not evaluate(_product(venn, region, fewer), venn.sets) & ~regions:
                kept = fewer
        parts.append(_product(venn, region, kept))
        rest &= ~evaluate(parts[-1], venn.sets)
    return joined("|", *parts) if parts else "empty"


def _product(venn: Venn, region: int, names: list[str]) -> Tree:
    """The elements that are in the same ones of these sets as ``region``."""
    inside = [name for name in names if venn.sets[name] & region]
    outside = [name for name in names if not venn.sets[name] & region]
    tree = joined("&", *inside) if inside else "X"
    return ("-", tree, joined("|", *outside)) if outside else tree
