"""Instances that come from outside the search: from a user's test, or from a stored result."""

from fractions import Fraction
from typing import NamedTuple

from submodcheck import reference as ref
from submodcheck.reference.algorithms.arguments import require_same_ground_set
from submodcheck.reference.scalars import require_type
from submodcheck.reference.subsets import mask_of
from submodcheck.verify.fuzzing.data.storage import decoded
from submodcheck.verify.judging.judge import Instance
from submodcheck.verify.judging.tables import broken_rule, tables_of
from submodcheck.verify.model.domain import FUZZ_LIMIT, Domain
from submodcheck.verify.model.encoding import decode
from submodcheck.verify.numbers.formulas import Undefined
from submodcheck.verify.paper.checking.inequality import FLOAT_TOLERANCE
from submodcheck.verify.results import Case


class Given(NamedTuple):
    f: ref.SetFunction
    constraint: ref.Constraint
    seed: int = 0


def stored_instance(case: Case) -> Given:
    inputs = {name: decode(value) for name, value in case.inputs.items()}
    require_type(inputs.get("f"), ref.SetFunction, "the stored f")
    require_type(inputs.get("constraint"), ref.Constraint, "the stored constraint")
    require_type(inputs.get("seed", 0), int, "the stored seed")
    if "family" in case.inputs["f"]:
        inputs["f"] = decoded(case.inputs["f"], inputs["f"])
    return Given(inputs["f"], inputs["constraint"], inputs.get("seed", 0))


def given_instance(given: Given, domain: Domain) -> Instance:
    """Raises InvalidInput unless the function is in the claimed class and its optimum can be found."""
    f, constraint, spec = given.f, given.constraint, domain.spec
    require_same_ground_set(f, constraint)
    planted = None
    if f.n > FUZZ_LIMIT:
        planted = _covering_set(f, constraint, symmetric=spec.stated.symmetric)
    else:
        f = f.table()
        rounding = 0 if f.exact else Fraction(FLOAT_TOLERANCE) * Fraction(max(f.values))
        cone = spec.cone(f.n)
        plainly_in = (
            f.n and f.exact and f.denominator == 1 and tables_of(cone).contains([*map(int, f.values)])
        )
        if not plainly_in and (rule := broken_rule(cone, f.values, rounding)):
            raise ref.InvalidInput(f"f is not a {spec.functions}: it breaks {rule}")
    try:
        return Instance(f, domain.any_problem(constraint, planted), seed=given.seed)
    except Undefined as error:
        raise ref.InvalidInput(str(error)) from None


def _covering_set(f: ref.SetFunction, constraint: ref.Constraint, *, symmetric: bool) -> int:
    """The optimum of a large classical instance: its last k sets, which cover everything."""
    if (
        isinstance(f, ref.Coverage)
        and not symmetric
        and isinstance(constraint, ref.Cardinality | ref.ExactCardinality)
    ):
        last = range(max(f.n - constraint.k, 0), f.n)
        if f(last) == f(range(f.n)):
            return mask_of(last)
    raise ref.LimitExceeded(f"a guarantee is checked on n <= {FUZZ_LIMIT} elements, got n = {f.n}")
