"""A published algorithm with no faster form here, run on an instance as the reference code itself."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any

from submodcheck.reference import InvalidInput, LimitExceeded, Published, Vector
from submodcheck.verify.model.kinds import KINDS
from submodcheck.verify.model.records import guarantee_of
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.numbers.formulas import Undefined
from submodcheck.verify.running.guard import Broken, Guard
from submodcheck.verify.running.signatures import with_rng
from submodcheck.verify.solving.algorithms.solver import Solver, SolverOutput
from submodcheck.verify.solving.instances.instance import DataInstance


def published_algorithm(record: Published, name: str, timeout: float) -> Solver:
    """It is too slow for an instance, not at fault, if it takes more than ``timeout`` seconds."""
    kinds = tuple(KINDS[kind].cls for kind in record.constraints)
    return Solver(
        name,
        record.title,
        partial(_answer, record, timeout),
        lambda instance: not instance.f.flaw and isinstance(instance.constraint, kinds),
        f"a non-negative submodular objective and the constraint {' or '.join(record.constraints)}",
    )


def _answer(record: Published, timeout: float, instance: DataInstance, rng: Random) -> SolverOutput:
    f, (code, randomised) = instance.f, with_rng(record.algorithm)
    returned = _within(timeout, lambda: code(f, instance.constraint, rng))
    if isinstance(returned, Vector):
        raise InvalidInput(f"{record.name} returns a fractional point, and solve compares sets")
    elements = frozenset(returned)
    if not elements and instance.baseline is not None:  # some facility must be open
        singles = (frozenset({e}) for e in range(f.n))
        elements = max(filter(instance.allows, singles), key=f, default=elements)
    if f.monotone or not record.monotone:
        with suppress(Undefined):
            ratio = Specification(guarantee_of(record)).ratio(instance.constraint).low
            words = f"{ratio * 1000 // 1 / 1000:g} of the optimum{' in expectation' * randomised}"
            if ratio > 0:
                return SolverOutput(
                    elements=elements, guarantee=words, sure_ratio=None if randomised else ratio
                )
    return SolverOutput(elements=elements)


def _within(seconds: float, run: Callable[[], Any]) -> Any:
    try:
        with Guard().active() as guard:
            return guard.call(run, seconds, passing=(Exception,))
    except Broken:
        raise LimitExceeded(f"the algorithm took more than {seconds:g} seconds") from None
