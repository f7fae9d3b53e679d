"""The rank function of a matroid."""

from submodcheck.reference.constraints.matroid import Matroid
from submodcheck.reference.functions.base import SetFunction
from submodcheck.reference.scalars import call_source, require_type
from submodcheck.reference.subsets import Subset


class MatroidRank(SetFunction):
    """f(S) = the size of the largest independent subset of S."""

    def __init__(self, matroid: Matroid) -> None:
        require_type(matroid, Matroid, "matroid")
        super().__init__(matroid.n)
        self.matroid = matroid

    def _value(self, S: Subset) -> int:
        return self.matroid.rank(S)

    def __repr__(self) -> str:
        return call_source(self, self.matroid)
