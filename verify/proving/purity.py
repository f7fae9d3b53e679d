"""Looks for ways in which the real algorithm is not the function that was traced.

A trace sees only comparisons. Randomness from outside ``rng``, the clock, state kept between runs, and tests
such as ``type(v)`` or ``v is w`` leave no mark on it. So the algorithm is also watched, and run on real
functions.
"""

import gc
import inspect
import os
import random
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from types import FrameType
from typing import Any

import numpy as np

from submodcheck import reference as ref
from submodcheck.reference.subsets import subset_of
from submodcheck.verify.display import show
from submodcheck.verify.expectations import outcomes
from submodcheck.verify.fuzzing.answers import Broken, read_set
from submodcheck.verify.fuzzing.oracle import Oracle
from submodcheck.verify.fuzzing.space import Space
from submodcheck.verify.fuzzing.subject import Subject
from submodcheck.verify.proving.leaves import Outputs
from submodcheck.verify.proving.symbolic import OUTCOME_LIMIT, Interpreter, Unprovable, current_lines
from submodcheck.verify.tracing.forms import Form
from submodcheck.verify.tracing.user_code import Algorithm, is_ours, short_path

_CLOCKS = {
    getattr(time, name + suffix)
    for name in ("time", "monotonic", "perf_counter", "process_time")
    for suffix in ("", "_ns")
}
_ADVICE = "Take all randomness from rng, and keep no state between runs."
_SAMPLES = 12


def definition_line(algorithm: Algorithm) -> str:
    """Where the algorithm starts, for a fault that has no line of its own."""
    code = getattr(inspect.unwrap(getattr(algorithm, "func", algorithm)), "__code__", None)
    return (
        f'  File "{short_path(code.co_filename)}", line {code.co_firstlineno}, in {code.co_name}\n'
        if code
        else ""
    )


@contextmanager
def _watched() -> Iterator[None]:
    """Raises Unprovable at the end if the code drew on a source that is not an argument. This is slow."""
    seeded: set[int] = set()
    found: list[Unprovable] = []

    def profile(frame: FrameType, event: str, called: Any) -> None:
        if found or is_ours(frame):
            return
        owner, source = getattr(called, "__self__", None) if event == "c_call" else None, ""
        if (
            event == "call"
            and frame.f_code is random.Random.seed.__code__
            and frame.f_locals.get("a") is not None
        ):
            seeded.add(id(frame.f_locals["self"]))
        elif isinstance(owner, random.Random) and id(owner) not in seeded:
            source = "a generator that it did not seed in this run"
        elif event == "c_call" and (called is os.urandom or (owner is time and called in _CLOCKS)):
            source = "the system's randomness" if called is os.urandom else "the clock"
        if source:
            found.append(
                Unprovable(
                    f"The algorithm is not repeatable: it draws on {source}. {_ADVICE}", current_lines()
                )
            )

    previous = sys.getprofile()
    sys.setprofile(profile)
    try:
        yield
    finally:
        sys.setprofile(previous if callable(previous) else None)
    if found:
        raise found[0]


def generator_states(algorithm: Algorithm) -> list[Any]:
    """The states of the global generators, and of those that the algorithm's module or closure holds."""
    function = inspect.unwrap(getattr(algorithm, "func", algorithm))
    held = [*getattr(function, "__globals__", {}).values(), *getattr(algorithm, "keywords", {}).values()]
    held += [
        *gc.get_referents(*(getattr(function, "__closure__", None) or ())),
        *(getattr(function, "__defaults__", None) or ()),
    ]
    held += vars(function).values() if hasattr(function, "__dict__") else ()
    states = [random.getstate(), _plain(np.random.get_state(legacy=False))]
    for each in held:
        if type(each) is random.Random:
            states.append(each.getstate())
        elif type(each) in (np.random.Generator, np.random.RandomState):
            states.append(
                _plain(
                    each.bit_generator.state if type(each) is np.random.Generator else each.get_state(False)
                )
            )
    return states


def _plain(state: Any) -> Any:
    if isinstance(state, dict):
        return {key: _plain(value) for key, value in state.items()}
    return state.tobytes() if isinstance(state, np.ndarray) else state


def require_same_generators(algorithm: Algorithm, before: list[Any]) -> None:
    if generator_states(algorithm) != before:
        message = f"The algorithm is not repeatable: it draws from a global generator. {_ADVICE}"
        raise Unprovable(message, definition_line(algorithm))


def cross_check(
    subject: Subject, algorithm: Algorithm, space: Space, constraints: Sequence[ref.Constraint], seed: int
) -> None:
    """Raises Unprovable unless real runs on random functions match traced runs that follow them."""
    rng, values = np.random.default_rng(seed), list[Any]()

    def follow(forms: list[Form]) -> int:
        totals = [sum([a * values[mask] for mask, a in form.items()]) for form in forms]
        return totals.index(max(totals))

    interpreter = Interpreter(subject, space.n, follow)
    for sample in range(_SAMPLES):
        constraint, tied = constraints[int(rng.integers(len(constraints)))], space.random(rng)
        # Floats would round at a tie. Without any, ties are tried too, in Fractions so that division is
        # exact.
        exact_ties = sample % 2 and not interpreter.saw_floats
        table = [Fraction(value, 1009) for value in tied] if exact_ties else space.generic(tied, rng)
        values[:] = [*table, 1]
        traced = _result(lambda: interpreter.run(constraint))  # noqa: B023
        if exact_ties and interpreter.saw_floats:
            continue
        with _watched() if sample < 3 else nullcontext():
            real = _result(lambda: _real_outputs(subject, ref.Table(table), constraint))  # noqa: B023
        if real != traced:
            raise Unprovable(
                f"On one function the algorithm {_told(real)}, but its trace {_told(traced)}. It may test a "
                f"value's type or identity, or not be repeatable. {_ADVICE}",
                definition_line(algorithm),
            )


def _real_outputs(subject: Subject, f: ref.Table, constraint: ref.Constraint) -> Outputs:
    def once(rng: Any) -> int:
        return read_set(subject.call(Oracle(f), constraint, rng), constraint)

    chances: dict[int, Fraction] = {}
    for mask, chance in outcomes(once, limit=OUTCOME_LIMIT):
        chances[mask] = chances.get(mask, 0) + chance
    return tuple(sorted(chances.items()))


def _result(run: Callable[[], Outputs]) -> Outputs | str:
    try:
        return run()
    except Broken as broken:
        return broken.fault


def _told(result: Outputs | str) -> str:
    if isinstance(result, str):
        return f"fails ({result})"
    return "returns " + " or ".join(show(subset_of(mask)) for mask, _ in result[:3])
