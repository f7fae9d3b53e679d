"""Property tests draw the same cases on every run."""

import pytest
from hypothesis import HealthCheck, settings

from submodcheck.verify import verify_paper

settings.register_profile(
    "submodcheck",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("submodcheck")


@pytest.fixture(scope="session")
def verified():
    """The whole paper, checked once for all the tests that read the results."""
    return verify_paper(profile="quick", seed=1)
