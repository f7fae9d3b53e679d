import pytest

from submodcheck.verify.fuzzing.attack import attack
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.results import Guarantee

_OF_THE_SEARCH = ("other", "searches", "first", "seed", "database", "progress")


@pytest.fixture
def fuzz():
    """A search ends soon after a counterexample, so the long default budget is spent only if a test fails.

    With a number of cases, shrinking does not depend on the machine's load.
    """

    def run(algorithm, constraint, ratio=None, *, seconds=60, cases=10**6, **stated):
        options = {name: stated.pop(name) for name in _OF_THE_SEARCH if name in stated}
        spec = Specification(
            Guarantee(target="variant.py:variant", constraint=constraint, ratio=ratio, **stated)
        )
        return attack(algorithm, spec, seconds=seconds, cases=cases, **options)

    return run


@pytest.fixture
def greedy():
    def greedy(f, constraint):
        chosen = set()
        for _ in range(constraint.k):
            rest = [e for e in range(f.n) if e not in chosen]
            chosen.add(max(rest, key=lambda e: f(chosen | {e}) - f(chosen)))
        return chosen

    return greedy
