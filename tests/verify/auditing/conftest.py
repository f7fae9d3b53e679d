import pytest

import submodcheck


@pytest.fixture
def audited(monkeypatch):
    """Without a fork, which takes longer than most of these audits. Other folders test the forked ones."""
    monkeypatch.setattr("submodcheck.supervising.forks_safely", lambda: False)

    def audited(function, **options):
        (result,) = submodcheck.audit(function, **options).results
        return result

    return audited
