"""A claim for each published algorithm: its answers are feasible, within its queries, and good enough."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from submodcheck import reference as ref
from submodcheck.reference.randomness import Rng
from submodcheck.verify.expectations import distribution
from submodcheck.verify.fuzzing.searches.sampling import instances
from submodcheck.verify.model.domain import Domain
from submodcheck.verify.model.kinds.base import Size
from submodcheck.verify.model.problem import Answer, Problem, worth
from submodcheck.verify.model.records import guarantee_of
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.numbers.formulas import Undefined
from submodcheck.verify.paper.checking.claim import Claim
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support.attacks import Attack
from submodcheck.verify.running.answers import read_point, read_set
from submodcheck.verify.running.guard import Broken
from submodcheck.verify.running.oracle import CountingOracle
from submodcheck.verify.running.signatures import with_rng

THE_PAPERS = ("theorem1", "algorithm1", "algorithm2", "theorem4")
"""These have claims of their own, with the steps of their proofs."""

_ATTACKED_AT: dict[str, Size] = {
    "none": (3, None),
    "exact-cardinality": (4, 2),
    "knapsack": (4, 1),
    "polytope": (3, None),
}
"""Where that is not the smallest size in the atlas."""


def inequalities(
    record: ref.Published, f: ref.SetFunction, constraint: ref.Constraint
) -> Iterator[Inequality]:
    """What ``record`` claims on one instance, over all of its algorithm's random choices.

    Where a formula has no value, as 1/k has none at k = 0, only feasibility is claimed.
    """
    code, table = with_rng(record.algorithm)[0], f.table()

    def run(rng: Rng) -> tuple[Answer | str, int]:
        oracle = CountingOracle(table)
        return _answer(code(oracle, constraint, rng), constraint), oracle.queries

    runs = distribution(run)
    if faults := [(answer, chance) for (answer, _), chance in runs.items() if isinstance(answer, str)]:
        yield Inequality(sum(chance for _, chance in faults), "==", 0, {"the chance that it": faults[0][0]})
        return
    answers = [(answer, chance) for (answer, _), chance in runs.items() if not isinstance(answer, str)]
    spec = Specification(guarantee_of(record))
    over_points = spec.kind.is_continuous and any(isinstance(answer, ref.Vector) for answer, _ in answers)
    with suppress(Undefined):
        problem = Problem(spec, constraint, fractional=over_points)
        if (most := max(queries for _, queries in runs)) > problem.query_budget:
            yield Inequality(most, "<=", int(problem.query_budget), {"the most queries": record.queries})
        best = worth(table, problem.best(table))
        value = sum((chance * worth(table, answer) for answer, chance in answers), Fraction(0))
        yield Inequality(value, ">=", problem.claim * best, optimum=best, telling=len(problem.candidates) > 1)


def _answer(returned: Any, constraint: ref.Constraint) -> Answer | str:
    """The set or the point, or else what is wrong with it."""
    try:
        if isinstance(returned, ref.Vector):
            return read_point(returned, constraint)[0]
        return read_set(returned, constraint)
    except Broken as broken:
        return broken.message


def claim_of(record: ref.Published) -> Claim:
    """Its cases are those that ``fuzz`` draws, at sizes where an expectation can be enumerated."""
    spec = Specification(guarantee_of(record))
    domain, largest = Domain(spec), 4 if with_rng(record.algorithm)[1] else 5
    sizes = [(n, k) for n, k in domain.sizes if 3 <= n <= largest and k != n]

    def check(f: ref.SetFunction, constraint: ref.Constraint) -> Iterator[Inequality]:
        return inequalities(record, f, constraint)

    cost = f", from at most {record.queries} queries" if record.queries else ""
    return Claim(
        name=f"published.{record.name}",
        group="Published guarantees",
        role="strengthening",
        title=record.title,
        statement=f"For every {spec.words}, {spec.kind.general_words}: the answer is feasible, and "
        f"its expected value is at least {record.ratio} of the optimum{cost}.",
        hypotheses=f"eps = {record.eps}" if record.eps else "",
        source=record.source,
        note=" ".join(filter(None, [record.departure, record.unconfirmed])),
        check=check,
        cases=instances(domain, sizes).map(lambda drawn: {"f": drawn[0], "constraint": drawn[1]}),
        count=20,
        attack=Attack(
            record.algorithm,
            [(spec.kind.name, *_ATTACKED_AT.get(spec.kind.name, spec.kind.atlas_sizes[0]))],
            inputs=("f", "constraint"),
            steps=40,
            monotone=record.monotone,
        ),
        ratio=_least_ratio(spec, sizes),
    )


def _least_ratio(spec: Specification, sizes: Iterable[Size]) -> float:
    """The least that is claimed at these sizes. Reports show it; no verdict depends on it."""
    ratios = []
    for n, k in sizes:
        with suppress(Undefined):
            ratios.append(spec.ratio(ref.Cardinality(n, k or n)).low)
    return float(min(ratios, default=0))


CLAIMS = {name: claim_of(record) for name, record in ref.published().items() if name not in THE_PAPERS}
