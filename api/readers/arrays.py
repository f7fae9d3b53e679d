"""NumPy arrays, SciPy sparse matrices and .npy files; and what any matrix is taken to mean."""

import io
import math
import tokenize
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from submodcheck.readers import directions
from submodcheck.readers.data import CELL_LIMIT, ENTRY_LIMIT, NODE_LIMIT, Graph, Matrix, dense
from submodcheck.readers.options import MATRICES, ReadOptions, column_index, distinct
from submodcheck.reference.errors import InvalidInput, LimitExceeded
from submodcheck.reference.scalars import Exact, as_exact
from submodcheck.reports.text import count, sentences

NPY_MARK = b"\x93NUMPY"


def read_npy(name: str, data: bytes, options: ReadOptions) -> Graph | Matrix:
    """Only the header is parsed and the numbers viewed, so nothing is unpickled."""
    stream = io.BytesIO(data)
    try:
        major, _ = np.lib.format.read_magic(stream)
        header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        with warnings.catch_warnings(action="ignore"):
            shape, by_column, dtype = header(stream)
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError, tokenize.TokenError):
        raise InvalidInput(f"{name} is a .npy file whose header is truncated or damaged") from None
    _require_matrix(name, shape, dtype, math.prod(shape), CELL_LIMIT)
    declared, found = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if declared != found:
        fault = "is truncated" if found < declared else "holds more than one array"
        raise InvalidInput(f"{name} {fault}: its header declares {declared:,} bytes, and {found:,} follow")
    values = np.frombuffer(data, dtype, offset=stream.tell()).reshape(shape, order="F" if by_column else "C")
    return read_array(values, options, "a .npy file", name=name)


def read_array(
    values: Any, options: ReadOptions, origin: str, *, name: str | None = None, remark: str = ""
) -> Graph | Matrix:
    """A matrix with no names. ``name`` is its file's, if it has one; rows then count from 1, not 0."""
    where, first = name or "the matrix", 1 if name else 0
    if options.format not in (None, *MATRICES):
        raise InvalidInput(f"{where} is {origin}, so --format must be one of {', '.join(MATRICES)}")
    values = _numbers(values, where, first)
    n, width = values.shape
    labels = tuple(map(str, range(first, n + first)))
    costs, taken, remarks = None, [], []
    if isinstance(options.labels, str | int) and options.labels != "none":
        taken.append(column_index(options.labels, (), width, "--labels"))
        labels = distinct(
            as_exact(value, "a label") for value in dense(values[:, taken[-1:]]).ravel().tolist()
        )
        remarks.append(f"The labels are column {taken[-1] + 1}.")
    if isinstance(options.costs, str | int):
        taken.append(column_index(options.costs, (), width, "--costs"))
        column = zip(labels, dense(values[:, taken[-1:]]).ravel().tolist(), strict=True)
        costs = tuple(as_exact(value, f"the cost of row {label}", least=0) for label, value in column)
        remarks.append(f"The costs are column {taken[-1] + 1}.")
    if taken:
        values = values[:, np.delete(np.arange(width), taken)]
    return interpret(values, labels, costs, options, origin, name, [*remarks, remark])


def interpret(
    values: Any,
    labels: Sequence[str],
    costs: tuple[Exact, ...] | None,
    options: ReadOptions,
    origin: str,
    name: str | None,
    remarks: Sequence[str],
    *,
    columns_differ: bool = False,
) -> Graph | Matrix:
    """Similarities, features or a graph. ``columns_differ`` if the columns are not named as the rows are."""
    where, (n, width) = name or "the matrix", values.shape
    if not width:
        raise InvalidInput(f"{where} has no column of numbers, apart from its labels and costs")
    kind = options.format or ("adjacency" if options.directed is not None else None)
    if kind is None and options.for_cut and n == width and not values.diagonal().any():
        kind = "adjacency"  # similarities and distances would give the same cut
    if kind is None:
        kind, assumed = _assume(values, name, costs is not None, columns_differ)
        remarks = [assumed, *remarks]
    remark = sentences(*remarks)
    if kind == "adjacency":
        if n != width:
            raise InvalidInput(f"a graph's matrix must be square, but {where} is {n:,} by {width:,}")
        if (values != 0).sum() > ENTRY_LIMIT:
            raise LimitExceeded(f"a graph is limited to {ENTRY_LIMIT:,} entries, and {where} has more")
        rows, columns = values.nonzero()
        weights = values[rows, columns].tolist() if len(rows) else []
        triples = zip(rows.tolist(), columns.tolist(), weights, strict=True)
        entries = [(u, v, as_exact(weight, "a weight")) for u, v, weight in triples]
        graph = directions.adjacency(labels, entries, f"an adjacency matrix in {origin}", remark)
        return replace(graph, costs=costs)
    meaning, noun = ("a similarity", "column") if kind == "similarity" else ("a feature", "feature")
    note = f"Read as {meaning} matrix in {origin}: {count(n, 'row')} and {count(width, noun)}. {remark}"
    return Matrix(tuple(labels), values, kind == "similarity", note.strip(), costs)


def _assume(values: Any, name: str | None, has_costs: bool, columns_differ: bool) -> tuple[str, str]:
    n, width = values.shape
    if width == n + 1 > 3 and not has_costs:
        for column, rest in ((width, values[:, :-1]), (1, values[:, 1:])):
            if is_symmetric(rest):
                raise InvalidInput(
                    f"{name or 'the matrix'} is symmetric but for column {column}; give --costs {column} or "
                    f"--labels {column} if it holds those, or else --format features or --format similarity"
                )
    if n != width or (columns_differ and not is_symmetric(values)):
        why = "it is not square" if n != width else "its columns are not named as its rows are"
        return "features", f"Taken as features, since {why}; --format similarity overrides this."
    if values.diagonal().any():
        return "similarity", "Taken as similarities, since it is square; --format features overrides this."
    if name:
        raise InvalidInput(
            f"{name} is square with a zero diagonal, so it may hold a graph, similarities or distances; "
            "give --format adjacency or --format similarity, and turn distances into similarities first"
        )
    return (
        "similarity",
        "Taken as similarities, though its diagonal is zero; for a graph, give --format adjacency.",
    )


def is_symmetric(values: Any) -> bool:
    """Up to float32 rounding."""
    values = values.astype(np.float64) / 2
    return bool(abs(values - values.T).max() <= 1e-6 * abs(values).max())


def _numbers(values: Any, where: str, first: int) -> Any:
    """A copy in int64 or float64, which is sparse if ``values`` is."""
    dense = isinstance(values, np.ndarray)
    size, limit = (values.size, CELL_LIMIT) if dense else (values.nnz, ENTRY_LIMIT)
    _require_matrix(where, values.shape, values.dtype, size, limit)
    if np.ma.is_masked(values):
        raise InvalidInput(f"{where} has masked entries; fill them first")
    dtype = np.float64 if values.dtype.kind == "f" else np.int64
    stored = values if dense else values.tocoo().data
    if values.dtype.kind == "u" and size and int(stored.max()) >= 1 << 63:
        raise InvalidInput(f"{where} has integers beyond 63 bits; convert it to floats")
    if dense:
        values = np.array(values, dtype=dtype, order="C")
        bad = np.argwhere(~np.isfinite(values))
    else:
        from scipy import sparse  # slow to import, and needless for most files

        values = sparse.csr_array(values.astype(dtype), copy=True)
        values.sum_duplicates()
        values.eliminate_zeros()
        entries = values.tocoo()
        bad = np.column_stack([entries.row, entries.col])[~np.isfinite(entries.data)]
    if len(bad):
        i, j = bad[0]
        raise InvalidInput(
            f"{where} has {values[i, j]} in row {i + first}, column {j + first}; it must be finite"
        )
    return values


def _require_matrix(where: str, shape: tuple[int, ...], dtype: Any, size: int, limit: int) -> None:
    if dtype.kind not in "biuf":
        raise InvalidInput(f"{where} must hold real numbers, not {str(dtype)[:40]}")
    if len(shape) != 2 or min(shape) < 1:
        raise InvalidInput(f"{where} must have rows and columns, but its shape is {shape}")
    if shape[0] > NODE_LIMIT or shape[1] > ENTRY_LIMIT or size > limit:
        raise LimitExceeded(
            f"{where} is {shape[0]:,} by {shape[1]:,} with {size:,} entries; a matrix is limited to "
            f"{NODE_LIMIT:,} rows, {ENTRY_LIMIT:,} columns and {limit:,} entries"
        )
