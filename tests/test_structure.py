"""The source keeps the structure that docs/architecture.md describes."""

import ast
import re
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = ["reference", "strategies", "verify", "reports", "api"]

# Each line of verify/ may import only from the lines above it.
VERIFY = [
    "certificates notebook numbers optima",
    "expectations results tracing",
    "lp model",
    "running",
    "campaigns judging",
    "auditing inequalities solving spaces",
    "fuzzing proving",
    "paper",
    "atlas replaying",
]
LEVEL = {name: level for level, line in enumerate(VERIFY) for name in line.split()}


def name_of(path):
    parts = [part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__"]
    return tuple(parts[1:] if parts[0] == "api" else parts)


PATHS = {name_of(path): path for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*.py"))}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PATHS.items()}
TREES = {name: ast.parse(text) for name, text in TEXTS.items()}


def imported(tree):
    """Our modules that it imports, wherever it does so, as names below ``submodcheck``."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = "" if isinstance(node, ast.Import) else f"{node.module}."
            for top, *name in ((prefix + alias.name).split(".") for alias in node.names):
                if top == "submodcheck":
                    yield tuple(name if tuple(name) in PATHS else name[:-1])


IMPORTS = {name: set(imported(tree)) for name, tree in TREES.items()}


def upward(imports):
    return [
        (".".join(name), ".".join(target))
        for name, targets in imports.items()
        for target in targets
        if name[:1] == target[:1] == ("verify",) and name[1:] and name[1:2] != target[1:2]
        if not target[1:] or LEVEL[target[1]] >= LEVEL[name[1]]
    ]


def cycle(imports):
    """Siblings, be they modules or packages, that import each other. A package's own file is no sibling."""
    graph = defaultdict(set)
    for name, targets in imports.items():
        for target in targets:
            fork = next((i for i, (a, b) in enumerate(zip(name, target, strict=False)) if a != b), None)
            if fork is not None:
                graph[".".join(name[: fork + 1])].add(".".join(target[: fork + 1]))
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def with_import(name, statement):
    return IMPORTS | {tuple(name.split(".")): set(imported(ast.parse(statement)))}


def test_imports_inside_verify_run_one_way():
    assert {name[1] for name in PATHS if name[:1] == ("verify",) and name[1:]} == LEVEL.keys()
    assert upward(IMPORTS) == []


def test_no_two_packages_or_modules_import_each_other():
    assert cycle(IMPORTS) is None


@pytest.mark.parametrize(
    ("name", "statement"),
    [
        ("verify.proving.new", "from submodcheck.verify.fuzzing.attack import attack"),
        ("verify.auditing.new", "def late():\n    from submodcheck.verify.replaying import stored"),
        ("verify.numbers.new", "import submodcheck.verify.results"),
        ("verify.model.new", "from submodcheck.verify import verify_paper"),
    ],
)
def test_an_upward_import_is_caught(name, statement):
    assert upward(with_import(name, statement))


def test_a_cycle_is_caught():
    assert cycle(
        with_import("verify.paper.checking.new", "from submodcheck.verify.paper.claims import known")
    )


def test_no_folder_is_a_heap():
    counts = Counter(path.parent for path in PATHS.values() if path.name != "__init__.py")
    assert [folder for folder, count in counts.items() if count > 20] == []


def test_a_class_name_has_one_meaning():
    """The checkers of certificates stand alone, so they may use any name."""
    homes = defaultdict(list)
    for name, tree in TREES.items():
        for node in tree.body if "certificates" not in name else ():
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(".".join(name))
    assert {name: found for name, found in homes.items() if len(found) > 1} == {
        "Instance": ["strategies.instance", "verify.judging.trial"]  # one meaning, and the first is public
    }


def test_only_the_guard_limits_a_call():
    users = [name for name, targets in IMPORTS.items() if ("verify", "running", "watchdog") in targets]
    assert users == [("verify", "running", "guard")]


def test_no_constraint_kind_is_told_by_its_spelling():
    spelt = re.compile(
        r'"(knapsack|cardinality|matroid)" (not )?in |(ends|starts)with\("(knap|cardin|matroid)'
    )
    assert [".".join(name) for name, text in TEXTS.items() if spelt.search(text)] == []


@pytest.mark.parametrize("page", ["docs/architecture.md", "CONTRIBUTING.md"])
def test_the_maintainers_pages_name_files_that_exist(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    named = re.findall(rf"`((?:{'|'.join(FOLDERS)}|tests|docs)/[a-z0-9_/.]*)`", text)
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_architecture_page_has_the_rows_of_verify():
    text, rows = (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), []
    for number, parts in re.findall(r"^\| (\d )?\| (`verify/.*?) \|", text, re.MULTILINE):
        rows += [[]] if number else []
        rows[-1] += re.findall(r"verify/(\w+)", parts)
    assert [" ".join(sorted(row)) for row in rows] == VERIFY
