"""Writes what one task explored as a piece."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from submodcheck.verify.proving.certifying.writing import Numbering, whole
from submodcheck.verify.proving.exploring.explorer import Explorer, Node
from submodcheck.verify.proving.exploring.hints import Counts
from submodcheck.verify.proving.exploring.leaves import Leaf, LeafProof
from submodcheck.verify.proving.exploring.programs import Dual
from submodcheck.verify.proving.splitting.pieces import (
    Piece,
    StoredDual,
    StoredLeaf,
    StoredNode,
    StoredProof,
    StoredWitness,
    Weighted,
)
from submodcheck.verify.tracing.forms import CONSTANT


def summary(explorer: Explorer) -> Piece:
    """Its findings and counts."""
    witness = None
    if found := explorer.bounder.witness:
        witness = StoredWitness(
            ratio=explorer.bounder.ratio,
            case=found.case,
            optimum=found.optimum,
            outputs=_weighted(found.outcome.outputs),
            rival=_weighted(found.outcome.rival),
            inside=whole(found.inside),
            limit=whole(found.limit),
        )
    return Piece(
        witness=witness,
        constants=any(CONSTANT in form for form in explorer.terms.forms),
        paths=explorer.paths,
        dead=explorer.dead,
        programs=explorer.programs.solved,
        alive_in_a_row=explorer.alive_in_a_row,
    )


def packed(explorer: Explorer, trees: Sequence[list[Node]], counts: Counts) -> Piece:
    """The shared tables had ``counts`` entries when the task was set."""

    def dual_number(dual: Dual) -> int:
        return duals(dual) if dual.number is None else dual.number

    def proof(each: LeafProof) -> StoredProof:
        outputs, rival = map(_weighted, each.outcome)
        optima = [(mask, dual_number(dual)) for mask, dual in each.optima.items()]
        return StoredProof(outputs=outputs, rival=rival, optima=optima)

    def leaf(each: Leaf) -> StoredLeaf:
        number = proofs(each.proof) if each.proof.number is None else each.proof.number
        facts = [(high, low) for high, low, _ in each.facts]
        return StoredLeaf(case=each.case, proof=number, facts=facts, relabel=each.images)

    def node(each: Node) -> StoredNode:
        if isinstance(each, Leaf | int):
            return StoredNode(leaf=each if isinstance(each, int) else leaves(each))
        return StoredNode(dead=dual_number(each)) if isinstance(each, Dual) else StoredNode(max=each)

    duals, proofs = Numbering(_dual, counts.duals), Numbering(proof, counts.proofs)
    leaves, nodes = Numbering(leaf, counts.leaves), Numbering(node)
    numbered = [list(map(nodes, tree)) for tree in trees]
    for each in explorer.bounder.unfinished:
        if each.optima:
            proofs(each)
    return replace(
        summary(explorer),
        terms=[_weighted(form.items()) for form in explorer.terms.forms[counts.terms :]],
        duals=duals.entries,
        proofs=proofs.entries,
        leaves=leaves.entries,
        nodes=nodes.entries,
        trees=numbered,
    )


def _dual(dual: Dual) -> StoredDual:
    facts = [(high, low, strict, y) for (high, low, strict), y in dual.facts.items()]
    return StoredDual(denominator=dual.denominator, facts=facts, rows=dual.rows)


def _weighted(pairs: Any) -> Weighted:
    return list(pairs)
