from importlib.util import find_spec

import pytest


@pytest.fixture
def need():
    """Skips unless the library that ``text`` names is installed."""

    def need(text):
        for extra in ("apricot", "submodlib"):
            if extra in text and find_spec(extra) is None:
                pytest.skip(f'needs the optional extra {extra}: pip install ".[{extra}]"')

    return need
