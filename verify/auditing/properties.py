"""What a function is besides submodular: its sign, monotonicity, symmetry, curvature and ratio."""

from collections.abc import Iterator
from fractions import Fraction

from submodcheck.reference.subsets import Subset
from submodcheck.verify.auditing.inspector import EMPTY, Inspector
from submodcheck.verify.auditing.presenting import value_texts
from submodcheck.verify.auditing.tables import RATIO_LIMIT
from submodcheck.verify.numbers.text import figure
from submodcheck.verify.results import Finding

CLASS_PROPERTIES = ("non-negative", "monotone", "symmetric")
"""The findings that place a function in a class. Each holds until a witness against it is found."""

_RATIO_SAMPLES = 300


def properties(inspector: Inspector, seconds: float) -> dict[str, Finding]:
    """Each measurement may take ``seconds``."""
    oracle, table = inspector.oracle, inspector.table
    complete = table is not None and bool(table.known.all())
    if not table:
        with oracle.stage("symmetry", seconds):
            for S in _some_sets(inspector, 40):
                if not inspector.asymmetric:
                    inspector.check_symmetry(S)
    curvature = None if inspector.falling or inspector.rise else _curvature(inspector, seconds)
    ratio = None if inspector.falling else _ratio(inspector, complete, seconds)
    if not table:
        with oracle.stage("shrinking", seconds):
            inspector.shrink_the_rest()

    text, names = oracle.ground_set.text, oracle.ground_set.names
    found = dict.fromkeys(
        CLASS_PROPERTIES,
        Finding(text="yes" if complete else "yes, on the sets tried", holds=True, estimated=not complete),
    )
    if inspector.negative:
        S, value = inspector.negative
        found["non-negative"] = Finding(text=f"no: f({text(S)}) = {figure(value)}", holds=False)
    if inspector.falling:
        S, e, gain = inspector.falling
        told = f"no: adding {names[e]} to {text(S)} loses {figure(-gain)}"
        found["monotone"] = Finding(text=told, holds=False)
        curvature = ratio = Finding(text="not defined, as f is not monotone")
    if inspector.asymmetric:
        S, *values = inspector.asymmetric
        one, other = value_texts(values)
        found["symmetric"] = Finding(
            text=f"no: f({text(S)}) = {one}, but its complement has {other}", holds=False
        )
    if (empty := inspector.rounding.empty) is not None:
        found["empty-set"] = Finding(text=figure(empty), holds=empty == 0, value=Fraction(empty))
    found["curvature"] = curvature or Finding(text="not defined, as f is not submodular")
    return found | ({"submodularity-ratio": ratio} if ratio else {})


def _some_sets(inspector: Inspector, count: int) -> Iterator[Subset]:
    """The empty set, then sets whose sizes are spread over every order of magnitude."""
    yield EMPTY
    for turn in range(count if inspector.n else 0):
        size = round(inspector.n ** (turn / count))
        yield frozenset(inspector.rng.sample(range(inspector.n), size))


def _curvature(inspector: Inspector, seconds: float) -> Finding:
    """1 - min f(e | V - e) / f(e | ∅), over the elements that gain anything."""
    n, least, done = inspector.n, Fraction(1), 0
    with inspector.oracle.stage("curvature", seconds):
        everything = frozenset(range(n))
        empty, full = inspector.value(EMPTY), inspector.value(everything)
        for e in inspector.rng.sample(range(n), n):
            first, last = inspector.gain(e, EMPTY, empty), inspector.gain(e, everything, full)
            if first is None or last is None or empty is None:
                continue
            done += 1
            if inspector.counts(first, frozenset({e}), empty, empty + first):
                least = min(least, Fraction(max(last, 0)) / first)
            if least == 0:
                done = n
                break
    if done == 0 < n:
        return Finding(text="not measured")
    shown = _share(1 - least, inspector)
    text = shown if done == n else f"at least {shown}: an estimate from {done:,} of {n:,} elements"
    return Finding(text=text, value=1 - least, estimated=done < n)


def _ratio(inspector: Inspector, complete: bool, seconds: float) -> Finding:
    """The least Σ f(e | L) / f(S | L), summed over the members e of S, for any sets L and S."""
    rise, rng = inspector.rise, inspector.rng
    if rise is None:
        text = "1" if complete else "1, an estimate, as no violation was found"
        return Finding(text=text, value=Fraction(1), estimated=not complete)
    if inspector.table and complete and inspector.n <= RATIO_LIMIT:
        least = inspector.table.ratio(*inspector.rounding.refuting)
        return Finding(text=_share(least, inspector), value=least)
    least, core = Fraction(1), rise.B - rise.A | {rise.e}
    with inspector.oracle.stage("submodularity ratio", seconds):
        pairs = [(rise.A, core), (EMPTY, rise.B | core), (EMPTY, frozenset(range(inspector.n)))]
        for S in _some_sets(inspector, _RATIO_SAMPLES if inspector.n < 100 else 30):
            L = frozenset(rng.sample(sorted(S), rng.randint(0, len(S))))
            pairs += [(L, S - L), (S - core, core)]
        for L, S in pairs:
            base, top = inspector.value(L), inspector.value(L | S)
            gains = [inspector.gain(e, L, base) for e in sorted(S)]
            if base is not None and top is not None and None not in gains:
                apart = sum(max(gain, 0) for gain in gains if gain)
                if inspector.counts(top - base - apart, L | S, base, top):
                    least = min(least, Fraction(apart) / (top - base))
    text = f"at most {_share(least, inspector)}: an estimate from sampled sets"
    return Finding(text=text, value=least, estimated=True)


def _share(value: Fraction, inspector: Inspector) -> str:
    """A number from 0 to 1. Digits that are only rounding are left out."""
    return figure(value) if inspector.oracle.exact else f"{float(value):.4f}".rstrip("0").rstrip(".")
