"""The examples on the pages for the reference library and the strategies run as they stand."""

import re
from pathlib import Path

import pytest

from submodcheck import reference, strategies


@pytest.mark.parametrize("module", [reference, strategies], ids=lambda module: module.__name__)
def test_the_examples_run(module):
    page = Path(__file__).parents[2] / "docs" / f"{module.__name__.rpartition('.')[2]}.md"
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {"__name__": "manual"})
