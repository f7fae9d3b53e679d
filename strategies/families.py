"""One strategy for each named family of non-negative submodular functions."""

import math
from fractions import Fraction
from itertools import combinations, permutations

from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from submodcheck.reference import (
    ConcaveOfModular,
    Coverage,
    Cut,
    DirectedCut,
    FacilityLocation,
    GraphCutSummary,
    HypergraphCut,
    LogDeterminant,
    LowerEnvelope,
    MatroidRank,
    Modular,
)
from submodcheck.reference.scalars import Exact, Number, simplest
from submodcheck.reference.subsets import Subset
from submodcheck.strategies.basics import Size, exact_weights, rows, sized, subsets, weights
from submodcheck.strategies.matroid import matroids


def modular_functions(
    *, n: Size = None, monotone: bool = False, normalized: bool = False, floats: bool = False
) -> SearchStrategy[Modular]:
    """Modular functions. Weights can be negative, with an offset that keeps every value non-negative."""

    @st.composite
    def build(draw: DrawFn, size: int) -> Modular:
        values = draw(rows(weights(floats), size))
        if normalized:
            return Modular(values)
        negative = frozenset() if monotone else draw(subsets(size))
        debt = sum(Fraction(values[e]) for e in negative)
        offset = (math.ceil(debt) if floats else simplest(Fraction(debt))) + draw(
            st.sampled_from([0, 0, 1, 5])
        )
        return Modular([-w if e in negative else w for e, w in enumerate(values)], offset=offset)

    return sized(n, build)


def _edges(
    pairs: list[tuple[int, int]], n: int, floats: bool
) -> SearchStrategy[list[tuple[int, int, Number]]]:
    if not pairs:
        return st.builds(list)
    edge = st.tuples(st.sampled_from(pairs), weights(floats)).map(lambda drawn: (*drawn[0], drawn[1]))
    return st.lists(edge, min_size=1, max_size=min(3 * n, 2 * len(pairs)))


def cuts(*, n: Size = None, floats: bool = False) -> SearchStrategy[Cut]:
    """Cuts of weighted multigraphs."""
    return sized(
        n, lambda size: st.builds(Cut, st.just(size), _edges([*combinations(range(size), 2)], size, floats))
    )


def directed_cuts(*, n: Size = None, floats: bool = False) -> SearchStrategy[DirectedCut]:
    """Cuts of weighted directed multigraphs."""

    def build(size: int) -> SearchStrategy[DirectedCut]:
        return st.builds(DirectedCut, st.just(size), _edges([*permutations(range(size), 2)], size, floats))

    return sized(n, build)


def _groups(n: int, floats: bool, least: int) -> SearchStrategy[list[tuple[Subset, Number]]]:
    """Weighted sets, of at least ``least`` elements where there are so many."""

    def topped_up(group: Subset) -> Subset:
        missing = [e for e in range(n) if e not in group]
        return group.union(missing[: max(least - len(group), 0)])

    return st.lists(st.tuples(subsets(n).map(topped_up), weights(floats)), min_size=1, max_size=n + 2)


def hypergraph_cuts(*, n: Size = None, floats: bool = False) -> SearchStrategy[HypergraphCut]:
    """Cuts of weighted hypergraphs."""

    def cut(size: int, groups: list[tuple[Subset, Number]]) -> HypergraphCut:
        return HypergraphCut(size, [members for members, _ in groups], [weight for _, weight in groups])

    return sized(n, lambda size: st.builds(cut, st.just(size), _groups(size, floats, 2)))


def coverage_functions(*, n: Size = None, floats: bool = False) -> SearchStrategy[Coverage]:
    """Weighted coverage functions. They are monotone."""

    def coverage(size: int, groups: list[tuple[Subset, Number]]) -> Coverage:
        covers = [[item for item, (members, _) in enumerate(groups) if e in members] for e in range(size)]
        return Coverage(covers, [weight for _, weight in groups])

    return sized(n, lambda size: st.builds(coverage, st.just(size), _groups(size, floats, 1)))


def facility_locations(*, n: Size = None, floats: bool = False) -> SearchStrategy[FacilityLocation]:
    """Facility location with up to four customers. It is monotone."""
    return sized(
        n, lambda size: st.lists(rows(weights(floats), size), min_size=1, max_size=4).map(FacilityLocation)
    )


def concave_of_modular_functions(
    *, n: Size = None, monotone: bool = False, normalized: bool = False, floats: bool = False
) -> SearchStrategy[ConcaveOfModular]:
    """Piecewise linear concave functions of a total weight; with ``floats``, its root or logarithm."""

    @st.composite
    def build(draw: DrawFn, size: int) -> ConcaveOfModular:
        if floats:
            curve = draw(st.sampled_from([math.sqrt, math.log1p]))
            return ConcaveOfModular(draw(rows(weights(True), size)), curve)
        loads = draw(rows(exact_weights, size))
        total = sum(loads)
        # Every line is non-negative from 0 to the total.
        lines: list[tuple[Exact, Exact]] = [(draw(st.integers(1, 3)), 0 if normalized else draw(_LIFTS))]
        for _ in range(draw(st.integers(1, 2))):
            slope = draw(st.sampled_from([0, 1] if monotone else [-1, 0, -1, -2, 1]))
            height = (
                -slope * total + draw(_LIFTS) if slope < 0 else draw(st.integers(1, math.ceil(total) + 1))
            )
            lines.append((slope, height))
        return ConcaveOfModular(loads, LowerEnvelope(lines))

    return sized(n, build)


_LIFTS = st.sampled_from([0, 0, 1, 2])


def matroid_rank_functions(*, n: Size = None) -> SearchStrategy[MatroidRank]:
    """The rank functions of matroids. They are monotone."""
    return matroids(n=n).map(MatroidRank)


def log_determinants(
    *, n: Size = None, monotone: bool = False, normalized: bool = False
) -> SearchStrategy[LogDeterminant]:
    """Log-determinants of Gram matrices, in floats. A small ridge makes some of them non-monotone."""

    @st.composite
    def build(draw: DrawFn, size: int) -> LogDeterminant:
        vectors = draw(rows(rows(st.sampled_from([1, 0, -1, 2]), draw(st.integers(1, 3))), size))
        kernel = [[sum(a * b for a, b in zip(u, v, strict=True)) for v in vectors] for u in vectors]
        if monotone or normalized or not draw(st.integers(0, 3)):
            return LogDeterminant(kernel)
        return LogDeterminant(kernel, ridge=0.25, offset=1.5 * size)  # an element costs at most log 4

    return sized(n, build)


def graph_cut_summaries(
    *, n: Size = None, monotone: bool = False, floats: bool = False
) -> SearchStrategy[GraphCutSummary]:
    """Graph-cut summarisation of symmetric similarities."""
    half = Fraction(1, 2)
    options: list[Exact] = [half, Fraction(1, 4), 0] if monotone else [1, 1, Fraction(3, 4), half]
    penalties = st.sampled_from(options)

    @st.composite
    def build(draw: DrawFn, size: int) -> GraphCutSummary:
        lower = [draw(rows(weights(floats), i + 1)) for i in range(size)]
        similarity = [[lower[max(i, j)][min(i, j)] for j in range(size)] for i in range(size)]
        return GraphCutSummary(similarity, penalty=draw(penalties))

    return sized(n, build)
