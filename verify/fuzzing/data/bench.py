"""The bench for data-driven code, and a result that speaks of its family and shows its data."""

import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import metadata

from submodcheck import reference as ref
from submodcheck.verify.fuzzing.bench import Bench, Extras
from submodcheck.verify.fuzzing.data import storage
from submodcheck.verify.fuzzing.data.subject import examiner_for
from submodcheck.verify.fuzzing.journal import Journal
from submodcheck.verify.fuzzing.searches.climbing import DataSearch, member_of
from submodcheck.verify.fuzzing.shards import Memory, ShardTask
from submodcheck.verify.judging.findings import Findings
from submodcheck.verify.judging.judge import Instance, Judge, Trial
from submodcheck.verify.judging.meter import Budget
from submodcheck.verify.judging.verdicts import conclude
from submodcheck.verify.model.domain import Domain
from submodcheck.verify.model.encoding import encode
from submodcheck.verify.model.families import Member
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.results import Case, Result
from submodcheck.verify.running.declaration import Declaration, FamilySpecification, hook
from submodcheck.verify.running.guard import Algorithm
from submodcheck.verify.spaces.given import Given, given_instance

_SHRINKING_WORK = 5000


@contextmanager
def data_bench(algorithm: Algorithm, declaration: Declaration, spec: Specification) -> Iterator[Bench]:
    narrowed = declaration.narrowed(spec)
    with examiner_for(algorithm, declaration, narrowed) as judge:
        yield _DataBench(judge, narrowed, declaration)


class _DataBench(Bench):
    def __init__(self, judge: Judge, spec: FamilySpecification, declaration: Declaration) -> None:
        super().__init__(judge, Domain(spec))
        self._spec, self._declaration = spec, declaration

    def _data_search(self, findings: Findings, seed: int, extras: Extras) -> DataSearch:
        return DataSearch(
            self.judge, self.domain, self._declaration, findings, seed=seed, progress=extras.progress
        )

    def get_ready(self, constraint: ref.Constraint | None = None, patience: float = math.inf) -> None:
        self.set_returns_points(self.returns_points)
        if constraint is None and not self._data_search(Findings(), 0, Extras()).has_cases():
            raise ref.InvalidInput(
                f"the code requires that {self._spec.requires}, which leaves no case to try"
            )

    def accepted(self, given: Given) -> Instance:
        """Raises InvalidInput if the code was never meant for it."""
        if not self._declaration.admits(self.domain.kind, given.constraint):
            raise ref.InvalidInput(
                f"the code requires that {self._spec.requires}, which {given.constraint!r} does not meet"
            )
        return given_instance(given._replace(f=self._spec.family.member(given.f)), self.domain)

    def stored(self, instance: Instance) -> Case:
        assert isinstance(instance.base, Member)
        return Case(
            inputs=super().stored(instance).inputs | {"f": storage.encoded(instance.base, self._spec)}
        )

    def _search(self, order: ShardTask, journal: Journal, extras: Extras, deadline: float) -> None:
        search = self._data_search(journal, order.own_seed, extras)
        journal.cut = not search.run_shard(order.number, order.cases, deadline, self.covered(extras.first))
        journal.last = not (journal.cut or journal.cases)

    def look_further(
        self, findings: Findings, memory: Memory, seed: int, budget: Budget, deadline: float, extras: Extras
    ) -> None:
        """Shrinking does that here."""

    def finish(self, findings: Findings, budget: Budget, deadline: float) -> None:
        self._recall(Memory())
        self._data_search(findings, 0, Extras()).shrink(budget.meter(_SHRINKING_WORK, deadline))

    def conclude(self, findings: Findings, seconds: float, *, searched: bool = True) -> Result:
        spec, package, found = self._spec, self._declaration.package, findings.counterexample
        result = conclude(findings, spec, self.judge, seconds=seconds, searched=searched, traced=False)
        notes, test = [], result.regression_test
        if found:
            notes.append(f"Its input was {spec.family.variable} = {spec.family.describe(member_of(found))}.")
            test += _direct_call(found, self._declaration)
        if package:
            with suppress(metadata.PackageNotFoundError):
                notes.append(f"This is {package} {metadata.version(package)}.")
        randomised = self.judge.runner.randomised
        return replace(
            result,
            counterexample=_with_data(result.counterexample, found, spec, randomised),
            tightest=_with_data(result.tightest, findings.tightest, spec, randomised),
            note=" ".join(notes).replace("$", r"\$"),
            regression_test=test,
        )


def _with_data(
    case: Case | None, trial: Trial | None, spec: FamilySpecification, randomised: bool
) -> Case | None:
    if case is None or trial is None:
        return None
    member, family = member_of(trial), spec.family
    inputs = case.inputs | {"f": storage.encoded(member, spec)}
    if trial.broken and randomised:
        inputs["seed"] = encode(trial.instance.seed)
    return replace(case, inputs=inputs, details={family.variable: family.describe(member), **case.details})


def _direct_call(trial: Trial, declaration: Declaration) -> str:
    if declaration.snippet is None:
        return ""
    call = str(hook("snippet", declaration.snippet, trial.instance.problem.constraint))
    lines = [*declaration.family.source(member_of(trial)).splitlines(), *call.splitlines()]
    imports = [line for line in lines if line.startswith(("import ", "from "))]
    script = "\n".join([*imports, "", *(line for line in lines if line and line not in imports)]).strip()
    return (
        f'\n\nif __name__ == "__main__":  # the same call, made directly\n{textwrap.indent(script, "    ")}\n'
    )
