"""Random statements, decided again by Python's own sets on every extreme ray of the cone."""

import time
from collections import Counter
from itertools import combinations_with_replacement
from random import Random

import numpy as np
import pytest

from submodcheck.strategies.cone import all_rays, cone_of
from submodcheck.verify.inequalities.decide import decide
from submodcheck.verify.inequalities.lattices import lattice
from submodcheck.verify.inequalities.parsing import parse
from submodcheck.verify.inequalities.programs import cheapest_sum, violation
from submodcheck.verify.inequalities.venn import Venn
from submodcheck.verify.replaying.inequalities import recheck

CLASSES = [
    [],
    ["monotone"],
    ["normalized"],
    ["symmetric"],
    ["monotone", "normalized"],
    ["normalized", "symmetric"],
]


def expression(rng, names, depth=2):
    if not depth or rng.random() < 0.25:
        return rng.choice([*names * 5, "X", "empty"])
    return f"({expression(rng, names, depth - 1)} {rng.choice('||&-^')} {expression(rng, names, depth - 1)})"


def linear(rng, names, left=3, relations=(">=",) * 9 + ("==",)):
    def side(count, most):
        return " + ".join(f"{rng.randint(1, most)} * f({expression(rng, names)})" for _ in range(count))

    return f"{side(left, 3)} {rng.choice(relations)} {side(rng.randint(1, 2), 2)}"


def conditions(rng, names):
    relation = rng.choice(["<=", ">=", "=="])
    return [f"{expression(rng, names, 1)} {relation} {expression(rng, names, 1)}"] * (rng.random() < 0.4)


def fails(claim, given, names, n, functions):
    """Whether some row of ``functions`` and some sets on n elements meet ``given`` and break the claim."""
    codes = [compile(text, "<statement>", "eval") for text in (claim, *given)]
    for regions in combinations_with_replacement(range(1 << len(names)), n):
        scope = {name: {e for e in range(n) if regions[e] >> i & 1} for i, name in enumerate(names)}
        scope |= {"X": set(range(n)), "empty": set(), "f": lambda S: functions[:, sum(1 << e for e in S)]}
        broken = ~eval(codes[0], scope)
        for code in codes[1:]:
            broken &= eval(code, scope)
        if broken.any():
            return True
    return False


def rays(n, flags):
    return np.array(all_rays(cone_of(n, **flags))).reshape(-1, 1 << n)


@pytest.mark.parametrize("names", ["AB", "ABC"])
@pytest.mark.slow_if(names=["ABC"])
def test_verdict_and_least_size_agree(names):
    """Two sets have four atoms, so four elements decide them."""
    rng, seen = Random(names), Counter()
    for _ in range(100):
        claim, given = linear(rng, names), conditions(rng, names)
        flags = dict.fromkeys(rng.choice(CLASSES), True)
        result = decide(claim, given, **flags)
        assert result.verdict != "inconclusive"
        assert recheck(result) == result
        least = next((n for n in (1, 2, 3, 4, 0) if fails(claim, given, names, n, rays(n, flags))), None)
        found = result.counterexample.inputs["f"]["n"] if result.counterexample else None
        assert found == least or (least is None and found > 4), (claim, given, flags)
        seen[found] += 1
    assert min(seen[None], seen[1], seen[2]) >= 5


def test_no_sampled_function_breaks_what_was_proved_from_hypotheses():
    rng, weights, seen = Random(0), np.random.default_rng(0), Counter()
    for _ in range(60):
        claim, given = (
            linear(rng, "AB", 2),
            [linear(rng, "AB", 1, (">=", "<=", "==")), *conditions(rng, "AB")],
        )
        flags = dict.fromkeys(rng.choice(CLASSES), True)
        result = decide(claim, given, **flags)
        seen[result.verdict] += 1
        if result.verdict == "proved":
            extreme = rays(4, flags)
            pairs = weights.integers(len(extreme), size=(2, 300))
            sums = extreme[pairs[0]] * weights.integers(0, 4, size=(300, 1)) + extreme[pairs[1]]
            assert not fails(claim, given, "AB", 4, sums), (claim, given, flags)
    assert set(seen) == {"proved", "refuted"}


def test_the_lattice_decides_as_every_set_does():
    rng, seen, deadline = Random(1), Counter(), time.monotonic() + 600
    for _ in range(60):
        flags = dict.fromkeys(rng.choice([[], ["monotone"], ["normalized"]]), True)
        problem = Venn(parse(linear(rng, "ABC"), **flags)).problems()[0]
        steps = lattice(problem).steps()
        true = cheapest_sum(problem.goal, steps, [1] * len(steps), deadline) is not None
        for each in (steps, lattice(problem, every_set=True).steps()):
            assert (violation(problem.goal, each, deadline) is None) == true
        seen[true] += 1
    assert min(seen[True], seen[False]) >= 5
