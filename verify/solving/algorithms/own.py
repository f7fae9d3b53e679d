"""The user's own algorithm or selection, as one more answer."""

from collections.abc import Callable, KeysView, ValuesView
from functools import partial
from random import Random
from typing import TYPE_CHECKING, Any, Self

from submodcheck.reference import FreeMatroid, InvalidInput, SetFunction, Table, Vector
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import Subset, subset_of
from submodcheck.verify.model.specification import kind_of
from submodcheck.verify.running.guard import Watchdog, silenced, with_rng
from submodcheck.verify.solving.algorithms.declared_data import data_of
from submodcheck.verify.solving.algorithms.solver import Failure, Solver, SolverOutput
from submodcheck.verify.solving.instances.instance import DataInstance

if TYPE_CHECKING:
    from submodcheck.verify.running.declaration import Declaration

_GIVES = {
    "k": "--constraint cardinality --k K",
    "rank": "--constraint matroid --k K",
    "weights": "--constraint knapsack",
    "capacities": "--constraint knapsack",
}


def selection(elements: Subset) -> Solver:
    return Solver("selection", "Your selection", lambda instance, rng: SolverOutput(elements=elements))


def own_algorithm(function: Callable[..., Any], name: str, timeout: float) -> Solver:
    """``function`` runs once, as under ``fuzz``. Raises ``InvalidInput`` now if its signature is wrong."""
    from submodcheck.verify.running.declaration import declaration_of

    with_rng(function)
    if declaration := declaration_of(function):
        return _on_data(function, declaration, name, timeout)
    return Solver(name, name, partial(_answer, function, timeout))


def _answer(
    function: Callable[..., Any], timeout: float, instance: DataInstance, rng: Random
) -> SolverOutput:
    from submodcheck.verify.running.answers import Broken, read_set
    from submodcheck.verify.running.runner import Runner

    watchdog = Watchdog()
    try:
        with watchdog.watching(), silenced():
            returned = Runner(function, watchdog, timeout).call(
                _OpaqueFunction(instance.f), instance.constraint, rng
            )
        # Feasibility is judged with every other answer's, in the user's labels.
        return SolverOutput(elements=subset_of(read_set(returned, FreeMatroid(instance.f.n))))
    except Broken as error:
        _require_its_constraint(error.__context__, instance)
        # A process of its own has already named the fault.
        broken = error.__context__ if isinstance(error.__context__, Broken) else error
        hint = " (--timeout gives it longer)" if broken.fault == "hang" else ""
        failure = Failure(broken.fault, f"The algorithm {broken.message}{hint}.", broken.lines)
        elements = subset_of(broken.answer) if isinstance(broken.answer, int) else None
        return SolverOutput(elements=elements, failure=failure)


def _require_its_constraint(error: BaseException | None, instance: DataInstance) -> None:
    """Code for another kind of constraint is not at fault: the kind may be only a default."""
    if isinstance(error, AttributeError) and type(error.obj) is type(instance.constraint):
        advice = _GIVES.get(error.name or "")
        if advice:
            raise InvalidInput(
                f"the algorithm reads constraint.{error.name}, which the constraint "
                f"{kind_of(instance.constraint)} does not have; give {advice}"
            ) from None


def _on_data(function: Callable[..., Any], declaration: "Declaration", name: str, timeout: float) -> Solver:
    """Code that takes data in place of f. An instance outside its declaration is bad input, not its fault."""
    from submodcheck.verify.running.answers import collect
    from submodcheck.verify.running.declaration import hook
    from submodcheck.verify.running.isolation import CAN_FORK, Worker

    code, family = with_rng(function)[0], declaration.family.name

    def require(instance: DataInstance) -> None:
        data_of(instance.f, family, name)
        if (kind := kind_of(instance.constraint)) not in declaration.constraints:
            raise InvalidInput(
                f"{name} takes the constraint {' or '.join(declaration.constraints)}, not {kind}"
            )
        if not declaration.admits(kind, instance.constraint):
            raise InvalidInput(f"{name} requires that {declaration.requires[kind][0]}, which fails here")
        if declaration.prepare:
            with silenced():
                hook("prepare", declaration.prepare)

    def run(instance: DataInstance, rng: Random) -> SolverOutput:
        data = data_of(instance.f, family, name)
        if not (declaration.isolated and CAN_FORK):
            return _answer(lambda f, constraint, rng: code(data, constraint, rng), timeout, instance, rng)

        def apart() -> Any:
            returned = collect(code(data, instance.constraint, rng), instance.f.n)
            is_view = isinstance(returned, KeysView | ValuesView)  # which cannot be pickled
            return list(returned) if is_view else returned

        worker = Worker(apart)
        try:
            return _answer(lambda f, constraint: worker(), timeout, instance, rng)
        finally:
            worker.close()

    return Solver(name, name, run, require=require)


class _OpaqueFunction(SetFunction):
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
