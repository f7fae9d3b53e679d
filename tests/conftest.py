"""What all tests share. Property tests draw the same cases on every run."""

import sys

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


@pytest.fixture
def own_imports(monkeypatch, tmp_path_factory):
    """Whatever the test imports from temporary folders is forgotten after it."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr("submodcheck.loading.importing._loaded", {})
    yield
    for name, module in list(sys.modules.items()):
        if str(tmp_path_factory.getbasetemp()) in repr(getattr(module, "__spec__", None)):
            del sys.modules[name]


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    """A plain `pytest` runs on two cores where pytest-xdist is installed. `-n 0` runs on one."""
    options = config.option
    whole_suite = not (options.file_or_dir or options.keyword or options.usepdb or options.collectonly)
    if whole_suite and getattr(options, "numprocesses", 0) is None and not hasattr(config, "workerinput"):
        options.numprocesses = 2
    return (yield)
