"""What an algorithm can reach besides its arguments: its helpers, and the objects that they hold."""

import functools
import gc
import inspect
import sys
from collections import deque
from collections.abc import Container, Iterable, Iterator
from types import FrameType, FunctionType, ModuleType
from typing import Any

from submodcheck.verify.running.user_code import is_installed, names_in

_MOST_OBJECTS = 50_000
_ALGORITHMS = "submodcheck.reference.algorithms."
_INERT = (int, float, str, bytes, bool, type(None))
_HOLDERS = ("builtins", "functools", "collections", "types")
_LIBRARIES = sys.stdlib_module_names | {"submodcheck", "numpy", "scipy", "pytest", "_pytest", "hypothesis"}


def is_library(module: object) -> bool:
    """Whether the module of this name is Python's, ours or one that we use, rather than the user's."""
    return str(module).partition(".")[0] in _LIBRARIES


def is_users(frame: FrameType, spaces: Container[int]) -> bool:
    """Whether it runs in globals with one of these ids, or in a file that is no library's."""
    names = frame.f_globals
    return id(names) in spaces or not (
        is_library(names.get("__name__")) or is_installed(str(names.get("__file__")))
    )


def unwrapped(algorithm: Any) -> Any:
    """The function inside any partials and decorators."""
    while isinstance(algorithm := inspect.unwrap(algorithm), functools.partial):
        algorithm = algorithm.func
    return algorithm


def own_globals(algorithm: Any) -> dict[str, Any]:
    return getattr(unwrapped(algorithm), "__globals__", {})


def all_globals(algorithm: Any) -> list[dict[str, Any]]:
    """Those of the algorithm, of the user's helpers that it reaches, and of every built-in algorithm."""
    ours = [vars(module) for name, module in list(sys.modules.items()) if name.startswith(_ALGORITHMS)]
    return [*namespaces(reachable(algorithm), own_globals(algorithm)).values(), *ours]


def namespaces(held: Iterable[Any], own: dict[str, Any]) -> dict[int, dict[str, Any]]:
    """By id, ``own`` and the globals of the user's other functions in ``held``.

    Other installed packages are left out, since progress bars and loggers read the clock harmlessly.
    """
    package, spaces = str(own.get("__name__")).partition(".")[0], {id(own): own}
    for space in (each.__globals__ for each in held if type(each) is FunctionType):
        name = str(space.get("__name__"))
        installed = is_installed(str(space.get("__file__")))
        if not is_library(name) and (not installed or name.partition(".")[0] == package):
            spaces[id(space)] = space
    return spaces


def reachable(algorithm: Any) -> Iterator[Any]:
    """Nearest first. Of a module's globals, only those that the user's code names are followed."""
    waiting, seen = deque([algorithm]), {id(algorithm): algorithm}
    names: set[str] = set()
    modules: list[ModuleType] = []

    def meet(objects: list[Any]) -> None:
        for other in objects:
            if type(other) not in _INERT and id(other) not in seen:
                seen[id(other)] = other
                waiting.append(other)

    while waiting and len(seen) < _MOST_OBJECTS:
        yield (each := waiting.popleft())
        held: list[Any] = []
        if type(each) is FunctionType:
            held = [each.__closure__, each.__defaults__, each.__kwdefaults__, vars(each)]
            if not is_library(each.__globals__.get("__name__")):
                names |= (used := names_in(each.__code__))
                held += map(each.__globals__.get, used)
        elif issubclass(type(each), ModuleType):
            modules += [] if is_library(vars(each).get("__name__")) else [each]
        elif issubclass(type(each), type):
            held = [] if is_library(each.__module__) else [*vars(each).values(), *inspect.getmro(each)]
        elif not is_library(type(each).__module__) or type(each).__module__ in _HOLDERS:
            held = gc.get_referents(each)[: _MOST_OBJECTS // 10]
        meet(held)
        if not waiting:  # every name so far is known
            meet([vars(module).get(name) for module in modules for name in names])
