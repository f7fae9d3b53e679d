"""What data-driven code says about itself, and the guarantee as narrowed by that."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from submodcheck import reference as ref
from submodcheck.verify.model.families import Family
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.model.statements import short_name

ATTRIBUTE = "_submodcheck_declaration"

Requirement = tuple[str, Callable[[Any], bool]]
"""A precondition on a constraint: in words, and as a test."""


class FamilySpecification(Specification):
    """``spec``, about one ``family`` alone, and only where the code's precondition, ``requires``, holds."""

    def __init__(self, spec: Specification, family: Family, requires: str = "") -> None:
        super().__init__(spec.stated, spec.fixed)
        self.family, self.requires = family, requires

    @property
    def functions(self) -> str:
        return self.family.words + (f" (provided that {self.requires})" if self.requires else "")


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
        if spec.kind not in self.constraints:
            raise ref.InvalidInput(
                f"{name} takes the constraint {' or '.join(self.constraints)}, not {spec.kind}"
            )
        options = {"same-as": stated.same_as, "against": stated.against, "a query budget": stated.queries}
        for option, value in options.items():
            if value is not None:
                raise ref.InvalidInput(f"{name} takes data, not an oracle, so {option} does not apply")
        for flag in ("monotone", "symmetric"):
            if getattr(stated, flag) and not getattr(family, flag):
                raise ref.InvalidInput(
                    f"{name} takes a {family.words}, which need not be {flag}; leave {flag} out"
                )
        return FamilySpecification(
            spec, family, self.requires[spec.kind][0] if spec.kind in self.requires else ""
        )

    def admits(self, kind: str, constraint: ref.Constraint) -> bool:
        if kind not in self.requires:
            return True
        words, test = self.requires[kind]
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
