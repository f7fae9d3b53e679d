"""The algorithms' steps, stated a second time, as conditions on what a run recorded.

No condition asks the reference code what the answer should be. Where the paper leaves a choice, as among
ties, every choice passes. Where one algorithm calls another, the callee's record is first held to its own
conditions, and the caller must then have used just that.
"""

import random
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeVar

from submodcheck import reference as ref
from submodcheck.reference.algorithms.algorithm2 import Algorithm2Stages
from submodcheck.reference.algorithms.continuous_greedy import Trajectory
from submodcheck.reference.algorithms.enumeration import EnumerationStages, Iteration, Residual
from submodcheck.reference.algorithms.fmv_y import SmoothSearchStages
from submodcheck.reference.algorithms.fractional_local_search import FractionalSearchStages
from submodcheck.reference.functions.extension import Extension
from submodcheck.reference.scalars import Exact, Number
from submodcheck.reference.subsets import Subset, all_subsets, subsets_up_to
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support.membership import best_value, lies_in

T = TypeVar("T")
Conditions = Iterator[Inequality]


class SameCoins(random.Random):
    """Draws one number every time, so a stage can be repeated alone with the coins that it had in a run."""

    def __init__(self, seed: int) -> None:
        self._number = random.Random(seed).random()

    def random(self) -> float:
        return self._number

    def randrange(self, stop: int, /) -> int:  # type: ignore[override]
        return int(Fraction(self._number) * stop)


def among(what: str, found: object, allowed: Collection[object]) -> Conditions:
    """Nothing if ``found`` is allowed, and otherwise a violation."""
    if found not in allowed:
        yield Inequality(0, "==", 1, {what: found, "the paper allows": list(allowed)})


def best_of(what: str, found: T, options: Mapping[str, T], value: Callable[[T], Number]) -> Conditions:
    """``found`` is one of the options, and none is worth more. This is evidence if some are worth less."""
    yield from among(what, found, options.values())
    values = {name: value(option) for name, option in options.items()}
    details = {what: found, **{f"the value of {name}": worth for name, worth in values.items()}}
    yield Inequality(value(found), "==", max(values.values()), details, telling=len({*values.values()}) > 1)


def ends(start: Subset, moves: Callable[[Subset], Iterable[Subset]]) -> set[Subset]:
    """Every set at which a search can stop, if it takes any one of its moves for as long as it has one."""
    onward: dict[Subset, list[Subset]] = {}
    waiting = [start]
    while waiting:
        if (S := waiting.pop()) not in onward:
            onward[S] = list(moves(S))
            waiting += onward[S]
    return {S for S in onward if not onward[S]}


def greedy_ends(f: Callable[[Subset], Number], k: int, pool: Subset) -> set[Subset]:
    """Every result of taking a best element of ``pool`` exactly k times."""

    def best_steps(S: Subset) -> list[Subset]:
        larger = [S | {e} for e in pool - S if len(S) < k]
        best = max(map(f, larger), default=None)
        return [each for each in larger if f(each) == best]

    return ends(frozenset(), best_steps)


def fractional_search(
    F: Extension, P: ref.PackingPolytope, tolerance: Exact, run: FractionalSearchStages, point: ref.Vector
) -> Conditions:
    """``point`` is the better of a local optimum of P and one of its part under 1 - y1."""
    for name, y, region in (("y1", run.y1, P), ("y2", run.y2, P.below(ref.Vector.ones(P.n) - run.y1))):
        yield from _inside(region, {name: y})
        gradient = F.gradient(y)
        eta = best_value(region, gradient) - y @ gradient
        yield Inequality(eta, "<=", tolerance * F(y), {name: y, "about": "its η"}, telling=False)
    yield from best_of("x*", point, {"y1": run.y1, "y2": run.y2}, F)


def smooth_search(
    F: Extension, upper: ref.Vector, delta: Exact | None, run: SmoothSearchStages
) -> Conditions:
    """§4.2's multiset, and a set at which single moves from the empty set can stop."""
    step = delta or Fraction(1, 8 * max(F.n, 1) ** 4)
    copies = tuple(u // step for u in upper)
    yield from among("the copies", run.multiset.copies, [copies])
    yield from among("what each copy stands for", run.multiset.units, [(step,) * F.n])

    def mean(A: Subset) -> Number:
        return F(step * s * Fraction(2 if i in A else 1, 3) for i, s in enumerate(copies))

    def gains(A: Subset) -> list[Subset]:
        value = mean(A)
        return [A ^ {i} for i in range(F.n) if mean(A ^ {i}) > value]

    yield from among("the smooth local optimum", run.A, ends(frozenset(), gains))


def algorithm2(
    F: Extension, P: ref.PackingPolytope, steps: int | None, seed: int, run: Algorithm2Stages, y: ref.Vector
) -> Conditions:
    """``run`` holds steps 1 to 5, and ``y`` is step 6's result under the coins of ``seed``."""
    count = steps or max(P.n**2, 1)
    y1, y2 = run.first.points[-1], run.second.points[-1]
    yield from _greedy_pass("y1", F, P, count, run.first, run.y1_prime)
    yield from smooth_search(F, y1, None, run.box_search)
    P_prime = P.below(ref.Vector.ones(P.n) - y1)
    yield from among("the upper bounds of P′", run.P_prime.upper, [P_prime.upper])
    yield from _greedy_pass("y2", F, P_prime, count, run.second, run.y2_prime)
    y1_max = run.box_search.draw(SameCoins(seed))
    five = {"y1": y1, "y2": y2, "y1max": y1_max, "y1′": run.y1_prime, "y2′": run.y2_prime}
    yield from best_of("step 6's result", y, five, F)


def _greedy_pass(
    name: str, F: Extension, P: ref.PackingPolytope, count: int, path: Trajectory, tail: ref.Vector
) -> Conditions:
    yield from among(f"the start of {name}", path.points[0], [ref.Vector.zeros(P.n)])
    yield from among(f"the time steps of {name}", len(path.points) - 1, [count])
    moves = {(F.gradient(y), (z - y) * count): y for y, z in pairwise(path.points)}
    yield from _inside(P, {f"a direction of {name}, {v}": v for _, v in moves})
    for (gradient, v), y in moves.items():
        details = {"on the way to": name, "y": y, "dy/dt": v}
        yield Inequality(v @ gradient, "==", best_value(P, gradient), details, telling=False)
    tails = {f"{name} − y({Fraction(t, count)})": path.points[-1] - y for t, y in enumerate(path.points)}
    yield from (each for each in best_of(f"{name}′", tail, tails, F) if each.violated)


def loop(
    f: ref.SetFunction,
    P: ref.PackingPolytope,
    parameters: ref.Parameters,
    seed: int,
    run: EnumerationStages,
    D: Subset,
    step3: Callable[[Residual, ref.Vector], Conditions],
) -> Conditions:
    """``run`` holds every pass of Algorithm 1's loop under the coins of ``seed``, and ``D`` is its result."""
    guesses = [A for A in subsets_up_to(range(f.n), parameters.depth) if P.is_feasible(A)]
    tried = [each.residual.A for each in run.iterations]
    yield from among("the sets A", sorted(map(sorted, tried)), [sorted(map(sorted, guesses))])
    for each in run.iterations:
        yield from _residual(f, P, parameters, each.residual)
        yield from step3(each.residual, each.x)
        yield from _rounding(each, seed)
    seen = [*guesses, *(each.drawn for each in run.iterations if P.is_feasible(each.drawn))]
    yield from best_of("D", D, {str(sorted(S)): S for S in seen}, f)


def _residual(
    f: ref.SetFunction, P: ref.PackingPolytope, given: ref.Parameters, rest: Residual
) -> Conditions:
    """Steps 1 and 2, and problem (1). An element that P does not allow whole is discarded too."""
    A, Q = rest.A, rest.polytope
    room = [capacity - sum(row[i] for i in A) for row, capacity in P.rows]

    def is_discarded(i: int) -> bool:
        valuable = given.value_threshold is not None and f(A | {i}) - f(A) > given.value_threshold * f(A)
        heavy = any(row[i] > given.size_threshold * C for row, C in zip(P.weights, room, strict=True))
        return valuable or heavy or P.upper[i] < 1

    B = frozenset(i for i in range(f.n) if i not in A and is_discarded(i))
    kept = sorted(set(range(f.n)) - A - B)
    sets = {S: A | {kept[i] for i in S} for S in all_subsets(len(kept))}

    def part(what: str, found: Any, stated: Any) -> Conditions:
        return among(f"{what}, for A = {sorted(A)}", found, [stated])

    yield from part("C", list(rest.room), room)
    yield from part("B", rest.B, B)
    yield from part("X′", list(rest.h.elements), kept)
    yield from part("the values of f(A ∪ S)", [rest.h(S) for S in sets], [f(S) for S in sets.values()])
    yield from part(
        "the weights", [list(row) for row in Q.weights], [[row[i] for i in kept] for row in P.weights]
    )
    yield from part("the capacities", list(Q.capacities), [(1 - given.eps) * C for C in room])
    yield from part("the upper bounds", list(Q.upper), [1] * len(kept))
    independent = [S for S in sets if P.matroid.is_feasible(sets[S])]
    yield from part("the independent sets", [S for S in sets if Q.matroid.is_feasible(S)], independent)


def _rounding(each: Iteration, seed: int) -> Conditions:
    """Step 4. Pipage rounding itself is held to its exact distribution by the claims on rounding."""
    rest = each.residual
    R = ref.pipage_round(each.x, rest.polytope.matroid, SameCoins(seed))
    yield from among(f"A ∪ R, from x* = {each.x}", each.drawn, [rest.A | {rest.h.elements[i] for i in R}])


def _inside(P: ref.PackingPolytope, points: dict[str, ref.Vector]) -> Conditions:
    return (each for each in lies_in(P, points) if each.violated)
