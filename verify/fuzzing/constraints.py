"""Constraints for the adversary: random ones of a given size, and small changes to one."""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction

from submodcheck import reference as ref
from submodcheck.verify.judging.tables import primitive
from submodcheck.verify.model.encoding import decode, encode
from submodcheck.verify.model.problem import Size
from submodcheck.verify.model.specification import FIXED_BY_SIZE

Knapsack = tuple[list[int], int]

_HEAVIEST = 10**4


def has_variety(kind: str) -> bool:
    """Whether the kind has more than one constraint of each size."""
    return kind not in FIXED_BY_SIZE


def random_constraint(kind: str, size: Size, rng: random.Random) -> ref.Constraint:
    n, k = size[0], size[1] or 0
    match kind:
        case "none":
            return ref.FreeMatroid(n)
        case "cardinality":
            return ref.Cardinality(n, k)
        case "exact-cardinality":
            return ref.ExactCardinality(n, k)
        case "matroid":
            return random_matroid(n, k, rng)
    count = rng.choice([0, 0, 0, 1, 1, 1, 1, 2]) if kind == "polytope" else k
    if rng.random() < 0.7:
        planted = rng.sample(range(n), rng.randint((n + 2) // 3, max(n - 1, 1)))
        rows = [_knapsack_around(planted, n, rng) for _ in range(count)]
        matroid = _matroid_around(planted, n, rng)
    else:
        rows = [_random_knapsack(n, rng) for _ in range(count)]
        matroid = random_matroid(n, rng.randint(1, n), rng)
    if kind != "polytope":
        return assemble(kind, rows, matroid)
    upper = [Fraction(1, rng.choice([1, 1, 2, 3])) for _ in range(n)] if rng.random() < 0.3 else None
    # One row alone, or a matroid alone, is the commonest polytope, and by far the quickest to optimise over.
    return assemble(
        kind, rows, matroid if rng.random() < (0.15 if rows else 0.9) else ref.FreeMatroid(n), upper
    )


def assemble(
    kind: str,
    rows: Sequence[Knapsack],
    matroid: ref.Matroid,
    upper: Sequence[Fraction | int] | ref.Vector | None = None,
) -> ref.PackingPolytope:
    weights, capacities = [row for row, _ in rows], [capacity for _, capacity in rows]
    if kind == "knapsack":
        return ref.Knapsacks(weights, capacities)
    if kind == "matroid-knapsack":
        return ref.MatroidKnapsacks(matroid, weights, capacities)
    return ref.PackingPolytope(weights, capacities, upper=upper, matroid=matroid)


def knapsacks_of(P: ref.PackingPolytope) -> list[Knapsack]:
    """Each row in the smallest integers."""
    rows = [primitive([*row, capacity]) for row, capacity in zip(P.weights, P.capacities, strict=True)]
    return [(list(row[:-1]), row[-1]) for row in rows]


def ordinary(kind: str, constraint: ref.Constraint) -> ref.Constraint:
    """A drawn constraint whose repr can be pasted, with whole weights of moderate size.

    A knapsack's weights are positive, as the theorems assume.
    """
    if isinstance(constraint, ref.OracleMatroid):
        return _listed(constraint)
    if not isinstance(constraint, ref.PackingPolytope):
        return constraint
    rows = []
    for weights, capacity in knapsacks_of(constraint):
        shrink, least = max(weights) // _HEAVIEST + 1, int(kind != "polytope")
        weights = [max(weight // shrink, least) for weight in weights]
        rows.append((weights, min(max(capacity // shrink, 1), max(sum(weights), 1))))
    return assemble(kind, rows, _listed(constraint.matroid), constraint.upper)


def _listed(matroid: ref.Matroid) -> ref.Matroid:
    """A matroid that is known only by an oracle, as the list of its bases."""
    listed: ref.Matroid = decode(encode(matroid)) if isinstance(matroid, ref.OracleMatroid) else matroid
    return listed


def random_matroid(n: int, rank: int, rng: random.Random) -> ref.Matroid:
    while True:
        matroid = _some_matroid(n, rank, rng)
        if matroid.rank(range(n)) == rank:
            return matroid


def _some_matroid(n: int, rank: int, rng: random.Random) -> ref.Matroid:
    style, order = rng.random(), rng.sample(range(n), n)
    if style < 0.2 or rank in (0, n):
        return ref.UniformMatroid(n, rank)
    if style < 0.55:
        capacities = [0] * (rank + 1)
        blocks: list[list[int]] = [[] for _ in capacities]
        for position, e in enumerate(order):
            # Mostly one place a block. The last block may get no place, and its elements are then loops.
            block = (
                position if position < rank and rng.random() < 0.7 else rng.randrange(rank + (style < 0.27))
            )
            blocks[block].append(e)
            capacities[block] += position < rank
        used = [b for b, block in enumerate(blocks) if block]
        return ref.PartitionMatroid([sorted(blocks[b]) for b in used], [capacities[b] for b in used])
    if style < 0.7:
        inner, outer = sorted(rng.choices(range(1, n + 1), k=2))
        limits = [(order[:inner], rng.randint(1, rank)), (order[:outer], rng.randint(1, rank)), (order, rank)]
        return ref.LaminarMatroid(n, limits)
    if style < 0.92:
        edges = [(v, rng.randrange(v)) for v in range(1, rank + 1)]
        edges += [(rng.randint(0, rank), rng.randint(0, rank)) for _ in range(n - rank)]
        return ref.GraphicMatroid(rng.sample(edges, n))
    return ref.LinearMatroid([[rng.choice([0, 1, 1, -1]) for _ in range(rank)] for _ in range(n)])


def _knapsack_around(planted: Sequence[int], n: int, rng: random.Random) -> Knapsack:
    """The ``planted`` items just fit. The others come in a few weights, next to where one is lost."""
    unit, count = 120, len(planted)

    def other() -> int:
        return rng.choice(
            [
                1,
                1,
                unit - 1,
                unit,
                unit + 1,
                unit * rng.randrange(count) + 1,
                unit * count,
                rng.randint(1, unit * count),
            ]
        )

    palette = [other() for _ in range(rng.choice([1, 1, 2, 3]))]
    weights = [unit if e in planted else rng.choice(palette) for e in range(n)]
    for e in planted[: rng.choice([0, 0, 0, 1, count])]:
        weights[e] = rng.randint(1, unit)
    return weights, sum(weights[e] for e in planted)


def _matroid_around(planted: Sequence[int], n: int, rng: random.Random) -> ref.Matroid:
    """One of which ``planted`` is a basis."""
    if rng.random() < 0.5:
        return ref.UniformMatroid(n, len(planted))
    blocks = {e: [e] for e in planted}
    for e in sorted(set(range(n)) - set(planted)):
        blocks[rng.choice(planted)].append(e)
    return ref.PartitionMatroid(blocks.values(), [1] * len(blocks))


def _random_knapsack(n: int, rng: random.Random) -> Knapsack:
    heaviest = rng.choice([2, 5, 20, 200])
    weights = [
        rng.choice([1, heaviest, rng.randint(1, heaviest), rng.randint(1, heaviest)]) for _ in range(n)
    ]
    return weights, _random_capacity(weights, rng)


def _random_capacity(weights: Sequence[int], rng: random.Random) -> int:
    """One that some set just meets, or just misses."""
    load = sum(rng.sample(weights, rng.randint(1, max(len(weights) - 1, 1))))
    return max(load - (rng.random() < 0.25), 1)


def mutated(kind: str, size: Size, constraint: ref.Constraint, rng: random.Random) -> ref.Constraint:
    """Another constraint of the same size. A knapsack changes only a little."""
    if not isinstance(constraint, ref.PackingPolytope):
        return random_constraint(kind, size, rng)
    rows, matroid, n = knapsacks_of(constraint), constraint.matroid, constraint.n
    if not rows or (kind != "knapsack" and rng.random() < 0.25):
        free = kind == "polytope" and rows and rng.random() < 0.7
        matroid = ref.FreeMatroid(n) if free else random_matroid(n, rng.randint(1, max(n - 1, 1)), rng)
    else:
        j = rng.randrange(len(rows))
        rows[j] = _mutated_knapsack(*rows[j], rng)
    return assemble(kind, rows, matroid, constraint.upper)


def _mutated_knapsack(weights: list[int], capacity: int, rng: random.Random) -> Knapsack:
    if max(capacity, *weights) < _HEAVIEST // 10 and rng.random() < 0.3:
        factor = rng.choice([2, 3, 10])  # a finer grid for the change below
        weights, capacity = [weight * factor for weight in weights], capacity * factor
    e = rng.randrange(len(weights))
    others = weights[:e] + weights[e + 1 :]
    room = capacity - sum(rng.sample(others, rng.randint(0, len(others))))
    step = rng.choice([-1, 1]) * rng.choice([1, 1 + weights[e] // 8, 1 + weights[e] // 2])
    move = rng.random()
    if move < 0.1:
        return weights, _random_capacity(weights, rng)
    weight = rng.choice([weights[e] + step, weights[e] + step, room, room + 1, rng.choice(weights), 1])
    if move < 0.3:  # a light item, with room of its own
        weight = 1 + int(capacity * rng.random() ** 2 / 4)
        capacity += weight
    changed = [i for i, each in enumerate(weights) if each == weights[e]] if move > 0.7 else [e]
    return [
        min(max(weight, 1), _HEAVIEST) if i in changed else each for i, each in enumerate(weights)
    ], capacity


def without(kind: str, constraint: ref.Constraint, e: int, *, taken: bool) -> Iterator[ref.Constraint]:
    """The constraints on the other elements, once ``e`` is deleted or is ``taken``."""
    n, rest = constraint.n - 1, [i for i in range(constraint.n) if i != e]
    if taken and kind != "exact-cardinality" and not constraint.is_feasible({e}):
        return
    if kind == "none":
        yield ref.FreeMatroid(n)
    elif isinstance(constraint, ref.Cardinality | ref.ExactCardinality):
        yield from (type(constraint)(n, k) for k in (constraint.k - 1, constraint.k) if 1 <= k <= n)
    elif isinstance(constraint, ref.Matroid):
        yield _plain_minor(constraint, rest, e, taken)
    elif isinstance(constraint, ref.PackingPolytope):
        rows = [([row[i] for i in rest], most - taken * row[e]) for row, most in knapsacks_of(constraint)]
        if all(most > 0 for _, most in rows):
            yield assemble(
                kind, rows, _plain_minor(constraint.matroid, rest, e, taken), constraint.upper.take(rest)
            )


def _plain_minor(matroid: ref.Matroid, rest: list[int], e: int, taken: bool) -> ref.Matroid:
    if isinstance(matroid, ref.FreeMatroid):
        return ref.FreeMatroid(len(rest))
    if isinstance(matroid, ref.GraphicMatroid) and not taken:
        return ref.GraphicMatroid(matroid.edges[i] for i in rest)
    return _listed(matroid.minor(rest, given=[e] * taken))


def simpler(kind: str, constraint: ref.Constraint) -> Iterator[ref.Constraint]:
    """Constraints on the same elements with smaller numbers, or a plainer matroid."""
    if kind == "matroid" and isinstance(constraint, ref.Matroid):
        yield from _plainer_matroids(constraint)
    if not isinstance(constraint, ref.PackingPolytope):
        return
    rows, matroid, upper = knapsacks_of(constraint), constraint.matroid, constraint.upper
    if kind != "knapsack":
        free = [] if isinstance(matroid, ref.FreeMatroid) else [ref.FreeMatroid(matroid.n)]
        yield from (assemble(kind, rows, plainer, upper) for plainer in [*free, *_plainer_matroids(matroid)])
    if upper != ref.Vector.ones(constraint.n):
        yield assemble(kind, rows, matroid)
    for j, row in enumerate(rows):
        if kind == "polytope":
            yield assemble(kind, rows[:j] + rows[j + 1 :], matroid, upper)
        yield from (
            assemble(kind, [*rows[:j], less, *rows[j + 1 :]], matroid, upper) for less in _lighter(*row)
        )


def _plainer_matroids(matroid: ref.Matroid) -> Iterator[ref.Matroid]:
    """Uniform, and then the partition into parallel classes."""
    everything = range(matroid.n)
    if isinstance(matroid, ref.UniformMatroid | ref.FreeMatroid):
        return
    yield ref.UniformMatroid(matroid.n, matroid.rank(everything))
    if not isinstance(matroid, ref.PartitionMatroid):
        alone = [matroid.rank({e}) for e in everything]
        classes = (
            tuple(i for i in everything if alone[i] == alone[e] == matroid.rank({e, i})) for e in everything
        )
        blocks = list(dict.fromkeys(classes))
        yield ref.PartitionMatroid(blocks, [alone[block[0]] for block in blocks])


def _lighter(weights: list[int], capacity: int) -> Iterator[Knapsack]:
    numbers = [*weights, capacity]
    options = [
        [max(round(a * most / max(numbers)), min(a, 1)) for a in numbers] for most in (1, 2, 3, 4, 6, 10)
    ]
    options += [[-(-a * top // 4) for a in numbers] for top in (2, 3)]
    options += [[a - (a >= least) for a in numbers] for least in sorted(set(numbers)) if least > 1]
    for i, a in enumerate(numbers):
        options += [[*numbers[:i], less, *numbers[i + 1 :]] for less in (1, a // 2, a - 1) if less >= 1]
    for option in dict.fromkeys(map(tuple, options)):
        if sum(option) < sum(numbers):
            yield list(option[:-1]), option[-1]
