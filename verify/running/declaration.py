"""What data-driven code says about itself, and the guarantee as narrowed by that."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from submodcheck import reference as ref
from submodcheck.verify.model.families import Family, FamilySpecification
from submodcheck.verify.model.kinds import Kind
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.model.statements import short_name
from submodcheck.verify.running.silence import silenced

ATTRIBUTE = "_submodcheck_declaration"

Requirement = tuple[str, Callable[[Any], bool]]
"""A precondition on a constraint: in words, and as a test."""


@dataclass(frozen=True, kw_only=True)
class Declaration:
    """The arguments of :func:`submodcheck.adapters.accepts`."""

    family: Family
    constraints: tuple[str, ...]
    requires: Mapping[str, Requirement]
    prepare: Callable[[], object] | None
    isolated: bool
    snippet: Callable[[Any], str] | None
    package: str | None

    def narrowed(self, spec: Specification) -> FamilySpecification:
        """Raises InvalidInput if the guarantee cannot be asked of this code."""
        stated, family = spec.stated, self.family
        name = short_name(stated.target)
        self.require_kind(spec.kind, name)
        options = {"same-as": stated.same_as, "against": stated.against, "a query budget": stated.queries}
        for option, value in options.items():
            if value is not None:
                raise ref.InvalidInput(f"{name} takes data, not an oracle, so {option} does not apply")
        for each in spec.functions.properties:
            if each not in family.properties:
                raise ref.InvalidInput(
                    f"{name} takes a {family.words}, which need not be {each.name}; leave {each.name} out"
                )
        return FamilySpecification(spec, family, self.precondition(spec.kind))

    def require_kind(self, kind: Kind, name: str) -> None:
        if kind.name not in self.constraints:
            raise ref.InvalidInput(
                f"{name} takes the constraint {' or '.join(self.constraints)}, not {kind.name}"
            )

    def precondition(self, kind: Kind) -> str:
        """In words; empty if there is none."""
        return self.requires[kind.name][0] if kind.name in self.requires else ""

    def get_ready(self) -> None:
        """Call it before any clock starts, so that compiling is never a hang."""
        if self.prepare:
            with silenced():
                hook("prepare", self.prepare)

    def admits(self, kind: Kind, constraint: ref.Constraint) -> bool:
        if kind.name not in self.requires:
            return True
        words, test = self.requires[kind.name]
        return bool(hook(f"the test of {words!r}", test, constraint))


def declaration_of(algorithm: object) -> Declaration | None:
    """None for code that takes an oracle."""
    while isinstance(algorithm, functools.partial) and not hasattr(algorithm, ATTRIBUTE):
        algorithm = algorithm.func
    found = (getattr(holder, ATTRIBUTE, None) for holder in (algorithm, type(algorithm).__call__))
    return next((each for each in found if isinstance(each, Declaration)), None)


def hook(role: str, function: Callable[..., Any], *arguments: object) -> Any:
    """Call a part of a declaration. Its failure is bad input, not a fault of the algorithm."""
    try:
        return function(*arguments)
    except ref.InvalidInput:
        raise
    except Exception as error:
        raise ref.InvalidInput(f"{role} raised {type(error).__name__}: {error}") from error
