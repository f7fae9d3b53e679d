"""Every kind of result has a view and a recheck, and fields of a second kind never earn a better verdict."""

from dataclasses import replace
from itertools import permutations
from pathlib import Path
from typing import get_args

import pytest

from submodcheck.reports import describe, read_json
from submodcheck.reports.page import render
from submodcheck.reports.views import VIEWS, view_of
from submodcheck.verify.model.result_kinds import THEOREM1_BOUNDS, ResultKind, result_kind
from submodcheck.verify.replaying.evidence import RECHECKS, recheck
from submodcheck.verify.results import Run

KINDS = get_args(ResultKind)


def released(name):
    return read_json(Path(__file__).parents[1] / "released" / f"{name}.json").results


@pytest.fixture(scope="module")
def examples():
    (proof,) = released("prove")
    return {
        "audit": released("audit-refuted")[0],
        "theorem1-bound": next(each for each in released("question") if each.name == "theorem1.limit"),
        "inequality": released("inequality")[0],
        "proof": proof,
        "paper-proof": replace(proof, guarantee=None, role="strengthening"),
        "solution": released("solve")[0],
        "search": released("fuzz-against-enumerated")[0],
        "claim": next(each for each in released("verify") if each.verdict == "passed"),
    }


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_view_and_a_recheck(kind, examples):
    assert set(VIEWS) == set(RECHECKS) == set(KINDS)
    result = examples[kind]
    assert result_kind(result) == kind
    assert view_of(result) is VIEWS[kind]
    assert len(describe(result).splitlines()) > 2
    assert 'id="r-' in render([Run(results=(result,))])


def test_the_bounds_on_theorem1_go_by_their_stored_names():
    assert set(THEOREM1_BOUNDS) <= {each.name for each in released("question")}


@pytest.mark.parametrize(
    ("base", "donor", "field", "kind"),
    [
        *((kind, "audit", "audit", "audit") for kind in KINDS),
        *((kind, "solution", "solution", kind) for kind in KINDS[:5]),
        ("search", "solution", "solution", "solution"),
        ("claim", "solution", "role", "solution"),
        ("inequality", "theorem1-bound", "name", "theorem1-bound"),
        ("paper-proof", "theorem1-bound", "name", "theorem1-bound"),
        ("proof", "theorem1-bound", "name", "proof"),
        ("theorem1-bound", "proof", "guarantee", "proof"),
        ("inequality", "proof", "guarantee", "proof"),
        ("paper-proof", "inequality", "proof", "inequality"),
        ("search", "inequality", "proof", "proof"),
        ("claim", "search", "guarantee", "search"),
    ],
)
def test_precedence(base, donor, field, kind, examples):
    assert result_kind(replace(examples[base], **{field: getattr(examples[donor], field)})) == kind


@pytest.mark.parametrize("kind", KINDS)
def test_no_kind_is_proved_without_its_evidence(kind, examples):
    result = examples[kind]
    for proof in (None, result.proof and replace(result.proof, certificates=())):
        assert recheck(replace(result, verdict="proved", proof=proof)).verdict == "inconclusive"


def test_borrowed_fields_prove_nothing_and_can_still_be_shown(examples):
    """A certificate of an inequality stands alone, and replay restates the result from it."""
    mixed = []
    for base, donor in permutations(examples.values(), 2):
        for field in ("audit", "guarantee", "proof", "solution", "role", "name"):
            if getattr(donor, field) and base.verdict != "proved":
                mixed.append(result := replace(base, **{field: getattr(donor, field)}))
                assert describe(result)
                fresh = recheck(replace(result, verdict="proved"))
                if fresh.verdict != "inconclusive":
                    assert field == "proof"
                    assert fresh.statement == examples["inequality"].statement
    assert render([Run(results=tuple(replace(each, evidence=None) for each in mixed))])
