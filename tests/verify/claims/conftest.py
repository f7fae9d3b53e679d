import pytest
from hypothesis import Phase

from submodcheck.verify.running import drawing


@pytest.fixture
def no_shrinking(monkeypatch):
    """For tests that only need some counterexample. Shrinking has its own test."""
    monkeypatch.setattr(drawing, "PHASES", tuple(phase for phase in drawing.PHASES if phase != Phase.shrink))
