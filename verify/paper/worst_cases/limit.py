"""Theorem 1 returns at least (e - 1)/(3e - 2) of the optimum, for every n and k.

The proof needs three facts about submodular functions. Each has a certificate for every ground set. The
induction and arithmetic that join them are written out in ``_STEPS``; no program checks those.
"""

from fractions import Fraction
from math import factorial, floor

from submodcheck.reference.errors import InvalidInput
from submodcheck.verify.certificates import inequality as checker
from submodcheck.verify.inequalities.parsing import parse
from submodcheck.verify.paper.worst_cases.results import GROUP, PUBLISHED, Certificates
from submodcheck.verify.results import Evidence, Proof, Result

LIMIT = "theorem1.limit"

FACTS = (
    (
        "2 f(S1) >= f(S1 | N | new) + f(S1 - R - out)",
        (
            "2 f(S1) >= f(S1 | N) + f(S1 - R)",
            "f(S1) >= f((S1 - out) | new)",
            "out <= S1 - R",
            "R <= S1",
            "disjoint(S1, N, new)",
        ),
    ),
    ("f(B | (O - S1)) >= f(O) - 2 f(S1)", ("2 f(S1) >= f(S1 | O) + f(S1 & O)", "disjoint(S1, B)")),
    ("f(B | new) - f(B) >= f(B | N | new) - f(B | N)", ("disjoint(B, N, new)",)),
)
"""Inequalities with their side conditions. Stored results are compared with these, so they are fixed."""

_STEPS = (
    r"Let $O$ be optimal and $P = O \setminus S_1$. Pair $P$ with $S_1 \setminus O$. No swap helps, so each "
    r"pair in turn keeps $2f(S_1) \ge f(S_1 \cup N) + f(S_1 \setminus R)$, where $N$ and $R$ are the "
    r"elements paired so far (certificate 1). At the end, $2f(S_1) \ge f(S_1 \cup O) + f(S_1 \cap O)$.",
    r"So $f(B \cup P) \ge D = f(O) - 2f(S_1)$ for every $B$ outside $S_1$ (certificate 2). The paper uses "
    r"this for $S_2$ alone, but it holds for each set that greedy passes through.",
    r"Gains fall as a set grows (certificate 3). So if greedy ever gains less than 0, no element of $P$ can "
    r"raise $S_2$, and $f(S_2) \ge f(S_2 \cup P) \ge D$.",
    r"Otherwise, at each set $B$, greedy gains at least $(f(B \cup P) - f(B))/k \ge (D - f(B))/k$. After "
    r"$k$ steps, $f(S_2) \ge (1 - (1 - 1/k)^k) D$. Either way $f(S_2) \ge (1 - 1/e) D$, since $f \ge 0$.",
    r"The better value $v$ therefore has $v \ge (1 - 1/e)(f(O) - 2v)$, which is the claim. For $k > n/2$, "
    r"the same holds of the complement.",
)


def limit_result(certificates: Certificates) -> Result:
    """Raises InvalidInput unless the certificates prove the three facts."""
    if len(certificates) != len(FACTS):
        raise InvalidInput(f"the proof needs {len(FACTS)} certificates, and there are {len(certificates)}")
    for number, (each, fact) in enumerate(zip(certificates, FACTS, strict=True), 1):
        try:
            checker.check(each)
        except checker.Rejected as error:
            raise InvalidInput(f"certificate {number} is rejected: {error}") from None
        if each["statement"] != parse(*fact).stored():
            raise InvalidInput(f"certificate {number} is about another inequality")
    method = (
        "A written proof. Its three inequalities have certificates for every ground set. The induction on k "
        "and the arithmetic that join them are not machine-checked."
    )
    return Result(
        name=LIMIT,
        verdict="proved",
        title="Theorem 1 is better than 1/4 at every size",
        group=GROUP,
        role="strengthening",
        statement=(
            "A lower bound. For every $n$ and $k$, Theorem 1's algorithm returns at least "
            r"$$\frac{e - 1}{3e - 2} \cdot \mathrm{OPT} > 0.279 \cdot \mathrm{OPT}.$$"
        ),
        hypotheses=r"The local search runs until no swap helps: $\alpha = 0$. Ties may fall either way.",
        note=(
            "No larger constant holds: the ratios of the bad instances tend to this one. They are run at "
            "some $k$, and the manual's argument covers the rest."
        ),
        evidence=Evidence(method=method, tried=len(FACTS), met=len(FACTS), measure="ratio", bound=PUBLISHED),
        proof=Proof(
            scope="every ground set and every k: every non-negative submodular function",
            lower=_rounded_down(),
            steps=_STEPS,
            certificates=tuple(certificates),
        ),
    )


def _rounded_down() -> Fraction:
    """(e - 1)/(3e - 2) to four places. It rises with e, so part of e's series errs on the safe side."""
    e = sum(Fraction(1, factorial(i)) for i in range(12))
    return Fraction(floor(10**4 * (e - 1) / (3 * e - 2)), 10**4)
