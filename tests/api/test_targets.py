import functools
import statistics
import sys
from pathlib import Path

import pytest

from submodcheck import InvalidInput, reference
from submodcheck.loading.targets import resolve

pytestmark = pytest.mark.usefixtures("own_imports")

USES_HELPER = "import helper\ndef run(): return helper.ANSWER\n"


def call(text):
    return resolve(text).function()


def test_a_file_imports_its_neighbours_even_late(write):
    write("ANSWER = 1", "a b/helper.py")
    write("ANSWER = 2", "a b/late.py")
    write("import helper\ndef run():\n import late\n return helper.ANSWER, late.ANSWER", "a b/my-code.v2.py")
    assert call("a b/my-code.v2.py:run") == (1, 2)


def test_files_and_neighbours_of_one_name_stay_apart(write):
    source = """
from __future__ import annotations
import dataclasses, pickle, helper
@dataclasses.dataclass
class Box:
    value: int
def run():
    return pickle.loads(pickle.dumps(Box(helper.ANSWER))).value
"""
    for number, folder in enumerate(["old", "new"]):
        write(f"ANSWER = {number}", f"{folder}/helper.py")
        write(source, f"{folder}/algo.py")
    old, new = resolve("old/algo.py:run"), resolve("new/algo.py:run")
    assert (old.function(), new.function(), call("old/algo.py:run")) == (0, 1, 0)


def test_packages_of_one_name_stay_apart(write):
    for number, folder in enumerate(["old", "new"]):
        write("", f"{folder}/pack/__init__.py")
        write(f"ANSWER = {number}", f"{folder}/pack/helper.py")
        write(f"from . {USES_HELPER}", f"{folder}/pack/algo.py")
    assert (call("old/pack/algo.py:run"), call("new/pack/algo.py:run")) == (0, 1)


def test_a_file_does_not_replace_a_library(write):
    write("def run(): return 5", "statistics.py")
    assert call("statistics.py:run") == 5
    assert sys.modules["statistics"] is statistics


def test_a_file_runs_again_only_after_an_edit(write):
    write("ANSWER = 1", "helper.py")
    write(USES_HELPER, "algo.py")
    assert resolve("algo.py:run").function is resolve("./algo.py:run").function
    write("ANSWER = 22", "helper.py")
    assert call("algo.py:run") == 22
    write(USES_HELPER.replace("return ", "return-"), "algo.py")  # the same size, within the second
    assert call("algo.py:run") == -22


def test_modules_dotted_names_and_colons(write):
    write("class Solver:\n @staticmethod\n def run(): return 3", "space/code_of_mine.py")
    assert call("space.code_of_mine:Solver.run") == 3
    write("def run(): return 4", "C:/algo.py")
    assert call("C:/algo.py:run") == 4


@pytest.mark.parametrize("name", reference.published())
def test_built_ins(name):
    function = reference.published()[name].algorithm
    assert resolve(name) == resolve(name.replace("-", "_")) == resolve(function)
    assert (resolve(name).function, resolve(name).text) == (function, name)


@pytest.mark.parametrize(
    ("source", "text", "message"),
    [
        ("", "algos.py:run", "no file 'algos.py'; did you mean algo.py"),
        ("", "algo.py", "names no function"),
        ("", "theorem_1", "did you mean theorem1"),
        ("", "no_such_module:run", "No module named 'no_such_module'$"),
        ("def greedy(): ...", "algo.py:gredy", "did you mean greedy"),
        ("def greedy(): ...", "algo.py:x", "it defines greedy"),
        ("run = 3", "algo.py:run", "not a function"),
        ("\ndef run(:", "algo.py:run", r"SyntaxError.*algo.py, line 2: def run\(:"),
        ("import json\njson.loads('')", "algo.py:run", r"JSONDecodeError.*algo.py, line 2: json.loads"),
        ("import json\njson.loads('')", "algo:run", r"JSONDecodeError.*algo.py, line 2: json.loads"),
        ("import sys\nsys.exit(0)", "algo.py:run", r"exits when imported \(algo.py, line 2"),
        ("\0", "algo.py:run", "null bytes"),
    ],
)
def test_what_cannot_be_loaded_is_named(write, source, text, message):
    write(source, "algo.py")
    for _ in range(2):  # a failed import leaves nothing half loaded
        with pytest.raises(InvalidInput, match=message):
            resolve(text)


def test_a_function_is_named_so_that_it_loads_again(write):
    write("ANSWER = 1", "space/helper.py")
    write(f"from . {USES_HELPER}", "space/algo.py")
    write("class A:\n @classmethod\n def run(cls): ...", "sub/plain.py")
    for text in ("space.algo:run", "sub/plain.py:A.run"):
        assert resolve(resolve(text).function) == resolve(text)
    assert resolve(f"{Path('sub/plain.py').absolute()}:A.run").key == "sub/plain.py:A.run"


def test_what_no_target_loads_has_a_plain_name(write):
    write("held = lambda: 0\ndef make():\n def inner(): ...\n return inner", "algo.py")
    make, notebook = resolve("algo.py:make").function, {"__name__": "notebook"}
    exec("def cell(): ...", notebook)
    functions = [
        make(),
        functools.partial(make),
        resolve("algo.py:held").function,
        lambda: 0,
        notebook["cell"],
    ]
    targets = list(map(resolve, functions))
    assert [target.text for target in targets] == ["inner", "make", "held", "algorithm", "cell"]
    assert not any(target.loadable for target in targets)
