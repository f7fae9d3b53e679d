"""Diminishing returns."""

from collections.abc import Iterator
from itertools import combinations

from submodcheck.reference.classes.base import Form, Place, Property


class Submodular(Property):
    name, words, place = "submodular", "submodular {}", ("set", "element", "element")

    def rows(self, n: int) -> Iterator[tuple[Place, Form]]:
        for i, j in combinations(range(n), 2):
            a, b = 1 << i, 1 << j
            for S in range(1 << n):
                if not S & (a | b):
                    yield (S, i, j), {S | a: 1, S | b: 1, S | a | b: -1, S: -1}
