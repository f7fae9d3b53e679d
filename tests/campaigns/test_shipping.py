"""A user's code reaches a worker that has none of their files, and a change to it is noticed."""

import functools
import pickle
import shutil
import sys

import numpy as np
import pytest

from submodcheck import InvalidInput
from submodcheck.loading.targets import resolve
from submodcheck.verify.campaigns import shipping
from submodcheck.verify.campaigns.campaign import Plan
from submodcheck.verify.campaigns.fingerprint import Fingerprint

FILES = {
    "main.py": """
import functools, pathlib, threading, traceback
import near
from parts.inner import Solver

DATA = pathlib.Path(__file__).with_name("data.txt").read_text()
FACTOR = 1
UNUSED = threading.Lock()

@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def algorithm():
    import late
    line = traceback.extract_stack()[-1].line
    return [DATA, near.value(), Solver().run(), late.VALUE, FACTOR * fibonacci(30), line[:6]]
""",
    "near.py": "LIMIT = 2\ndef value():\n    return LIMIT\n",
    "late.py": "from loose.deep import VALUE\n",
    "loose/deep.py": "VALUE = 'late'\n",
    "parts/__init__.py": "",
    "parts/base.py": "class Base:\n    def run(self):\n        return self.step() + 1\n",
    "parts/inner.py": "from .base import Base\nclass Solver(Base):\n    def step(self):\n        return 4\n",
    "data.txt": "data",
    "locked.py": """
import threading
LOCK, VALUE = threading.Lock(), 5
def algorithm():
    with LOCK:
        return VALUE
""",
}


@pytest.fixture
def project(tmp_path, monkeypatch, own_imports):
    folder = tmp_path / "project"
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    return folder


def called(campaign):
    return campaign.result(campaign.submit("call", lambda code: code(), returns=list | int))


def test_a_file_its_neighbours_and_its_data_reach_a_dask_worker(project, cluster, monkeypatch):
    algorithm = resolve(f"{project}/main.py:algorithm").function
    monkeypatch.setitem(algorithm.__globals__, "FACTOR", 2)  # as it is now, not as the file has it
    with Plan(scheduler=cluster.address).open({}, algorithm) as campaign:
        shutil.rmtree(project)
        assert called(campaign) == ["data", 2, 5, "late", 2 * 832040, "line ="]


def test_code_that_cannot_be_pickled_is_imported_again_unless_that_would_change_it(project, monkeypatch):
    algorithm = resolve(f"{project}/locked.py:algorithm").function
    with Plan(jobs=2).open({}, algorithm) as campaign:
        assert called(campaign) == 5
    monkeypatch.setitem(algorithm.__globals__, "VALUE", 6)
    with Plan(jobs=2).open({}, algorithm) as campaign, pytest.raises(InvalidInput, match="other values"):
        called(campaign)


@pytest.mark.parametrize(
    "source",
    [
        "import near\ndef algorithm():\n    near.LIMIT = 7\n    return near.value()",
        "import near\nnear.LIMIT = 7\ndef algorithm():\n    import near\n    return near.value()",
        "import loose.deep as d\nd.VALUE = 7\ndef algorithm():\n    import loose.deep\n"
        "    return loose.deep.VALUE",
        "import sys\nsys.setrecursionlimit(9000)\ndef algorithm(n=5000): return algorithm(n - 1) if n else 7",
    ],
    ids=["set as it runs", "imported again", "in a package", "recursion limit"],
)
def test_a_worker_has_the_state_that_the_code_set_up(project, source, request):
    request.addfinalizer(functools.partial(sys.setrecursionlimit, sys.getrecursionlimit()))
    (project / "one.py").write_text(source)
    with Plan(jobs=2).open({}, resolve(f"{project}/one.py:algorithm").function) as campaign:
        assert called(campaign) == 7


def test_a_closure_that_cannot_travel_is_refused_at_once():
    numbers = (number for number in range(3))
    with pytest.raises(InvalidInput, match="cannot be sent"), Plan(jobs=2).open({}, lambda: next(numbers)):
        pass


def test_a_worker_with_another_release_is_refused():
    _, data = pickle.loads(shipping.pack(None, Fingerprint(None)))
    with pytest.raises(InvalidInput, match="install the same on both"):
        shipping.unpack(pickle.dumps(("submodcheck 0.0.1 on Python 3.11", data)))


@pytest.mark.parametrize(
    ("file", "old", "new", "same"),
    [
        ("main.py", "FACTOR = 1", "FACTOR = 3", False),
        ("main.py", "n < 2", "n <= 2", False),
        ("near.py", "LIMIT = 2", "LIMIT = 3", False),
        ("parts/base.py", "+ 1", "- 1", False),
        ("data.txt", "data", "more", False),
        ("late.py", "import VALUE", "import VALUE; VALUE += '!'", False),
        ("loose/deep.py", "late", "soon", False),
        ("main.py", "FACTOR = 1", "def other(): pass\n\nFACTOR = 1", True),
    ],
)
def test_the_fingerprint_follows_what_the_algorithm_uses(project, file, old, new, same):
    def digest():
        return Fingerprint(resolve(f"{project}/main.py:algorithm").function).digest

    before = digest()
    (project / file).write_text(FILES[file].replace(old, new))
    (project / "main.py").write_text((project / "main.py").read_text() + "\n")  # so that it is loaded again
    assert (digest() == before) == same


def test_the_fingerprint_tells_values_apart_and_ends_on_cycles():
    def closure(value):
        return lambda: value

    cycle = []
    cycle.append(cycle)
    values = [
        1,
        2,
        1.5,
        "1",
        10**5000,
        cycle,
        {1: 2},
        {1: 3},
        {"a", "b"},
        np.eye(2),
        np.ones((2, 2)),
        min,
        max,
    ]
    codes = [*map(closure, values), functools.partial(closure, 1), functools.partial(closure, 2)]
    assert len({Fingerprint(code).digest for code in codes}) == len(codes)


@pytest.mark.parametrize(
    ("source", "sealed"),
    [
        ("import math, heapq\ndef algorithm(): return heapq.nlargest(1, [math.inf])", True),
        (
            "from itertools import combinations\nfrom heapq import heappop\nalgorithm = lambda: "
            "(combinations, heappop)",
            True,
        ),
        ("import numpy as np\nW = np.ones(3)\ndef algorithm(): return np.argmax(W)", True),
        ("def algorithm(): return open('data').read()", False),
        ("import numpy as np\ndef algorithm(): return np.load('data')", False),
        ("import os\ndef algorithm(): return os.environ['X']", False),
        ("from os import getenv\ndef algorithm(): return getenv('X')", False),
        ("import pathlib\nP = pathlib.Path('data')\ndef algorithm(): return P.read_text()", False),
        ("import networkx\ndef helper(): return networkx.Graph()\ndef algorithm(): return helper()", False),
        ("from networkx import Graph\ndef algorithm(): return Graph()", False),
        ("import random\nR = random.Random(1)\ndef algorithm(): return R", False),
        ("import random\nDRAW = random.Random(1).random\ndef algorithm(): return DRAW", False),
        ("def algorithm():\n    import networkx", False),
    ],
)
def test_code_is_sealed_only_if_the_fingerprint_sees_all_that_it_depends_on(project, source, sealed):
    (project / "one.py").write_text(source)
    assert Fingerprint(resolve(f"{project}/one.py:algorithm").function).sealed == sealed
