"""The fingerprint sees an edit to any ordinary shape of code, is the same in any process, and never fails."""

import os
import subprocess
import sys
import weakref

import pytest

from submodcheck import InvalidInput
from submodcheck.loading.targets import resolve
from submodcheck.verify.campaigns.campaign import Plan
from submodcheck.verify.campaigns.fingerprint import Fingerprint

IMPORTS = (
    "import collections, dataclasses, enum, functools, operator, random, re, types\nimport numpy as np\n"
)

# Each defines X. The edit turns the first word of each «first|second» into the second.
SHAPES = {
    "function attribute": "def X(): return X.limit\nX.limit = «1|2»",
    "class decorator": """
class Wrap:
    def __init__(self, inner): functools.update_wrapper(self, inner)
    def __call__(self): return self.__wrapped__() + «1|2»
@Wrap
def X(): return 1""",
    "dict subclass": "class D(dict):\n    def __missing__(self, key): return «1|2»\nX = D()",
    "list subclass's field": "class L(list): pass\nX = L()\nX.limit = «1|2»",
    "named tuple": "class P(collections.namedtuple('P', 'a')):\n    def go(self): return «1|2»\nX = P(1)",
    "int enum": "class E(enum.IntEnum):\n    A = 1\n    def go(self): return «1|2»\nX = E.A",
    "enum members": "E = enum.Enum('E', 'A B C D F')\nX = {E.A, E.B, E.C, E.«D|F»}",
    "default factory": "X = collections.defaultdict(lambda: «1|2»)",
    "bounded deque": "X = collections.deque(maxlen=«1|2»)",
    "list or dict": "X = «[]|{}»",
    "int or fraction": "from fractions import Fraction\nX = «int|Fraction»(1)",
    "setter": """
class X:
    @property
    def a(self): return self._a
    @a.setter
    def a(self, value): self._a = value + «1|2»""",
    "cached property": "class X:\n    @functools.cached_property\n    def a(self): return «1|2»",
    "metaclass": "class M(type):\n    def __call__(cls): return «1|2»\nclass X(metaclass=M): pass",
    "dispatch": "@functools.singledispatch\ndef X(a): return 0\n@X.register\ndef _(a: int): return «1|2»",
    "namespace": "X = types.SimpleNamespace(limit=«1|2»)",
    "read-only dict": "X = types.MappingProxyType({1: «1|2»})",
    "built-in method": "X = {0: «1|2»}.get",
    "item getter": "X = operator.itemgetter(«0|1»)",
    "ufunc": "X = np.«maximum|minimum»",
    "vectorised": "X = np.vectorize(lambda a: a + «1|2»)",
    "module": "import «math|cmath» as X",
    "namesake": "from «math|operator» import pow as X",
    "private global": "__limit = «1|2»\ndef X(): return __limit",
    "one line's lambdas": "both = (lambda: 1), (lambda: 2)\nX = both[«0|1»]",
    "oracle matroid": """
from submodcheck.reference import MatroidKnapsacks, OracleMatroid
X = MatroidKnapsacks(OracleMatroid(2, lambda S: len(S) <= «1|2»), [[1, 1]], [2])""",
    "slice": "X = slice(«1|2»)",
    "long pattern": "X = re.compile('a' * 300 + '«b|c»')",
    "masked array": "X = np.ma.array([1, 1], mask=[«0|1», 0])",
    "text set in bytecode": "exec(\"def X(a): return a in {'a', 'b', 'c', 'd', '«e|f»'}\")",
    "objects in a set": """
@dataclasses.dataclass(frozen=True, slots=True)
class P:
    name: str
X = {P(name) for name in 'abcd«e|f»'}""",
}


def write(folder, name, edited):
    first, _, rest = SHAPES[name].partition("«")
    words, _, last = rest.partition("»")
    path = folder / ("edited" if edited else "first") / f"shape{list(SHAPES).index(name)}.py"
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"{IMPORTS}{first}{words.split('|')[edited]}{last}\ndef algorithm(): return X\n")
    return f"{path}:algorithm"


def marks(code):
    found = Fingerprint(code)
    return found.digest, found.detail


@pytest.mark.parametrize("name", SHAPES)
def test_an_edit_changes_it(name, tmp_path, own_imports):
    before, after = (marks(resolve(write(tmp_path, name, edited)).function) for edited in (False, True))
    assert before != after


def test_it_is_the_same_under_any_hash_seed(tmp_path):
    program = """
import sys
from submodcheck.loading.targets import resolve
from submodcheck.verify.campaigns.fingerprint import Fingerprint
for target in sys.argv[1:]:
    found = Fingerprint(resolve(target).function)
    print(found.digest, found.detail)
"""
    command = [sys.executable, "-c", program, *(write(tmp_path, name, False) for name in SHAPES)]
    one, other = (
        subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed}, text=True).splitlines()
        for seed in "12"
    )
    assert [name for name, a, b in zip(SHAPES, one, other, strict=True) if a != b] == []


class Touchy:
    def __getattribute__(self, name):
        raise RuntimeError("not yet configured")


def nested(depth, width):
    value = ()
    for _ in range(depth):
        value = (value,) * width
    return value


@pytest.mark.parametrize(
    "make",
    [
        Touchy,
        lambda: weakref.proxy(Touchy()),
        lambda: nested(5000, 1),
        lambda: nested(60, 2),
        lambda: range(10**5000),
        lambda: type("Odd", (), {1: 2, "a": 3}),
    ],
)
def test_what_it_cannot_read_is_no_error_and_is_not_vouched_for(make):
    value = make()
    assert not Fingerprint(lambda: value).sealed


def test_a_change_of_detail_alone_refuses_a_resume(tmp_path):
    def algorithm():
        return algorithm.limit

    algorithm.limit, plan = 1, Plan(checkpoint=tmp_path / "work.jsonl", resume=True)
    for _ in range(2):
        with plan.open({}, algorithm) as campaign:
            assert campaign.result(campaign.submit("call", lambda code: code(), returns=int)) == 1
    algorithm.limit = 2
    with pytest.raises(InvalidInput, match="its data changed"), plan.open({}, algorithm):
        pass
