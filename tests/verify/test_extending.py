"""A new class of functions or kind of constraint needs only its own class, as CONTRIBUTING.md says."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import pytest

import submodcheck
from plain_code import greedy
from submodcheck import reference as ref
from submodcheck.reference.classes import function_class
from submodcheck.reference.classes.base import Property
from submodcheck.reference.classes.monotone import Monotone
from submodcheck.verify.fuzzing.attack import attack
from submodcheck.verify.model import encoding
from submodcheck.verify.model.kinds import KINDS
from submodcheck.verify.model.kinds.base import ConstraintKind
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.proving.exploring.explorer import Explorer
from submodcheck.verify.proving.interpreting.traced_code import TracedCode
from submodcheck.verify.results import Guarantee


@dataclass(frozen=True)
class Curvature(Property):
    c: Fraction
    name, words, place, implies, absent = (
        "curvature",
        "{} of bounded curvature",
        ("element",),
        (Monotone(),),
        None,
    )

    @classmethod
    def read(cls, value):
        return None if value is None else cls(Fraction(value))

    @property
    def stored(self):
        return str(self.c)

    @property
    def variables(self):
        return {"c": self.c}

    def rows(self, n):
        kept, whole = (1 - self.c).as_integer_ratio()
        everything = (1 << n) - 1
        for e in range(n) if n > 1 else ():
            yield (e,), {everything: whole, everything ^ 1 << e: -whole, 1 << e: -kept, 0: kept}

    def interior(self, table, sizes):
        return table + math.ceil(2 * sizes[-1] / self.c) * sizes


@dataclass(frozen=True)
class HalfSubmodular(Property):
    """The gains of a set's elements add up to at least half the gain of the set."""

    name, words, place = "weak", "weakly submodular {}", ("set", "set")
    implies, replaces_submodularity = (Monotone(),), True

    def rows(self, n):
        for L, S in product(range(1 << n), repeat=2):
            if not L & S and S.bit_count() == 1:  # without submodularity, monotonicity needs every set
                yield (L, S), {L | S: 1, L: -1}
            elif not L & S and S:
                gains = {L | 1 << e: 2 for e in range(n) if S >> e & 1}
                yield (L, S), gains | {L | S: -1, L: 1 - 2 * len(gains)}


@dataclass(frozen=True, kw_only=True)
class WiderGuarantee(Guarantee):
    curvature: str | None = None
    weak: bool = False


@pytest.fixture
def greedy_on(monkeypatch):
    monkeypatch.setattr(function_class, "PROPERTIES", [*function_class.PROPERTIES, Curvature, HalfSubmodular])
    return lambda **more: Specification(
        WiderGuarantee(target="greedy", constraint="cardinality", n=4, k=2, **more)
    )


CLASSES = [({"curvature": "1/2"}, Fraction(7, 8)), ({"weak": True}, Fraction(7, 16))]


@pytest.mark.parametrize(("keywords", "worst"), CLASSES)
def test_a_new_class_is_searched(greedy_on, keywords, worst):
    assert attack(greedy, greedy_on(ratio=str(worst), **keywords), cases=80).verdict == "passed"
    spec = greedy_on(ratio=str(worst + Fraction(1, 100)), **keywords)
    result = attack(greedy, spec, cases=200)
    assert result.verdict == "refuted"
    assert spec.cone(4).violation(encoding.decode(result.counterexample.inputs["f"]).values) is None


@pytest.mark.parametrize(("keywords", "worst"), CLASSES)
def test_a_new_class_is_explored_exactly(greedy_on, keywords, worst):
    cone, constraint = greedy_on(**keywords).cone(4), ref.Cardinality(4, 2)
    explorer, code = Explorer(cone, deadline=lambda: math.inf), TracedCode(greedy, None, cone, 60)
    with code.tracing(explorer.choose) as (interpreter, _):
        explorer.explore(constraint, lambda: interpreter.run(code.runners[0], constraint))
    assert explorer.bounder.ratio == worst


def test_a_new_class_has_words_and_variables_and_refuses_planted_instances(greedy_on):
    spec = greedy_on(curvature="1/2", ratio="1 - c/4")
    assert spec.words == "non-negative monotone submodular function of bounded curvature"
    assert spec.ratio(ref.Cardinality(4, 2)).low == Fraction(7, 8)
    assert spec.functions.admits(ref.Coverage([[0, 1], [1, 2]]))
    assert not spec.functions.admits(ref.Coverage([[0], [0]]))


class Spaced(ref.Constraint):
    """No two chosen elements are within k of each other."""

    def __init__(self, n, k):
        super().__init__(n)
        self.k = k

    def _allows(self, S):
        return all(abs(a - b) > self.k for a in S for b in S if a != b)

    def __repr__(self):
        return f"Spaced({self.n}, {self.k})"


class Spacings(ConstraintKind):
    name, cls, words = "spaced", Spaced, "with gaps of {k}"

    def k_of(self, constraint):
        return constraint.k

    def random(self, size, rng):
        return Spaced(*size)

    def without(self, constraint, e, *, taken):
        yield Spaced(constraint.n - 1, constraint.k)

    def encoded(self, constraint, encode):
        return "spaced", {"n": constraint.n, "k": constraint.k}

    def builders(self, decode):
        return {"spaced": lambda data: Spaced(data["n"], data["k"])}


def test_a_new_kind_is_fuzzed_proved_stored_and_replayed(monkeypatch, tmp_path):
    monkeypatch.setitem(KINDS, "spaced", Spacings())
    monkeypatch.setitem(encoding._BUILDERS, "spaced", Spacings().builders(encoding.decode)["spaced"])
    claim = {"constraint": "spaced", "monotone": True, "k": 1, "cases": 150, "cache": None}
    assert submodcheck.fuzz(greedy, ratio="1/3", **claim).results[0].verdict == "passed"
    found = submodcheck.fuzz(greedy, ratio="0.6", **claim)
    assert found.results[0].counterexample.inputs["constraint"]["text"] == "Spaced(3, 1)"
    assert "with gaps of 1" in found.results[0].statement
    proved = submodcheck.prove(greedy, constraint=Spaced(3, 1), monotone=True)
    assert proved.results[0].worst_ratio == Fraction(1, 2)
    for run, verdict in ((found, "refuted"), (proved, "proved")):
        submodcheck.report([run], json=tmp_path / "run.json", html=tmp_path / "run.html")
        assert submodcheck.replay(tmp_path / "run.json", greedy).results[0].verdict == verdict
