"""The certificates of ``verify``'s proved claims, checked against what those claims say."""

from dataclasses import replace
from fractions import Fraction

from submodcheck import reference as ref
from submodcheck.reference.classes.function_class import FunctionClass
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.paper.claims.known import KNOWN, Known
from submodcheck.verify.paper.registry import select
from submodcheck.verify.paper.worst_cases import proofs as paper
from submodcheck.verify.proving.certifying import conformance
from submodcheck.verify.proving.certifying.scopes import rebuilt_constraint
from submodcheck.verify.proving.certifying.writing import Json
from submodcheck.verify.results import Proof, Result


def recheck_paper_proof(stored: Result) -> Result:
    """Raises InvalidInput. The words come from the registry, and the numbers from the certificates."""
    certificates = stored.proof.certificates if stored.proof else ()
    if stored.name == "theorem1.proved":
        checked = paper.theorem1_result(certificates)
    elif stored.name in KNOWN and certificates:
        checked = _known(KNOWN[stored.name], certificates)
    else:
        raise ref.InvalidInput(f"no proved claim is called {stored.name!r}")
    if stored.worst_ratio != checked.worst_ratio:
        raise ref.InvalidInput(f"its worst ratio is not the certified one, {checked.worst_ratio}")
    claim = select([stored.name])[0]
    return replace(
        checked,
        name=claim.name,
        title=claim.title,
        group=claim.group,
        role=claim.role,
        statement=claim.statement,
        note=claim.note,
        reason=checked.reason or "The certificates were checked again.",
    )


def _known(known: Known, certificates: tuple[Json, ...]) -> Result:
    stated = known.stated
    for each in certificates:
        paper.require_valid(each)
        about = (each["scope"]["kind"], FunctionClass.of(each), each["assumptions"])
        if about != (stated.constraint, Specification(stated).functions, []):
            raise ref.InvalidInput("a certificate is about another class or constraint")
        constraint = rebuilt_constraint(each["cases"][0]["constraint"], stated.constraint, each["n"])
        if (
            getattr(constraint, "k", 1) < 1
            or Fraction(each["ratio"]) < Specification(stated).ratio(constraint).high
        ):
            raise ref.InvalidInput(f"the certified ratio {each['ratio']} is below the claim")
        if why := conformance.difference(each, known.record.algorithm):
            raise ref.InvalidInput(f"a certificate is not about the reference code: {why}")
    ratio = min(Fraction(each["ratio"]) for each in certificates)
    scope = paper.sizes_text(stated, [(each["n"], each["scope"]["k"]) for each in certificates])
    proof = Proof(scope=scope, lower=ratio, upper=ratio, certificates=certificates)
    return Result(name="", verdict="proved", worst_ratio=ratio, proof=proof)
