"""How each kind of result is shown: a module and a template for each view, and the table of them."""

from submodcheck.reports.views import audit, claim, proof, search, solution
from submodcheck.reports.views.base import View
from submodcheck.verify.model.result_kinds import ResultKind, result_kind
from submodcheck.verify.results import Result

VIEWS: dict[ResultKind, View] = {
    "audit": audit.VIEW,
    "theorem1-bound": claim.VIEW,
    "inequality": proof.VIEW,
    "proof": proof.VIEW,
    "paper-proof": claim.VIEW,
    "solution": solution.VIEW,
    "search": search.VIEW,
    "claim": claim.VIEW,
}


def view_of(result: Result) -> View:
    view = VIEWS[result_kind(result)]
    return view if view.fits(result) else claim.VIEW
