"""Searches for a gain that rises, among too many sets to try them all.

Each search is a generator that yields after a small step, so that they can share the time.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from submodcheck.reference.scalars import Exact
from submodcheck.reference.subsets import Subset
from submodcheck.verify.auditing.inspector import EMPTY, Inspector
from submodcheck.verify.auditing.rounding import DOUBLE, magnitude

_HUGE = 1000  # times the typical gain
_MOST_SPLITS = 100


class RiseSampler:
    """``tried`` counts each search's comparisons. ``swept`` counts the elements followed up a chain."""

    def __init__(self, inspector: Inspector) -> None:
        self.inspector, self.rng, self.n = inspector, inspector.rng, inspector.n
        self.tried: dict[str, int] = {}
        self.swept = 0
        self._fruitless: dict[int, Exact] = {}
        rounding = inspector.rounding
        offset = rounding.empty or 0
        huge = {
            e
            for e, value in rounding.singles.items()
            if magnitude(value - offset) > _HUGE * rounding.first_gain
        }
        self._ordinary = [e for e in range(self.n) if e not in huge]

    def run(self, *, monotone: bool) -> None:
        """Until a rise is found, or a fall if f is to be ``monotone``, or the oracle's time is up."""
        inspector, oracle = self.inspector, self.inspector.oracle
        searches = {
            "nested sets": (self._sweeps(), 8),
            "every size": (self._every_size(), 2),
            "interacting pairs": (self._interactions(), 3),
            "pairs": (self._pairs(), 1),
            "small sets": (self._small_or_large_sets(large=False), 1),
            "large sets": (self._small_or_large_sets(large=True), 1),
        }
        spent = dict.fromkeys(searches, 0.0)
        while not (inspector.rise or (monotone and inspector.falling)) and "unsteady" not in oracle.faults:
            oracle.tick()
            name = min(spent, key=spent.__getitem__)
            search, share = searches[name]
            work, compared = oracle.work, inspector.compared
            try:
                next(search)
            finally:
                self.tried[name] = self.tried.get(name, 0) + inspector.compared - compared
            spent[name] += (oracle.work - work + 1) / share

    def _order(self, turn: int) -> list[int]:
        """The elements, shuffled. On even turns the huge ones, which would drown the rest, come last."""
        first = self._ordinary if turn % 2 == 0 else []
        rest = sorted(set(range(self.n)).difference(first))
        return self.rng.sample(first, len(first)) + self.rng.sample(rest, len(rest))

    def _sweeps(self) -> Iterator[None]:
        """Every element's gain along one chain. If x lifts the gain of e, any chain that adds x shows it."""
        turn = 0
        while True:
            order = self._order(turn)
            top = len(self._ordinary) if turn % 2 == 0 else self.n
            share = self.rng.random()
            middle = (top // 2, round(top * share), round(top**share), top - round(top**share))[turn % 4]
            sizes = sorted(
                {0, middle, top} if turn < 2 else {0, middle // 2, middle, (middle + top) // 2, top}
            )
            chain = [frozenset(order[:size]) for size in sizes if size >= 0]
            bases = [self.inspector.value(S) for S in chain]
            for e in self.rng.sample(order, self.n):
                links = [(S, b, self.inspector.gain(e, S, b)) for S, b in zip(chain, bases, strict=True)]
                known = [link for link in links if link[2] is not None]
                for (A, _, low), (B, base, high) in pairwise(known):
                    self._compare(e, A, low, B, high, base)
                self.swept = min(self.swept + 1, self.n)
                yield
            turn += 1

    def _every_size(self) -> Iterator[None]:
        """One element's gain at every size, coarsely first, for a fault that only some sizes have."""
        turn = 0
        while True:
            *order, e = self._order(2 * turn + 1)
            gains = {size: self._gain(e, frozenset(order[:size]))[0] for size in (0, len(order))}
            spans = [(0, len(order))]
            for low, high in spans:
                if high - low > 1:
                    middle = (low + high) // 2
                    gains[middle] = self._between(e, order, (low, middle, high), gains)
                    spans += [(low, middle), (middle, high)]
                    yield
            turn += 1
            yield

    def _interactions(self) -> Iterator[None]:
        """Bisects wherever an element's gain changes, so that a rise is not hidden by falls beside it."""
        turn = 0
        while True:
            for e in self._order(1):
                order = [x for x in self._order(turn) if x != e]
                gains = {size: self._gain(e, frozenset(order[:size]))[0] for size in (0, len(order))}
                spans, splits = [(0, len(order))], 0
                while spans and splits < _MOST_SPLITS:
                    low, high = spans.pop()
                    if high - low > 1 and (splits == 0 or gains[low] != gains[high]):
                        middle, splits = (low + high) // 2, splits + 1
                        gains[middle] = self._between(e, order, (low, middle, high), gains)
                        spans += [(middle, high), (low, middle)]
                        yield
                turn += 1
                yield

    def _pairs(self) -> Iterator[None]:
        """Each pair on its own, neighbours first. Later rounds put the pairs on top of a random set."""
        base = EMPTY
        while True:
            for distance in range(1, self.n // 2 + 1):
                for e in range(self.n):
                    self._square(base, e, (e + distance) % self.n)
                    yield
            base = frozenset(self.rng.sample(range(self.n), self.rng.randrange(self.n)))

    def _small_or_large_sets(self, *, large: bool) -> Iterator[None]:
        """Random pairs on sets of a few elements, or of all but a few. Half come from one neighbourhood."""
        everything = frozenset(range(self.n))
        while True:
            size = min(2 + int(self.rng.expovariate(0.3)), self.n)
            start, width = self.rng.randrange(self.n), self.rng.choice((self.n, min(size + 2, self.n)))
            e, x, *rest = ((start + step) % self.n for step in self.rng.sample(range(width), size))
            self._square(everything.difference(rest) if large else frozenset(rest), e, x)
            yield

    def _gain(self, e: int, S: Subset) -> tuple[Exact | None, Exact | None]:
        base = self.inspector.value(S)
        return self.inspector.gain(e, S, base), base

    def _square(self, S: Subset, e: int, x: int) -> None:
        A = S - {e, x}
        self._compare(e, A, self._gain(e, A)[0], A | {x}, *self._gain(e, A | {x}))

    def _between(
        self, e: int, order: list[int], sizes: tuple[int, int, int], gains: dict[int, Exact | None]
    ) -> Exact | None:
        """The gain on the middle one of three prefixes, compared with those on the other two."""
        A, M, B = (frozenset(order[:size]) for size in sizes)
        gain, base = self._gain(e, M)
        self._compare(e, A, gains[sizes[0]], M, gain, base)
        self._compare(e, M, gain, B, gains[sizes[2]], base)
        return gain

    def _compare(
        self, e: int, A: Subset, low: Exact | None, B: Subset, high: Exact | None, near: Exact | None
    ) -> None:
        """Follow up a gain that is ``low`` on A and ``high`` on B, where the values are about ``near``.

        A rise within the allowance is followed too, since the pair behind it may stand out on a smaller set.
        But it must be well above those that led nowhere, on sets of about this size.
        """
        inspector = self.inspector
        if low is None or high is None or near is None or inspector.rise:
            return
        inspector.compared += 1
        if (rise := high - low) <= 0:
            return
        band = len(B).bit_length()
        noise = max(2 * self._fruitless.get(band, 0), DOUBLE * magnitude(near))
        if rise <= min(noise, inspector.least(inspector.rounding.refuting, len(B), [near])):
            return
        A, B = A - {e}, B - {e}
        base, x = self._narrow(e, A, low, B, high)
        for small, large in ((EMPTY, x), (base, base | x), (A, B)):
            if small != large and (found := inspector.measure(small, large, e)):
                inspector.rise = found
                return
        for S in (A, B):
            if (value := inspector.oracle(S)) is not None:
                inspector.repeat(S, value)
        self._fruitless[band] = max(rise, self._fruitless.get(band, 0))

    def _narrow(self, e: int, A: Subset, low: Exact, B: Subset, high: Exact) -> tuple[Subset, Subset]:
        """Bisect to a set between A and B, and one more element, across which the gain rises most."""
        extra = sorted(B - A)
        while len(extra) > 1:
            half = len(extra) // 2
            if (gain := self._gain(e, M := A.union(extra[:half]))[0]) is None:
                break
            if gain >= Fraction(low + high, 2):
                extra, high = extra[:half], gain
            else:
                A, extra, low = M, extra[half:], gain
        return A, frozenset(extra)
