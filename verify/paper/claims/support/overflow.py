"""Step 4 of the enumeration on its own, for Theorems 2 and 4: any pass, from any fractional point."""

from collections.abc import Callable, Iterator
from fractions import Fraction

from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.reference.algorithms import enumeration
from submodcheck.reference.randomness import Rng
from submodcheck.reference.scalars import Number
from submodcheck.reference.subsets import Subset
from submodcheck.verify.expectations import distribution, expectation
from submodcheck.verify.optima import optimum
from submodcheck.verify.paper.checking.claim import Inputs
from submodcheck.verify.paper.checking.inequality import Inequality
from submodcheck.verify.paper.claims.support import cases

METHOD = "Hypothesis draws the cases. Every random choice is enumerated, so the expectations are exact."
HYPOTHESES = (
    r"$A$ is feasible, and $x$ is a fractional point of the polytope that step 3 searches, with "
    r"$\epsilon = 1/20$ and $\sigma = 1/2$."
)
LOSS_HYPOTHESES = HYPOTHESES + " Some draw overflows."
LOSS_STATEMENT = (
    r"Let $L_j$ be the share of knapsack $j$'s room that $R$ fills. $R$ splits into at most "
    r"$m(R) = 1 + \sum_j \lfloor L_j/(1 - \sigma) \rfloor$ parts that fit, so $g(R) \le m(R)(OPT - f(A))$. "
    r"If a draw that overflows counts as $A$ alone, then "
    r"$$\mathbf{E}[f(D)] \ge f(A) + G(x) - (OPT - f(A))\, \mathbf{E}[m(R);\, R \text{ overflows}]$$"
)

_PARAMETERS = ref.Parameters(eps=Fraction(1, 20), depth=0, size_threshold=Fraction(1, 2))


def passes(constraints: Callable[[int], st.SearchStrategy[ref.PackingPolytope]]) -> st.SearchStrategy[Inputs]:
    """A function, a constraint ``P``, a feasible guess ``A``, and a point ``x`` of the residual polytope."""

    @st.composite
    def build(draw: st.DrawFn) -> Inputs:
        case = draw(cases.sized(4, 6, f=cases.spread_functions, P=constraints))
        f, P = case["f"], case["P"]
        A = frozenset(draw(st.sampled_from([S for S in ([], [], [0]) if P.is_feasible(S)])))
        polytope = enumeration.residual(f, P, A, _PARAMETERS).polytope
        return {**case, "A": A, "x": draw(_full_points(polytope) | sst.points(polytope))}

    return build()


@st.composite
def _full_points(draw: st.DrawFn, P: ref.PackingPolytope) -> ref.Vector:
    """Averages of vertices that fill the polytope, whose roundings overflow most often."""
    directions = st.lists(st.integers(1, 9), min_size=P.n, max_size=P.n)
    ranked = [*draw(st.lists(directions, max_size=1)), range(1, P.n + 1), range(P.n, 0, -1)]
    return sum((P.maximize(c) for c in ranked), ref.Vector.zeros(P.n)) * Fraction(1, len(ranked))


def _rounded(rest: enumeration.Residual, x: ref.Vector) -> dict[Subset, Fraction]:
    """The distribution of A ∪ R."""
    return distribution(lambda rng: rest.round(x, rng), limit=3000)


def keeps_value(f: ref.SetFunction, P: ref.PackingPolytope, A: Subset, x: ref.Vector) -> Iterator[Inequality]:
    """For the pass that guesses ``A`` and whose step 3 returns ``x``."""
    rest = enumeration.residual(f, P, A, _PARAMETERS)
    mean = sum(p * f(S) for S, p in _rounded(rest, x).items())
    yield Inequality(mean, ">=", ref.multilinear(rest.h)(x), telling=bool(x.fractional()))


def bounds_loss(f: ref.SetFunction, P: ref.PackingPolytope, A: Subset, x: ref.Vector) -> Iterator[Inequality]:
    """:data:`LOSS_STATEMENT`, for the same pass."""
    rest = enumeration.residual(f, P, A, _PARAMETERS)
    overflowing = {S: p for S, p in _rounded(rest, x).items() if not P.is_feasible(S)}
    if not overflowing:
        return
    headroom, m = optimum(f, P).value - f(A), {S: _parts(P, rest, S - A) for S in overflowing}
    for S in overflowing:
        yield Inequality(f(S) - f(A), "<=", m[S] * headroom, {"A ∪ R": S, "m": m[S]})
    loss = headroom * sum(p * m[S] for S, p in overflowing.items())
    details = {"chance of overflow": sum(overflowing.values()), "bound on the loss": loss}
    mean = expectation(lambda rng: _kept(rest, x, rng), limit=3000)
    yield Inequality(mean, ">=", ref.multilinear(rest.h)(x) - loss, details)


def _parts(P: ref.PackingPolytope, rest: enumeration.Residual, R: Subset) -> int:
    """m(R). Filling parts in turn, each is closed by a knapsack that is more than 1 - σ full."""
    fills = zip(P.weights, rest.room, strict=True)
    return 1 + sum(row.total(R) // ((1 - _PARAMETERS.size_threshold) * C) for row, C in fills if C)


def _kept(rest: enumeration.Residual, x: ref.Vector, rng: Rng) -> Number:
    """The value that the algorithm's own loop keeps from this pass, run at depth 0 on what is left."""
    left = ref.MatroidKnapsacks(rest.polytope.matroid, rest.polytope.weights, rest.room)
    run = enumeration.enumerate_and_round(
        rest.h, left, _PARAMETERS, lambda _: x, rng, admits=left.is_feasible
    )
    return rest.h(run.solution)
