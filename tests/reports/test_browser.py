"""The page as a reader meets it, in Chromium."""

import shutil
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest

from submodcheck.reports import write_html
from submodcheck.verify.results import Evidence, Proof, Result, Run, SizeSummary

DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 360, "height": 740}
FONTS = [
    "DejaVu Sans",
    "DejaVu Serif",
    "Liberation Sans Narrow",
    "Liberation Serif",
    "Verdana",
    "Arial Narrow",
]
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip(
        "playwright.sync_api", reason="playwright is not installed; it is in the dev extra"
    )
    executable = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if executable is None:
        pytest.skip("no Chromium on PATH")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens the page for some runs, and fails if it makes a request or logs an error."""

    @contextmanager
    def visit(runs, viewport=DESKTOP, fragment="", **options):
        path = tmp_path / "report.html"
        write_html(runs, path)
        requests, errors = [], []
        with browser.new_context(viewport=viewport, offline=True, **options) as context:
            page = context.new_page()
            page.on("request", lambda request: requests.append(request.url.partition("#")[0]))
            page.on("console", lambda message: errors.append(message.text))
            page.on("pageerror", lambda error: errors.append(error))
            page.goto(path.as_uri() + fragment)
            yield page
        assert requests == [path.as_uri()]
        assert errors == []

    return visit


def in_each_font(page):
    """Sets the page in its own fonts, then in wide and narrow ones. One that is not installed falls back."""
    yield "the page's own"
    for font in FONTS:
        style = page.add_style_tag(content=f':root {{ --sans: "{font}"; --serif: "{font}"; }}')
        yield font
        style.evaluate("node => node.remove()")


def on_screen(page, selector):
    box = page.locator(selector).bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= page.viewport_size["height"]


def overflow(page):
    return page.evaluate("""() => {
        document.querySelectorAll("details").forEach(node => node.open = true);
        return document.documentElement.scrollWidth - document.documentElement.clientWidth;
    }""")


def test_the_first_screen_says_what_holds_and_the_page_fits_a_phone(visit, paper_run):
    with visit(paper_run) as page:
        assert "No violation found" in page.inner_text("h1")
        assert page.locator(".failed, .inconclusive").count() == 0
        claims = [result for result in paper_run.results if result.role in ("claim", "strengthening")]
        sharing = sum(result.group == "Published guarantees" for result in claims)
        assert f"Published guarantees: {sharing} results" in page.inner_text(".claims")
        rows = sum(result.verdict == "passed" for result in claims) - sharing + 1
        assert page.locator(".claims .verdict.passed").count() == rows
        assert page.locator(".faults li").count() == sum(r.role == "erratum" for r in paper_run.results)
        for font in in_each_font(page):
            assert on_screen(page, "#overview"), font
            assert on_screen(page, "#legend"), font
        assert "not a proof" in page.inner_text("#legend")
        assert page.locator("code.latex").all_inner_texts() == []
        assert page.locator("article math").first.is_visible()
        assert page.locator("article .plot").first.is_visible()

        page.set_viewport_size(PHONE)
        assert overflow(page) == 0
        clipped = "nodes => nodes.filter(n => n.scrollWidth > n.clientWidth + 1).map(n => n.textContent)"
        assert page.eval_on_selector_all(".statement", clipped) == []


def test_proofs_keep_their_scope_on_the_first_screen(visit, paper_run):
    sizes = tuple(
        SizeSummary(n=n, k=k, cases=1, worst_ratio=Fraction(5, 12)) for n in range(2, 10) for k in range(1, n)
    )
    proved = Result(
        name="sizes",
        verdict="proved",
        title="Its true worst case",
        group="Theorem 1",
        worst_ratio=Fraction(5, 12),
        evidence=Evidence(method="LP duals", tried=1, met=1, measure="ratio", bound=0.25, sizes=sizes),
        proof=Proof(scope="every k, n ≤ 9", steps=("$f(A) \\ge 0$",), latex="f(A) \\ge 0"),
    )
    known = [replace(proved, name=name, role="strengthening", group="Known worst cases") for name in "abcd"]
    sampled = [result for result in paper_run.results if not result.proof]
    with visit(replace(paper_run, results=(*sampled, proved, *known))) as page:
        assert page.inner_text("h1").startswith("Proved 1 claim")
        assert page.locator(".claims .proved .reach").all_inner_texts() == [
            "for n = 2 to 9",
            "at stated sizes",
        ]
        for font in in_each_font(page):
            assert on_screen(page, "#legend"), font
        page.click("#r-sizes pre")
        assert page.evaluate("getSelection().toString()").strip() == proved.proof.latex
        page.set_viewport_size(PHONE)
        assert page.is_visible("#r-sizes .reach")
        assert overflow(page) == 0


def test_problems_come_first_and_errata_are_not_among_them(visit, bad_run):
    with visit(bad_run, PHONE) as page:
        assert page.inner_text("h1") == "2 of 10 checks failed, and 1 is inconclusive."
        assert on_screen(page, "#problems")
        assert page.locator("#problems a").all_inner_texts() == [
            "Theorem 1: A broken step",
            "Theorem 1: A stale erratum",
            "Theorem 1: A rare case",
        ]
        assert page.is_visible("#r-broken .case")
        assert overflow(page) == 0


def test_a_link_unfolds_its_step_every_time(visit, good_run):
    with visit(good_run) as page:
        for _ in range(2):
            assert not page.is_visible("#r-swap-step .statement")
            page.click("#r-overflow a[href='#r-swap-step']")
            page.wait_for_selector("#r-swap-step .statement")
            assert on_screen(page, "#r-swap-step .statement")
            page.click("#r-swap-step summary")
    with visit(good_run, fragment="#r-swap-step") as page:
        assert page.is_visible("#r-swap-step .statement")


@pytest.mark.parametrize("scripts", [True, False])
def test_print_shows_folded_steps(visit, good_run, scripts):
    with visit(good_run, java_script_enabled=scripts) as page:
        assert "Folded away." not in page.inner_text("body")
        if scripts:
            page.evaluate("dispatchEvent(new Event('beforeprint'))")
        else:
            page.emulate_media(media="print")
        assert "Folded away." in page.inner_text("body")


@pytest.mark.parametrize("viewport", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_hostile_text_stays_text(visit, hostile_run, viewport):
    with visit(hostile_run, viewport) as page:
        assert page.locator("img, [onerror], [href]:not([href^='#']), math [style]").count() == 0
        assert "<img src=x.png onerror=" in page.inner_text("#problems")
        assert page.title() == "submodcheck: 6 of 6 checks failed."
        assert overflow(page) == 0


@pytest.mark.parametrize("viewport", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_a_counterexample_is_a_legible_picture(visit, fuzz_run, viewport):
    with visit(Run(results=(fuzz_run["n5"],)), viewport) as page:
        assert page.inner_text("h1") == "“greedy reaches 0.8” is refuted."
        assert on_screen(page, ".figures")
        assert on_screen(page, ".node.returned")
        assert on_screen(page, ".node.best")
        boxes = page.eval_on_selector_all(
            ".node rect", "all => all.map(n => n.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) == 32
        for a, b in combinations(boxes, 2):
            assert abs(a["x"] - b["x"]) >= a["width"] or abs(a["y"] - b["y"]) >= a["height"]
        assert page.locator(".node .value").first.bounding_box()["height"] >= 11
        page.click(".test pre")
        assert page.evaluate("getSelection().toString()").strip() == fuzz_run["n5"].regression_test.strip()


def test_guarantees_share_a_page_with_the_paper_and_fit_a_phone(visit, fuzz_run, good_run):
    with visit([fuzz_run, good_run], PHONE) as page:
        assert page.inner_text("h1") == "10 of 18 checks failed."
        assert page.is_visible("#r-crash .traceback")
        assert not page.is_visible("#r-holds .by-size")
        page.click(".guarantees a[href='#r-holds']")
        page.wait_for_selector("#r-holds .by-size")
        assert overflow(page) == 0
