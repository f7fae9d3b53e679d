"""Random members of a family, random changes to one, and the smaller instances near one."""

import random
from collections.abc import Iterator, Mapping

from submodcheck.reference.scalars import Exact
from submodcheck.verify.model.families import Cell, Family, Member
from submodcheck.verify.model.kinds.knapsack_rows import decrements

HEAVIEST = 10**5
"""With at most ``_MOST_CELLS`` of these, every value is a whole number that float32 holds exactly."""

_MOST_CELLS = 80


def random_member(family: Family, n: int, rng: random.Random) -> Member:
    """Few distinct weights, so that ties are common."""
    top = rng.choice([1, 1, 3, 3, 10, 100, HEAVIEST])
    palette = [round(top ** rng.random()) for _ in range(rng.choice([1, 2, 3, 8]))]
    count = rng.randint(1, rng.choice([n + 1, 2 * n, n * n]))
    cells = filter(None, (family.random_cell(n, rng) for _ in range(min(count, _MOST_CELLS))))
    return Member(family, n, {cell: rng.choice(palette) for cell in cells}.items())


def mutated(member: Member, rng: random.Random) -> Member:
    family, weights = member.family, {cell: int(weight) for cell, weight in member.weights.items()}
    if rng.random() < 0.15 and max(weights.values(), default=0) * 10 <= HEAVIEST:
        factor = rng.choice([2, 3, 10])  # a finer grid for the changes below
        weights = {cell: weight * factor for cell, weight in weights.items()}
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        fresh = family.random_cell(member.n, rng) if len(weights) < _MOST_CELLS else None
        if not weights or rng.random() < 0.25:
            weights |= {fresh: rng.choice([1, *weights.values()])} if fresh else {}
            continue
        cell, move = rng.choice(list(weights)), rng.random()
        if move < 0.15 and fresh:
            weights[fresh] = weights.pop(cell)
            continue
        weight = _other_weight(weights[cell], list(weights.values()), rng)
        alike = [each for each in weights if weights[each] == weights[cell]]
        weights |= dict.fromkeys(alike if move > 0.85 else [cell], weight)
    return Member(family, member.n, weights.items())


def _other_weight(weight: int, others: list[int], rng: random.Random) -> int:
    step = rng.choice([-1, 1]) * rng.choice([1, 1 + weight // 16, 1 + weight // 4])
    near_a_tie = rng.choice(others) + rng.choice([-1, 0, 0, 1])
    options = [weight + step, weight + step, near_a_tie, weight * rng.choice([2, 10]), weight // 2, 0]
    return min(max(rng.choice(options), 0), HEAVIEST)


def without(member: Member, e: int) -> Member:
    """The data of the other elements."""
    numbers = {i: i - (i > e) for i in range(member.n) if i != e}
    kept = ((member.family.renumbered(cell, numbers), weight) for cell, weight in member.weights.items())
    return Member(member.family, member.n - 1, [(cell, weight) for cell, weight in kept if cell])


def lighter(member: Member) -> Iterator[Member]:
    """Members with fewer cells, narrower cells or smaller whole weights, the boldest first."""
    for weights in _lighter_weights(member):
        if (smaller := member.changed(weights)).weights != member.weights:
            yield smaller


def _lighter_weights(member: Member) -> Iterator[Mapping[Cell, Exact]]:
    weights = member.weights
    largest = max(weights.values(), default=0)
    yield from ({cell: 0} for cell in weights)
    for top in (1, 2, 3, 4, 6, 10, largest // 10, largest // 2, largest * 3 // 4):
        if 0 < top < largest:
            yield {cell: max(round(weight * top / largest), 1) for cell, weight in weights.items()}
    for cell, weight in weights.items():
        for e in cell:
            if narrower := member.family.cell(i for i in cell if i != e):
                yield {cell: 0, narrower: weights.get(narrower, 0) + weight}
        yield from ({cell: weight - step} for step in decrements(weight))
    for level in sorted(set(weights.values()) - {1}):
        yield {cell: weight - 1 for cell, weight in weights.items() if weight >= level >= 2}
