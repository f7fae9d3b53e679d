"""The one place where HiGHS is run, and where its statuses are read.

HiGHS gives each thread a task scheduler, whose number of workers is fixed by that thread's first solve. It
refuses any later solve that asks for another number, and a fork inherits the scheduler without its workers.
So no solve of ours may leave a scheduler behind, end the user's, or wait for the user's workers.
"""

from concurrent.futures import ThreadPoolExecutor, wait

import highspy
from highspy import HighsModelStatus, HighsStatus


class NumericalTrouble(ArithmeticError):
    """HiGHS refused a model or altered it, or its answer could not be confirmed in rationals."""


def check(status: HighsStatus, what: str) -> None:
    """Raises NumericalTrouble for a warning too: that is all HiGHS gives when it drops a coefficient."""
    if status != HighsStatus.kOk:
        raise NumericalTrouble(f"HiGHS {'refused' if status == HighsStatus.kError else 'altered'} {what}")


def set_options(highs: highspy.Highs, **options: bool | float | str) -> None:
    for name, value in options.items():
        check(highs.setOptionValue(name, value), name)


def run(highs: highspy.Highs, *, integral: bool = False) -> HighsModelStatus:
    """Solve, and say how that ended. Raises NumericalTrouble if the solver itself failed."""
    status = _run_apart(highs) if integral else _run_here(highs)
    if status == HighsStatus.kError:  # a warning is a limit reached, which the model's status tells
        raise NumericalTrouble(f"HiGHS ended with: {highs.modelStatusToString(highs.getModelStatus())}")
    return highs.getModelStatus()


def _run_here(highs: highspy.Highs) -> HighsStatus:
    """Under the user's scheduler, or else one with no workers, which takes a microsecond to make and end.

    The serial simplex method hands the scheduler no task, so it is the same under any.
    """
    theirs = highspy.Highs.getThreadSchedulerNumThreads()
    set_options(highs, threads=theirs or 1)
    try:
        return highs.run()
    finally:
        if not theirs:
            highspy.Highs.resetThreadScheduler(True)


def _run_apart(highs: highspy.Highs) -> HighsStatus:
    """Branch and bound does hand out tasks, so it gets a thread, and thus a scheduler, of its own.

    That also leaves this thread free to take Ctrl-C. The solver then stops after the LP that it is in.
    """
    stopping = False
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stopping))
    try:
        with ThreadPoolExecutor(1) as thread:
            try:
                solving = thread.submit(_run_here, highs)
                while not wait([solving], 0.1).done:  # on Windows, an endless wait ignores Ctrl-C
                    pass
                return solving.result()
            finally:
                stopping = True
    finally:
        highs.cbMipInterrupt.clear()  # type: ignore[no-untyped-call]
