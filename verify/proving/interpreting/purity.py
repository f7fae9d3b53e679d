"""Looks for ways in which the real algorithm is not the function that was traced.

A trace sees only comparisons. Randomness from outside ``rng``, the clock, state kept between runs, and tests
such as ``type(v)`` or ``v is w`` leave no mark on it. So the algorithm is also watched, and run on real
functions.
"""

import hashlib
import os
import random
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from functools import partial
from types import FrameType
from typing import Any

import numpy as np

from submodcheck import reference as ref
from submodcheck.reference.subsets import subset_of
from submodcheck.verify.expectations import NotEnumerable, TooManyOutcomes, outcomes, tallied
from submodcheck.verify.judging.tables import IntegerTables
from submodcheck.verify.numbers.text import show
from submodcheck.verify.proving.interpreting import surroundings
from submodcheck.verify.proving.interpreting.interpreter import (
    OUTCOME_LIMIT,
    Interpreter,
    Outputs,
    Unprovable,
)
from submodcheck.verify.proving.interpreting.reach import namespaces, own_globals, reachable, unwrapped
from submodcheck.verify.running.answers import read_set
from submodcheck.verify.running.guard import Broken, current_lines, is_crash
from submodcheck.verify.running.oracle import CountingOracle
from submodcheck.verify.running.runner import Runner
from submodcheck.verify.running.signatures import Algorithm
from submodcheck.verify.running.user_code import short_path
from submodcheck.verify.running.weights import on_either_weights
from submodcheck.verify.tracing.forms import Form

_ADVICE = "Take all randomness from rng, and keep no state between runs."
_SAMPLES = 12


def definition_line(algorithm: Algorithm) -> str:
    """Where the algorithm starts, for a fault that has no line of its own."""
    code = getattr(unwrapped(algorithm), "__code__", None)
    if not code:
        return ""
    return f'  File "{short_path(code.co_filename)}", line {code.co_firstlineno}, in {code.co_name}\n'


@contextmanager
def repeatable(*algorithms: Algorithm) -> Iterator[None]:
    """Raises Unprovable at the end if an algorithm drew on anything but its arguments.

    The usual sources are wrapped while the block lasts, so that a use on any path is seen, with its line.
    Generators that the algorithm or its helpers hold are seen by their state.
    """
    found, held, spaces = list[Unprovable](), list[Any](), dict[int, dict[str, Any]]()
    for algorithm in algorithms:
        names = own_globals(algorithm)
        held += (reached := [*reachable(algorithm), *names.values()])
        spaces |= namespaces(reached, names)

    def noticed(source: Callable[..., Any], what: str, counts: Callable[..., bool]) -> Callable[..., Any]:
        def wrapper(*arguments: Any, **options: Any) -> Any:
            if not found and counts(sys._getframe(1), *arguments, **options) and (lines := current_lines()):
                found.append(
                    Unprovable(f"The algorithm is not repeatable: it draws on {what}. {_ADVICE}", lines)
                )
            return source(*arguments, **options)

        return wrapper

    def always(caller: FrameType, *arguments: Any, **options: Any) -> bool:
        return True

    def directly(caller: FrameType, *arguments: Any, **options: Any) -> bool:
        return id(caller.f_globals) in spaces  # logging and the like read the clock harmlessly

    def unseeded(caller: FrameType, generator: object, a: object = None, *more: Any, **options: Any) -> bool:
        return a is None

    clocks = [
        name + unit for name in ("time", "monotonic", "perf_counter", "process_time") for unit in ("", "_ns")
    ]
    sources: list[tuple[Any, str, str, Callable[..., bool]]] = [
        *(
            (module, name, "a global generator", always)
            for module in (random, np.random)
            for name in _draws(module)
        ),
        *((time, name, "the clock", directly) for name in clocks),
        (os, "urandom", "the system's randomness", always),
        (random, "_urandom", "the system's randomness", always),
        (random.Random, "seed", "the system's randomness", unseeded),
        *((owner, name, "", surroundings.note) for owner, name in surroundings.watched()),
    ]
    before, aliases = _generator_states(held), defaultdict(list)
    for space in spaces.values():
        for alias, value in space.items():
            aliases[id(value)].append((space, alias))
    with ExitStack() as undo:
        for owner, name, what, counts in sources:
            source = getattr(owner, name)
            setattr(owner, name, wrapper := noticed(source, what, counts))
            undo.callback(setattr, owner, name, source)
            for space, alias in aliases[id(source)]:  # as after `from time import time`
                space[alias] = wrapper
                undo.callback(space.__setitem__, alias, source)
        yield
    if found:
        raise found[0]
    if _generator_states(held) != before:
        message = f"The algorithm is not repeatable: it draws on a generator that outlives a run. {_ADVICE}"
        raise Unprovable(message, "".join(map(definition_line, algorithms)))


def _draws(module: Any) -> list[str]:
    """The module's functions that are methods of its one hidden generator."""
    owners = (random.Random, np.random.RandomState)
    return [
        name
        for name in module.__all__
        if isinstance(getattr(getattr(module, name), "__self__", None), owners)
    ]


def _generator_states(held: Sequence[Any]) -> list[Any]:
    states = [random.getstate(), _plain(np.random.get_state(legacy=False))]
    for each in held:
        if type(each) is random.Random:
            states.append(each.getstate())
        elif type(each) is np.random.Generator:
            states.append(_plain(each.bit_generator.state))
        elif type(each) is np.random.RandomState:
            states.append(_plain(each.get_state(False)))
    return states


def _plain(state: Any) -> Any:
    if isinstance(state, dict):
        return {key: _plain(value) for key, value in state.items()}
    return state.tobytes() if isinstance(state, np.ndarray) else state


def cross_check(
    runner: Runner,
    algorithm: Algorithm,
    space: IntegerTables,
    constraints: Sequence[ref.Constraint],
    seed: int,
) -> str:
    """Raises Unprovable unless real runs on random functions match traced runs that follow them.

    Returns a digest of all that the traced runs asked and returned, for another process to compare.
    """
    rng, values, digest = np.random.default_rng(seed), list[Any](), hashlib.sha256()

    def follow(forms: list[Form]) -> int:
        digest.update(repr([sorted(form.items()) for form in forms]).encode())
        totals = [sum([a * values[mask] for mask, a in form.items()]) for form in forms]
        return totals.index(max(totals))

    interpreter = Interpreter(space.n, follow)
    for sample in range(_SAMPLES):
        constraint, tied = constraints[int(rng.integers(len(constraints)))], space.random(rng)
        # Floats would round at a tie. Without any, ties are tried too, in Fractions so that division is
        # exact.
        exact_ties = sample % 2 and not interpreter.saw_floats
        table = [Fraction(value, 1009) for value in tied] if exact_ties else space.generic(tied, rng)
        values[:] = [*table, 1]
        traced = _result(partial(interpreter.run, runner, constraint))
        digest.update(repr(getattr(traced, "fault", traced)).encode())
        if exact_ties and interpreter.saw_floats:
            continue
        run = partial(_real_outputs, runner, ref.Table(table))
        real = _result(partial(on_either_weights, run, constraint))
        if isinstance(traced, Broken) and traced.fault == "exception" and not isinstance(real, Broken):
            message = "The code works on numbers, but fails on traced values. Rewrite the line, or use fuzz."
            raise Unprovable(message, traced.lines)
        if isinstance(real, Broken) and real.fault == "exception" and not isinstance(traced, Broken):
            message = (
                "The code fails on real numbers, though not on traced values. Use fuzz for a small case."
            )
            raise Unprovable(message, real.lines)
        if getattr(real, "fault", real) != getattr(traced, "fault", traced):
            raise Unprovable(
                f"On one function the algorithm {_told(real)}, but its trace {_told(traced)}. It may test a "
                f"value's type or identity, or not be repeatable. {_ADVICE}",
                definition_line(algorithm),
            )
    return digest.hexdigest()


def _real_outputs(runner: Runner, f: ref.Table, constraint: ref.Constraint) -> Outputs:
    def once(rng: Any) -> int:
        return read_set(runner.call(CountingOracle(f), constraint, rng), constraint)

    try:
        chances = tallied(outcomes(once, limit=OUTCOME_LIMIT, doubted=is_crash))
    except (TooManyOutcomes, NotEnumerable) as error:
        raise Unprovable(f"The expectation cannot be found exactly: {error}. Use fuzz.") from None
    return tuple(sorted(chances.items()))


def _result(run: Callable[[], Outputs]) -> Outputs | Broken:
    try:
        return run()
    except Broken as broken:
        return broken


def _told(result: Outputs | Broken) -> str:
    if isinstance(result, Broken):
        return f"fails ({result.fault})"
    return "returns " + " or ".join(show(subset_of(mask)) for mask, _ in result[:3])
