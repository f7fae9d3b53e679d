"""Where the marks stand in a plot of the worst ratio at each size."""

import math
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from submodcheck.reports.views.proof import MOST_SIZES
from submodcheck.reports.views.search import claimed, summaries
from submodcheck.verify.numbers.text import decimal
from submodcheck.verify.results import Result, SizeSummary

LEFT, RIGHT, TOP, BOTTOM = 34, 284, 8, 102
_LEAST_SLOTS = 3  # the room that a label needs
_ROUNDING = Fraction(1, 10**9)  # a stored bound is a float


class Dot(NamedTuple):
    """``claim`` is the height of the claimed ratio, drawn ``reach`` to either side."""

    x: float
    y: float
    claim: float | None
    reach: float
    violates: bool
    size: SizeSummary


class SizePlot(NamedTuple):
    """``columns`` have a left edge, a width and an n. ``ticks`` have a height and a label."""

    dots: list[Dot]
    columns: list[tuple[float, float, int]]
    ticks: list[tuple[float, str]]


def size_plot(result: Result) -> SizePlot | None:
    """A column for each n, in which k rises from left to right. None if there is nothing to draw."""
    sizes = summaries(result)[:MOST_SIZES]
    rows = sorted((size for size in sizes if size.worst_ratio is not None), key=lambda s: (s.n, s.k or 0))
    if not rows:
        return None
    claims = {size: claimed(result, size.bound) for size in rows}
    values = [_clipped(size.worst_ratio or 0) for size in rows]
    values += [_clipped(claim) for claim in claims.values() if claim is not None]
    low = max(math.ceil(min(values) * 10 - 1.1), 0) / 10
    high = max(1.0, math.ceil(max(values) * 10) / 10)

    def height(value: Fraction | float) -> float:
        return round(BOTTOM - 4 - (BOTTOM - 4 - TOP) * (_clipped(value) - low) / (high - low), 1)

    groups = [(n, list(group)) for n, group in groupby(rows, key=lambda size: size.n)]
    slot = (RIGHT - LEFT) / sum(max(len(group), _LEAST_SLOTS) for _, group in groups)
    dots, columns, edge = [], [], float(LEFT)
    for n, group in groups:
        width = slot * max(len(group), _LEAST_SLOTS)
        columns.append((round(edge, 1), round(width, 1), n))
        step = width / len(group)
        for place, size in enumerate(group):
            ratio, claim = size.worst_ratio or Fraction(0), claims[size]
            violates = result.verdict == "refuted" and claim is not None and ratio < claim - _ROUNDING
            x, level = round(edge + (place + 0.5) * step, 1), None if claim is None else height(claim)
            dots.append(
                Dot(x, height(ratio), level, round(step / 2, 1), violates and not size.estimated, size)
            )
        edge += width
    ticks = [(height(value), decimal(value, 3)) for value in (low, (low + high) / 2, high)]
    return SizePlot(dots, columns, ticks)


def _clipped(value: Fraction | float) -> float:
    return float(min(max(value, 0), 2))
