"""Typical instances. They depend on the setting, the size and the seed, so a table's rows share them."""

import random
from itertools import combinations, permutations

from submodcheck import reference as ref
from submodcheck.verify.atlas.settings import Setting
from submodcheck.verify.fuzzing.constraints import assemble, random_constraint
from submodcheck.verify.model.problem import Size
from submodcheck.verify.model.specification import FIXED_BY_SIZE

_COVERAGE = "Coverage of 2n items: each element covers 1 to 4 of them, and each item weighs 1 to 10."
_CUT = (
    "The cut of a random {}graph: each {}pair is an edge with probability min(1/2, 4/n), and weighs 1 to 10."
)
_BLOCKS = "The elements are dealt at random into {} blocks of near equal size, and each block may give one."
_WEIGHTS = (
    "In {} an element weighs 1 to 10, and the capacity is half the total, rounded down, or the heaviest "
    "weight if that is more."
)
_CONSTRAINTS = {
    "matroid": [_BLOCKS.format("k")],
    "knapsack": [_WEIGHTS.format("each knapsack")],
    "matroid-knapsack": [_BLOCKS.format("⌈n/2⌉"), _WEIGHTS.format("each knapsack")],
    "polytope": [_WEIGHTS.format("the polytope’s one row")],
}


def distribution(setting: Setting, seed: int) -> str:
    """What :func:`drawn` does, in words."""
    cut = _CUT.format("", "") if setting.symmetric else _CUT.format("directed ", "ordered ")
    constraint = _CONSTRAINTS.get(setting.constraint, [])
    last = f"Numbers are whole and uniform. Seed {seed}."
    return " ".join([_COVERAGE if setting.monotone else cut, *constraint, last])


def drawn(setting: Setting, size: Size, seed: int, number: int) -> tuple[ref.SetFunction, ref.Constraint]:
    """The instance with this ``number``."""
    rng = random.Random(f"atlas {seed} {size} {number}")
    return _function(setting, size[0], rng), _constraint(setting.constraint, size, rng)


def _function(setting: Setting, n: int, rng: random.Random) -> ref.SetFunction:
    if setting.monotone:
        covers = [rng.sample(range(2 * n), min(rng.randint(1, 4), 2 * n)) for _ in range(n)]
        return ref.Coverage(covers, [rng.randint(1, 10) for _ in range(2 * n)])
    pairs = combinations(range(n), 2) if setting.symmetric else permutations(range(n), 2)
    edges = [(u, v, rng.randint(1, 10)) for u, v in pairs if rng.random() < min(1 / 2, 4 / n)]
    return (ref.Cut if setting.symmetric else ref.DirectedCut)(n, edges)


def _constraint(kind: str, size: Size, rng: random.Random) -> ref.Constraint:
    n, k = size[0], size[1] or 1
    if kind in FIXED_BY_SIZE:
        return random_constraint(kind, size, rng)
    if kind == "matroid":
        return _blocks(n, k, rng)
    weights = [[rng.randint(1, 10) for _ in range(n)] for _ in range(k)]
    matroid = _blocks(n, (n + 1) // 2, rng) if kind == "matroid-knapsack" else ref.FreeMatroid(n)
    return assemble(kind, [(row, max(sum(row) // 2, *row)) for row in weights], matroid)


def _blocks(n: int, count: int, rng: random.Random) -> ref.Matroid:
    order = rng.sample(range(n), n)
    return ref.PartitionMatroid([sorted(order[block::count]) for block in range(count)], [1] * count)
