"""Runs claims of default `verify` in a forked child: traced on the real code, or on a mutant."""

import dataclasses
import functools
import inspect
import itertools
import json
import os
import signal
import sys
import time
import traceback
import types

from hypothesis import Phase

from submodcheck.verify.expectations import TooManyOutcomes
from submodcheck.verify.paper.checking.deciding import conclude, tally
from submodcheck.verify.paper.verifying import PROFILES
from submodcheck.verify.running import drawing


@dataclasses.dataclass(frozen=True)
class Mutant:
    """``source`` is all of ``module``, changed in the function ``scope``, in the statement on ``lines``."""

    name: str
    module: str
    scope: tuple[str, ...]
    lines: range
    source: str
    not_run: str | None = None

    def install(self):
        """Changes the imported function itself, so that every module that has imported it sees the change."""
        module, mutated = sys.modules[self.module], types.ModuleType(self.module)
        try:
            exec(self.source, vars(mutated))
        except Exception as error:
            raise Crashed from error
        if not self.scope:
            for name in [name for name in vars(module) if name.isupper()]:
                delattr(module, name)
            vars(module).update({name: value for name, value in vars(mutated).items() if name.isupper()})
            return
        old, new = (_function(each, self.scope) for each in (module, mutated))
        old.__code__, old.__defaults__, old.__kwdefaults__ = (
            new.__code__,
            new.__defaults__,
            new.__kwdefaults__,
        )


def _function(module, scope):
    found = functools.reduce(inspect.getattr_static, scope, module)
    return found.fget if isinstance(found, property) else getattr(found, "__func__", found)


def forked(work):
    """What ``work(report)`` reported from a child process, and the signal that ended it, if any."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            with open(writing, "w", buffering=1) as pipe:
                work(lambda value: print(json.dumps(value), file=pipe))
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading) as pipe:
        reports = [json.loads(line) for line in pipe]
    status = os.waitpid(child, 0)[1]
    return reports, os.WTERMSIG(status) if os.WIFSIGNALED(status) else None


class Crashed(BaseException):
    """The mutant raised an exception. `verify` might go on to other cases, but it can no longer pass."""


def outcome(claim, before_case):
    """What default `verify` makes of the claim, on the same seed and cases, but without shrinking."""

    @functools.wraps(claim.check)  # the claim's seed depends on the name of its check
    def check(**inputs):
        before_case()
        try:
            yield from claim.check(**inputs)
        except TooManyOutcomes:
            raise
        except Exception as error:
            raise Crashed from error

    drawing.PHASES = tuple(phase for phase in drawing.PHASES if phase != Phase.shrink)
    try:
        totals = tally(dataclasses.replace(claim, check=check), effort=PROFILES["default"], seed=0)
    except (Crashed, Exception):
        return "crash"
    result = conclude(claim, totals)
    return "passed" if not result.exit_status else "refuted" if result.verdict == "refuted" else "undecided"


def survey(claim, watched):
    """The files in which the claim runs code, its lines in those that are ``watched``, and its times."""

    def work(report):
        files, lines, clock = set(), {path: set() for path in watched}, [time.process_time()]

        def on_call(frame, event, argument):
            files.add(path := frame.f_code.co_filename)
            return on_line if path in lines else None

        def on_line(frame, event, argument):
            lines[frame.f_code.co_filename].add(frame.f_lineno)
            return on_line

        sys.settrace(on_call)
        found = outcome(claim, lambda: clock.append(time.process_time()))
        sys.settrace(None)
        clock.append(time.process_time())
        report(
            {
                "outcome": found,
                "files": sorted(files),
                "lines": {watched[path]: sorted(reached) for path, reached in lines.items()},
                "seconds": clock[-1] - clock[0],
                "slowest": max(end - start for start, end in itertools.pairwise(clock)),
            }
        )

    return forked(work)[0][0]


def trial(mutant, claims, limits):
    """The outcome of each claim in turn, up to the first that is not "passed".

    A case may take ``limits[claim.name]`` seconds of CPU.
    """

    def work(report):
        try:
            mutant.install()
        except Crashed:
            return report("crash")
        for claim in claims:
            restart = functools.partial(signal.setitimer, signal.ITIMER_PROF, limits[claim.name])
            restart()
            report(found := outcome(claim, restart))
            if found != "passed":
                return

    reports, ended_by = forked(work)
    if ended_by not in (None, signal.SIGPROF) or not (reports or ended_by):
        raise RuntimeError(f"the trial of {mutant.name} was cut short, by signal {ended_by}")
    outcomes = reports + ["time-out"] * bool(ended_by)
    return {claim.name: found for claim, found in zip(claims, outcomes, strict=False)}
