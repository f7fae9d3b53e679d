import os
import signal
import subprocess
import sys
from pathlib import Path

import networkx
import pytest

import submodcheck
from submodcheck import Result, Run

PAGE = Path("submodcheck-report.html")


def stored(name, *results):
    submodcheck.save(Run(results=results), name)
    return name


def test_every_public_name_loads():
    assert all(getattr(submodcheck, name) for name in submodcheck.__all__)
    assert not hasattr(submodcheck, "solv")


def test_python_dash_m(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "submodcheck", "--version"], capture_output=True, cwd=tmp_path
    )
    assert done.stdout.decode().split() == ["submodcheck", submodcheck.__version__]


@pytest.mark.parametrize("name", [[], ["verify"], ["solve"], ["report"]])
def test_help_has_examples(command, name):
    done = command(*name, "--help")
    assert done.status == 0
    assert "Examples:" in done.out


def test_solve_writes_only_what_is_asked_for(command, square):
    assert command("solve", square).status == 0
    assert os.listdir() == [square]
    done = command("solve", square, "--json", "out/a.json", "--html", "out/a.html")
    assert submodcheck.load("out/a.json") == submodcheck.solve(square)
    assert "Theorem 1" in done.out
    assert f"Report: {Path('out/a.html').absolute()}" in done.out


@pytest.mark.parametrize("claim", [pytest.param("theorem1", marks=pytest.mark.slow), "theorem1.greedy"])
def test_verify_runs_the_claim_that_its_help_names(command, claim):
    done = command("verify", "--profile", "quick", "--claim", claim, "--seed", "7", "--json", "a.json")
    run = submodcheck.load("a.json")
    assert (done.status, run.seed) == (0, 7)
    assert run[claim].verdict == "passed"
    assert str(PAGE.absolute()) in done.out
    assert "Theorem 1" in PAGE.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("verdict", "expected", "status"),
    [
        ("proved", False, 0),
        ("refuted", False, 1),
        ("inconclusive", False, 3),
        ("refuted", True, 0),
        ("passed", True, 1),
    ],
)
def test_the_status_follows_the_verdicts(command, monkeypatch, verdict, expected, status):
    run = Run(
        results=(Result(name="a", verdict="passed"), Result(name="b", verdict=verdict, expected=expected))
    )
    monkeypatch.setitem(vars(submodcheck), "verify_paper", lambda **options: run)
    assert command("verify", "--json", "a.json").status == status
    assert command("report", "a.json", "--html", "again.html", "--seed", "1").status == status
    assert PAGE.read_bytes() == Path("again.html").read_bytes()


def test_merging_keeps_results_with_the_same_name_apart(write):
    first = stored("a.json", Result(name="claim", verdict="refuted"))
    run = submodcheck.report([first, Run(results=(Result(name="claim", verdict="passed"),))], json="b.json")
    assert [(r.name, r.verdict) for r in run.results] == [("claim", "refuted"), ("claim (run 2)", "passed")]
    assert submodcheck.load("b.json") == run
    assert PAGE.exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nonsense"], "No such command"),
        (["solve"], "Missing argument"),
        (["solve", "absent.mtx"], "cannot read 'absent.mtx'"),
        (["solve", "."], "cannot read '.'"),
        (["solve", "square.mtx", "--k", "two"], "not a valid integer"),
        (["solve", "square.mtx", "\x1b[2J\nextra"], "unexpected extra argument"),
        (["solve", "square.mtx", "--json", "./square.mtx"], "is an input"),
        (["solve", "square.mtx", "--html", "link"], "is an input"),
        (["solve", "square.mtx", "--json", "a", "--html", "./a"], "cannot both be written"),
        (["solve", "absent.mtx", "--json", "square.mtx/a.json"], "cannot write"),
        (["verify", "--html", "."], "it is a folder"),
        (["verify", "--claim", "no-such-claim"], "no-such-claim"),
        (["report", "square.mtx"], "not valid JSON"),
        (["report", "square.mtx", "--json", "square.mtx"], "is an input"),
    ],
)
def test_bad_usage_is_one_line_and_changes_nothing(command, square, arguments, message):
    os.link(square, "link")
    before = {path: path.read_bytes() for path in Path().glob("[!.]*")}
    done = command(*arguments)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert done.err.removesuffix("\n").isprintable()
    assert {path: path.read_bytes() for path in Path().glob("[!.]*")} == before


def test_names_stay_text(command, square):
    name = "[bold]<img src=x>\x1b[31m.mtx"
    os.rename(square, name)
    done = command("solve", name, "--html", "[red]\x1b.html")
    assert "[bold]<img src=x>\\x1b[31m.mtx" in done.out
    assert "\x1b" not in done.out
    assert "<img src=x>" not in Path("[red]\x1b.html").read_text(encoding="utf-8")


def test_a_crash_does_not_read_as_refuted(command, monkeypatch):
    monkeypatch.setitem(vars(submodcheck), "verify_paper", lambda **options: 1 / 0)
    done = command("verify")
    assert done.status == 70
    assert "ZeroDivisionError" in done.err


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_stops_the_milp_solver(write):
    edges = networkx.gnm_random_graph(120, 2000, seed=0).edges
    lines = ["%%MatrixMarket matrix coordinate pattern symmetric", "120 120 2000"]
    write("\n".join([*lines, *(f"{u + 1} {v + 1}" for u, v in edges)]), "hard.mtx")
    announcing = (
        "import highspy, os, signal; from submodcheck.cli import main; run = highspy.Highs.run\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "highspy.Highs.run = lambda self: (os.write(out, b'solving\\n'), run(self))[1]\n"
        "out = os.dup(1); main()"
    )
    options = ["--constraint", "exact-cardinality", "--k", "60", "--seconds", "600", "--json", "a.json"]
    arguments = [sys.executable, "-c", announcing, "solve", "hard.mtx", *options]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "solving\n"
            process.send_signal(signal.SIGINT)
            _, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, err.strip(), os.listdir()) == (130, "Interrupted.", ["hard.mtx"])


def test_ctrl_c_while_a_compiled_module_loads_is_no_crash(command, monkeypatch):
    def interrupted(**options):
        raise ImportError("initialization failed") from KeyboardInterrupt()

    monkeypatch.setattr("submodcheck.verify.verify_paper", interrupted)
    ended = command("verify")
    assert (ended.status, ended.err) == (130, "Interrupted.\n")
