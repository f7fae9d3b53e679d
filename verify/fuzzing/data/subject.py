"""Data-driven code as an algorithm under test."""

from collections.abc import Iterable, Iterator, Mapping
from collections.abc import Set as AbstractSet
from contextlib import contextmanager
from typing import Any

from submodcheck import reference as ref
from submodcheck.reference.randomness import Rng
from submodcheck.verify.judging.judge import Judge
from submodcheck.verify.model.encoding import decode, encode
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.running.answers import Broken, collect
from submodcheck.verify.running.declaration import Declaration, hook
from submodcheck.verify.running.guard import Algorithm, Watchdog, silenced, with_rng
from submodcheck.verify.running.isolation import CAN_FORK, Worker
from submodcheck.verify.running.runner import Runner


class _DataSubject(Runner):
    """Hands the code a member's data where other algorithms get the oracle."""

    def __init__(self, algorithm: Algorithm, isolated: bool, watchdog: Watchdog, timeout: float) -> None:
        code, randomised = with_rng(algorithm)
        if isolated and randomised:
            raise ref.InvalidInput("isolated code cannot take rng, whose choices are made in this process")
        self.worker = Worker(
            lambda data, stored: _sendable(code(data, constraint := decode(stored), None), constraint.n)
        )

        def run(oracle: Any, constraint: ref.Constraint, rng: Rng | None) -> Any:
            data = oracle._f.family.data(oracle._f)
            if isolated and CAN_FORK:  # a matroid may hold a closure, which cannot be pickled
                return self.worker(data, encode(constraint))
            return code(data, constraint, rng)

        super().__init__(run, watchdog, timeout)
        self.randomised = randomised

    def call(self, f: ref.SetFunction, constraint: ref.Constraint, rng: Rng | None) -> Any:
        try:
            return super().call(f, constraint, rng)
        except Broken as broken:
            if isinstance(broken.__context__, Broken):  # the worker has already named the fault
                raise broken.__context__ from None
            raise


def _sendable(returned: Any, n: int) -> Any:
    """Views, such as a dict's keys, cannot be pickled."""
    returned = collect(returned, n)
    if isinstance(returned, AbstractSet):
        return set(returned)
    is_view = isinstance(returned, Iterable) and not isinstance(returned, str | bytes | Mapping)
    return list(returned) if is_view and getattr(returned, "shape", None) != () else returned


@contextmanager
def examiner_for(algorithm: Algorithm, declaration: Declaration, spec: Specification) -> Iterator[Judge]:
    """The code is prepared before any clock starts, so compiling is never a hang."""
    watchdog = Watchdog()
    runner = _DataSubject(algorithm, declaration.isolated, watchdog, spec.stated.timeout)
    runner.returns_points = spec.stated.returns == "point"
    with silenced():
        if declaration.prepare:
            hook("prepare", declaration.prepare)
        try:
            with watchdog.watching():
                yield Judge(runner)
        finally:
            runner.worker.close()
