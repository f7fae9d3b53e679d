"""Greedy, double greedy and local search. They keep gains up to date, so they run on large data."""

from fractions import Fraction
from random import Random

from submodcheck.reference.subsets import Subset
from submodcheck.verify.solving.algorithms.costs import FLIPS, require_affordable
from submodcheck.verify.solving.algorithms.solver import Solver, SolverOutput
from submodcheck.verify.solving.instances.instance import DataInstance

MOST_PASSES = 200
"""Local search looks at every element at most this often."""

_BELOW_LIMIT = Fraction(632, 1000)
"""Just below 1 - 1/e."""


def _best(instance: DataInstance, *candidates: Subset) -> Subset:
    """The first candidate, unless another that is feasible is better."""
    return max([candidates[0], *filter(instance.allows, candidates[1:])], key=instance.f)


def _lazy_greedy(instance: DataInstance, rng: Random) -> SolverOutput:
    elements = _best(instance, frozenset(instance.greedy_order), frozenset())
    if not instance.f.monotone:
        return SolverOutput(elements=elements)
    k = max(instance.limits.most, 1)
    ratio = 1 - (1 - Fraction(1, k)) ** k if k <= 1000 else _BELOW_LIMIT
    return SolverOutput(
        elements=elements, guarantee="1 - (1 - 1/k)^k > 1 - 1/e of the optimum", sure_ratio=ratio
    )


def _density_greedy(instance: DataInstance, rng: Random) -> SolverOutput:
    f, limits, tracker = instance.f, instance.limits, instance.f.tracker()
    single = sorted((e for e in range(f.n) if e not in limits.barred), key=tracker.gain, reverse=True)[:1]
    elements = _best(instance, frozenset(instance.greedy_order), frozenset(single), frozenset())
    if not f.monotone or len(limits.knapsacks) > 1 or limits.most < f.n:
        return SolverOutput(elements=elements)
    return SolverOutput(
        elements=elements, guarantee="(1 - 1/e)/2 of the optimum", sure_ratio=_BELOW_LIMIT / 2
    )


def _double_greedy(instance: DataInstance, rng: Random) -> SolverOutput:
    require_affordable(instance.f.size * FLIPS)
    growing, shrinking = instance.f.tracker(), instance.f.tracker(full=True)
    for e in range(instance.f.n):
        (growing if growing.gain(e) >= -shrinking.gain(e) else shrinking).flip(e)
    return SolverOutput(elements=growing.elements, guarantee="1/3 of the optimum", sure_ratio=Fraction(1, 3))


def _local_search(instance: DataInstance, rng: Random) -> SolverOutput:
    require_affordable(instance.f.size * FLIPS)
    tracker, everything = instance.f.tracker(), range(instance.f.n)
    for _ in range(MOST_PASSES):
        moved = False
        for e in everything:
            if tracker.gain(e) < 0 if tracker.inside[e] else tracker.gain(e) > 0:
                tracker.flip(e)
                moved = True
        if not moved:
            break
    return SolverOutput(
        elements=_best(instance, tracker.elements, frozenset(everything) - tracker.elements),
        guarantee="1/3 of the optimum",
        sure_ratio=Fraction(1, 3),
        parameters={"local search": "stopped early"} if moved else {},
    )


def _is_free(instance: DataInstance) -> bool:
    limits = instance.limits
    return limits.most == limits.n and not limits.exactly and not limits.knapsacks


def _has_choices(instance: DataInstance) -> bool:
    return not instance.f.monotone


INCREMENTAL = (
    Solver(
        "lazy-greedy",
        "Lazy greedy",
        _lazy_greedy,
        lambda instance: not instance.limits.knapsacks,
        "a cardinality or no constraint",
    ),
    Solver(
        "density-greedy",
        "Density greedy or best single",
        _density_greedy,
        lambda instance: bool(instance.limits.knapsacks),
        "a knapsack",
        lambda instance: len(instance.limits.knapsacks) == 1 or bool(instance.f.flaw),
    ),
    Solver("double-greedy", "Double greedy", _double_greedy, _is_free, "no constraint", _has_choices),
    Solver("local-search", "Local search", _local_search, _is_free, "no constraint", _has_choices),
)
