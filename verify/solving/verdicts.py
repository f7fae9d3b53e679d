"""Running the algorithms on an instance, and judging each answer."""

from fractions import Fraction
from random import Random

from submodcheck.reference import LimitExceeded
from submodcheck.verify.results import Case, Result, Solution
from submodcheck.verify.solving.algorithms import ALGORITHMS, Algorithm
from submodcheck.verify.solving.bounds import Bounds, bound_optimum, show
from submodcheck.verify.solving.instance import Answer, Instance


def solve_instance(instance: Instance, *, seconds: float, seed: int, command: str = "") -> list[Result]:
    """One result for each algorithm that applies. ``seconds`` limits the search for the optimum.

    Each algorithm has random numbers of its own, so its answer does not depend on what else runs.
    """
    answers, too_slow = [], []
    for algorithm in ALGORITHMS:
        if algorithm.applies(instance):
            try:
                answers.append((algorithm, algorithm.run(instance, Random(f"{seed} {algorithm.name}"))))
            except LimitExceeded:
                too_slow.append(algorithm.title)
    if not answers:
        raise LimitExceeded(f"{instance.name} is too large for every algorithm that applies to it")
    bounds = bound_optimum(instance, seconds, [answer.elements for _, answer in answers])

    notes = [instance.note]
    if too_slow:
        notes.append(f"Not run, as too slow at this size: {'; '.join(too_slow)}.")
    if (listed := instance.listed_optimum) is not None and not bounds.lower <= listed <= bounds.upper:
        notes.append(f"The file lists {show(listed)} as the optimum, which disagrees with the computation.")
    note = " ".join(filter(None, notes))
    return [_judge(instance, algorithm, answer, bounds, note, command) for algorithm, answer in answers]


def _judge(
    instance: Instance, algorithm: Algorithm, answer: Answer, bounds: Bounds, note: str, command: str
) -> Result:
    value, optimum = Fraction(instance.f(answer.elements)), bounds.optimum
    feasible = instance.constraint.is_feasible(answer.elements)
    ratio = None if answer.parameters else answer.sure_ratio

    reason, counterexample = "", None
    if not feasible:
        reason = "The algorithm's set breaks the constraint."
    elif ratio is not None and value < ratio * bounds.lower:
        reason = f"The algorithm's set is worth less than {ratio} of a feasible set."
        counterexample = Case(
            inputs={"instance": {"type": "instance", "text": instance.name}},
            left=value,
            relation=">=",
            right=ratio * bounds.lower,
            details={"the better set": ", ".join(instance.named(bounds.elements))},
        )
    return Result(
        name=f"{instance.name}/{algorithm.name}",
        verdict="refuted" if reason else "passed",
        title=algorithm.title,
        group=instance.name,
        role="solution",
        note=note,
        reason=reason,
        command=command,
        worst_ratio=value / optimum if optimum else None,
        value=value,
        optimum=optimum,
        counterexample=counterexample,
        solution=Solution(
            algorithm=algorithm.title,
            elements=instance.named(answer.elements),
            feasible=feasible,
            guarantee=_guarantee(answer, value, bounds),
            parameters=answer.parameters,
            optimum_method=bounds.method,
            optimal_elements=() if optimum is None else instance.named(bounds.elements),
            upper_bound=bounds.upper if optimum is None else None,
        ),
    )


def _guarantee(answer: Answer, value: Fraction, bounds: Bounds) -> str:
    """The theorem's guarantee, and how much of it this one run has checked."""
    if answer.parameters:
        return "no guarantee claimed, only feasibility checked"
    if answer.sure_ratio is None:
        return f"{answer.guarantee} (one draw cannot test this; only feasibility was checked)"
    if value >= answer.sure_ratio * bounds.upper:
        return f"{answer.guarantee} (met here)"
    if value < answer.sure_ratio * bounds.lower:
        return f"{answer.guarantee} (broken here)"
    return f"{answer.guarantee} (the upper bound is too loose to confirm this; only feasibility was checked)"
