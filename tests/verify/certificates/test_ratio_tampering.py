"""Every part of real certificates is changed in turn. What the checker still accepts must still be a proof.

The judge of that is ``require_proof``: docs/certificates.md transcribed literally, with no care for speed.
"""

import json
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations

import pytest

from plain_code import double_greedy, greedy, random_subset
from submodcheck import reference as ref
from submodcheck.verify.certificates.ratio import Rejected, check
from submodcheck.verify.model.kinds import kind_of
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.proving.prove import prove
from submodcheck.verify.results import Guarantee


def local_search(f, constraint):
    chosen = {max(range(f.n), key=lambda e: f({e}))}
    while better := next((chosen ^ {e} for e in range(f.n) if f(chosen ^ {e}) > f(chosen)), None):
        chosen = better
    return max(chosen, set(range(f.n)) - chosen, key=f)


def threshold(f, constraint):
    if f({0}) > 2 and f({0, 1}) < 1:
        return []
    return [0] if 2 * f({0}) >= f({1}) else [1]


KNAPSACK = ref.Knapsacks([[1, 2, 2]], [3])
SUBJECTS = {
    "greedy": (greedy, "cardinality", {"n": 4, "k": 2, "monotone": True}),
    "double greedy": (double_greedy, "none", {"n": 2}),
    "local search": (local_search, "none", {"n": 2}),
    "larger double greedy": (double_greedy, "none", {"n": 3}),
    "larger local search": (local_search, "none", {"n": 3}),
    "random subset": (random_subset, "none", {"n": 3}),
    "symmetric": (random_subset, "none", {"n": 3, "symmetric": True, "normalized": True}),
    "matroids": (greedy, "matroid", {"n": 2, "k": 1, "monotone": True}),
    "larger matroids": (greedy, "matroid", {"n": 3, "k": 2, "monotone": True}),
    "knapsack": (greedy, KNAPSACK, {"monotone": True}),
    "constant": (threshold, "exact-cardinality", {"n": 2, "k": 1, "monotone": True}),
}


@cache
def stored(name):
    algorithm, constraint, options = SUBJECTS[name]
    fixed = None if isinstance(constraint, str) else constraint
    stated = Guarantee(
        target=name, constraint=constraint if fixed is None else kind_of(fixed).name, **options
    )
    (certificate,) = prove(algorithm, Specification(stated, fixed), seconds=60).proof.certificates
    return json.dumps(certificate)


def whole(value, least=None, below=None):
    assert type(value) is int
    assert least is None or value >= least
    assert below is None or value < below
    return value


def at(table, position):
    return table[whole(position, 0, len(table))]


def exact(value):
    assert type(value) in (int, str)
    return Fraction(value)


def total(*weighted):
    form = Counter()
    for y, pairs in weighted:
        for mask, coefficient in pairs:
            form[mask] += y * exact(coefficient)
    return {mask: coefficient for mask, coefficient in form.items() if coefficient}


def family(constraint, n):
    if "bases" not in constraint:
        ((name, k),) = constraint.items()
        sizes = {"exactly": [k], "at_most": range(min(whole(k), n) + 1)}[name]
        return frozenset(s for s in range(2**n) if s.bit_count() in sizes)
    rows = list(zip(constraint.get("weights", []), constraint.get("capacities", []), strict=True))
    return frozenset(
        s
        for s in range(2**n)
        if any(s | whole(base, 0, 2**n) == base for base in constraint["bases"])
        and all(sum(exact(row[i]) for i in range(n) if s >> i & 1) <= exact(most) for row, most in rows)
    )


@cache
def matroids(n, k):
    """By the augmentation axiom, where the checker uses base exchange."""
    sets = [s for s in range(2**n) if s.bit_count() == k]
    families = [family({"bases": bases}, n) for m in range(len(sets)) for bases in combinations(sets, m + 1)]
    return [
        sets
        for sets in families
        if all(
            any(a | 1 << i in sets for i in range(n) if (b & ~a) >> i & 1)
            for a in sets
            for b in sets
            if a.bit_count() < b.bit_count()
        )
    ]


def follows(facts, a, b, strict):
    reached = [(a, False)]
    for term, was_strict in reached:
        reached += {(y, was_strict or s) for x, y, s in facts if x == term} - set(reached)
    return (b, True) in reached or (not strict and (b, False) in reached)


def require_proof(c):
    n, ratio, kind, k = whole(c["n"], 1), exact(c["ratio"]), c["scope"]["kind"], c["scope"]["k"]
    top = 2**n - 1
    assert c["kind"] == "ratio"
    assert ratio >= 0
    assert {type(c[name]) for name in ("monotone", "normalized", "symmetric")} == {bool}
    forms = [total((1, [(whole(s, -1, 2**n), y) for s, y in term])) for term in c["terms"]]
    assert all(forms.count(form) == 1 for form in forms)
    families = [family(case["constraint"], n) for case in c["cases"]]
    expected = {
        "given": lambda: [families[0]],
        "none": lambda: [family({"at_most": n}, n)],
        "cardinality": lambda: [family({"at_most": k}, n)],
        "exact-cardinality": lambda: [family({"exactly": k}, n)],
        "matroid": lambda: matroids(n, whole(k)),
    }[kind]()
    assert Counter(families) == Counter(expected)

    def moved(s, relabel):
        return s if s == -1 else sum(1 << relabel[i] for i in range(n) if s >> i & 1)

    def dual_sum(position, facts, relabel):
        dual, parts = at(c["duals"], position), []
        for a, b, strict, y in dual.get("facts", []):
            a_, b_ = (forms.index({moved(s, relabel): x for s, x in at(forms, t).items()}) for t in (a, b))
            assert follows(facts, a_, b_, strict)
            parts += [(whole(y, 0), c["terms"][a]), (-y, c["terms"][b])]
        for s, i, j, y in dual.get("submodular", []):
            i, j = 1 << whole(i, 0, n), 1 << whole(j, 0, n)
            assert len({whole(s, 0, 2**n), s | i, s | j, s | i | j}) == 4
            parts.append((whole(y, 0), [(s | i, 1), (s | j, 1), (s | i | j, -1), (s, -1)]))
        for name in ("monotone", "normalized", "symmetric"):
            assert c[name] or not dual.get(name)
        parts += [
            (whole(y, 0), [(top, 1), (top - 2 ** whole(i, 0, n), -1)]) for i, y in dual.get("monotone", [])
        ]
        parts += [(whole(y), [(whole(s, 0, 2**n), 1), (top - s, -1)]) for s, y in dual.get("symmetric", [])]
        parts += [(whole(y), [(0, 1)]) for (y,) in dual.get("normalized", [])]
        return {s: x / whole(dual["denominator"], 1) for s, x in total(*parts).items()}

    def leaves(entries, facts, feasible):
        node = at(c["nodes"], next(entries))
        if "max" in node:
            assert [at(forms, t) for t in node["max"]]
            for i, t in enumerate(node["max"]):
                yield from leaves(
                    entries, facts + [(t, u, j < i) for j, u in enumerate(node["max"])], feasible
                )
        elif "dead" in node:
            form = dual_sum(node["dead"], facts, range(n))
            assert all(x < 0 for x in form.values())
            assert -1 in form or any(s and y for _, _, s, y in c["duals"][node["dead"]].get("facts", []))
        else:
            proof, relabel = at(c["proofs"], node["proof"]), node.get("relabel") or range(n)
            assert sorted(map(whole, relabel)) == list(range(n))
            outputs = [(moved(whole(s, 0, 2**n), relabel), exact(p)) for s, p in proof["outputs"]]
            assert sum(p for _, p in outputs) == 1
            assert all(p >= 0 and s in feasible for s, p in outputs)
            optima = [moved(whole(s, 0, 2**n), relabel) for s, _ in proof["optima"]]
            assert all(any(s == o or (c["monotone"] and s | o == o) for o in optima) for s in feasible)
            for optimum, position in proof["optima"]:
                rest = Counter(total((1, proof["outputs"]), (-ratio, [(optimum, 1)])))
                rest.subtract(dual_sum(position, facts, relabel))
                assert all(x >= 0 for x in rest.values())
            yield facts, outputs

    found = []
    for case, feasible in zip(c["cases"], families, strict=True):
        entries = iter(case["tree"])
        found.append(list(leaves(entries, [(a, b, False) for a, b in c["assumptions"]], feasible)))
        assert list(entries) == []
    if (witness := c.get("witness")) is None:
        return
    inside, limit = ([exact(x) for x in witness[name]] for name in ("inside", "limit"))
    for f in (inside, limit):
        assert (len(f), min(f) >= 0, inside[-1] > 0) == (2**n + 1, True, True)
        for a, b in permutations(range(2**n), 2):
            assert f[a] + f[b] >= f[a | b] + f[a & b]
            assert not c["monotone"] or f[a | b] >= f[a]
            assert not c["symmetric"] or f[a] == f[top - a]
        assert not c["normalized"] or f[0] == 0
    x, y = ([sum(w * f[s] for s, w in form.items()) for form in forms] for f in (inside, limit))
    ((facts, outputs),) = [
        (facts, outputs)
        for facts, outputs in at(found, witness["case"])
        if all(x[a] > x[b] if strict else x[a] >= x[b] for a, b, strict in facts)
    ]
    assert all(y[a] >= y[b] for a, b, _ in facts)
    assert whole(witness["optimum"]) in families[witness["case"]]
    assert limit[witness["optimum"]] > 0
    assert sum(p * limit[s] for s, p in outputs) == ratio * limit[witness["optimum"]]


def replacements(value):
    if isinstance(value, bool):
        return [not value, None]
    if isinstance(value, int):
        return [*{value + 1, value - 1, -value, 0, -1} - {value}, float(value), bool(value), [value]]
    if isinstance(value, str) and value[-1].isdigit():
        return [str(Fraction(value) + step) for step in (Fraction(1, 10**30), Fraction(-1, 10**30), 1)] + [
            0.5
        ]
    if isinstance(value, dict):
        return [{k: v for k, v in value.items() if k != key} for key in value] + [None, []]
    if isinstance(value, list):
        dropped = [value[:i] + value[i + 1 :] for i in range(len(value))]
        return [*dropped, value + value[-1:], value[::-1], value[1:] + value[:1], [], None, {}]
    return [0, "none", "given", "cardinality", "exact-cardinality", "matroid"]


def tamperings(item, path=()):
    """Changes ``item`` in place, one part at a time, and yields the part and its new value."""
    for key, value in list(item.items() if isinstance(item, dict) else enumerate(item)):
        for other in replacements(value):
            if other != value or type(other) is not type(value):
                item[key] = other
                yield (*path, key), other
        item[key] = value
        if isinstance(value, dict | list):
            yield from tamperings(value, (*path, key))


@pytest.mark.parametrize("name", SUBJECTS)
@pytest.mark.slow_if(
    name=[
        "greedy",
        "double greedy",
        "local search",
        *(name for name in SUBJECTS if name.startswith("larger")),
    ]
)
def test_a_tampered_certificate_is_rejected_unless_it_is_still_a_proof(name):
    holder = [json.loads(stored(name))]
    check(holder[0])
    require_proof(holder[0])
    rejected = set()
    for count, (path, value) in enumerate(tamperings(holder)):
        if name.startswith("larger") and len(path) > 3 and count % 23:  # a sample of their inner parts
            continue
        try:
            check(holder[0])
        except Rejected:
            rejected.update(path[1:2])
            continue
        assert path != (0, "ratio"), "the witness pins the ratio"
        try:
            require_proof(holder[0])
        except Exception as error:
            raise AssertionError(f"accepted with {value!r} at {path}") from error
    assert rejected == set(holder[0])


def test_the_subjects_use_every_part_of_the_format():
    text = "".join(map(stored, SUBJECTS))
    for name in ("max", "relabel", "facts", "submodular", "monotone", "symmetric", "normalized", "weights"):
        assert f'"{name}": [' in text
    assert '"dead": ' in text
    assert "[-1, " in text
