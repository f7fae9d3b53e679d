"""Each test runs pytest in a process of its own, as a user would."""

import subprocess
import sys
from pathlib import Path

import pytest

import submodcheck

SUITE = """
import os
from mine import first, greedy
from submodcheck import assert_guarantee

CLAIM = dict(constraint="cardinality", ratio="1-1/e", monotone=True, n=3, seconds=-1)

def test_sound(tmp_path):
    os.chdir(tmp_path)
    assert_guarantee(greedy, **CLAIM)
    assert_guarantee(greedy, k=1, **CLAIM)

def test_poor():
    assert_guarantee(first, **CLAIM)
"""


def run_pytest(*arguments):
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("options", [["--submodcheck-html=out.html"], ["-n", "1"]], ids=["plain", "xdist"])
@pytest.mark.slow_if(options=[["-n", "1"]])
def test_results_are_collected(write, mine, options):
    if "-n" in options:
        pytest.importorskip("xdist")
    write(SUITE, "test_mine.py")
    overrides = ["--submodcheck-seconds=0.1", "--submodcheck-seed=5"]
    done = run_pytest("--submodcheck-json=out.json", "--junitxml=junit.xml", *overrides, *options)
    assert "1 failed, 1 passed" in done.stdout
    assert "asserting.py" not in done.stdout
    assert f"submodcheck results: {Path('out.json').absolute()}" in done.stdout
    run = submodcheck.load("out.json")
    assert [(result.name, result.verdict) for result in run.results] == [
        ("test_mine.py::test_poor", "refuted"),
        ("test_mine.py::test_sound", "passed"),
        ("test_mine.py::test_sound #2", "passed"),
    ]
    assert run.seed == 5
    assert "<propert" not in Path("junit.xml").read_text(encoding="utf-8")
    if "-n" not in options:
        assert "test_poor" in Path("out.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_ctrl_c_still_writes_the_results(write):
    source = """
from submodcheck import assert_guarantee
def press(cases, status):
    raise KeyboardInterrupt
def test_stopped():
    assert_guarantee(lambda f, c: [], constraint="none", ratio=0, progress=press)
def test_never_reached(): ...
"""
    write(source, "test_mine.py")
    assert run_pytest("--submodcheck-json=out.json").returncode == pytest.ExitCode.INTERRUPTED
    assert submodcheck.load("out.json")["test_mine.py::test_stopped"].evidence.interrupted


def test_an_unrelated_run_loads_only_the_plugin(write):
    source = """
import sys
def test_modules():
    loaded = {name for name in sys.modules if name.startswith(("submodcheck", "numpy", "rich"))}
    assert loaded == {"submodcheck", "submodcheck.pytest_plugin"}
"""
    write(source, "test_other.py")
    assert "1 passed" in run_pytest().stdout


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--submodcheck-html=.", "is a folder"),
        ("--submodcheck-json=test_other.py", "PATH missing"),
        ("--submodcheck-seconds=nan", "positive number"),
    ],
)
def test_bad_options_are_refused_before_any_test(write, option, message):
    write("def test_it(): open('ran', 'w').close()", "test_other.py")
    done = run_pytest(option, "--assert=plain")
    assert (done.returncode, Path("ran").exists()) == (pytest.ExitCode.USAGE_ERROR, False)
    assert message in done.stderr
