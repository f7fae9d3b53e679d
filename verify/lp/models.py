"""The cone as a HiGHS model. HiGHS is called directly here, because PuLP cannot keep a model warm."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from submodcheck.reference.classes.function_class import Cone

INFINITY = highspy.kHighsInf

Floats = NDArray[np.float64]
Row = tuple[Mapping[int, Any], float, float]
"""Coefficients by mask, and the least and the most that they may sum to."""


def empty_model(size: int) -> highspy.Highs:
    """``size`` non-negative columns. Presolve is off, since it would discard the basis."""
    model = highspy.Highs()  # type: ignore[no-untyped-call]
    model.setOptionValue("output_flag", False)
    model.setOptionValue("presolve", "off")
    model.setOptionValue("simplex_iteration_limit", 20_000)
    model.addVars(size, np.zeros(size), np.full(size, INFINITY))
    return model


def cone_model(cone: Cone) -> highspy.Highs:
    """A column for each set, at least 0, and a row for each of the cone's."""
    model = empty_model(1 << cone.n)
    add_rows(model, [(row.form, 0, 0 if row.rule.is_equation else INFINITY) for row in cone.rows])
    return model


def add_rows(model: highspy.Highs, rows: Sequence[Row]) -> None:
    if rows:
        forms, least, most = zip(*rows, strict=True)
        *starts, count = accumulate(map(len, forms), initial=0)
        model.addRows(
            len(rows),
            np.array(least, np.float64),
            np.array(most, np.float64),
            count,
            np.array(starts, np.int32),
            np.array([mask for form in forms for mask in form], np.int32),
            np.array([a for form in forms for a in form.values()], np.float64),
        )


def delete_rows_from(model: highspy.Highs, first: int) -> None:
    rows = np.arange(first, model.getNumRow(), dtype=np.int32)
    if len(rows):
        model.deleteRows(len(rows), rows)


def set_objective(model: highspy.Highs, form: Mapping[int, Any], size: int) -> None:
    costs = np.zeros(size)
    costs[list(form)] = list(form.values())
    model.changeColsCost(size, np.arange(size, dtype=np.int32), costs)
