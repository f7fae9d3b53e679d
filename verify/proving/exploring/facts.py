"""What is known on a path: inequalities between terms, closed under transitivity."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from submodcheck.verify.tracing.forms import CONSTANT, Form


class Fact(NamedTuple):
    """Term ``high`` is at least term ``low``, or more if ``strict``."""

    high: int
    low: int
    strict: bool


Needs = tuple[tuple[int, int, int], ...]
"""Facts grouped for a quick test: a term, and the masks of those that it must reach and exceed."""


Step = tuple[tuple[int, ...], int]
"""The terms of a branch, and the position of the one that is taken to be the first largest."""


def facts_of(terms: Sequence[int], winner: int) -> list[Fact]:
    """What it means that ``terms[winner]`` is the first largest."""
    return [Fact(terms[winner], term, j < winner) for j, term in enumerate(terms) if j != winner]


def needs_of(facts: Iterable[Fact]) -> Needs:
    masks: dict[int, list[int]] = {}
    for high, low, strict in facts:
        if strict or high != low:
            masks.setdefault(high, [0, 0])[strict] |= 1 << low
    return tuple((high, weak, strict) for high, (weak, strict) in masks.items())


_MOST_IMAGES = 1 << 12


class TermTable:
    """Numbers the linear forms that have been compared."""

    def __init__(self, forms: Iterable[Form] = ()) -> None:
        """``forms`` are distinct."""
        self.forms = list(forms)
        self._numbers: dict[frozenset[object], int] = {
            frozenset(form.items()): number for number, form in enumerate(self.forms)
        }
        self._images: dict[tuple[int, tuple[int, ...]], int] = {}

    def number(self, form: Form) -> int:
        number = self._numbers.setdefault(frozenset(form.items()), len(self.forms))
        if number == len(self.forms):
            self.forms.append(form)
        return number

    def relabelled(self, term: int, images: tuple[int, ...]) -> int | None:
        """The term with each element i renamed ``images[i]``, if it has been seen."""
        number = self._images.get((term, images))
        if number is None:
            form = frozenset([(renamed(mask, images), a) for mask, a in self.forms[term].items()])
            number = self._numbers.get(form)
            if number is not None and len(self._images) < _MOST_IMAGES:
                self._images[term, images] = number
        return number


def renamed(mask: int, images: Sequence[int]) -> int:
    if mask == CONSTANT:
        return mask
    result = 0
    for image in images:
        if mask & 1:
            result |= 1 << image
        mask >>= 1
    return result


_NOTHING = 0, 0


class Order:
    """For each term, the masks of the terms that it is known to reach and to exceed. Immutable."""

    __slots__ = ("_below",)

    def __init__(self, below: dict[int, tuple[int, int]] | None = None) -> None:
        self._below = below or {}

    def meets(self, needs: Needs) -> bool:
        below = self._below
        for high, weak, strict in needs:
            reached, exceeded = below.get(high, _NOTHING)
            if reached & weak != weak or exceeded & strict != strict:
                return False
        return True

    def holds(self, high: int, low: int, strict: bool) -> bool:
        return bool(self._below.get(high, _NOTHING)[strict] >> low & 1) or (high == low and not strict)

    def winner(self, terms: Sequence[int]) -> int | None:
        """The position of the first largest term, if it is known."""
        if len(terms) == 2:
            first, second = terms
            return 0 if self.holds(first, second, False) else 1 if self.holds(second, first, True) else None
        return next(
            (i for i in range(len(terms)) if all(self.holds(*fact) for fact in facts_of(terms, i))), None
        )

    def after(self, terms: Sequence[int], winner: int) -> "Order":
        """With :func:`facts_of` added."""
        below, high = self._below, terms[winner]
        reached = exceeded = 0
        for j, term in enumerate(terms):
            if j != winner:
                weak, strict = below.get(term, _NOTHING)
                weak |= 1 << term
                reached |= weak
                exceeded |= weak if j < winner else strict
        bit, changed = 1 << high, {high: _NOTHING, **below}
        for term, (weak, strict) in changed.items():
            if weak & bit or term == high:
                changed[term] = weak | reached, strict | (reached if strict & bit else exceeded)
        return Order(changed)

    def along(self, steps: Iterable[Step]) -> "Order":
        order = self
        for terms, winner in steps:
            order = order.after(terms, winner)
        return order
