"""Drawn functions are what they promise to be, every kind of case turns up, and failures shrink."""

from fractions import Fraction
from itertools import combinations, pairwise

import pytest
from hypothesis import Phase, find, settings
from hypothesis import strategies as st

from submodcheck import reference as ref
from submodcheck import strategies as sst
from submodcheck.strategies.matroid import IndependentBits, Matchable

OPTIONS = [
    {},
    {"monotone": True},
    {"normalized": True},
    {"symmetric": True},
    {"monotone": True, "normalized": True},
    {"symmetric": True, "normalized": True},
]


def values(f):
    return [f([e for e in range(f.n) if mask >> e & 1]) for mask in range(1 << f.n)]


def is_monotone(v, slack=0):
    bits = [1 << e for e in range(len(v).bit_length() - 1)]
    return all(v[S | i] >= v[S] - slack for S in range(len(v)) for i in bits)


def check(f, *, monotone=False, normalized=False, symmetric=False, floats=False, signed=False):
    v = values(f)
    assert floats or not any(isinstance(value, float) for value in v), f
    slack = 1e-12 * max(v) if floats else 0
    for i, j in combinations([1 << e for e in range(f.n)], 2):
        assert all(
            v[S | i] + v[S | j] >= v[S | i | j] + v[S] - slack for S in range(len(v)) if not S & (i | j)
        ), f
    assert signed or min(v) >= 0, f
    assert not monotone or is_monotone(v, slack), f
    assert not normalized or v[0] == 0, f
    assert not symmetric or all(abs(a - b) <= slack for a, b in zip(v, reversed(v), strict=True)), f


def parts(f):
    yield f
    for part in getattr(f, "parts", [f.f] if hasattr(f, "f") else []):
        yield from parts(part)


@pytest.fixture(scope="module")
def drawn(sample):
    return [(f, values(f)) for f in sample(sst.submodular_functions(n=st.integers(3, 5)), 800)]


@pytest.mark.parametrize(
    ("values", "options"),
    [
        ([0, 1, 1, 3], {}),
        ([0, -1], {}),
        ([0, 0.5], {}),
        ([1, 0], {"monotone": True}),
        ([1, 1], {"normalized": True}),
        ([0, 1], {"symmetric": True}),
    ],
)
def test_the_check_used_here_can_fail(values, options):
    with pytest.raises(AssertionError):
        check(ref.Table(values), **options)


@pytest.mark.parametrize("floats", [False, True])
@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_functions_have_the_properties_asked_for(sample, options, floats):
    for f in sample(sst.submodular_functions(n=st.integers(0, 5), floats=floats, **options), 40):
        check(f, floats=floats, **options)


@pytest.mark.parametrize(
    ("strategy", "kind", "options", "promised"),
    [
        (sst.tables, ref.Table, {"monotone": True}, {}),
        (sst.callable_functions, ref.FromCallable, {"symmetric": True}, {}),
        (sst.modular_functions, ref.Modular, {}, {}),
        (sst.modular_functions, ref.Modular, {"floats": True}, {}),
        (sst.cuts, ref.Cut, {}, {"symmetric": True, "normalized": True}),
        (sst.directed_cuts, ref.DirectedCut, {}, {"normalized": True}),
        (sst.hypergraph_cuts, ref.HypergraphCut, {}, {"symmetric": True, "normalized": True}),
        (sst.coverage_functions, ref.Coverage, {}, {"monotone": True}),
        (sst.facility_locations, ref.FacilityLocation, {}, {"monotone": True}),
        (sst.concave_of_modular_functions, ref.ConcaveOfModular, {}, {}),
        (sst.concave_of_modular_functions, ref.ConcaveOfModular, {"monotone": True, "normalized": True}, {}),
        (sst.matroid_rank_functions, ref.MatroidRank, {}, {"monotone": True}),
        (sst.log_determinants, ref.LogDeterminant, {}, {"floats": True}),
        (sst.log_determinants, ref.LogDeterminant, {"monotone": True}, {"floats": True}),
        (sst.graph_cut_summaries, ref.GraphCutSummary, {}, {}),
        (sst.graph_cut_summaries, ref.GraphCutSummary, {"monotone": True}, {}),
        (sst.contractions, ref.Contraction, {}, {"signed": True, "normalized": True}),
        (sst.contractions, ref.Contraction, {"monotone": True}, {"normalized": True}),
    ],
)
def test_each_family(sample, strategy, kind, options, promised):
    for f in sample(strategy(n=st.integers(0, 4), **options), 20):
        assert type(f) is kind
        assert f.n <= 4
        check(f, **options, **promised)


def test_every_family_and_operation_turns_up(drawn):
    seen = {type(part).__name__ for f, _ in drawn for part in parts(f)}
    assert seen == {
        *("Table", "Modular", "Cut", "DirectedCut", "HypergraphCut", "Coverage", "FacilityLocation"),
        *("ConcaveOfModular", "MatroidRank", "GraphCutSummary", "Sum", "Scaled", "Complement", "Restriction"),
    }


def spread(v):
    distinct = sorted(set(v))
    gaps = [b - a for a, b in pairwise(distinct)]
    return Fraction(max(v)) / min(gaps) if gaps else 0


CASES = {
    "non-zero": (any, 0.9),
    "non-monotone": (lambda v: not is_monotone(v), 0.55),
    "positive on the empty set": (lambda v: v[0] > 0, 0.08),
    "tied optima": (lambda v: any(v) and v.count(max(v)) > 1, 0.2),
    "one optimum": (lambda v: v.count(max(v)) == 1, 0.1),
    "zero on a non-empty set": (lambda v: any(v) and 0 in v[1:], 0.2),
    "fractions": (lambda v: any(value.denominator > 1 for value in v), 0.1),
    "huge": (lambda v: max(v) >= 10**30, 0),
    "tiny": (lambda v: any(0 < value < Fraction(1, 10**25) for value in v), 0),
    "mixed scales": (lambda v: spread(v) > 10**15, 0),
}


@pytest.mark.parametrize("case", CASES)
def test_each_kind_of_case_turns_up(drawn, case):
    holds, share = CASES[case]
    assert sum(bool(holds(v)) for _, v in drawn) > share * len(drawn)


def test_floats_mix_in_float_data_and_log_determinants(sample):
    functions = sample(sst.submodular_functions(n=3, floats=True), 150)
    assert {isinstance(f([0]), float) for f in functions} == {True, False}
    assert any(isinstance(part, ref.LogDeterminant) for f in functions for part in parts(f))


def test_contractions_can_be_negative_and_log_determinants_can_fall(sample):
    assert any(min(values(f)) < 0 for f in sample(sst.contractions(n=3), 30))
    assert not all(is_monotone(values(f), 1e-9) for f in sample(sst.log_determinants(n=3), 20))


def test_a_repr_rebuilds_its_function(drawn):
    names = vars(ref) | {"Fraction": Fraction, "Matchable": Matchable, "IndependentBits": IndependentBits}
    for f, v in drawn[::5]:
        assert values(eval(repr(f), names)) == v


def test_large_n_needs_no_table(sample):
    for f in sample(sst.submodular_functions(n=30), 10):
        assert f.n == 30
        assert f(range(20)) + f(range(10, 30)) >= f(range(30)) + f(range(10, 20)) >= 0


@pytest.mark.parametrize(
    ("condition", "largest_n"),
    [(any, 1), (lambda v: not is_monotone(v), 2), (lambda v: len(v) > 4 and len(set(v)) > 2, 3)],
)
def test_functions_shrink_to_few_elements_and_small_integers(condition, largest_n):
    phases = settings(phases=[Phase.generate, Phase.shrink])
    f = find(sst.submodular_functions(), lambda f: condition(values(f)), settings=phases)
    assert f.n <= largest_n
    assert set(values(f)) <= set(range(7))


@pytest.mark.parametrize("name", sorted(set(sst.__all__) - {"Instance"}))
def test_hypothesis_can_describe_each_strategy(name):
    arguments = {
        "constraints": ["matroid"],
        "instances": ["none"],
        "points": [ref.FreeMatroid(1)],
        "subsets": [2],
    }
    assert 0 < len(repr(getattr(sst, name)(*arguments.get(name, [])))) < 2000


def test_bad_options_are_refused(sample):
    with pytest.raises(ref.InvalidInput, match="only constants"):
        sst.submodular_functions(monotone=True, symmetric=True)
    with pytest.raises(ref.InvalidInput, match="n must be an integer"):
        sst.cuts(n=2.5)
    with pytest.raises(ref.InvalidInput, match="n must be at least 0"):
        sample(sst.cuts(n=st.just(-1)), 1)
    with pytest.raises(ref.LimitExceeded, match="n <= 20"):
        sst.tables(n=10**6)
