"""Evidence that float32 did not make a difference which its tolerance would allow.

Beside a large value, float32 keeps results on a grid whose step is about 2^-24 of that value, even if they
are scaled afterwards. Errors that are added up in float64 leave the grid, but still scatter over all pairs of
elements, with both signs. The samples here have seeds of their own, so that a stored table replays alike.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from random import Random

from submodcheck.reference.scalars import Exact
from submodcheck.reference.subsets import Subset
from submodcheck.verify.auditing.rounding import DOUBLE, SINGLE, Rounding, largest, magnitude

_SQUARES = 160
_FINEST, _COARSEST = Fraction(1, 2**26), Fraction(1, 2**21)
"""The steps of float32's grid, as shares of a value, with a factor of four to spare each way."""


@dataclass
class _Survey:
    """What was seen among values of one size: small ``steps``, and how pairs of elements interact there."""

    steps: set[Exact] = field(default_factory=set)
    rising: set[frozenset[int]] = field(default_factory=set)
    signs: Counter[int] = field(default_factory=Counter)


class Resolution:
    """``value`` gives f(S), or None where there is none."""

    def __init__(self, rounding: Rounding, value: Callable[[Subset], Exact | None]) -> None:
        self._rounding, self._value, self._n = rounding, value, rounding.oracle.n
        self._surveys: dict[tuple[int, bool], _Survey] = {}
        self._systematic: dict[frozenset[int], bool] = {}

    def resolves(self, difference: Exact, S: Subset, values: Sequence[Exact], scale: Exact) -> bool:
        """Whether values as large as ``scale`` or f(∅) are fine enough to show ``difference`` among these."""
        rounding = self._rounding
        top = max(scale, magnitude(rounding.empty or 0))
        lone = top > 2 * scale  # f(∅) is the only large value, and the others may be left from cancelling it
        if rounding.is_single:
            return lone and 2 * difference < _FINEST * top and difference > _without_empty(rounding, scale)
        survey = self._survey(S, top, lone)
        own = [b - a for a, b in pairwise(values) if _is_near(a, top, lone) and _is_near(b, top, lone)]
        step = _common_step([*survey.steps, *_small(own, top)], top * _FINEST / 32)
        on_grid = _FINEST * top <= step <= _COARSEST * top
        scatters = len(survey.rising) > 1 and survey.signs[-1] > 0
        if lone and difference > _without_empty(rounding, scale):
            small_and_whole = step.denominator == 1 and scale < 256 * step  # on the grid by accident
            like_errors = scatters and difference <= 2 * step  # four values, each off by half a step
            return not on_grid or (small_and_whole and not like_errors) or _is_convex(survey)
        if not step or step > 4 * difference:
            return False
        if on_grid:
            return _is_convex(survey) and (self._n > 3 or difference >= 2 * step)
        has_large_element = top > 2**10 * largest([rounding.first_gain, rounding.empty or 0])
        # In a sum of many terms the errors partly cancel, so they can be far below one step of the total.
        return not scatters or not (has_large_element or _FINEST / 64 <= difference / top <= 3 * _COARSEST)

    def stands_out(self, e: int, x: int, rise: Exact, S: Subset, values: Sequence[Exact]) -> bool:
        """Whether a faint ``rise`` in the gain of ``e``, due to ``x``, is no error of a float32 term."""
        rounding = self._rounding
        if offset := rounding.empty:
            parts = [*values, *(rounding.singles[i] for i in S if i in rounding.singles)]
            variation = max(rounding.first_gain, largest(part - offset for part in parts))
            if rounding.first_gain < _FINEST * magnitude(offset) and rise > Fraction(SINGLE) * variation:
                return True
        if (pair := frozenset({e, x})) not in self._systematic:
            self._systematic[pair] = self._n >= 5 and self._is_systematic(e, x)
        return self._systematic[pair]

    def _survey(self, S: Subset, top: Exact, lone: bool) -> _Survey:
        if (key := (top.numerator.bit_length() - top.denominator.bit_length(), lone)) in self._surveys:
            return self._surveys[key]
        rng, survey, singles = Random(0), _Survey(), self._rounding.singles
        heaviest = frozenset(sorted(S, key=lambda e: magnitude(singles.get(e, 0)))[-1:])
        for turn in range(_SQUARES if self._n > 1 else 0):
            e, x, *rest = rng.sample(range(self._n), min(2 + turn % 5, self._n))
            if across := turn % 4 == 3 and not lone and e not in heaviest:
                x = min(heaviest, default=x)  # a large element rounds the gains of all the others
            base = (frozenset(rest) | (frozenset(), heaviest, S)[turn % 3]) - {e, x}
            values = [self._value(T) for T in (base, base | {e}, base | {x}, base | {e, x})]
            if len(known := [value for value in values if value is not None]) < 4:
                continue
            a, ae, b, be = known
            near = [_is_near(value, top, lone) for value in known]
            survey.steps.update(_small([ae - a] * all(near[:2]) + [be - b] * all(near[2:]), top))
            change, noise = be - b - ae + a, DOUBLE * largest(known)
            survey.steps.update(_small([change] * all(near), top))
            sign = (change > noise) - (-Fraction(SINGLE) * top < change < -noise)
            if all(near) or (sign and across and all(near[2:])):
                survey.signs[sign] += 1
                survey.rising.update([frozenset({e, x})] * (sign > 0))
        return self._surveys.setdefault(key, survey)

    def _is_systematic(self, e: int, x: int) -> bool:
        """The rise recurs on most sets, and the other pairs mostly rise too, or do not interact at all."""
        rng, others = Random(0), [i for i in range(self._n) if i not in (e, x)]

        def sign(element: int, A: Subset, B: Subset) -> int:
            a, ae, b, be = map(self._value, (A, A | {element}, B, B | {element}))
            if a is None or ae is None or b is None or be is None:
                return 0
            rise, noise = be - b - ae + a, DOUBLE * largest((a, ae, b, be))
            return (rise > noise) - (rise < -noise)

        def some(pool: list[int]) -> Subset:
            return frozenset(rng.sample(pool, rng.randint(0, len(pool))))

        if sum(sign(e, A, A | {x}) > 0 for A in (some(others) for _ in range(48))) < 32:
            return False
        signs: Counter[int] = Counter()
        for turn in range(600):
            element = rng.choice(others if turn % 2 else (e, x))
            pool = [i for i in (range(self._n) if turn % 2 else others) if i != element]  # never e against x
            B = some(pool) | {step := rng.choice(pool)}
            signs[sign(element, B - {step} if turn % 3 else some(sorted(B)), B)] += 1
            if signs[-1]:
                return False
        return not signs[1] or signs[1] > signs[0]


def _without_empty(rounding: Rounding, scale: Exact) -> Exact:
    """What float32 could lose on the other sets, hidden terms included."""
    return Fraction(16 * SINGLE) * max(scale, rounding.typical)


def _is_convex(survey: _Survey) -> bool:
    """Errors cannot make every gain rise on every set."""
    return set(survey.signs) == {1}


def _is_near(value: Exact, top: Exact, lone: bool) -> bool:
    return 2 * magnitude(value) < top if lone else top <= 2 * magnitude(value) <= 4 * top


def _small(differences: Iterable[Exact], top: Exact) -> Iterator[Exact]:
    return (size for size in map(magnitude, differences) if DOUBLE * top < size < Fraction(top, 256))


def _common_step(sizes: Iterable[Exact], noise: Exact) -> Exact:
    """Euclid's algorithm, with any remainder up to ``noise`` taken for 0. No ``sizes`` give 0."""
    step: Exact = 0
    for size in sorted(sizes):
        if not step:
            step = size
        while step > noise and (rest := min(size % step, -size % step)) > noise:
            size, step = step, rest
    return step
