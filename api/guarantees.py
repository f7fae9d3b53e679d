"""A user's options as a guarantee about their code, and that guarantee as commands and tests."""

import os
import shlex
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Literal

from submodcheck import choices
from submodcheck.loading.targets import Code, Target, resolve
from submodcheck.reference import Constraint, InvalidInput
from submodcheck.reference.scalars import as_count, as_number
from submodcheck.reports.files import StrPath
from submodcheck.reports.wording import OTHER_DIRECTION
from submodcheck.verify.judging.verdicts import literal
from submodcheck.verify.model.provenance import versions
from submodcheck.verify.model.specification import FIXED_BY_SIZE, Specification, kind_of
from submodcheck.verify.numbers.formulas import as_formula_text
from submodcheck.verify.results import Guarantee, Result, Run

Amount = str | float | Fraction
"""A number, or a formula."""


@dataclass(frozen=True)
class Claimed:
    """An ``algorithm``, the ``other`` one that it must equal or is measured against, and what is claimed."""

    algorithm: Target
    other: Target | None
    spec: Specification

    def __post_init__(self) -> None:
        for target in self.targets:
            target.require_constraint(self.spec.kind)

    @property
    def targets(self) -> list[Target]:
        return [self.algorithm, *filter(None, [self.other])]

    @property
    def _role(self) -> str:
        return "same_as" if self.spec.stated.against is None else "against"

    def with_other_direction(self, result: Result, verb: str, **more: object) -> Result:
        """``result``, noting the command that measures the rival against this algorithm, if there is one."""
        if self.other is None or self.spec.stated.against is None:
            return result
        stated = replace(
            self.spec.stated,
            ratio=None,
            queries=None,
            returns=None,
            target=self.other.text,
            against=self.algorithm.text,
        )
        command = Claimed(self.other, self.algorithm, Specification(stated, self.spec.fixed)).command(
            verb, **more
        )
        return replace(result, note=f"{OTHER_DIRECTION}{command}") if command else result

    def command(self, verb: str, **more: object) -> str:
        """The command line that states this guarantee, with ``more`` options; empty if none can."""
        expressible = self.spec.fixed is None or self.spec.kind in FIXED_BY_SIZE
        if not expressible or not all(target.loadable for target in self.targets):
            return ""
        options = asdict(self.spec.stated)
        if options["timeout"] == choices.TIMEOUT:
            del options["timeout"]
        return _command([verb, options.pop("target")], options | more)

    def replay_command(self, path: StrPath) -> str:
        """The command line that runs this code on the cases stored at ``path``; empty if none can."""
        if not all(target.loadable for target in self.targets):
            return ""
        return replay_command(path, self.algorithm, **{self._role: self.other})

    def presented(self, result: Result, command: str) -> Result:
        """``result`` with its command, and a regression test that names what no TARGET can load."""
        test = result.regression_test
        for prefix, target in (("", self.algorithm), (f"{self._role}=", self.other)):
            if target and not target.loadable:
                comment = f"  # define or import {target.text} as it was checked"
                test = test.replace(f"{prefix}{literal(target.text)},", f"{prefix}{target.text},{comment}", 1)
        return replace(result, command=command, regression_test=test)

    def run(self, result: Result, command: str, seed: int) -> Run:
        """A run of the one ``result``, which ``command`` reproduces."""
        results = (self.presented(result, command),)
        return Run(
            results=results, subject=self.algorithm.text, command=command, seed=seed, versions=versions()
        )


def claimed(
    algorithm: Code,
    *,
    constraint: str | Constraint,
    ratio: Amount | None = None,
    same_as: Code | None = None,
    against: Code | None = None,
    monotone: bool = False,
    normalized: bool = False,
    symmetric: bool = False,
    n: int | None = None,
    k: int | None = None,
    eps: Amount | None = None,
    queries: Amount | None = None,
    returns: Literal["set", "point"] | None = None,
    timeout: float = choices.TIMEOUT,
) -> Claimed:
    """Raises InvalidInput. The options are checked before any code is loaded."""
    if ratio is not None and same_as is not None:
        raise InvalidInput("give a ratio or an algorithm to equal (same-as), not both")
    if against is not None and same_as is not None:
        raise InvalidInput("give an algorithm to equal (same-as) or one to measure against, not both")
    for name, flag in {"monotone": monotone, "normalized": normalized, "symmetric": symmetric}.items():
        if flag not in (True, False):
            raise InvalidInput(f"{name} must be True or False, got {flag!r}")
    fixed = None if isinstance(constraint, str) else constraint
    stated = Guarantee(
        target="",
        against=None if against is None else "",
        constraint=constraint if isinstance(constraint, str) else kind_of(constraint),
        ratio=None if ratio is None else as_formula_text(ratio, "the ratio"),
        monotone=bool(monotone),
        normalized=bool(normalized),
        symmetric=bool(symmetric),
        n=None if n is None else as_count(n, "n", least=1),
        k=None if k is None else as_count(k, "k"),
        eps=None if eps is None else as_formula_text(eps, "eps"),
        queries=None if queries is None else as_formula_text(queries, "the query budget"),
        returns=returns,
        timeout=float(as_number(timeout, "timeout")),
    )
    Specification(stated, fixed)
    target, twin = resolve(algorithm), None if same_as is None else resolve(same_as, "same_as")
    rival = None if against is None else resolve(against, "against")
    stated = replace(
        stated, target=target.text, same_as=twin.text if twin else None, against=rival.text if rival else None
    )
    return Claimed(target, twin or rival, Specification(stated, fixed))


def replay_command(
    path: StrPath,
    algorithm: Target | str | None = None,
    same_as: Target | str | None = None,
    against: Target | str | None = None,
) -> str:
    target, twin, rival = (
        each.text if isinstance(each, Target) else each for each in (algorithm, same_as, against)
    )
    words = ["replay", os.fspath(path), *([target] if target else [])]
    return _command(words, {"same_as": twin, "against": rival})


def _command(arguments: list[str], options: Mapping[str, object]) -> str:
    words = [f"./{word}" if word.startswith("-") else word for word in arguments]
    for name, value in options.items():
        if value is not None and value is not False:
            words.append(f"--{name.replace('_', '-')}")
            if value is not True:
                words.append(str(value).removesuffix(".0") if isinstance(value, float) else str(value))
    return shlex.join(["submodcheck", *words])
