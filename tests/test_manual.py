"""The README's output is what the command prints, and the manual's examples and links work."""

import re
import shlex
import time
from pathlib import Path

import pytest

from submodcheck.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.filterwarnings("ignore:.*weight 0")
def test_the_readme_shows_real_output(tmp_path, monkeypatch, capsys):
    variant, test = blocks(ROOT / "README.md", "python")
    command, *shown = blocks(ROOT / "README.md", "console")[0].splitlines()
    assert len(variant.splitlines()) <= 10
    (tmp_path / "variant.py").write_text(variant, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    with monkeypatch.context() as slowed:
        clock = time.monotonic  # slowed, so that a busy machine searches as far as a quick one
        slowed.setattr(time, "monotonic", lambda: clock() / 20)
        with pytest.raises(SystemExit) as stopped:
            main(shlex.split(command)[2:])
    assert stopped.value.code == 1
    printed = "\n".join(line.rstrip() for line in capsys.readouterr().out.splitlines())
    assert re.fullmatch(".*".join(map(re.escape, "\n".join(shown).split("  ..."))), printed, re.DOTALL), (
        printed
    )

    names = {}
    exec(test.replace("monotone=True", "monotone=True, seconds=1"), names)
    names["test_knapsack_greedy"]()


@pytest.mark.parametrize("name", ["claims", "proving", "reference", "strategies"])
def test_a_pages_examples_run(name):
    examples = blocks(ROOT / "docs" / f"{name}.md", "python")
    assert examples
    exec("\n".join(examples), {"__name__": "manual"})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]*))?\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), f"{page.name} links to {path}"
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
