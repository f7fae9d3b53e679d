"""The user's own algorithm or selection, as one more answer."""

from collections.abc import Callable
from random import Random
from typing import Any, Self

from submodcheck.reference import FreeMatroid, SetFunction, Table, Vector
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import Subset, subset_of
from submodcheck.verify.solving.instance import Algorithm, Answer, Failure, Instance
from submodcheck.verify.tracing.user_code import Watchdog, silenced, with_rng


def selection(elements: Subset) -> Algorithm:
    return Algorithm("selection", "Your selection", lambda instance, rng: Answer(elements=elements))


def own_algorithm(function: Callable[..., Any], name: str, timeout: float) -> Algorithm:
    """``function`` runs once, as under ``fuzz``. Raises ``InvalidInput`` now if its signature is wrong."""
    from submodcheck.verify.fuzzing.answers import Broken, read_set
    from submodcheck.verify.fuzzing.subject import Subject

    with_rng(function)

    def run(instance: Instance, rng: Random) -> Answer:
        watchdog = Watchdog()
        try:
            with watchdog.watching(), silenced():
                returned = Subject(function, watchdog, timeout).call(
                    _Values(instance.f), instance.constraint, rng
                )
            # Feasibility is judged with every other answer's, in the user's labels.
            return Answer(elements=subset_of(read_set(returned, FreeMatroid(instance.f.n))))
        except Broken as broken:
            hint = " (--timeout gives it longer)" if broken.fault == "hang" else ""
            failure = Failure(broken.fault, f"The algorithm {broken.message}{hint}.", broken.lines)
            elements = subset_of(broken.answer) if isinstance(broken.answer, int) else None
            return Answer(elements=elements, failure=failure)

    return Algorithm(name, name, run)


class _Values(SetFunction):
    """``f`` without its data, so that an algorithm cannot change what it is judged by."""

    def __init__(self, f: SetFunction) -> None:
        super().__init__(f.n)
        self._f = f

    def _value(self, S: Subset) -> Number:
        return self._f._value(S)

    def table(self) -> Table:
        return self._f.table()

    @property
    def _has_closed_form(self) -> bool:
        return self._f._has_closed_form

    def _multilinear(self, x: Vector) -> Number:
        return self._f._multilinear(x)

    def _gradient(self, x: Vector) -> Vector:
        return self._f._gradient(x)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return f"<f on {self.n} elements>"
