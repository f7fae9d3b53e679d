"""Definition 1: the two forms of submodularity, on every function that the strategies make."""

from collections.abc import Iterator
from itertools import combinations

from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference.subsets import all_subsets
from submodcheck.verify.paper.checking.claim import Group
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import cases

definition = Group(
    "Definition 1",
    source="§1",
    cases=cases.sized(2, 5, f=lambda n: sst.submodular_functions(n=n, floats=True)),
    hypotheses=r"$f$ comes from one of the reference families, or is an extreme ray of the submodular cone.",
    method="Hypothesis draws functions, and all their sets are compared: exactly, unless the values are "
    "floats.",
)


@definition.claim(
    "definition1.lattice",
    "Unions and intersections",
    r"For all $A, B \subseteq X$: $$f(A) + f(B) \ge f(A \cup B) + f(A \cap B)$$",
    role="claim",
)
def lattice(f: ref.SetFunction) -> Iterator[Inequality]:
    value = {S: f(S) for S in all_subsets(f.n)}
    scale = max(value.values())
    for A, B in combinations(value, 2):
        if A - B and B - A:
            left, right = value[A] + value[B], value[A | B] + value[A & B]
            yield Inequality(left, ">=", right, {"A": A, "B": B}, scale=scale)


@definition.claim(
    "definition1.marginals",
    "Diminishing gains",
    r"For all $A \subseteq B \subseteq X$ and $x \notin B$: $$f_A(x) \ge f_B(x)$$",
    role="claim",
)
def marginals(f: ref.SetFunction) -> Iterator[Inequality]:
    gains = {S: {x: f.marginal(x, S) for x in range(f.n) if x not in S} for S in all_subsets(f.n)}
    scale = max(f.table().values)
    for A, B in combinations(gains, 2):
        if A < B:
            for x, gain in gains[B].items():
                yield Inequality(gains[A][x], ">=", gain, {"A": A, "B": B, "x": x}, scale=scale)


@definition.claim(
    "definition1.non-negative", "The functions are non-negative", r"For all $S \subseteq X$: $$f(S) \ge 0$$"
)
def non_negative(f: ref.SetFunction) -> Iterator[Inequality]:
    scale = max(f.table().values)
    for S in all_subsets(f.n):
        yield Inequality(f(S), ">=", 0, {"S": S}, scale=scale)


@st.composite
def _nearly_submodular(draw: st.DrawFn, n: int) -> ref.Table:
    values = list(draw(cases.functions(n)).table().values)
    values[draw(st.integers(0, len(values) - 1))] += draw(st.integers(0, 3))
    return ref.Table(values)


@definition.claim(
    "definition1.equivalence",
    "The two forms agree",
    "A set function satisfies the first form if and only if it satisfies the second.",
    cases=cases.sized(2, 4, f=_nearly_submodular),
    hypotheses="Any set function. The cases are submodular functions with one value raised, or not.",
    note="Each side is 1 if its form holds and -1 if not.",
)
def equivalence(f: ref.SetFunction) -> Iterator[Inequality]:
    first, second = (1 if all(each.holds for each in form.check(f)) else -1 for form in (lattice, marginals))
    yield Inequality(first, "==", second)
