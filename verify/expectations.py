"""Exact distributions over an algorithm's random choices, by running it once for each outcome."""

import math
import operator
import random
import sys
import traceback
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, Self, TypeVar

import numpy as np

from submodcheck.reference import InvalidInput, LimitExceeded
from submodcheck.reference.randomness import Rng
from submodcheck.reference.scalars import Number, as_number
from submodcheck.verify.numbers.floats import unrounded

T = TypeVar("T")
H = TypeVar("H", bound=Hashable)

OUTCOME_LIMIT = 100_000
"""The default for the most runs that one distribution may take."""

_DEPTH_LIMIT = 1000
_NARROWEST = 1e-12
_INSIDE = math.pi / 7
"""Where in its interval a re-enacted draw falls. The middle could equal a constant of the code."""
_SPARE = random.Random(0)
"""It judges arguments. What it draws is dropped."""
_UNREPEATABLE = "the algorithm did not repeat itself when given the same random choices"


class TooManyOutcomes(LimitExceeded):
    """The random choices are too many to enumerate."""


class NotEnumerable(InvalidInput):
    """The algorithm uses its generator in a way that has no finite list of outcomes."""


class _Choice(NamedTuple):
    taken: int
    options: int
    first_chance: Fraction


class _Draws:
    """The discrete methods of ``random.Random``, with each outcome reached by one sequence of picks.

    Python's own code reads the arguments and changes the container, so the errors are the real ones.
    """

    _randbelow: Callable[[int], int]
    randrange: Any = random.Random.randrange
    randint: Any = random.Random.randint
    choice: Any = random.Random.choice

    def sample(self: Any, population: Any, k: Any, *, counts: Any = None) -> list[Any]:
        if counts is not None:  # it comes back here, for positions
            return random.Random.sample(self, population, k, counts=counts)
        _SPARE.sample(population, k)
        return [population[i] for i in self._positions(len(population), k)]

    def shuffle(self, x: Any) -> None:
        wanted, now = self._positions(len(x), len(x)), list(range(len(x)))
        for i in reversed(range(1, len(x))):
            j = now.index(wanted[i])
            now[i], now[j] = now[j], now[i]
            x[i], x[j] = x[j], x[i]

    def _positions(self, size: int, k: int) -> list[int]:
        """Each pick counts among the positions that are left."""
        taken: list[int] = []
        for left in range(size, size - operator.index(k), -1):
            position = self._randbelow(left)
            for earlier in sorted(taken):
                position += earlier <= position
            taken.append(position)
        return taken


class _ScriptedRng(_Draws):
    """Makes the choices in ``script`` and then always the first option, noting each one."""

    def __init__(self, script: Sequence[_Choice], limit: int) -> None:
        self._script, self._limit = script, limit
        self.made: list[_Choice] = []
        self.probability = Fraction(1)
        self.failure: InvalidInput | None = None
        self.picks: list[int] = []
        self.uniforms: list[_Uniform] = []

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Code that tests ``isinstance(rng, random.Random)`` must go the way it does with a real one."""
        return random.Random

    def _fail(self, error: InvalidInput) -> NoReturn:
        self.failure = error  # kept in case the algorithm catches it and carries on
        raise error

    def _branch(self, options: int, first_chance: Fraction) -> int:
        position = len(self.made)
        if max(options, position + 2) > self._limit:
            self._fail(TooManyOutcomes(f"the random choices have more than {self._limit} outcomes"))
        if position >= _DEPTH_LIMIT:
            self._fail(TooManyOutcomes(f"one run makes more than {_DEPTH_LIMIT} random choices"))
        choice = _Choice(0, options, first_chance)
        if position < len(self._script):
            if self._script[position][1:] != choice[1:]:
                self._fail(NotEnumerable(_UNREPEATABLE))
            choice = self._script[position]
        self.made.append(choice)
        return choice.taken

    def _coin(self, p: Fraction) -> bool:
        heads = self._branch(2, p) == 0
        self.probability *= p if heads else 1 - p
        return heads

    def random(self) -> "_Uniform":
        self.uniforms.append(uniform := _Uniform(self))
        return uniform

    def _randbelow(self, n: int) -> int:
        self.probability /= n
        self.picks.append(pick := self._branch(n, Fraction(1, n)) if n > 1 else 0)
        return pick

    def __getattr__(self, name: str) -> NoReturn:
        getattr(_SPARE, name)  # what the real one lacks is an AttributeError
        self._refuse(f"rng.{name}")

    def __reduce_ex__(self, protocol: object) -> NoReturn:
        self._refuse("a copy of rng")

    def _refuse(self, what: str) -> NoReturn:
        self._fail(
            NotEnumerable(f"{what} cannot be enumerated; use choice, randrange, sample, shuffle or random")
        )


class _Uniform:
    """A uniform number in [0, 1) that is only ever compared. Each comparison narrows its interval."""

    __array_ufunc__ = None  # makes NumPy scalars defer to the comparisons below

    def __init__(self, rng: _ScriptedRng) -> None:
        self._rng = rng
        self._low, self._high = Fraction(0), Fraction(1)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """A float, except to a Fraction, which would then not hand a comparison back."""
        modules = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_stack(sys._getframe(1)))
        return _Uniform if next(name for name in modules if name != "abc") == "fractions" else float

    def _compared(self, p: Any, below: bool) -> Any:
        """Whether it is ``below`` p, or else above. That the two are equal has chance 0."""
        if type(p) is _Uniform or type(p) is np.ndarray:
            self._refuse()
        if not hasattr(type(p), "__float__") or isinstance(p, complex):
            return NotImplemented
        if isinstance(p, float | np.floating) and not math.isfinite(p):
            return bool(p > 0 if below else p < 0)
        try:
            number = as_number(p, "a probability")
        except InvalidInput:
            self._refuse()
        threshold = unrounded(number) if isinstance(number, float) else Fraction(number)
        if self._low < threshold < self._high:
            heads = self._rng._coin((threshold - self._low) / (self._high - self._low))
            self._low, self._high = (self._low, threshold) if heads else (threshold, self._high)
        return (threshold >= self._high) == below

    def __lt__(self, p: Number) -> Any:
        return self._compared(p, True)

    def __gt__(self, p: Number) -> Any:
        return self._compared(p, False)

    __le__, __ge__ = __lt__, __gt__

    def __copy__(self, memo: object = None) -> Self:
        return self

    __deepcopy__ = __copy__

    def __getattr__(self, name: str) -> NoReturn:
        getattr(0.0, name)  # what a float lacks is an AttributeError
        self._refuse()

    def _refuse(self, *_: object) -> NoReturn:
        self._rng._fail(
            NotEnumerable("rng.random() can be enumerated only where it is compared, as in rng.random() < p")
        )

    __float__ = __int__ = __bool__ = __round__ = __neg__ = __abs__ = __pow__ = __rpow__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _refuse
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __pos__ = __trunc__ = _refuse
    __hash__ = __format__ = __str__ = __repr__ = __divmod__ = __rdivmod__ = __reduce_ex__ = _refuse


class _Reenactment(_Draws, random.Random):
    """A real generator that happens to draw what a scripted one did."""

    def follow(self, scripted: _ScriptedRng) -> Self:
        self._picks = iter(scripted.picks)
        inside = (u._low + (u._high - u._low) * _INSIDE for u in scripted.uniforms)
        self._floats = (min(number, math.nextafter(1, 0)) for number in inside)
        return self

    def random(self) -> float:
        return next(self._floats, super().random())

    def _randbelow(self, n: int) -> int:
        return next(self._picks, self.getrandbits(n.bit_length() + 32)) % n


def reenacted(scripted: Any) -> random.Random | None:
    """A real generator that draws what one from :func:`outcomes` has, unless floats are too coarse for it."""
    if type(scripted) is not _ScriptedRng or any(
        u._low and u._high - u._low < _NARROWEST for u in scripted.uniforms
    ):
        return None
    return _Reenactment(0).follow(scripted)


def outcomes(
    run: Callable[[Rng], T], *, limit: int = OUTCOME_LIMIT, doubted: Callable[[Exception], bool] | None = None
) -> Iterator[tuple[T, Fraction]]:
    """What ``run(rng)`` returns for each sequence of random choices, with that sequence's probability.

    The enumerating generator is not quite a ``random.Random``. So an exception that is ``doubted`` stands
    only if a real generator that makes the same choices brings one about too.
    """
    script: list[_Choice] = []
    for _ in range(limit):
        rng = _ScriptedRng(script, limit)
        try:
            result = run(rng)
        except Exception as error:
            if rng.failure and rng.failure is not error:
                raise rng.failure from None
            if doubted is None or not doubted(error):
                raise
            run(_Reenactment(0).follow(rng))
            raise NotEnumerable("the algorithm needs a real generator, which cannot be enumerated") from None
        if rng.failure:
            raise rng.failure
        if len(rng.made) < len(script):
            raise NotEnumerable(_UNREPEATABLE)
        yield result, rng.probability
        made = rng.made
        while made and made[-1].taken + 1 == made[-1].options:
            made.pop()
        if not made:
            return
        script = [*made[:-1], made[-1]._replace(taken=made[-1].taken + 1)]
    raise TooManyOutcomes(f"the random choices have more than {limit} outcomes")


def distribution(run: Callable[[Rng], H], *, limit: int = OUTCOME_LIMIT) -> dict[H, Fraction]:
    """The exact probability of each result of ``run(rng)``. Past ``limit`` runs it raises LimitExceeded.

    >>> distribution(lambda rng: rng.randrange(3) > 0)
    {False: Fraction(1, 3), True: Fraction(2, 3)}
    """
    return tallied(outcomes(run, limit=limit))


def tallied(weighted: Iterable[tuple[H, Fraction]]) -> dict[H, Fraction]:
    """The total probability of each distinct result among these outcomes."""
    chances: dict[H, Fraction] = defaultdict(Fraction)
    for result, probability in weighted:
        chances[result] += probability
    return dict(chances)


def expectation(run: Callable[[Rng], Number], *, limit: int = OUTCOME_LIMIT) -> Number:
    """The exact mean of ``run(rng)`` over its random choices."""
    return sum(probability * value for value, probability in outcomes(run, limit=limit))
