"""Square tables of distances, with labels above them, beside them, both or neither."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, InputError, Source, Table
from facetd_plugins.generic.formats.spelling import folded
from facetd_plugins.graphs.formats.label_column import (
    PREVIEW_ROWS,
    is_name,
    labels_first,
    stands_above_header,
)
from facetd_plugins.graphs.formats.labels import Labels, are_consecutive, column_order, table_labels
from facetd_plugins.graphs.formats.stray_rows import check_for_summaries
from facetd_plugins.graphs.metric import Metric, matrix_metric


@dataclass(frozen=True)
class DistanceTable:
    metric: Metric
    labels: Labels | None


class _Frame(NamedTuple):
    """The first row and column of the numbers, and the labels round them."""

    top: int
    left: int
    column_labels: list[str]
    row_labels: list[str]

    @property
    def labels_agree(self) -> bool:
        """For most rows: a misspelt label or a row of totals is an error in such a table."""
        columns = set(map(folded, self.column_labels))
        shared = sum(folded(label) in columns for label in self.row_labels)
        return 2 * shared > len(self.row_labels)


def is_distance_table(preview: Table) -> bool:
    """Whether the table is a square of numbers, or is labelled as one."""
    preview = labels_first(preview, preview=True)
    frame = _frame(preview)
    rows, size = preview.shape[0] - frame.top, _size(preview, frame)
    if rows == 0 or frame.labels_agree:
        return rows > 0
    if rows != size and not size > rows >= PREVIEW_ROWS:
        return False
    body = [preview.row(frame.top + index)[frame.left :] for index in range(min(rows, 4))]
    if len(body[0]) == 1 and rows > 1 and len(body[1]) > 2:
        return False  # The size on a line of its own opens other formats.
    if any(is_name(preview, cell) for row in body for cell in row[:10]):
        return False
    # Two or three points make a square too.
    return size > 3 or not any("".join(row[k : k + 1]).strip("0.,-") for k, row in enumerate(body))


def pairs_one_set(preview: Table) -> bool:
    """Whether the rows and the columns can be the same things, unlike workers and jobs."""
    preview = labels_first(preview, preview=True)
    frame = _frame(preview)
    if frame.labels_agree or not (any(frame.row_labels) and frame.column_labels):
        return True
    # R respells the labels of columns, or calls them V1, V2 and so on.
    rows = range(min(preview.shape[0] - frame.top, PREVIEW_ROWS))
    diagonal = ("".join(preview.row(frame.top + k)[frame.left + k :][:1]) for k in rows)
    return not any(cell.strip("0.,-") for cell in diagonal)


def read_distance_table(source: Source) -> DistanceTable:
    matrix, labels = read_square(source, forbidding=False)
    return DistanceTable(matrix_metric(matrix), labels)


def read_square(source: Source, *, forbidding: bool) -> tuple[Floats, Labels | None]:
    """A symmetric matrix and its labels. With `forbidding`, empty cells become infinity."""
    table = labels_first(source.table())
    frame = _frame(table)
    rows, size = slice(frame.top, None), _size(table, frame)
    lines = table.lines[rows]
    if len(lines) != size or table.shape[1] > frame.left + size:
        raise InputError(
            f"the distances fill {len(lines)} rows and {max(size, table.shape[1] - frame.left)} "
            f"columns, for {size} places",
            "Give one row and one column for each; if the file was cut short, copy it again.",
            line=int(table.lines[-1]),
        )
    columns = range(frame.left, frame.left + size)
    matrix = table.numbers(rows, columns, empty=np.nan, infinite=True)
    if frame.row_labels and frame.column_labels and frame.row_labels != frame.column_labels:
        matrix = matrix[:, column_order(frame.row_labels, frame.column_labels, lines)]
    cells = frame.row_labels or frame.column_labels
    check_for_summaries(source, cells, matrix, lines)
    labels = table_labels(source, cells, lines) if cells else None
    matrix = _completed(matrix)
    names = cells or [str(place + 1) for place in range(size)]
    if forbidding:
        matrix = _with_forbidden_pairs(matrix)
    else:
        _check_finite(matrix, names, lines)
    _check_symmetry(matrix, names, lines)
    return matrix, labels


def _size(table: Table, frame: _Frame) -> int:
    return len(frame.column_labels) or table.shape[1] - frame.left


def _frame(table: Table) -> _Frame:
    top = 0
    while top + 1 < table.shape[0] and _is_title(table, top):
        top += 1
    first, below = table.row(top), table.column(0, slice(top + 1, None))
    named_rows = any(is_name(table, cell) for cell in below)
    named_columns = any(is_name(table, cell) for cell in first[1:])
    if named_columns and named_rows:
        has_corner = folded(first[0]) not in map(folded, below)  # R writes none.
        return _Frame(top + 1, 1, first[has_corner:], below)
    if named_columns:
        numbered_rows = first[0] == "" or len(first) == len(below) + 1
        return (
            _Frame(top + 1, 1, first[1:], below) if numbered_rows else _Frame(top + 1, 0, first, [])
        )
    if named_rows and first[0]:
        return _Frame(top, 1, [], [first[0], *below])
    if named_rows or _has_numbers_as_labels(table, top):
        return _Frame(top + 1, 1, first[1:], below)
    return _Frame(top, 0, [], [])


def _is_title(table: Table, index: int) -> bool:
    cells = table.row(index)
    return stands_above_header(table, index) or (
        len(cells) < table.shape[1] - 1 and not any(map(table.is_number, cells)) and len(cells) > 1
    )


def _has_numbers_as_labels(table: Table, top: int) -> bool:
    """Any symmetric matrix repeats its first row in its first column, so the corner decides."""
    corner, *rest = table.row(top)
    if is_name(table, corner):
        return True
    if corner or top + 1 == table.shape[0] or not all(table.column(0, slice(top + 1, None))):
        return False
    has_diagonal = any(table.row(top + 1)[1:2])
    return has_diagonal or are_consecutive(rest)


def _completed(matrix: Floats) -> Floats:
    """With a zero diagonal, and mirrored if all of one triangle was left empty."""
    np.fill_diagonal(matrix, 0.0)
    missing = np.isnan(matrix)
    if not np.triu(missing).any() or not np.tril(missing).any():
        size = len(matrix)
        if missing.sum() == size * (size - 1) // 2:
            return np.where(missing, matrix.T, matrix)
    return matrix


def _with_forbidden_pairs(matrix: Floats) -> Floats:
    """A table that has numbers in only one triangle is mirrored."""
    empty = np.isnan(matrix)
    above = np.triu(np.ones_like(empty), 1)
    if empty[above].all() or empty.T[above].all():
        matrix = np.where(empty, matrix.T, matrix)
    return np.where(np.isfinite(matrix), matrix, np.inf)


def _check_finite(matrix: Floats, names: list[str], lines: Indices) -> None:
    if not np.isfinite(matrix).all():
        i, j = divmod(int(np.isfinite(matrix).argmin()), len(matrix))
        raise InputError(
            f"there is no finite distance from {names[i]} to {names[j]}",
            "Give one for every pair, a large one to avoid it; if the file was cut short, "
            "copy it again.",
            line=int(lines[i]),
        )


def _check_symmetry(matrix: Floats, names: list[str], lines: Indices) -> None:
    if (matrix != matrix.T).any():
        i, j = divmod(int((matrix != matrix.T).argmax()), len(matrix))
        raise InputError(
            f"the distance from {names[i]} to {names[j]} is {matrix[i, j]:.15g}, "
            f"but the way back is {matrix[j, i]:.15g}",
            "Make the table symmetric.",
            line=int(lines[i]),
        )
