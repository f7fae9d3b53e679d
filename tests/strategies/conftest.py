import pytest
from hypothesis import given, settings


@pytest.fixture(scope="session")
def sample():
    """What Hypothesis draws from a strategy in an ordinary run."""

    def draws(strategy, count):
        drawn = []

        @settings(max_examples=count)
        @given(strategy)
        def collect(value):
            drawn.append(value)

        collect()
        return drawn

    return draws
