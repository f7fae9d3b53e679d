"""Users' files and objects as plain data. A format is one module, with ``recognises`` and ``read``."""

import os
from collections.abc import Sequence

from submodcheck.readers import matrix_market, or_library
from submodcheck.readers.data import Data
from submodcheck.readers.networkx_graph import read_networkx
from submodcheck.readers.text import Text

__all__ = ["read_file", "read_networkx"]


def read_file(path: str | os.PathLike[str]) -> Sequence[Data]:
    """The problems in a file. Its content decides the format, not its name."""
    text = Text.read(path)
    for reader in (matrix_market, or_library):
        if reader.recognises(text):
            problems: Sequence[Data] = reader.read(text)
            return problems
    raise text.error(
        next(text.lines()).number,
        "the format is not recognised. A Matrix Market file starts with %%MatrixMarket, and an OR-Library "
        "multi-knapsack file with the number of problems",
    )
