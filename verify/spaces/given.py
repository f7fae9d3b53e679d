"""Instances that come from outside the search: from a user's test, or from a stored result."""

from typing import NamedTuple

from submodcheck import reference as ref
from submodcheck.reference.algorithms.arguments import require_same_ground_set
from submodcheck.reference.classes.function_class import FunctionClass
from submodcheck.reference.scalars import require_type
from submodcheck.reference.subsets import mask_of
from submodcheck.verify.judging.tables import broken_rule
from submodcheck.verify.judging.trial import Instance
from submodcheck.verify.model.domain import FUZZ_LIMIT, Domain
from submodcheck.verify.model.encoding import decode, encode
from submodcheck.verify.numbers.formulas import Undefined
from submodcheck.verify.results import Case
from submodcheck.verify.spaces.data_storage import decoded_member


class Given(NamedTuple):
    """An instance from outside the search: from a user's test, a proof or a stored result."""

    f: ref.SetFunction
    constraint: ref.Constraint
    seed: int = 0

    def stored(self) -> Case:
        return Case(inputs={name: encode(part) for name, part in self._asdict().items()})


def stored_instance(case: Case) -> Given:
    inputs = {name: decode(value) for name, value in case.inputs.items()}
    require_type(inputs.get("f"), ref.SetFunction, "the stored f")
    require_type(inputs.get("constraint"), ref.Constraint, "the stored constraint")
    require_type(inputs.get("seed", 0), int, "the stored seed")
    if "family" in case.inputs["f"]:
        inputs["f"] = decoded_member(case.inputs["f"], inputs["f"])
    return Given(inputs["f"], inputs["constraint"], inputs.get("seed", 0))


def given_instance(given: Given, domain: Domain) -> Instance:
    """Raises InvalidInput unless the function is in the claimed class and its optimum can be found."""
    f, constraint, spec = given.f, given.constraint, domain.spec
    require_same_ground_set(f, constraint)
    planted = _covering_set(f, constraint, spec.functions) if f.n > FUZZ_LIMIT else None
    if planted is None and (rule := broken_rule(spec.cone(f.n), f := f.table())):
        raise ref.InvalidInput(f"f is not a {spec.words}: it breaks {rule}")
    try:
        return Instance(f, domain.any_problem(constraint, planted), seed=given.seed)
    except Undefined as error:
        raise ref.InvalidInput(str(error)) from None


def _covering_set(f: ref.SetFunction, constraint: ref.Constraint, functions: FunctionClass) -> int:
    """The optimum of a large classical instance: its last k sets, which cover everything."""
    if isinstance(f, ref.Coverage) and isinstance(constraint, ref.Cardinality | ref.ExactCardinality):
        last = range(max(f.n - constraint.k, 0), f.n)
        if f(last) == f(range(f.n)) and functions.admits(f):
            return mask_of(last)
    raise ref.LimitExceeded(f"a guarantee is checked on n <= {FUZZ_LIMIT} elements, got n = {f.n}")
