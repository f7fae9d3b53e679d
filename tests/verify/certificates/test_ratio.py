"""The ratio checker on certificates small enough to read."""

import ast
import json
import random
import subprocess
import sys
from copy import deepcopy
from itertools import product
from pathlib import Path

import pytest

from submodcheck.verify.certificates import ratio
from submodcheck.verify.certificates.ratio import Rejected, check, feasible_sets

BETTER_OF_TWO = {
    "kind": "ratio",
    "n": 2,
    "ratio": 1,
    "monotone": False,
    "normalized": False,
    "symmetric": False,
    "scope": {"kind": "exact-cardinality", "k": 1},
    "cases": [{"constraint": {"exactly": 1}, "tree": [0, 1, 2]}],
    "terms": [[[1, 1]], [[2, 1]]],
    "assumptions": [],
    "nodes": [{"max": [0, 1]}, {"proof": 0}, {"proof": 0, "relabel": [1, 0]}],
    "proofs": [{"outputs": [[1, 1]], "optima": [[1, 0], [2, 1]]}],
    "duals": [{"denominator": 1}, {"denominator": 1, "facts": [[0, 1, False, 1]]}],
    "witness": {"case": 0, "optimum": 1, "inside": [0, 2, 1, 2, 1], "limit": [0, 2, 1, 2, 1]},
}


def changed(certificate, changes):
    """A copy with a new value at each dotted path."""
    certificate = deepcopy(certificate)
    for path, value in changes.items():
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
        item = certificate
        for step in steps:
            item = item[step]
        item[last] = value
    return certificate


def holds(certificate):
    try:
        check(certificate)
    except Rejected:
        return False
    return True


def test_a_proof_is_accepted_and_left_as_it_was():
    certificate = deepcopy(BETTER_OF_TWO)
    assert check(certificate) is None
    assert certificate == BETTER_OF_TWO


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kind": "inequality"}, "kind is not ratio"),
        ({"extra": 1}, "does not belong"),
        *(({"n": n}, "n must be at least 1 and below 13") for n in (0, -1, 13, 10**5000)),
        *(({"n": n}, "n is not an integer") for n in (True, 2.0, "2", None)),
        *(
            ({"ratio": text}, "ratio is not a rational")
            for text in (1.0, True, "1/0", "1/-1", "1e999999999", "1.0", " 1", "1\n", "١", "1_0", "9" * 10**5)
        ),
        ({"ratio": "-1/2"}, "ratio is negative"),
        ({"ratio": "1000001/1000000"}, r"proofs\[0\]: duals\[0\] does not prove the ratio for the optimum 1"),
        ({"ratio": "1/2"}, "witness: limit does not have the ratio"),
        ({"monotone": 0}, "monotone is not true or false"),
        ({"symmetric": True}, "witness: inside: it is not symmetric"),
        ({"scope.kind": "knapsack"}, "scope: its kind is unknown"),
        ({"scope.kind": "given"}, "scope: k must be null"),
        ({"scope.kind": "cardinality"}, "scope: there must be exactly one case"),
        ({"scope.k": True}, "not an integer"),
        ({"scope.kind": "matroid", "n": 6, "cases": [], "nodes": []}, "only for n <= 5"),
        ({"scope.kind": "matroid"}, "a case is not bases alone"),
        ({"cases": []}, "scope: there must be exactly one case"),
        ({"cases": BETTER_OF_TWO["cases"] * 2}, "scope: there must be exactly one case"),
        ({"scope.k": 3, "cases.0.constraint.exactly": 3}, "no set is feasible"),
        ({"cases.0.constraint": {"bases": []}}, "no set is feasible"),
        ({"cases.0.constraint": {"bases": [3], "weights": [[1, 1]], "capacities": [-1]}}, "no set is feas"),
        ({"cases.0.constraint": {"bases": [3], "weights": [[1, 1]], "capacities": []}}, "capacities is not"),
        ({"cases.0.constraint": {"exactly": 1, "at_most": 1}}, "constraint: the field bases is missing"),
        ({"cases.0.constraint": {"at_most": 1}}, r"tree\[1\] leaves a feasible set out"),
        ({"cases.0.constraint": {"exactly": 2}}, r"tree\[1\] has an output that is not feasible"),
        ({"cases.0.tree": []}, "tree is empty"),
        ({"cases.0.tree": [0, 1]}, "tree ends before"),
        ({"cases.0.tree": [0, 1, 2, 2]}, r"tree\[3\] is left over"),
        ({"cases.0.tree": [0, 1, -1]}, "outside nodes"),
        ({"cases.0.tree": [0, True, 2]}, "not a list of integers"),
        ({"cases.0.tree": [0, 2, 1]}, r"cases\[0\]: tree\[1\] needs a fact"),
        ({"cases.0.tree": [1]}, "needs a fact"),
        ({"terms.1": [[1, "2/2"], [2, 0]]}, "a form is there twice"),
        ({"terms.1": [[2, 1], [2, 1]]}, r"terms\[1\]: a mask is in the form twice"),
        ({"terms.1": [[-2, 1]]}, "a mask must be at least -1"),
        ({"terms.1": [[2, 2]]}, r"nodes\[2\]: terms\[.\], once relabelled, is not in terms"),
        ({"assumptions": [[1, 0]]}, "witness: it breaks an assumption"),
        ({"nodes.0.max": []}, "max is empty"),
        ({"nodes.0.max": [0, -1]}, "a position in terms"),
        ({"nodes.0.proof": 0}, "does not belong"),
        *(({"nodes.2.relabel": p}, "relabel is not a") for p in ([1, 1], [1], [1, 0, 2], [True, 0], [-1, 0])),
        ({"nodes.2": {"dead": 0}}, "no contradiction"),
        ({"nodes.2": {"dead": 1}}, "no contradiction"),
        ({"proofs.0.outputs": []}, "do not sum to 1"),
        ({"proofs.0.outputs": [[1, 2]]}, "do not sum to 1"),
        ({"proofs.0.outputs": [[1, 2], [2, -1]]}, "a probability is negative"),
        ({"proofs.0.outputs": [[1, "1/2"], [1, "1/2"]]}, "a mask is in outputs twice"),
        ({"proofs.0.outputs": [[-1, 1]]}, "a mask must be at least 0"),
        ({"proofs.0.optima": [[1, 0]]}, "leaves a feasible set out"),
        ({"proofs.0.optima.1.1": -1}, "a position in duals"),
        *(({"duals.1.denominator": d}, "denominator must be at least 1") for d in (0, -1)),
        ({"duals.1.facts.0": [1, 0, False, -1]}, "weight must be at least 0"),
        ({"duals.1.facts.0.2": True}, r"tree\[1\] needs a fact"),
        ({"duals.1.facts.0.3": 1.0}, "weight is not an integer"),
        ({"duals.0.submodular": [[0, 1, 1, 0]]}, "two elements outside its set"),
        ({"duals.0.submodular": [[1, 0, 1, 0]]}, "two elements outside its set"),
        ({"duals.0.submodular": [[0, 0, 1, -1]]}, "weight must be at least 0"),
        ({"duals.0.monotone": [[0, 0]]}, "class to be monotone"),
        ({"duals.0.monotone": [[0, -1]], "monotone": True}, "weight must be at least 0"),
        ({"duals.0.symmetric": [[0, 0]]}, "class to be symmetric"),
        ({"duals.0.normalized": [[0]]}, "class to be normalized"),
        ({"witness.inside.4": 0}, "constant of inside is not positive"),
        ({"witness.limit.4": -1}, "limit: a value is negative"),
        ({"witness.inside.3": 4}, "inside: it is not submodular"),
        ({"witness.limit.3": 1, "monotone": True}, "limit: it is not monotone"),
        ({"witness.limit.0": 1, "normalized": True}, "limit: it is not normalized"),
        ({"witness.limit.2": 3}, "limit breaks a fact"),
        ({"witness.limit": [0] * 5}, "limit is 0 at the optimum"),
        ({"witness.optimum": 3}, "optimum is not feasible"),
        ({"witness.case": -1}, "case must be at least 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named(changes, message):
    with pytest.raises(Rejected, match=message):
        check(changed(BETTER_OF_TWO, changes))


@pytest.mark.parametrize("value", [None, 1, "ratio", [], {}])
def test_other_things_are_rejected(value):
    assert not holds(value)


def test_only_a_monotone_class_may_skip_subsets():
    changes = {"scope.kind": "cardinality", "cases.0.constraint": {"at_most": 1}}
    assert not holds(changed(BETTER_OF_TWO, changes))
    assert holds(changed(BETTER_OF_TWO, changes | {"monotone": True}))


def test_a_limit_may_be_a_tie_that_the_leaf_excludes():
    witness = {"case": 0, "optimum": 1, "inside": [0, 1, 2, 2, 1], "limit": [0, 1, 1, 1, 0]}
    assert holds(BETTER_OF_TWO | {"witness": witness})


def trivial(terms, nodes, tree, duals=()):
    """The ratio 0, which the leaf at position 0 proves anywhere."""
    return BETTER_OF_TWO | {
        "ratio": 0,
        "terms": terms,
        "nodes": [{"proof": 0}, *nodes],
        "cases": [{"constraint": {"exactly": 1}, "tree": tree}],
        "proofs": [{"outputs": [[1, 1]], "optima": [[1, 0], [2, 0]]}],
        "duals": [{"denominator": 1}, *duals],
        "witness": None,
    }


@pytest.mark.parametrize(
    ("constant", "strict", "y", "dead"),
    [
        (0, True, 1, True),
        (0, True, 0, False),
        (0, False, 1, False),
        (-1, False, 1, True),
        (1, True, 1, False),
    ],
)
def test_a_branch_is_dead_only_by_a_contradiction(constant, strict, y, dead):
    """The second child has constant > f({0})."""
    dual = {"denominator": 1, "facts": [[1, 0, strict, y]]}
    nodes = [{"max": [0, 1]}, {"dead": 1}]
    assert holds(trivial([[[1, 1]], [[-1, constant]]], nodes, [1, 0, 2], [dual])) == dead


def test_the_facts_are_exactly_those_that_follow_by_transitivity():
    rng, terms, seen = random.Random(0), [[[1, c]] for c in range(1, 6)], set()
    for _ in range(60):
        nodes, before, after, facts = [], [], [], {(a, a, False) for a in range(5)}
        for position in range(1, rng.randint(2, 6)):
            rivals = rng.choices(range(5), k=rng.randint(1, 3))
            i = rng.randrange(len(rivals))
            nodes.append({"max": rivals})
            before += [position] + [0] * i
            after += [0] * (len(rivals) - 1 - i)
            facts |= {(rivals[i], rival, j < i) for j, rival in enumerate(rivals)}
        for _ in range(4):
            facts |= {(a, d, s or t) for a, b, s in facts for c, d, t in facts if b == c}
        facts |= {(a, b, False) for a, b, _ in facts}
        for fact in product(range(5), range(5), (False, True)):
            tree, dual = [*before, len(nodes) + 1, *after], {"denominator": 1, "facts": [[*fact, 0]]}
            certificate = trivial(terms, [*nodes, {"proof": 1}], tree, [dual])
            certificate["proofs"].append({"outputs": [[1, 1]], "optima": [[1, 0], [2, 1]]})
            assert holds(certificate) == (fact in facts), (nodes, before, fact)
            seen.add((fact[2], fact in facts))
    assert len(seen) == 4


def test_a_tree_may_be_very_deep():
    certificate = trivial(BETTER_OF_TWO["terms"], [{"max": [0, 1]}], [1] * 20_000 + [0] * 20_001)
    assert holds(certificate)
    certificate["cases"][0]["tree"].pop()
    assert not holds(certificate)


def test_the_matroids_are_all_there():
    counts = [sum(len(ratio._matroids(n, k)) for k in range(n + 1)) for n in range(1, 6)]
    assert counts == [2, 5, 16, 68, 406]  # the labelled matroids, OEIS A058673


def test_a_set_must_lie_in_a_base_and_fit_every_row():
    constraint = {"bases": [0b011, 0b110], "weights": [[1, "1/2", 0], [0, 1, 2]], "capacities": ["3/2", 2]}
    assert feasible_sets(constraint, 3) == sum(1 << s for s in (0b000, 0b001, 0b010, 0b011, 0b100))


def test_it_imports_only_the_standard_library():
    tree, names = ast.parse(Path(ratio.__file__).read_text(encoding="utf-8")), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names.add("." * node.level + (node.module or ""))
    assert "fractions" in names
    assert {name.partition(".")[0] for name in names} <= sys.stdlib_module_names - {"importlib"}


@pytest.mark.parametrize(
    ("certificates", "status", "words"),
    [
        ([BETTER_OF_TWO], 0, 'certificate 1 holds: {"ratio": 1, "n": 2'),
        ([BETTER_OF_TWO, BETTER_OF_TWO | {"ratio": 2}], 1, "certificate 2 is rejected: proofs[0]"),
        ([], 2, "no certificate"),
        (7, 2, "usage"),
    ],
)
def test_it_runs_alone(certificates, status, words, tmp_path):
    (tmp_path / "ratio.py").write_bytes(Path(ratio.__file__).read_bytes())
    (tmp_path / "run.json").write_text(json.dumps({"results": [{"proof": {"certificates": certificates}}]}))
    command = [sys.executable, "-I", "-S", "ratio.py", "run.json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (done.returncode, words in done.stdout + done.stderr) == (status, True)
