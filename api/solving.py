"""``submodcheck.solve``: the paper's algorithms on a user's file or graph."""

import os
import shlex
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from submodcheck import choices
from submodcheck.instances import build_instance
from submodcheck.readers import read_file, read_networkx
from submodcheck.reference.errors import InvalidInput
from submodcheck.reference.scalars import as_count, as_number
from submodcheck.verify.provenance import versions
from submodcheck.verify.results import Result, Run
from submodcheck.verify.solving import solve_instance

if TYPE_CHECKING:
    import networkx


def solve(
    source: "str | os.PathLike[str] | networkx.Graph",
    *,
    objective: str | None = None,
    constraint: str | None = None,
    k: int | None = None,
    problem: int | None = None,
    seconds: float = choices.SOLVE_SECONDS,
    seed: int = 0,
    progress: Callable[[int, int, str], None] | None = None,
) -> Run:
    """Run every algorithm of the paper that applies, and set each answer beside the optimum.

    ``source`` is a Matrix Market file, an OR-Library multi-knapsack file or a networkx graph, whose edges
    weigh their ``weight`` attribute or 1. The options are those of ``submodcheck solve``: ``problem`` counts
    from 1, and ``seconds`` limits the search for each optimum. ``progress(done, total, name)`` is called
    before each problem.

    >>> import networkx
    >>> run = solve(networkx.cycle_graph(5), constraint="exact-cardinality", k=2)
    >>> [(result.title, int(result.value), int(result.optimum)) for result in run.results]
    [('Theorem 1', 4, 4)]
    """
    _require_choice(objective, choices.OBJECTIVES, "objective")
    _require_choice(constraint, choices.CONSTRAINTS, "constraint")
    k = None if k is None else as_count(k, "k")
    problem = None if problem is None else as_count(problem, "problem", least=1)
    seconds, seed = float(as_number(seconds, "seconds", least=0)), as_count(seed, "seed")

    if isinstance(source, str | os.PathLike):
        path, problems = os.fspath(source), read_file(source)
        name = Path(path).name
    else:
        path, problems = None, [read_networkx(source)]
        name = str(source.name) or "graph"
    if problem is not None and problem > len(problems):
        raise InvalidInput(f"there is no problem {problem}: {name!r} holds only {len(problems)}")
    several = len(problems) > 1
    instances = {
        number: build_instance(data, f"{name} #{number}" if several else name, objective, constraint, k)
        for number, data in enumerate(problems, 1)
        if problem in (None, number)
    }

    options = {"objective": objective, "constraint": constraint, "k": k, "problem": problem}
    rest = {"seconds": None if seconds == choices.SOLVE_SECONDS else seconds, "seed": seed}
    results: list[Result] = []
    for done, (number, instance) in enumerate(instances.items()):
        if progress:
            progress(done, len(instances), instance.name)
        command = _command(path, {**options, "problem": number if several else None, **rest})
        results += solve_instance(instance, seconds=seconds, seed=seed, command=command)
    return Run(
        results=tuple(results), command=_command(path, {**options, **rest}), seed=seed, versions=versions()
    )


def _require_choice(value: str | None, allowed: tuple[str, ...], name: str) -> None:
    if value is not None and value not in allowed:
        raise InvalidInput(f"{name} must be one of {', '.join(allowed)}; got {value!r}")


def _command(path: str | None, options: Mapping[str, object]) -> str:
    """The command line for a file, or the Python call for a graph."""
    given = {name: value for name, value in options.items() if value is not None}
    if path is None:
        return f"submodcheck.solve(graph, {', '.join(f'{name}={value!r}' for name, value in given.items())})"
    words = [word for name, value in given.items() for word in (f"--{name}", str(value))]
    return shlex.join(["submodcheck", "solve", f"./{path}" if path.startswith("-") else path, *words])
