"""One attempt at a proof: explores each scope in turn, and keeps what it has if it is stopped."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from submodcheck import reference as ref
from submodcheck.verify.certificates import ratio as checker
from submodcheck.verify.formulas import Undefined
from submodcheck.verify.fuzzing.space import space_of
from submodcheck.verify.fuzzing.subject import Subject
from submodcheck.verify.intervals import Interval
from submodcheck.verify.proving import purity
from submodcheck.verify.proving.exactness import Point
from submodcheck.verify.proving.exploring import DeadEnd, Explorer, Faulty
from submodcheck.verify.proving.programs import NumericalTrouble, OutOfTime
from submodcheck.verify.proving.scopes import Scope, scopes, stored_constraint
from submodcheck.verify.proving.symbolic import Interpreter, Unprovable
from submodcheck.verify.proving.writing import Json, certificate
from submodcheck.verify.terms import Terms
from submodcheck.verify.tracing.forms import Form
from submodcheck.verify.tracing.user_code import Algorithm, Watchdog, silenced

_AFTER_REFUTING = 5.0
"""The seconds spent on the exact ratio once the claim is known to be false."""

_GRACE = 1.0
"""The seconds past the deadline at which a path is cut short. One path may be thousands of random runs."""


@dataclass
class Part:
    """The work on one scope. It has a ``certificate`` once every path is explored and the checker agrees."""

    scope: Scope
    claim: Interval
    explorer: Explorer
    certificate: Json | None = None

    @property
    def is_refuted(self) -> bool:
        return self.explorer.bounder.ratio < self.claim.low


@dataclass
class Attempt:
    """``obstacle`` says why some part is unfinished. ``fault`` has a function that breaks the algorithm."""

    parts: list[Part] = field(default_factory=list)
    obstacle: str = ""
    fault: tuple[Point, ref.Constraint, str] | None = None
    interrupted: bool = False
    saw_floats: bool = False


def attempt(
    algorithm: Algorithm,
    terms: Terms,
    *,
    seconds: float,
    seed: int,
    progress: Callable[[int, str], None] | None,
) -> Attempt:
    """Raises only InvalidInput. Whatever else stops the proof is recorded."""
    wanted, done, watchdog = scopes(terms), Attempt(), Watchdog()
    try:
        claims = [terms.ratio(scope.constraints[0]) for scope in wanted]
    except Undefined as error:
        raise ref.InvalidInput(f"{error}, at one of the sizes; give k") from None
    prover = _Prover(
        algorithm, Subject(algorithm, watchdog, terms.stated.timeout), watchdog, terms, done, progress
    )
    prover.deadline = time.monotonic() + seconds
    prover.subject.before_run = prover.require_time
    try:
        with silenced(), watchdog.watching():
            for scope, claim in zip(wanted, claims, strict=True):
                prover.prove(scope, claim, seed)
    except Faulty as faulty:
        done.fault = (
            faulty.point,
            prover.constraint,
            f"{faulty.broken.message}\n{faulty.broken.lines}".strip(),
        )
    except Unprovable as stopped:
        done.obstacle = f"{stopped.message}\n{stopped.lines or purity.definition_line(algorithm)}".strip()
        done.parts = []  # what the trace showed is not to be trusted
    except OutOfTime:
        done.obstacle = f"Out of time after {seconds:g} s. Try a smaller n, or more seconds."
    except KeyboardInterrupt:
        done.obstacle, done.interrupted = "Interrupted.", True
    except NumericalTrouble as error:
        done.obstacle = f"The numbers are too wide for the LP solver: {error}. Try simpler constants."
    except checker.Rejected as error:
        done.obstacle = f"The certificate was rejected, which is a bug in submodcheck: {error}."
    return done


@dataclass
class _Prover:
    algorithm: Algorithm
    subject: Subject
    watchdog: Watchdog
    terms: Terms
    done: Attempt
    progress: Callable[[int, str], None] | None
    deadline: float = 0.0
    constraint: Any = None

    def prove(self, scope: Scope, claim: Interval, seed: int) -> None:
        cone = self.terms.cone(scope.constraints[0].n)
        explorer = Explorer(cone, deadline=lambda: self.deadline, own_work=self.watchdog.paused)
        self.done.parts.append(part := Part(scope, claim, explorer))

        def choose(forms: list[Form]) -> int:
            try:
                return explorer.choose(forms)
            except (DeadEnd, OutOfTime, Unprovable, NumericalTrouble) as cause:
                interpreter.stop(cause)

        interpreter, cases = Interpreter(self.subject, cone.n, choose), []
        with purity.repeatable(self.algorithm):
            purity.cross_check(self.subject, self.algorithm, space_of(cone), scope.constraints, seed)
        with purity.repeatable(self.algorithm), interpreter.whole_argmax(self.algorithm):
            for self.constraint in scope.constraints:
                tree = explorer.explore(
                    self.constraint, lambda: interpreter.run(self.constraint), self._after_path
                )
                cases.append((stored_constraint(self.constraint, scope.stored["kind"]), tree))
        self.done.saw_floats |= interpreter.saw_floats
        written = certificate(explorer, cone, scope.stored, cases)
        checker.check(written)
        part.certificate = written

    def require_time(self) -> None:
        if time.monotonic() > self.deadline + _GRACE:
            raise OutOfTime

    def _after_path(self) -> None:
        parts = self.done.parts
        if parts[-1].explorer.paths % 16 == 1:
            if parts[-1].is_refuted:
                self.deadline = min(self.deadline, time.monotonic() + _AFTER_REFUTING)
            if self.progress:
                least: Fraction = min(part.explorer.bounder.ratio for part in parts)
                self.progress(sum(part.explorer.paths for part in parts), f"ratio at most {float(least):.4f}")
