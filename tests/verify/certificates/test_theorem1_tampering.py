"""The checker of bounds on Theorem 1 takes true steps only."""

import ast
import copy
import sys
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

from submodcheck.verify.certificates import theorem1 as checker
from submodcheck.verify.paper.worst_cases.overlaps import bound_certificate

SOUND = bound_certificate(3)


def rejected(certificate):
    try:
        checker.check(certificate)
    except checker.Rejected as error:
        return str(error)
    return ""


def test_it_needs_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


def test_a_weaker_ratio_passes_and_any_stronger_one_fails():
    assert not rejected(SOUND | {"ratio": "1/4"})
    assert "do not give the ratio" in rejected(
        SOUND | {"ratio": str(Fraction(53, 129) + Fraction(1, 10**30))}
    )


@pytest.mark.parametrize(
    "change",
    [
        {"kind": "ratio"},
        *({"k": k} for k in (2, 4, 0, 3.0, "3", True, 10**9)),
        *({"ratio": ratio} for ratio in (0.4, "1/0", "-1", "nan", None, "1/" + "9" * 101)),
        *({"proofs": proofs} for proofs in ([], None, 3, "ab", [{}])),
        {"proofs": SOUND["proofs"][1:]},
        {"proofs": SOUND["proofs"][:-1]},
        {"proofs": [SOUND["proofs"][1], *SOUND["proofs"][1:]]},
        {"proofs": [proof | {"steps": []} for proof in SOUND["proofs"]]},
        {"proofs": [proof | {"steps": {1: "1"}} for proof in SOUND["proofs"]]},
        {"proofs": [proof | {"steps": SOUND["proofs"][0]["steps"]} for proof in SOUND["proofs"]]},
    ],
)
def test_a_changed_field_is_rejected(change):
    assert rejected(SOUND | change)


@pytest.mark.parametrize("weight", ["0", "7", "-1", 1])
def test_every_weight_of_the_tight_proof_matters(weight):
    for step in SOUND["proofs"][0]["steps"]:
        changed = copy.deepcopy(SOUND)
        changed["proofs"][0]["steps"][step] = weight
        assert rejected(changed), step


def test_a_proof_past_the_limit_is_refused():
    long = copy.deepcopy(SOUND)
    long["proofs"][0]["steps"] |= {f"submodular {cell} 0 0": "0" for cell in range(checker.MOST_STEPS)}
    assert "more than 1000 steps" in rejected(long)


def allows(step):
    """With k = 2 and O apart from S1 and S2. The blocks have 0, 2, 2, 1 and 1 elements, in 36 cells."""
    proofs = [{"shared": s, "picks": p, "steps": {}} for p in range(4) for s in range(3 - p.bit_count())]
    proofs[0]["steps"] = {step: "0"}
    return not rejected({"kind": "theorem1-bound", "k": 2, "ratio": "0", "proofs": proofs})


def test_only_real_swaps_and_real_rivals_are_steps():
    pairs = list(product(range(7), repeat=2))
    assert [pair for pair in pairs if allows("swap {} {}".format(*pair))] == [(1, 2), (1, 3), (1, 4)]
    rivals = [pair for pair in pairs if allows("greedy {} {}".format(*pair))]
    assert rivals == [(0, 2), (0, 3), (0, 4), (1, 2), (1, 4)]


def test_only_the_counts_of_real_sets_make_a_submodular_step():
    def cell(mask):
        return sum(stride for e, stride in enumerate((1, 1, 3, 3, 9, 18)) if mask >> e & 1)

    real = {(cell(A), cell(B), cell(A & B)) for A, B in product(range(64), repeat=2)}
    for triple in product((0, 1, 2, 3, 5, 7, 9, 13, 22, 35, 36, 37), repeat=3):
        assert allows("submodular {} {} {}".format(*triple)) == (triple in real)


@pytest.mark.parametrize("step", ["", "S3", "S1 0", "monotone 1 0", "swap 1", "swap -1 2", "greedy 0 2.0"])
def test_an_unknown_step_is_rejected(step):
    assert not allows(step)
