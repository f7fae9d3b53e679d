"""Which of the paper's algorithms apply to an instance, and how each is run on it."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from random import Random

from submodcheck import reference
from submodcheck.reference import (
    ExactCardinality,
    FreeMatroid,
    Knapsacks,
    LimitExceeded,
    Matroid,
    PackingPolytope,
    Parameters,
    UniformMatroid,
    Vector,
)
from submodcheck.reference.algorithms.enumeration import EnumerationStages
from submodcheck.reference.subsets import Subset
from submodcheck.verify.solving.algorithms.costs import BUDGET, SWAP_WORK, CostModel, require_affordable
from submodcheck.verify.solving.algorithms.fast_theorem1 import FastTheorem1
from submodcheck.verify.solving.algorithms.solver import Solver, SolverOutput
from submodcheck.verify.solving.instances.instance import DataInstance
from submodcheck.verify.solving.instances.pairwise import Pairwise

_PLAIN_THEOREM1 = 40
"""Up to this n, Theorem 1 runs as the reference code itself."""

_BRUTE_FORCE = 10
"""Up to this n, Algorithm 1 and Theorem 4 run with their theorems' parameters, which visit every set."""

_ALL_SETS = "at this size its enumeration visits every set"


def _theorem1(instance: DataInstance, rng: Random) -> SolverOutput:
    """For at most k elements, the best over all sizes: one of them is the optimum's."""
    f, k = instance.f, instance.limits.most
    exactly = isinstance(instance.constraint, ExactCardinality)
    one_size = exactly or (f.monotone and not isinstance(f, Pairwise))
    sizes = [k] if one_size else _affordable_sizes(instance)
    parameters = {}
    if not one_size and len(sizes) <= k:
        parameters["sizes tried"] = f"{len(sizes)} of {k + 1}"

    if not isinstance(f, Pairwise):
        require_affordable(CostModel.of(instance).plain_swap_search(k))
    if f.n <= _PLAIN_THEOREM1 or not isinstance(f, Pairwise):
        found = [reference.theorem1(f, ExactCardinality(f.n, size)) for size in sizes]
    else:
        fast = FastTheorem1(f.coefficients)
        runs = [fast.run(size, SWAP_WORK) for size in sizes]
        found = [elements for elements, _ in runs]
        if not all(finished for _, finished in runs):
            parameters["local search"] = "stopped early"
    return SolverOutput(
        elements=max(found, key=f),
        guarantee="1/4 of the optimum" + ("" if one_size else ", as the best over all sizes"),
        sure_ratio=Fraction(1, 4),
        parameters=parameters,
    )


def _affordable_sizes(instance: DataInstance) -> list[int]:
    """Every size, or else an even spread up to the one at which a cut is likely to be largest."""
    costs, k = CostModel.of(instance), instance.limits.most
    if sum(map(costs.swap_search, range(k + 1))) <= BUDGET:
        return list(range(k + 1))
    top = min(k, costs.n // 2) if costs.pairs else k
    count = max(min(int(BUDGET / costs.swap_search(min(top, costs.n // 2))), top), 1)
    return [top * i // count for i in range(1, count + 1)]


def _continuous_costs(instance: DataInstance) -> CostModel:
    """Without a closed form, the multilinear extension is read from a table of every set."""
    if not instance.f._has_closed_form and instance.f.n > _BRUTE_FORCE:
        raise LimitExceeded("the instance is too large for a table")
    return CostModel.of(instance)


def _smooth_local_search(instance: DataInstance, rng: Random) -> SolverOutput:
    require_affordable(_continuous_costs(instance).smooth_search)
    elements = reference.smooth_local_search(instance.f, FreeMatroid(instance.f.n), rng)
    return SolverOutput(elements=elements, guarantee="2/5 of the optimum in expectation")


def _algorithm1(instance: DataInstance, rng: Random) -> SolverOutput:
    f, costs, knapsacks = instance.f, _continuous_costs(instance), _as_knapsacks(instance)
    guarantee = f"1/4 - 2ε of the optimum in expectation; {_ALL_SETS}"
    if f.n <= _BRUTE_FORCE:
        return SolverOutput(elements=reference.algorithm1(f, knapsacks, rng), guarantee=guarantee)
    require_affordable(costs.fractional_search)
    parameters = _practical(costs, costs.depth(costs.fractional_search))
    stages = reference.algorithm1_stages(f, knapsacks, rng, parameters=parameters)
    elements, used = _best_draw(instance, stages, costs.draw, rng)
    return SolverOutput(elements=elements, guarantee=guarantee, parameters=used)


def _algorithm2(
    rounding: Callable[[Vector, Matroid, Random], Subset], instance: DataInstance, rng: Random
) -> SolverOutput:
    f, costs = instance.f, _continuous_costs(instance)
    steps = costs.steps()
    require_affordable(costs.algorithm2(steps) + costs.rounding)
    # One unit-weight knapsack is the uniform matroid's polytope, with a faster oracle.
    point = reference.algorithm2(f, _as_knapsacks(instance), rng, steps=steps)
    return SolverOutput(
        elements=rounding(point, UniformMatroid(f.n, instance.limits.most), rng),
        guarantee="about 0.13 of the optimum in expectation, less the errors of its grids",
        parameters={"steps": str(steps)} if steps < f.n**2 else {},
    )


def _theorem4(instance: DataInstance, rng: Random) -> SolverOutput:
    f, costs = instance.f, _continuous_costs(instance)
    guarantee = f"about 0.13 - O(ε) of the optimum in expectation; {_ALL_SETS}"
    if f.n <= _BRUTE_FORCE:
        return SolverOutput(elements=reference.theorem4(f, instance.constraint, rng), guarantee=guarantee)
    # A modular function has one gradient, so more steps would all follow the same vertex.
    steps = 4 if costs.pairs else 1
    rounding = costs.rounding if instance.limits.most < f.n else costs.draw
    each = costs.algorithm2(steps) + rounding
    require_affordable(each)
    parameters = _practical(costs, costs.depth(each))
    stages = reference.theorem4_stages(f, instance.constraint, rng, parameters=parameters, steps=steps)
    elements, used = _best_draw(instance, stages, rounding, rng)
    return SolverOutput(elements=elements, guarantee=guarantee, parameters=used | {"steps": str(steps)})


def _practical(costs: CostModel, depth: int) -> Parameters:
    """With several knapsacks and only one guess, a little slack lets some of the draws fit."""
    return Parameters(eps=Fraction(1, 100) if costs.rows > 1 and not depth else 0, depth=depth)


def _best_draw(
    instance: DataInstance, stages: EnumerationStages, cost: float, rng: Random
) -> tuple[Subset, dict[str, str]]:
    """The best feasible set after repeating step 4, and the parameters that led to it."""
    draws = CostModel.of(instance).draws(len(stages.iterations), cost)
    again = [each.residual.round(each.x, rng) for each in stages.iterations for _ in range(draws - 1)]
    best = max([stages.solution, *filter(instance.constraint.is_feasible, again)], key=instance.f)
    used = {
        "eps": stages.parameters.eps,
        "depth": stages.parameters.depth,
        "thresholds": "off",
        "draws": draws,
    }
    return best, {name: str(value) for name, value in used.items()}


def _as_knapsacks(instance: DataInstance) -> Knapsacks:
    """The constraint, with its limit on the number of elements as one more knapsack."""
    n, constraint = instance.f.n, instance.constraint
    rows = constraint.rows if isinstance(constraint, PackingPolytope) else []
    if instance.limits.most < n or not rows:
        rows.append((Vector.ones(n), instance.limits.most))
    return Knapsacks([weights for weights, _ in rows], [capacity for _, capacity in rows])


def _under(*kinds: type) -> Callable[[DataInstance], bool]:
    return lambda instance: not instance.f.flaw and isinstance(instance.constraint, kinds)


def _is_worth_it(instance: DataInstance) -> bool:
    """With a monotone f and no constraint, the whole set is optimal, and a long search shows nothing."""
    f = instance.f
    return f.n <= _PLAIN_THEOREM1 or not (f.monotone and isinstance(instance.constraint, FreeMatroid))


_MATROIDS = (FreeMatroid, UniformMatroid)
_SOUND = "a non-negative submodular objective and "
_COUNTED = _under(ExactCardinality, *_MATROIDS), _SOUND + "a cardinality or no constraint", _is_worth_it
_AT_MOST = _under(*_MATROIDS), _SOUND + "at most k elements or no constraint", _is_worth_it
_PACKED = _under(PackingPolytope, *_MATROIDS), _SOUND + "any constraint but exact-cardinality", _is_worth_it
_FREE = _under(FreeMatroid), _SOUND + "no constraint", _is_worth_it

PAPER = (
    Solver("theorem1", "Theorem 1", _theorem1, *_COUNTED),
    Solver("algorithm1", "Algorithm 1", _algorithm1, *_PACKED),
    Solver(
        "algorithm2-pipage",
        "Algorithm 2, pipage rounding",
        partial(_algorithm2, reference.pipage_round),
        *_AT_MOST,
    ),
    Solver(
        "algorithm2-swap", "Algorithm 2, swap rounding", partial(_algorithm2, reference.swap_round), *_AT_MOST
    ),
    Solver("theorem4", "Theorem 4", _theorem4, *_PACKED),
    Solver("smooth-local-search", "Smooth local search", _smooth_local_search, *_FREE),
)
