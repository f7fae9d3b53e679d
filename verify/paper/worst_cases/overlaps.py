"""A lower bound on Theorem 1 at one k and every n: an LP for each way that O can meet S1 and S2.

The blocks, cells and steps are those of :mod:`submodcheck.verify.certificates.theorem1`, which checks the
duals and shares no code with this search. Of all the submodular inequalities, an LP holds only the few dozen
that the manual's proof uses. The bound still meets the bad family, so nothing is lost.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import accumulate, product
from math import prod
from typing import Any, NamedTuple

from highspy import HighsModelStatus

from submodcheck.reference.lp.highs import NumericalTrouble
from submodcheck.verify.lp.exactness import Point, rational_point
from submodcheck.verify.lp.models import INFINITY, Model

_ZERO = 1e-9
_BETTER = -1  # the column of max(f(S1), f(S2))

Row = dict[int, int]


class Overlap(NamedTuple):
    """O has ``shared`` elements of S1, and greedy's pick number i if bit i of ``picks`` is set."""

    k: int
    shared: int
    picks: int

    @property
    def missed(self) -> int:
        """How many elements of O lie in neither S1 nor S2."""
        return self.k - self.shared - self.picks.bit_count()


def overlaps(k: int) -> list[Overlap]:
    return [Overlap(k, s, picks) for picks in range(1 << k) for s in range(k - picks.bit_count() + 1)]


def bound_certificate(k: int) -> dict[str, Any]:
    """The least ratio over all overlaps, and for each a proof of at least that."""
    solved = [(overlap, *least_ratio(overlap)) for overlap in overlaps(k)]
    return {
        "kind": "theorem1-bound",
        "k": k,
        "ratio": str(min(ratio for _, ratio, _ in solved)),
        "proofs": [{"shared": each.shared, "picks": each.picks, "steps": steps} for each, _, steps in solved],
    }


def least_ratio(overlap: Overlap) -> tuple[Fraction, dict[str, str]]:
    """A bound on max(f(S1), f(S2)) / f(O) with this overlap, and the weighted steps that prove it."""
    rows, optimum = _program(overlap)
    names, forms = list(rows), list(rows.values())
    columns = {cell: j for j, cell in enumerate(sorted({optimum}.union(*forms)))}
    model = Model(len(columns))
    model.add_rows([({columns[cell]: a for cell, a in form.items()}, 0, INFINITY) for form in forms])
    model.bound_column(columns[optimum], 1, 1)
    model.set_objective({columns[_BETTER]: 1})
    model.set(presolve="on")
    if (status := model.solve()) != HighsModelStatus.kOptimal:
        raise NumericalTrouble(f"HiGHS ended with: {status.name}")

    weights = {i: y for i, y in enumerate(model.solution().row_dual) if y > _ZERO}
    uses: dict[int, Row] = defaultdict(dict)
    for i in weights:
        for cell, a in forms[i].items():
            uses[cell][i] = a

    def left(cell: int, y: Any) -> Any:
        return (cell == _BETTER) - sum(a * y[i] for i, a in uses[cell].items())

    def accept(y: Point) -> bool:
        signs = [*y.values(), *(left(cell, y) for cell in uses if cell != optimum)]
        return bool(min(signs) >= 0 and abs(left(optimum, y) - model.objective) < _ZERO)

    tight = (
        (use, int(cell == _BETTER))
        for cell, use in uses.items()
        if cell != optimum and left(cell, weights) < 100 * _ZERO
    )
    exact = rational_point(tight, weights, accept)
    if exact is None:
        raise NumericalTrouble("a dual of an LP could not be made exact")
    return Fraction(left(optimum, exact)), {names[i]: str(y) for i, y in exact.items() if y}


def _program(overlap: Overlap) -> tuple[dict[str, Row], int]:
    """The forms that are at least 0, by the name of their step, and the cell of O."""
    k = overlap.k
    sizes = [overlap.shared, k - overlap.shared, overlap.missed] + [1] * k
    unit = [prod(size + 1 for size in sizes[:block]) for block in range(len(sizes))]
    taken = list(accumulate(unit[3:], initial=0))
    shared = sizes[0] * unit[0]
    S1 = shared + sizes[1] * unit[1]
    outside = [block for block in range(2, k + 3) if sizes[block]]
    wanted = [2] * overlap.missed + [3 + i for i in range(k) if overlap.picks >> i & 1]  # O \ S1, by block

    def beyond(done: int) -> list[int]:
        """What O \\ S1 adds to greedy's first ``done`` picks, element by element."""
        return [unit[block] for block in wanted if block == 2 or block >= 3 + done]

    rows = {"S1": {_BETTER: 1, S1: -1}, "S2": {_BETTER: 1, taken[k]: -1}}
    for done, other in product(range(k), outside):
        if other == 2 or other > 3 + done:
            rows[f"greedy {done} {other}"] = {taken[done + 1]: 1, taken[done] + unit[other]: -1}

    def submodular(A: int, B: int, common: int) -> None:
        if common not in (A, B):
            rows[f"submodular {A} {B} {common}"] = {**Counter((A, B)), common: -1, A + B - common: -1}

    def gains_fall(small: int, large: int, elements: list[int]) -> None:
        """Added in turn to ``large``, each element gains no more than it does alone on ``small``."""
        for element, reached in zip(elements, accumulate(elements, initial=large), strict=False):
            submodular(small + element, reached, small)

    new = sum(beyond(0))
    submodular(shared, new, 0)
    for done in range(k + 1):
        submodular(S1 + new, taken[done] + sum(beyond(done)), new)
        gains_fall(taken[done], taken[done], beyond(done))
    for done in range(k - 1):
        gains_fall(taken[done], taken[done + 1], [unit[4 + done]])
    gains_fall(taken[k - 1], taken[k], beyond(k))
    if sizes[1]:
        short = S1 - unit[1]
        for block in outside:
            rows[f"swap 1 {block}"] = {S1: 1, short + unit[block]: -1}
        gains_fall(short, short, beyond(0))
        gains_fall(short, S1 + new, [unit[block] for block in outside if block > 2 and block not in wanted])
        for extra, count in product((0, new), range(sizes[1])):
            gains_fall(shared + count * unit[1] + extra, short + extra, [unit[1]])
    return rows, shared + new
