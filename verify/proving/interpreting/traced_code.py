"""An algorithm and its rival, set up to be traced. No code is traced without the checks for purity."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from submodcheck import reference as ref
from submodcheck.reference.classes.function_class import Cone
from submodcheck.verify.judging.tables import tables_of
from submodcheck.verify.proving.interpreting import purity
from submodcheck.verify.proving.interpreting.interpreter import Interpreter
from submodcheck.verify.proving.interpreting.reach import all_globals, own_globals
from submodcheck.verify.running.guard import Guard
from submodcheck.verify.running.runner import Runner
from submodcheck.verify.running.signatures import Algorithm
from submodcheck.verify.tracing.forms import Form


class TracedCode:
    """``runners`` has the algorithm, and then any rival. ``before_run`` is called before each run."""

    def __init__(
        self,
        algorithm: Algorithm,
        other: Algorithm | None,
        cone: Cone,
        timeout: float,
        before_run: Callable[[], None] | None = None,
    ) -> None:
        self._cone, self.guard = cone, Guard()
        self._algorithms = [algorithm] if other is None else [algorithm, other]
        self.runners = [Runner(each, self.guard, timeout) for each in self._algorithms]
        for runner in self.runners:
            runner.before_run = before_run

    def cross_check(self, constraints: Sequence[ref.Constraint], seed: int) -> str:
        """Raises Unprovable unless real and traced runs agree. Returns a digest of what they did."""
        with self._watched():
            return "".join(
                purity.cross_check(runner, algorithm, tables_of(self._cone), constraints, seed)
                for runner, algorithm in zip(self.runners, self._algorithms, strict=True)
            )

    @contextmanager
    def tracing(
        self, choose: Callable[[list[Form]], int], *, in_helpers: bool = True
    ) -> Iterator[Interpreter]:
        """``in_helpers`` says whether ``max`` and ``min`` are one question beyond the code's own module."""
        interpreter = Interpreter(self._cone.n, choose)
        spaces = [
            space
            for each in self._algorithms
            for space in (all_globals(each) if in_helpers else [own_globals(each)])
        ]
        with self._watched(), interpreter.whole_argmax(spaces):
            yield interpreter

    @contextmanager
    def _watched(self) -> Iterator[None]:
        with self.guard.active(), purity.repeatable(*self._algorithms):
            yield
