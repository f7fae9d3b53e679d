"""Invented runs that hold every kind of result."""

from dataclasses import replace
from fractions import Fraction

import pytest

from submodcheck.verify.results import Case, Erratum, Evidence, Result, Run, Solution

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
    results = (
        claim,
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
