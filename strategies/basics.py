"""The sizes, numbers and subsets that the other strategies are made of.

Options are listed simplest first, because that is the way Hypothesis shrinks. A repeated option is likelier.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import TypeVar

from hypothesis import strategies as st
from hypothesis.strategies import SearchStrategy

from submodcheck.reference.scalars import Exact, Number, as_count
from submodcheck.reference.subsets import Subset, subset_of

T = TypeVar("T")

Size = int | SearchStrategy[int] | None
"""A number, a strategy for one, or None for the default."""

DEFAULT_LARGEST_N = 6

_WEIGHTS: list[Exact] = [1, 2, 3, 0, 1, 1, 2, 3, 4, 5, 6, 7, 10, 25, Fraction(1, 2), Fraction(4, 3)]
_FLOATS = [1.0, 0.5, 0.1, 0.0, 0.2, 0.3, 0.7, 1.5, 2.25, 1 / 3, 3.14159, 12.9]

exact_weights: SearchStrategy[Exact] = st.sampled_from(_WEIGHTS)
extreme_scales: SearchStrategy[Exact] = st.sampled_from(
    [1000, 2**62, 10**30, 10**30, Fraction(1, 10**30), Fraction(1, 10**30)]
)


@cache
def weights(floats: bool) -> SearchStrategy[Number]:
    """Non-negative numbers from a short list, so that ties are common."""
    options: list[Number] = [*_FLOATS] if floats else [*_WEIGHTS]
    return st.sampled_from(options)


def rows(entries: SearchStrategy[T], length: int) -> SearchStrategy[list[T]]:
    """Lists of exactly ``length`` entries."""
    return st.tuples(*[entries] * length).map(list)


def mixture(*shares: tuple[int, SearchStrategy[T]]) -> SearchStrategy[T]:
    """Each strategy in proportion to its share. ``one_of`` would flatten nested choices and even them out."""
    options = [strategy for share, strategy in shares for _ in range(share)]
    return st.sampled_from(range(len(options))).flatmap(options.__getitem__)


def counts(size: Size, name: str, default: SearchStrategy[int], *, least: int = 0) -> SearchStrategy[int]:
    """``size`` as a strategy for integers of at least ``least``."""
    if size is None:
        return default
    if isinstance(size, SearchStrategy):
        return size.map(lambda drawn: as_count(drawn, name, least=least))
    return st.just(as_count(size, name, least=least))


def sized(n: Size, build: Callable[[int], SearchStrategy[T]]) -> SearchStrategy[T]:
    """Draws n, then from ``build(n)``, which is built only once."""
    if n is None or isinstance(n, SearchStrategy):
        built = cache(build)  # Hypothesis cannot describe a cached lambda, so it is given a plain one
        return counts(n, "n", st.integers(1, DEFAULT_LARGEST_N)).flatmap(lambda size: built(size))
    return build(as_count(n, "n"))


def subsets(n: Size) -> SearchStrategy[Subset]:
    """Frozensets of elements of ``0 .. n-1``."""
    return sized(n, _subsets)


@cache
def _subsets(n: int) -> SearchStrategy[Subset]:
    if n <= 8:
        return st.sampled_from(sorted(map(subset_of, range(1 << n)), key=len))
    return rows(st.booleans(), n).map(lambda taken: frozenset(e for e in range(n) if taken[e]))
