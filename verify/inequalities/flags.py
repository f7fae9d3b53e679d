"""The flags that narrow the class of non-negative submodular functions."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from submodcheck.reference.classes.function_class import FunctionClass

_WORDS = ("monotone", "normalised", "symmetric")


class ClassFlags(NamedTuple):
    """The fields are named as the options, the stored statement's keys and the certificate's rules are."""

    monotone: bool = False
    normalized: bool = False
    symmetric: bool = False

    def checked(self) -> "ClassFlags":
        """A user's flags as plain booleans. Raises InvalidInput."""
        FunctionClass.of(self._asdict())
        return ClassFlags(*map(bool, self))

    @property
    def words(self) -> list[str]:
        return [
            "non-negative",
            *(word for word, flag in zip(_WORDS, self, strict=True) if flag),
            "submodular",
        ]

    def unmet(self, f: Sequence[Fraction]) -> str | None:
        """The word for a property of the class that the table ``f`` lacks, or None if it is a member."""
        full = len(f) - 1
        bits = [1 << e for e in range(full.bit_length())]
        squares = ((S, i, j) for i, j in combinations(bits, 2) for S in range(full) if not S & (i | j))
        broken = {
            "non-negative": min(f) < 0,
            "submodular": any(f[S | i] + f[S | j] < f[S | i | j] + f[S] for S, i, j in squares),
            "monotone": self.monotone and any(f[S | i] < f[S] for S in range(full) for i in bits),
            "normalised": self.normalized and f[0] != 0,
            "symmetric": self.symmetric and f != f[::-1],
        }
        return next(filter(broken.get, broken), None)
