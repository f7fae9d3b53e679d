"""Lemma 1: three sets that together are worth as much as C."""

from collections.abc import Iterator

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference.subsets import Subset, all_subsets, subsets_up_to
from submodcheck.verify.inequalities.decide import decide
from submodcheck.verify.paper.checking.claim import Group
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import cases

lemma = Group("Lemma 1", source="§2, after Gupta, Roth, Schoenebeck and Talwar")


@lemma.claim(
    "lemma1",
    "Two disjoint sets and a third",
    r"With $C' = C \setminus S_1$ and $S_2 \subseteq X \setminus S_1$: "
    r"$$f(S_1 \cup C) + f(S_1 \cap C) + f(S_2 \cup C') \ge f(C)$$",
    role="claim",
    hypotheses=r"$f$ is non-negative and submodular. A case fixes $S_1$ and tries every $C$ and $S_2$.",
    cases=cases.sized(2, 5, f=cases.functions, S1=sst.subsets),
    count=100,
    prove=lambda effort: decide("f(S1 | C) + f(S1 & C) + f(S2 | (C - S1)) >= f(C)", "S2 <= X - S1"),
)
def three_sets(f: ref.SetFunction, S1: Subset) -> Iterator[Inequality]:
    value = {S: f(S) for S in all_subsets(f.n)}
    for C in value:
        S2 = min(subsets_up_to(set(range(f.n)) - S1, f.n), key=lambda S: value[S | (C - S1)])
        terms = S1 | C, S1 & C, S2 | (C - S1)
        yield Inequality(
            sum(value[T] for T in terms), ">=", value[C], {"C": C, "S2": S2}, telling=C not in terms
        )
