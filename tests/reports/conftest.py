"""Invented runs that hold every kind of result."""

from dataclasses import replace
from fractions import Fraction

import pytest

from submodcheck import reference as ref
from submodcheck.verify.model.encoding import encode
from submodcheck.verify.results import (
    Case,
    Comparison,
    Erratum,
    Evidence,
    Execution,
    Guarantee,
    Output,
    Result,
    Run,
    SizeSummary,
    Solution,
)

FUNCTION = {"type": "function", "text": "a directed cut", "n": 2, "values": ["0", "7/3", "11", "0"]}
CASE = Case(
    inputs={"f": FUNCTION, "constraint": {"type": "cardinality", "text": "exactly 1 of 2"}},
    left=Fraction(7, 3),
    relation=">=",
    right=Fraction(11, 4),
    details={"algorithm's set": "{0}", "optimal set": "{1}"},
)
EVIDENCE = Evidence(
    method="exhaustive optimum", tried=40, met=3, measure="ratio", bound=0.25, observed=(1, 0.5, 0.75)
)
CLAIM = Result(
    name="theorem-1",
    verdict="passed",
    title="Local search and greedy",
    group="Theorem 1",
    statement=r"For $|S| = k$: $$f(S) \ge \tfrac{1}{4}\,\mathrm{OPT}$$",
    hypotheses=r"$f \ge 0$ is submodular.",
    command="submodcheck verify --seed 7",
    worst_ratio=Fraction(1, 2),
    evidence=EVIDENCE,
    tightest=replace(CASE, right=Fraction(7, 6)),
)
STEP = replace(CLAIM, name="swap-step", title="A swap optimum", role="step", note="Folded away.")
ERRATUM = Result(
    name="overflow",
    verdict="refuted",
    expected=True,
    role="erratum",
    title="No feasibility test",
    group="Theorem 1",
    counterexample=CASE,
    erratum=Erratum(
        kind="statement", fault="It overflows.", repair="Skip $A$.", checked_by=("swap-step", "gone")
    ),
)
GAP = replace(
    CLAIM,
    name="gap",
    role="erratum",
    title="A dropped term",
    erratum=Erratum(kind="gap", fault="A term is dropped.", repair="Carry it."),
)
ANSWER = Result(
    name="graph/search",
    verdict="passed",
    role="solution",
    group="graph.mtx",
    note="Read as an undirected graph.",
    value=Fraction(58),
    optimum=Fraction(61),
    solution=Solution(
        algorithm="Search",
        elements=("a", "b"),
        feasible=True,
        guarantee="no guarantee claimed",
        parameters={"ε": "0.3"},
        optimum_method="MILP",
    ),
)
BOUNDED = replace(
    ANSWER,
    name="big/search",
    group="big.mtx",
    optimum=None,
    solution=replace(ANSWER.solution, upper_bound=Fraction(116)),
)
OURS = replace(CLAIM, name="ours", role="strengthening", title="A better ratio")


@pytest.fixture(scope="session")
def good_run():
    results = (CLAIM, STEP, ERRATUM, GAP, OURS, ANSWER, BOUNDED)
    return Run(results=results, command="submodcheck verify --seed 7", seed=7, versions={"numpy": "2.1.0"})


@pytest.fixture(scope="session")
def bad_run(good_run):
    failures = (
        replace(
            STEP,
            name="unsure",
            title="A rare case",
            verdict="inconclusive",
            reason="No case met the hypotheses.",
        ),
        replace(STEP, name="broken", title="A broken step", verdict="refuted", counterexample=CASE),
        replace(ERRATUM, name="stale", title="A stale erratum", verdict="passed", counterexample=None),
    )
    return replace(good_run, results=good_run.results + failures)


@pytest.fixture(scope="session")
def paper_run(verified):
    return replace(verified, results=(*verified.results, ANSWER))


@pytest.fixture(scope="session")
def hostile_run():
    """Markup, escape sequences and outsize values in every field."""
    text = (
        '</title></style><img src=x.png onerror="document.title=1">[/bold][red]\x1b[2J\u202e\udcff 雪'
        + "W" * 200
    )
    prose = text + r" $\text{<img src=x.png>} \href{x.html}{a} \style{background:url(x.png)}{b}$ $\frac{$"
    huge = Fraction(7**9000, 3)
    case = Case(
        inputs={
            text: {"type": "function", "text": text * 500, "n": 1, "values": [text, "1e999999999"]},
            "short": {"type": "function", "n": 3, "values": ["1"]},
            "vast": {"type": "function", "n": 10**30, "values": 1, "text": [1]},
            "empty": {},
        },
        left=huge,
        relation="==",
        right=1 / huge,
        details={text: text},
    )
    claim = Result(
        verdict="refuted",
        **dict.fromkeys(("name", "title", "group", "source", "reason", "command"), text),
        **dict.fromkeys(("statement", "hypotheses", "note"), prose),
        **dict.fromkeys(("worst_ratio", "value", "optimum"), huge),
        evidence=Evidence(
            method=text, tried=1, met=1, observed=(float("-inf"), -1e308, 1e308), tolerance=1e-9
        ),
        counterexample=case,
    )
    solution = Solution(
        **dict.fromkeys(("algorithm", "guarantee", "optimum_method"), text),
        elements=(text,) * 99,
        optimal_elements=(text,),
        feasible=False,
        parameters={text: text},
    )
    execution = Execution(
        outputs=(
            Output(elements=(-1, 10**30), probability=huge, value=huge),
            Output(point=(huge, -huge) * 200),
            Output(elements=(0,), probability=Fraction(-1)),
            Output(),
        ),
        best=Output(point=(), value=1 / huge),
        draws=-1,
        queried=(-5, 1, 10**30),
        comparisons=(Comparison(text=text, values=text, sets=(-1, 0, 10**30), decisive=True),) * 3,
        traceback=text,
    )
    inputs = {
        "f": case.inputs[text],
        "constraint": {"type": "cardinality", "n": 10**30, "k": 1, "text": text},
    }
    sizes = (
        SizeSummary(n=10**30, k=-1, cases=9, worst_ratio=huge, bound=1e308),
        SizeSummary(n=-1, cases=-1, worst_ratio=-huge, bound=float("nan"), estimated=True),
    )
    guarantee = replace(
        claim,
        role="guarantee",
        fault="ratio",
        guarantee=Guarantee(target=text, constraint=text, ratio=text),
        warnings=(text,),
        regression_test=text[:60],
        counterexample=replace(
            case, inputs=inputs, relation=">=", execution=replace(execution, traceback="")
        ),
        tightest=replace(case, execution=execution),
        evidence=replace(claim.evidence, searches={text: 1}, sizes=sizes),
    )
    results = (
        claim,
        guarantee,
        replace(claim, role="step"),
        replace(claim, role="strengthening"),
        replace(claim, role="solution", solution=solution),
        replace(
            claim,
            role="erratum",
            erratum=Erratum(kind="gap", fault=prose, repair=prose, checked_by=(text, text * 2)),
        ),
    )
    return Run(results=results, command=text, seed=10**30, versions={text: text})


def _case(f, constraint, returned, best, claim, **seen):
    """``returned`` maps each set to its probability."""
    outputs = tuple(
        Output(elements=S, probability=Fraction(p), value=Fraction(f(S))) for S, p in returned.items()
    )
    return Case(
        inputs={"f": encode(f), "constraint": encode(constraint)},
        left=sum(output.probability * output.value for output in outputs),
        right=Fraction(claim) * f(best),
        execution=Execution(outputs=outputs, best=Output(elements=best, value=Fraction(f(best))), **seen),
    )


@pytest.fixture(scope="session")
def fuzz_run():
    """Guarantees of every kind, by name."""
    comparisons = (
        Comparison(text="f({1}) ≤ f({0})", values="2 ≤ 2", sets=(1, 2)),
        Comparison(text="f({0,2}) ≤ f({0,1})", values="3 ≤ 3", sets=(3, 5), decisive=True),
    )
    f, two = ref.Table([0, 2, 2, 3, 2, 3, 4, 4]), ref.Cardinality(3, 2)
    small = _case(f, two, {(0, 1): 1}, (1, 2), "4/5", queried=(1, 2, 3, 4, 5), comparisons=comparisons)
    sizes = (
        SizeSummary(n=1, k=1, cases=9, worst_ratio=Fraction(1), bound=0.8),
        SizeSummary(n=2, k=1, cases=9, worst_ratio=Fraction(1), bound=0.8),
        SizeSummary(n=3, k=2, cases=21, worst_ratio=Fraction(3, 4), bound=0.8),
        SizeSummary(n=48, k=24, cases=1, worst_ratio=Fraction(9, 10), bound=0.8),
    )
    stated = Guarantee(target="mine:greedy", constraint="cardinality", ratio="0.8")
    ratio = Result(
        name="greedy",
        verdict="refuted",
        role="guarantee",
        title="greedy reaches 0.8",
        statement="For every f, greedy keeps its promise.",
        reason="The algorithm reaches 3.",
        command="submodcheck replay greedy.json",
        worst_ratio=Fraction(3, 4),
        evidence=replace(
            EVIDENCE,
            method="Exact.",
            bound=0.8,
            searches={"Hypothesis": 4, "LP": 36},
            sizes=sizes,
            seconds=1.23,
        ),
        counterexample=small,
        tightest=small,
        guarantee=stated,
        fault="ratio",
        regression_test=f"def test_greedy():\n    assert {list(range(40))}\n",
    )

    def refuted(name, case, **changes):
        return replace(ratio, name=name, counterexample=case, tightest=case, **changes)

    def modular(n):
        f, constraint = ref.Modular(range(1, n + 1)), ref.Cardinality(n, 2)
        return _case(f, constraint, {(0, 1): 1}, (n - 2, n - 1), "4/5", queried=(1, 2, 4))

    point = replace(
        small.execution,
        outputs=(Output(point=(Fraction(1), Fraction(1, 4), Fraction(0)), value=Fraction(9, 4)),),
    )
    crash = Case(
        inputs=small.inputs, execution=Execution(traceback='  File "mine.py", line 3\n    1 / 0\nOops')
    )
    cover = ref.Coverage([[e // 24 * e] for e in range(48)])
    results = (
        ratio,
        refuted("random", _case(f, two, {(0, 1): "2/3", (0,): "1/3"}, (1, 2), "4/5")),
        refuted("point", replace(small, left=Fraction(9, 4), execution=point)),
        refuted(
            "coverage",
            _case(cover, ref.Cardinality(48, 24), {tuple(range(24)): 1}, tuple(range(24, 48)), "4/5"),
            regression_test="x" * 9000,
        ),
        *(refuted(f"n{n}", modular(n)) for n in (5, 7, 12)),
        replace(ratio, name="worse", tightest=modular(5), worst_ratio=Fraction(1, 3)),
        replace(
            ratio, name="crash", fault="exception", counterexample=crash, tightest=None, worst_ratio=None
        ),
        refuted(
            "mismatch",
            replace(small, relation="==", right=Fraction(4)),
            fault="mismatch",
            guarantee=replace(stated, ratio=None, same_as="mine:plain"),
        ),
        replace(
            ratio,
            name="holds",
            title="greedy reaches 1/2",
            verdict="passed",
            fault=None,
            reason="",
            regression_test="",
            counterexample=None,
            tightest=replace(small, right=Fraction(2)),
            warnings=("The result changes with the scale.",),
            evidence=replace(
                ratio.evidence,
                bound=0.5,
                tolerance=1e-9,
                sizes=tuple(replace(size, bound=0.5) for size in sizes),
            ),
        ),
    )
    return Run(results=results)
