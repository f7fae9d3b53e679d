import pytest

from submodcheck.verify.proving.prove import prove as prove_terms
from submodcheck.verify.results import Guarantee
from submodcheck.verify.terms import Terms, kind_of


@pytest.fixture(scope="session")
def prove():
    def run(algorithm, constraint, ratio=None, *, seconds=120, progress=None, **stated):
        fixed = None if isinstance(constraint, str) else constraint
        kind = kind_of(fixed) if fixed else constraint
        terms = Terms(Guarantee(target="variant.py:variant", constraint=kind, ratio=ratio, **stated), fixed)
        return prove_terms(algorithm, terms, seconds=seconds, progress=progress)

    return run
