"""A smaller cell's worst instance, enlarged to start the search at the next size."""

import random
from collections.abc import Iterator
from fractions import Fraction

from submodcheck import reference as ref
from submodcheck.reference.subsets import mask_of
from submodcheck.verify.judging.trial import Trial
from submodcheck.verify.model.domain import Domain
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.results import Result
from submodcheck.verify.running.runner import Behaviour
from submodcheck.verify.spaces.given import Given, given_instance, stored_instance
from submodcheck.verify.spaces.growing import grown


def enlarged(smaller: Result, spec: Specification, count: int, seed: int) -> Iterator[Given]:
    """The instance with idle elements added, and then ``count`` more that only resemble it."""
    case, size = smaller.tightest, (spec.stated.n or 0, spec.stated.k)
    if not (smaller.guarantee and case and case.execution) or (given := stored_instance(case)).f.n >= size[0]:
        return
    rng, idle = random.Random(seed), size[0] - given.f.n
    if padded := spec.kind.padded(given.constraint, size):
        yield Given(ref.Table(given.f.table().values * 2**idle), padded, given.seed)
    ends = [*case.execution.outputs, None][0], case.execution.best
    answer, best = (mask_of((each and each.elements) or ()) for each in ends)
    instance, domain = given_instance(given, Domain(Specification(smaller.guarantee))), Domain(spec)
    trial = Trial(instance, Behaviour({answer: Fraction(1)}), best=best)
    for _ in range(count):
        if larger := grown(trial, size, domain, rng):
            yield Given(larger.f, larger.problem.constraint, larger.seed)
