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


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    """A plain `pytest` runs on two cores where pytest-xdist is installed. `-n 0` runs on one."""
    options = config.option
    whole_suite = not (options.file_or_dir or options.keyword or options.usepdb or options.collectonly)
    if whole_suite and getattr(options, "numprocesses", 0) is None and not hasattr(config, "workerinput"):
        options.numprocesses = 2
    return (yield)
