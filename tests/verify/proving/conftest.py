import pytest

from submodcheck.verify.campaigns.campaign import Plan
from submodcheck.verify.model.kinds import kind_of
from submodcheck.verify.model.specification import Specification
from submodcheck.verify.proving.prove import prove as prove_terms
from submodcheck.verify.results import Guarantee


@pytest.fixture(scope="session")
def prove():
    def run(
        algorithm, constraint, ratio=None, *, seconds=120, progress=None, plan=None, other=None, **stated
    ):
        fixed = None if isinstance(constraint, str) else constraint
        stated |= {
            "constraint": kind_of(fixed).name if fixed else constraint,
            "against": other and "rival.py:rival",
        }
        spec = Specification(Guarantee(target="variant.py:variant", ratio=ratio, **stated), fixed)
        return prove_terms(
            algorithm, spec, other=other, seconds=seconds, plan=plan or Plan(), progress=progress
        )

    return run
