import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import pytest

from submodcheck.reports import read_json, write_html, write_json
from submodcheck.reports.mathml import typeset
from submodcheck.reports.outline import Outline
from submodcheck.reports.page import render
from submodcheck.reports.plots import plotter
from submodcheck.verify.results import Evidence, Result, Run


def words(page):
    return " ".join(re.sub(r"<style>.*?</style>|<[^>]*>|&nbsp;", " ", page, flags=re.DOTALL).split())


def test_the_page_shows_each_kind_of_result(good_run):
    text = words(render([good_run]))
    for expected in (
        "0.5 vs 0.25 3 1/1 E1 E2",
        "40 cases tried, 3 met the hypotheses",
        "left 7/3 ≈ 2.33333 right 11/4 = 2.75",
        "∅ 0 {0} 7/3 {1} 11 {0,1} 0",
        "statement false † refuted as expected",
        "gap, no counterexample known ✓ repair passed",
        "gone (not in this report)",
        "58 61 0.951 yes Guarantee no guarantee claimed Practical parameters ε = 0.3 Set {a, b}",
        "58 ≤ 116 upper bound ≥ 0.5",
        "Command submodcheck verify --seed 7 Seed 7 Versions numpy 2.1.0",
    ):
        assert expected in text


def test_a_stored_run_gives_the_same_page_whatever_matplotlib_is_set_to(tmp_path, bad_run):
    write_json(bad_run, tmp_path / "r.json")
    assert read_json(tmp_path / "r.json") == bad_run
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight"}):
        write_html(read_json(tmp_path / "r.json"), tmp_path / "r.html")
        assert matplotlib.rcParams["text.usetex"]
    assert (tmp_path / "r.html").read_text(encoding="utf-8") == render([bad_run])


def test_ids_are_unique_and_links_resolve_across_runs(good_run, bad_run):
    page = render([good_run, bad_run])
    ids = re.findall(r' id="([^"]*)"', page)
    assert len(ids) == len(set(ids))
    assert {"r-swap-step", "r-swap-step_2"} <= set(re.findall(r'href="#([^"]*)"', page)) <= set(ids)
    assert "Theorem 1 run 2" in words(page)


@pytest.mark.parametrize("role", ["claim", "step", "erratum", "strengthening", "solution"])
def test_a_result_needs_only_a_name_and_a_verdict(role):
    assert "bare" in words(render([Run(results=(Result(name="bare", verdict="passed", role=role),))]))


def test_headlines(good_run, bad_run):
    def headline(*results):
        return Outline([Run(results=results)]).headline

    claim = good_run["theorem-1"]
    proved = replace(claim, verdict="proved")
    assert headline(*good_run.results) == (
        "No violation found in 1 claim and 1 proof step, once 2 faults in the printed text are repaired."
    )
    assert headline(*bad_run.results) == "2 of 10 checks failed, and 1 is inconclusive."
    assert headline(claim, bad_run["unsure"]) == "1 of 2 checks is inconclusive."
    assert headline(proved) == "Proved 1 claim for the stated class and size."
    assert headline(proved, claim) == (
        "Proved 1 claim for the stated class and size. No violation found in the other claim."
    )
    assert headline(good_run["graph/search"]) == "1 answer on 1 instance: 1 feasible, 0 optimal."
    assert headline() == "There are no results."


def test_formulas_are_typeset_and_words_escaped():
    assert typeset(r"a<b, \$5: $x^2$") == "a&lt;b, $5: <math><msup><mi>x</mi><mn>2</mn></msup></math>"


@pytest.mark.parametrize(
    "latex",
    [r"\frac{1}", "a{", r"\nosuchcommand", r"\newcommand{\a}{\a\a}\a", "{" * 900 + "}" * 900],
    ids="abcde",
)
def test_bad_latex_is_shown_as_written(latex):
    assert typeset(f"${latex}$") == f'<code class="latex">${latex}$</code>'


@pytest.mark.parametrize(
    "latex",
    [
        r"\text{<b>&lt;b&gt;</b>}",
        r"\href{x.html}{a}",
        r"\style{color:red}{a}",
        r'\hspace{1em" id="a}',
        r"\class{a}{b}",
    ],
)
def test_latex_brings_no_markup_of_its_own(latex):
    for node in ElementTree.fromstring(f"<p>{typeset(f'${latex}$').replace('<wbr>', '')}</p>").iter():
        assert node.tag in {"p", "code", "math", "mrow", "mstyle", "mtext", "mi", "mspace"}
        assert node.attrib in ({}, {"class": "latex"}, {"width": "1em"})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("observed", "side"),
    [
        ((0.5,), 1),
        ((0.25,) * 9, 0),
        ((1.0, 0.2, 0.9), -1),
        ((-1e308, 1e308), -1),
        ((0.5, 1e300, float("inf"), float("nan")), 1),
        ((*[1.0] * 50_000, 0.1), -1),
    ],
    ids=["one", "all-equal", "violation", "vast", "outliers", "many"],
)
def test_the_tightest_case_is_drawn_on_its_side_of_the_bound(observed, side):
    with plotter() as plot:
        svg = plot(Evidence(method="", tried=1, met=1, measure="ratio", bound=0.25, observed=observed))
    least = float(re.findall(r'<use [^>]* y="([0-9.]+)"', svg)[-1])
    bound = float(re.search(r'd="M \S+ (\S+) [^>]*dasharray', svg)[1])
    assert (least < bound) - (least > bound) == side  # y grows downwards
    assert 0 < least < 126
    assert "bound 0.25" in svg
    assert len(svg) < 10_000


def test_no_observation_means_no_plot():
    with plotter() as plot:
        assert plot(Evidence(method="", tried=5, met=0)) == ""


def test_importing_reports_leaves_the_page_libraries_alone():
    code = (
        "import sys, submodcheck.reports; print({'matplotlib', 'jinja2', 'latex2mathml'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
