"""Strategies for matroids. Every kind but the free one has loops and parallel elements among its draws."""

from functools import cache
from itertools import combinations

from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from submodcheck import reference as ref
from submodcheck.reference.scalars import call_source
from submodcheck.reference.subsets import Subset
from submodcheck.strategies.basics import Size, mixture, rows, sized


@cache
def limits(size: int) -> SearchStrategy[int]:
    """How many of ``size`` elements to allow: usually some, but also all and none."""
    some = list(range(1, size)) or [size]
    return st.sampled_from([*some * -(-10 // len(some)), size, 0])


def free_matroids(*, n: Size = None) -> SearchStrategy[ref.FreeMatroid]:
    """Matroids in which every set is independent."""
    return sized(n, lambda size: st.just(size).map(ref.FreeMatroid))


def uniform_matroids(*, n: Size = None) -> SearchStrategy[ref.UniformMatroid]:
    """Matroids of all sets up to some size."""
    return sized(n, lambda size: limits(size).map(lambda k: ref.UniformMatroid(size, k)))


def partition_matroids(*, n: Size = None) -> SearchStrategy[ref.PartitionMatroid]:
    """Matroids with a limit on each block of a partition."""
    return sized(n, _partition)


@st.composite
def _partition(draw: DrawFn, n: int) -> ref.PartitionMatroid:
    labels = draw(rows(st.integers(0, n // 2), n))
    blocks = [[e for e in range(n) if labels[e] == label] for label in sorted(set(labels))]
    return ref.PartitionMatroid(blocks, [draw(limits(len(block))) for block in blocks])


def laminar_matroids(*, n: Size = None) -> SearchStrategy[ref.LaminarMatroid]:
    """Matroids with limits on nested or disjoint sets."""
    return sized(n, _laminar)


@st.composite
def _laminar(draw: DrawFn, n: int) -> ref.LaminarMatroid:
    pending, family = [draw(st.permutations(range(n)))], []
    while pending:
        members = pending.pop()
        family.append((members, draw(limits(len(members)))))
        if len(members) > 2 and (split := draw(st.integers(0, len(members) - 1))):
            pending += [members[:split], members[split:]]
    return ref.LaminarMatroid(n, [(members, most) for members, most in family if most < len(members)])


def graphic_matroids(*, n: Size = None) -> SearchStrategy[ref.GraphicMatroid]:
    """Matroids of the forests in a multigraph with n edges."""

    def build(size: int) -> SearchStrategy[ref.GraphicMatroid]:
        edges = [*list(combinations(range(size // 3 + 2), 2)) * 3, (0, 0)]
        return rows(st.sampled_from(edges), size).map(ref.GraphicMatroid)

    return sized(n, build)


def linear_matroids(*, n: Size = None) -> SearchStrategy[ref.LinearMatroid]:
    """Matroids of small integer vectors, in up to four dimensions."""

    def build(size: int) -> SearchStrategy[ref.LinearMatroid]:
        entries = st.sampled_from([1, 0, -1, 2])
        dimensions = range(1, min(max(size, 2), 5))
        vectors = mixture(*((min(d, 2), rows(rows(entries, d), size)) for d in dimensions))
        return vectors.map(ref.LinearMatroid)

    return sized(n, build)


def oracle_matroids(*, n: Size = None) -> SearchStrategy[ref.OracleMatroid]:
    """Matroids known only by an independence test: transversal ones, and binary ones such as Fano's."""

    def build(size: int) -> SearchStrategy[ref.OracleMatroid]:
        places = [list(group) for count in (1, 2, 3, 0) for group in combinations(range(3), count)]
        transversal = rows(st.sampled_from(places), size).map(Matchable)
        binary = rows(st.sampled_from([*range(1, 8), 0]), size).map(IndependentBits)
        return st.builds(ref.OracleMatroid, st.just(size), transversal | binary)

    return sized(n, build)


class Matchable:
    """Whether each element e of a set can have one of ``places[e]`` to itself."""

    def __init__(self, places: list[list[int]]) -> None:
        self.places = places

    def __call__(self, S: Subset) -> bool:
        taken: set[Subset] = {frozenset()}
        for e in S:
            taken = {used | {place} for used in taken for place in self.places[e] if place not in used}
        return bool(taken)

    def __repr__(self) -> str:
        return call_source(self, self.places)


class IndependentBits:
    """Whether the bit patterns ``vectors[e]`` of a set are linearly independent modulo 2."""

    def __init__(self, vectors: list[int]) -> None:
        self.vectors = vectors

    def __call__(self, S: Subset) -> bool:
        span = {0}
        for e in S:
            span |= {vector ^ self.vectors[e] for vector in span}
        return len(span) == 1 << len(S)

    def __repr__(self) -> str:
        return call_source(self, self.vectors)


def matroids(*, n: Size = None) -> SearchStrategy[ref.Matroid]:
    """Uniform, free, partition, laminar, graphic, linear and oracle matroids."""
    return sized(n, _any_matroid)


@cache
def _any_matroid(n: int) -> SearchStrategy[ref.Matroid]:
    return mixture(
        (2, uniform_matroids(n=n)),
        (1, free_matroids(n=n)),
        (3, partition_matroids(n=n)),
        (3, laminar_matroids(n=n)),
        (3, graphic_matroids(n=n)),
        (3, linear_matroids(n=n)),
        (3, oracle_matroids(n=n)),
    )
