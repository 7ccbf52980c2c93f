"""Square tables that need not be symmetric, whose rows and columns are the same things."""

import numpy as np

from facetd.api import Floats, InputError, Source
from facetd_plugins.graphs.formats.cost_table import (
    frame_of,
    is_cost_table,
    read_cost_table,
    starts_with_size,
)
from facetd_plugins.graphs.formats.distance_table import is_distance_table
from facetd_plugins.graphs.formats.label_column import labels_first
from facetd_plugins.graphs.formats.labels import Labels, column_order
from facetd_plugins.graphs.formats.point_table import has_point_header
from facetd_plugins.graphs.formats.tsplib_layout import is_tsplib


def is_square_table(source: Source) -> bool:
    table = None if is_tsplib(source) or starts_with_size(source) else source.preview()
    if table is None or has_point_header(table):
        return False
    top, left = frame_of(table)
    is_square = table.shape[0] - top == table.shape[1] - left
    return is_distance_table(table) or (is_square and is_cost_table(table))


def read_directed_square(source: Source, *, empty: float) -> tuple[Floats, Labels | None]:
    """The columns come in the order of the rows. Empty cells become `empty`."""
    if (array := source.array()) is not None:
        return array, None
    table = labels_first(source.table())
    matrix, rows, columns = read_cost_table(source, table)
    top, left = frame_of(table)
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"the numbers fill {matrix.shape[0]} rows and {matrix.shape[1]} columns",
            "Make the table square; if the file was cut short, copy it again.",
            line=int(table.lines[-1]),
        )
    if np.isfinite(empty) and np.isinf(matrix).any():
        matrix = table.numbers(slice(top, None), slice(left, None), empty=empty, infinite=True)
    if rows is None or columns is None:
        return matrix, columns if rows is None else rows
    return matrix[:, column_order(rows, columns, table.lines[top:])], rows
