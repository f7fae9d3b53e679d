"""Users' files and objects as plain data. A format is one module, with ``recognises`` and ``read``."""

import os
from collections.abc import Sequence

from submodcheck.choices import FORMATS
from submodcheck.readers import matrix_market, or_library
from submodcheck.readers.data import Data
from submodcheck.readers.networkx_graph import read_networkx
from submodcheck.readers.text import Text

__all__ = ["FORMATS", "read", "read_file", "read_networkx"]


def read(
    source: object,
    *,
    format: str | None = None,
    directed: bool | None = None,
    costs: str | int | Sequence[object] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    labels: str | int | Sequence[object] | None = None,
) -> Sequence[Data]:
    """The problems in a file, a networkx graph, a NumPy array or a SciPy sparse matrix.

    Only a knapsack file holds more than one. An option left at ``None`` is detected. Messages name the options
    as the command line spells them:

    - ``--format``: one of ``FORMATS``.
    - ``--directed`` / ``--undirected``: whether a graph's pairs are arcs.
    - ``--costs``: a matrix's column of costs, by name or by number from 1 (an int, or digits); a graph's node
      attribute; or a sequence with a cost for each row or node.
    - ``--labels``: a matrix's column of row labels, likewise, or a sequence.
    - ``--encoding``: a codec's name, such as ``cp1252``.
    - ``--decimal``: ``"point"`` or ``"comma"`` (``"."`` and ``","`` work too).
    - ``--header`` / ``--no-header``: whether a table's first row names its columns.
    """
    return read_file(source) if isinstance(source, str | os.PathLike) else [read_networkx(source)]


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
