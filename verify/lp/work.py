"""The work that LPs may do, in rough milliseconds. A clock can only cut it short, never steer it."""

import math

_PIVOT = 7e-5
"""One simplex iteration, for each row and column."""


class Work:
    """``spent`` is the work so far. It may go on until ``limit``, or ``deadline`` on the monotonic clock.

    If it is ``hurried``, the clock may also limit single steps.
    """

    def __init__(self, *, limit: float = math.inf, deadline: float = math.inf, hurried: bool = False) -> None:
        self.spent, self.limit, self.deadline, self.hurried = 0.0, limit, deadline, hurried

    def pivots_left(self, dimensions: int) -> float:
        """The simplex iterations that are paid for, in an LP whose rows and columns number ``dimensions``."""
        return (self.limit - self.spent) / (dimensions * _PIVOT)

    def solved(self, iterations: int, dimensions: int) -> None:
        self.spent += 0.15 + (iterations + 8) * dimensions * _PIVOT
