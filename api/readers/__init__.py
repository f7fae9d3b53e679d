"""Users' files and objects as plain data. A format is one module; ``detection`` chooses among them."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from submodcheck.choices import FORMATS
from submodcheck.readers import arrays, detection, directions, files
from submodcheck.readers.data import Data, Graph, Matrix
from submodcheck.readers.networkx_graph import read_networkx
from submodcheck.readers.options import ReadOptions, require_length
from submodcheck.readers.text import Text

__all__ = ["FORMATS", "read"]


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
    weights: str | int | None = None,
    for_cut: bool = False,
) -> Sequence[Data]:
    """The problems in a file, a networkx graph, a NumPy array or a SciPy sparse matrix.

    Only a knapsack file holds more than one. An option left at ``None`` is detected. Messages name the
    options as the command line spells them:

    - ``--format``: one of ``FORMATS``.
    - ``--directed`` / ``--undirected``: whether a graph's pairs are arcs.
    - ``--costs``: a matrix's column of costs, by name or by number from 1 (an int, or digits); a graph's node
      attribute; or a sequence with a cost for each row or node.
    - ``--labels``: a matrix's column of row labels, likewise, or ``"none"``.
    - ``--weights``: an edge list's column of weights, likewise; a graph's edge attribute; or ``"none"``.
    - ``--encoding``: a codec's name, such as ``cp1252``.
    - ``--decimal``: ``"point"`` or ``"comma"`` (``"."`` and ``","`` work too).
    - ``--header`` / ``--no-header``: whether a table's first row names its columns.

    ``for_cut`` says that a cut is wanted, which settles whether a table is a graph or features.
    """
    options = ReadOptions.checked(
        format=format,
        directed=directed,
        costs=costs,
        labels=labels,
        encoding=encoding,
        decimal=decimal,
        header=header,
        weights=weights,
    )
    options = replace(options, for_cut=for_cut)
    return [_complete(data, options) for data in _read(source, options)]


def _read(source: object, options: ReadOptions) -> Sequence[Data]:
    for_text = ("encoding", "decimal", "header")
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        data = files.load(path)
        if data.startswith(arrays.NPY_MARK):
            options.refuse("a .npy file", "weights", *for_text)
            return [arrays.read_npy(repr(path), data, options)]
        text = Text(path, data, options)
        del data
        return detection.read_text(text, options)
    sparse = sys.modules.get("scipy.sparse")  # whoever holds a sparse matrix has imported it
    if isinstance(source, np.ndarray) or (sparse and sparse.issparse(source)):
        origin = "a NumPy array" if isinstance(source, np.ndarray) else "a SciPy sparse matrix"
        options.refuse(origin, "weights", *for_text)
        return [arrays.read_array(source, options, origin)]
    graph = read_networkx(source, options)
    options.refuse("a networkx graph", "format", *for_text)
    return [graph]


def _complete(data: Data, options: ReadOptions) -> Data:
    """``data`` with what the options give outright."""
    if isinstance(data, Graph):
        data, noun = directions.redirect(data, options.directed), "nodes"
    elif isinstance(data, Matrix):
        options.refuse("a similarity or feature matrix", "directed")
        noun = "rows"
    else:
        options.refuse("a knapsack, set-cover or facility file", "directed", "costs")
        noun = "elements"
    if isinstance(options.labels, tuple):
        require_length(options.labels, len(data.labels), "labels", noun)
        data = replace(data, labels=options.labels)
    if isinstance(options.costs, tuple) and isinstance(data, Graph | Matrix):
        require_length(options.costs, len(data.labels), "costs", noun)
        data = replace(data, costs=options.costs, note=f"{data.note} The costs given as a list are used.")
    return data
