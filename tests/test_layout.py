"""The tree keeps its design: one-way imports, a complete package list, and a light import."""

import ast
import doctest
import importlib
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["reference", "strategies", "verify", "reports", "api"]
SOURCES = [path for layer in LAYERS for path in sorted((ROOT / layer).rglob("*.py"))]
SETUPTOOLS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]


def module_name(path):
    parts = [part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__"]
    return ".".join(["submodcheck", *(parts[1:] if parts[0] == "api" else parts)])


def wrong_imports(source, layer):
    """The imports that are relative, or reach a later layer."""
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{'.' * node.level}{node.module or ''}.{alias.name}" for alias in node.names]
        for name in names:
            top, second, *_ = [*name.split("."), ""]
            reached = LAYERS.index(second if second in LAYERS else "api")
            if not top or top in LAYERS or (top == "submodcheck" and reached > LAYERS.index(layer)):
                yield name


def test_imports_run_one_way():
    wrong = {
        module_name(path): found
        for path in SOURCES
        if (found := list(wrong_imports(path.read_text(encoding="utf-8"), path.relative_to(ROOT).parts[0])))
    }
    assert wrong == {}


@pytest.mark.parametrize(
    "source",
    [
        "import submodcheck",
        "from submodcheck import reports",
        "def late():\n    from submodcheck.reports.page import render",
        "from submodcheck.cli import main",
        "from . import results",
        "import reference",
    ],
)
def test_a_wrong_import_is_caught(source):
    assert list(wrong_imports(source, "verify"))


def test_every_package_is_listed():
    folders = {path.parent for path in SOURCES}
    assert [folder for folder in folders if not (folder / "__init__.py").exists()] == []
    assert set(SETUPTOOLS["packages"]) == {module_name(folder / "__init__.py") for folder in folders}


def test_every_data_file_is_listed():
    listed = {
        path
        for package, patterns in SETUPTOOLS["package-data"].items()
        for pattern in patterns
        for path in (ROOT / SETUPTOOLS["package-dir"][package]).glob(pattern)
    }
    files = {path for layer in LAYERS for path in (ROOT / layer).rglob("[!.]*") if path.is_file()}
    assert {path for path in files if path.suffix not in (".py", ".pyc")} == listed


def test_no_folder_shadows_the_package():
    folders = [*LAYERS, "benchmarks", "docs", "examples", "tests"]
    nested = [path for folder in folders for path in (ROOT / folder).rglob("submodcheck")]
    assert [*ROOT.glob("submodcheck"), *nested] == []


def test_no_module_shares_a_public_name():
    import submodcheck

    modules = {path.stem for path in (ROOT / "api").iterdir()} | set(LAYERS)
    assert modules.isdisjoint(submodcheck.__all__)


@pytest.mark.parametrize(
    "arguments",
    [None, ["--help"], ["--version"], *([name, "--help"] for name in ("fuzz", "replay", "solve"))],
)
def test_importing_and_help_are_light(arguments, tmp_path):
    run = (
        ""
        if arguments is None
        else f"from submodcheck.cli import cli; cli({arguments}, standalone_mode=False)"
    )
    code = f"import sys, submodcheck\n{run}\nprint(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=tmp_path
    )
    heavy = {"highspy", "hypothesis", "jinja2", "matplotlib", "networkx", "numpy", "pulp", "rich", "scipy"}
    assert heavy.isdisjoint(done.stdout.splitlines()[-1].split())


@pytest.mark.parametrize(
    "name", [module_name(path) for path in SOURCES if ">>> " in path.read_text(encoding="utf-8")]
)
def test_docstring_examples(name):
    outcome = doctest.testmod(importlib.import_module(name))
    assert outcome.attempted
    assert not outcome.failed
