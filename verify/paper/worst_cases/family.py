"""A bad instance for Theorem 1 at every k >= 2, on 3k elements.

The blocks, in order, are S1 (k elements), a spoiler, k - 1 decoys and O (k elements). For a set with shares x
of S1 and y of O, z spoilers and b decoys,

    f = (1 - z)·(v·x·(1 - y) + (1 - c)·y) + (1 - x)·(c - (1 - y)·(c - z/k)·(1 - 1/k)^b).

S1 wipes out the second part of O's value, so no swap helps. The spoiler, greedy's first pick, wipes out the
first part. What is left is greedy's classic bad case. Both stages end at v, and f(O) = 1.
A stored certificate names an instance by its k, so the formula must not change.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import Any

from submodcheck import reference as ref
from submodcheck.reference.subsets import Subset
from submodcheck.verify.certificates import theorem1 as checker

KIND = "theorem1-family"
MOST_K = 64


class Counted(ref.SetFunction):
    """A function of how many elements a set has in each block. Blocks are runs of consecutive elements.

    ``values`` has a cell for each vector of counts, numbered in mixed radix with block 0 fastest.
    """

    def __init__(self, sizes: Sequence[int], values: Sequence[int]) -> None:
        super().__init__(sum(sizes))
        self.sizes, self.values = sizes, values
        self._strides: list[int] = []
        stride = 1
        for size in sizes:
            self._strides += [stride] * size
            stride *= size + 1

    def _value(self, S: Subset) -> int:
        return self.values[sum(self._strides[e] for e in S)]


def stalling_value(k: int) -> Fraction:
    """The v at which the two stages tie. It tends to (e - 1)/(3e - 2)."""
    left = Fraction(k - 1, k) ** (k - 1)
    return (k - (k - 1 + Fraction(1, k)) * left) / (3 * k - 2 - (2 * k - 1) * left)


def family_certificate(k: int) -> dict[str, Any]:
    """The claim that ``bad_instance(k)`` has the stalling value as its ratio."""
    return {"kind": KIND, "k": k, "ratio": str(stalling_value(k))}


def bad_instance(k: int) -> Counted:
    """The function above, scaled to whole numbers."""
    if type(k) is not int or k < 2:
        raise ref.InvalidInput(f"the family starts at k = 2, got {k!r:.40}")
    if k > MOST_K:
        raise ref.LimitExceeded(f"k is above {MOST_K}, the largest at which the family is checked")
    v = stalling_value(k)
    c = (k - (2 * k - 1) * v) / (k - 1)

    def f(x: int, z: int, b: int, y: int) -> Fraction:
        uncovered = (1 - y) * (c - Fraction(z, k)) * Fraction(k - 1, k) ** b
        return (1 - z) * (v * x * (1 - y) + (1 - c) * y) + (1 - x) * (c - uncovered)

    # f is affine in x and in y, so the cells between the corners need only whole numbers.
    corners = [[f(x, z, b, y) for y in (0, 1) for x in (0, 1)] for b in range(k) for z in (0, 1)]
    scale = lcm(*(value.denominator for four in corners for value in four))
    whole = [[int(value * scale) for value in four] for four in corners]
    values: list[int] = []
    for y in range(k + 1):
        for neither, only_x, only_y, both in whole:
            start, end = (k - y) * neither + y * only_y, (k - y) * only_x + y * both
            values += [(k - x) * start + x * end for x in range(k + 1)]
    return Counted([k, 1, k - 1, k], values)


def checked_ratio(f: Counted, k: int) -> Fraction:
    """What the real algorithm returns on ``f``, over the value of the last k elements.

    That bounds the worst case from above. Raises InvalidInput unless ``f`` is non-negative and submodular.
    """
    try:
        checker.check_table(f.sizes, f.values)
    except checker.Rejected as error:
        raise ref.InvalidInput(f"the instance for k = {k} is rejected: {error}") from None
    returned = ref.theorem1(f, ref.ExactCardinality(f.n, k))
    if not (planted := f(range(f.n - k, f.n))):
        raise ref.InvalidInput(f"the instance for k = {k} is rejected: its last k elements are worth 0")
    return Fraction(f(returned)) / Fraction(planted)
