"""Checked models from the data that readers and users supply."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from facetd.api import Floats, InputError
from facetd_plugins.generic.arrays import real_array
from facetd_plugins.set_partitioning.incidence import Incidence
from facetd_plugins.set_partitioning.kinds import ROW_KINDS
from facetd_plugins.set_partitioning.model import SetModel, SideRows


def uniform_model(
    problem: str,
    costs: Floats,
    by_column: Incidence,
    row_count: int,
    *,
    sense: Literal["min", "max"] | None = None,
    side: SideRows | None = None,
    column_labels: Sequence[Any] | None = None,
    row_labels: Sequence[Any] | None = None,
) -> SetModel:
    """All rows are of the problem's kind. Packing maximises, and the others minimise."""
    check_total(costs)
    return SetModel(
        problem,
        np.array(costs, np.float64),
        by_column,
        np.full(row_count, ROW_KINDS[problem], np.int8),
        sense=sense or ("max" if problem == "set-packing" else "min"),
        side=side,
        column_labels=column_labels,
        row_labels=row_labels,
    )


def check_total(costs: Floats, offset: float = 0.0) -> None:
    with np.errstate(over="ignore"):
        total = float(np.abs(costs).sum()) + abs(offset)
    if math.isnan(total) or total >= 2.0**53:
        raise InputError(
            f"the costs add up to {total:.3g}, and totals are exact only within ±2^53 (9.0e15)",
            "Use a larger unit.",
        )


def ones_of(matrix: Any, name: str) -> tuple[tuple[int, int], Any, Any]:
    """The shape of a user's dense or sparse 0-1 matrix, and the rows and columns of its ones."""
    if hasattr(matrix, "tocoo") and matrix.ndim == 2:
        entries = matrix.tocsr(copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        entries = entries.tocoo()
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        if not (isinstance(matrix, np.ndarray) and matrix.dtype == bool and matrix.ndim == 2):
            matrix = real_array(matrix, name, (None, None))
        rows, columns = np.nonzero(matrix)
        values = np.asarray(matrix)[rows, columns]
    if (wrong := values != 1).any():
        at = wrong.argmax()
        raise InputError(
            f"{name}[{rows[at]}, {columns[at]}] is {values[at]}", "Give only zeros and ones."
        )
    return matrix.shape, rows, columns
