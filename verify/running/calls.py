"""This process's guarded calls, as a process that watches it sees them."""

import math
import mmap
import time
from collections.abc import MutableSequence
from typing import cast

from submodcheck.verify.running.forking import CAN_FORK

NUMBER, DEADLINE, STEPS, FATAL = range(4)
"""The cells of a record: the calls so far; the time by which the one in progress must end, or 0 between
calls; the steps that have been marked; and how many calls have been found fatal."""

GRACE = 3.0
"""The seconds past its time limit after which a call is taken to be stuck where no signal handler runs."""

_REHEARSALS = 2000


def shared_record() -> MutableSequence[float]:
    """One that a fork writes and its parent reads."""
    return cast(MutableSequence[float], memoryview(mmap.mmap(-1, 32)).cast("d"))


def is_overdue(record: MutableSequence[float]) -> bool:
    return 0 < record[DEADLINE] < time.monotonic()


class Calls:
    """The calls numbered from ``first`` to ``last`` may be fatal, so each is rehearsed in a fork."""

    def __init__(self) -> None:
        self.record: MutableSequence[float] = [0.0] * 4
        self.first = self.last = math.inf
        self.has_hung = self.is_repeating = False

    def restart(self, first: float, *, for_ever: bool) -> None:
        """Count from 0 again. Rehearse from call ``first``, for ever or until many in a row are harmless."""
        self.is_repeating = first < math.inf
        for cell in range(len(self.record)):
            self.record[cell] = 0
        self.first, self.last, self.has_hung = first, math.inf if for_ever else first + _REHEARSALS, False

    def expect_fatal(self) -> None:
        """The next calls repeat one that was fatal."""
        if CAN_FORK:
            for_ever = self.first < self.last == math.inf
            self.first = min(self.first, self.record[NUMBER])
            self.last = math.inf if for_ever else self.record[NUMBER] + _REHEARSALS

    def note_fatal(self, stuck: bool) -> None:
        self.record[FATAL] += 1
        self.has_hung |= stuck
        self.expect_fatal()


calls = Calls()
