"""Square tables whose rows and columns are the same things, with or without labels."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, InputError, Source, Table
from facetd_plugins.generic.formats.spelling import folded
from facetd_plugins.tables.counts import below_its_size
from facetd_plugins.tables.header import SAMPLE_ROWS, first_column, has_margins
from facetd_plugins.tables.label_column import (
    is_cost,
    is_name,
    labels_first,
    numbers_the_columns,
    stands_above_header,
    with_named_labels,
)
from facetd_plugins.tables.labels import Labels, are_consecutive, column_order, table_labels
from facetd_plugins.tables.stray_rows import check_for_summaries
from facetd_plugins.tables.view import View

_NO_DISTANCE = re.compile(r"[0.,-]*(?:e[-+]?0+)?|x+|n/?a|nan|null|none|inf(?:inity)?|[∞*—–]", re.I)
"""What people put on the diagonal."""
_TELLING_COUNT = 6
"""So many numbers do not count up by chance."""
_ROUNDING = 1e-12
"""The two ways between points on a sphere can differ by this share, from rounding alone."""


class SquareFrame(NamedTuple):
    """The first row and column of the numbers, and the labels round them."""

    table: Table
    top: int
    left: int
    column_labels: list[str]
    row_labels: list[str]

    @property
    def size(self) -> int:
        return len(self.column_labels) or self.table.shape[1] - self.left

    @property
    def caption(self) -> str:
        """The corner and any titles, which may say what the numbers are."""
        has_corner = self.top and self.left and len(self.table.row(self.top - 1)) > self.size
        corner = self.table.row(self.top - 1)[0] if has_corner else ""
        return "\n".join(filter(None, [corner, self.table.title]))

    @property
    def labels_agree(self) -> bool:
        """For most rows: a misspelt label or a row of totals is an error in such a table."""
        columns = set(map(_letters, self.column_labels))
        shared = sum(_letters(label) in columns for label in self.row_labels)
        return 2 * shared > len(self.row_labels)

    @property
    def has_idle_diagonal(self) -> bool:
        """Whether the diagonal holds nothing but zeros, blanks and the like."""
        return all(_NO_DISTANCE.fullmatch(row[k]) for k, row in enumerate(self.sample()))

    def sample(self) -> list[list[str]]:
        """The cells in the top left corner of the numbers, as a square."""
        count = min(self.table.shape[0] - self.top, self.size, SAMPLE_ROWS)
        rows = (self.table.row(self.top + k)[self.left : self.left + count] for k in range(count))
        return [row + [""] * (count - len(row)) for row in rows]


@dataclass(frozen=True)
class Square:
    matrix: Floats
    """With the columns in the order of the rows, and NaN for an empty cell."""
    labels: Labels | None
    lines: Indices
    caption: str

    def name(self, place: int) -> str:
        return str(self.labels[place] if self.labels else place + 1)


def square_frame(source: Source, table: Table, *, preview: bool = False) -> SquareFrame:
    table = with_named_labels(source, below_its_size(source, table))
    table = labels_first(table, preview=preview)
    if has_margins(table):
        return SquareFrame(table, 1, 1, table.row(0)[1:], table.column(0, slice(1, None)))
    top = 0
    while top + 1 < table.shape[0] and _is_title(table, top):
        top += 1
    first, below = table.row(top), table.column(0, slice(top + 1, None))
    named_rows = any(is_name(table, cell) and not _NO_DISTANCE.fullmatch(cell) for cell in below)
    named_columns = any(is_name(table, c) and not _NO_DISTANCE.fullmatch(c) for c in first[1:])
    named_rows |= named_columns and len(set(below)) == len(below) > 0 and set(below) <= set(first)
    if named_columns and named_rows:
        # R writes no corner.
        has_corner = len(first) == table.shape[1] and folded(first[0]) not in map(folded, below)
        return SquareFrame(table, top + 1, 1, first[has_corner:], below)
    if named_columns:
        is_counted = len(first) > len(below) > 2 and are_consecutive(below)
        if first[0] == "" or len(first) == len(below) + 1 or is_counted:
            return SquareFrame(table, top + 1, 1, first[1:], below)
        return SquareFrame(table, top + 1, 0, first, [])
    if (
        named_rows
        and first[0]
        and not (len(first) == len(below) + 1 and are_consecutive(first[1:]))
    ):
        return SquareFrame(table, top, 1, [], [first[0], *below])
    if named_rows or _has_numbers_as_labels(table, top):
        return SquareFrame(table, top + 1, 1, first[1:], below)
    return _unlabelled_frame(table, top, preview)


def is_square(frame: SquareFrame) -> bool:
    """Whether a preview is a square of numbers, or is labelled as one."""
    table, size = frame.table, frame.size
    rows = table.shape[0] - frame.top
    if rows == 0:
        return False
    if frame.labels_agree:  # In a list of edges with no header, the first two names recur too.
        cells = [
            cell for row in frame.sample() for cell in row[:1] if not _NO_DISTANCE.fullmatch(cell)
        ]
        return 2 * sum(not is_cost(table, cell) for cell in cells) <= len(cells)
    if rows != size and not size > rows >= SAMPLE_ROWS:
        return False
    body = [table.row(frame.top + index)[frame.left :][:10] for index in range(min(rows, 4))]
    if max(map(len, body)) == min(map(len, body)) < min(size, 10) - 1 and table.delimiter == " ":
        return False  # A title has made a list look wide.
    if len(body[0]) == 1 and rows > 1 and len(body[1]) > 2:
        return False  # A count on a line of its own opens other formats.
    return not any(is_name(table, c) and not _NO_DISTANCE.fullmatch(c) for row in body for c in row)


def read_square(source: Source) -> Square:
    frame = square_frame(source, source.table())
    table, size, lines = frame.table, frame.size, frame.table.lines[frame.top :]
    if len(lines) != size or table.shape[1] > frame.left + size:
        raise InputError(
            f"the numbers fill {len(lines)} rows and {max(size, table.shape[1] - frame.left)} "
            "columns",
            "Give one row and one column for each; if the file was cut short, copy it again.",
            line=int(table.lines[-1]),
        )
    matrix = _numbers(frame)
    if frame.row_labels and frame.column_labels and frame.row_labels != frame.column_labels:
        matrix = matrix[:, _column_order(source, frame, lines)]
    cells = frame.row_labels or frame.column_labels
    if are_consecutive(cells) and frame.column_labels and not frame.labels_agree:
        cells = frame.column_labels
    check_for_summaries(source, cells, matrix, lines)
    _refuse_short_rows(frame, matrix)
    if isinstance(table, View):
        source.record(passed_over=table.dropped)
    if not has_margins(table) and _counts_both_ways(table, 0):
        source.warn(
            "The first row and column count up from 0, and were read as "
            f"{'labels' if cells else 'data'}. An empty corner marks them as labels."
        )
    elif not cells and _may_start_with_ids(matrix):
        source.warn(
            "The first row and column were read as data, though they look like ids. An empty "
            "corner marks them as labels."
        )
    if cells and _lacks_its_diagonal(matrix):
        raise InputError(
            "the triangle has no zeros on its diagonal, so one label seems to be missing",
            "Give each its own row and column, with 0 where they meet.",
            line=int(lines[0]),
        )
    if cells:
        source.record(columns={"label": _place_of_labels(frame)})
    elif _lacks_its_diagonal(matrix):
        source.warn("The numbers were read as the lower triangle, without its diagonal.")
        matrix = np.pad(matrix, ((1, 0), (0, 1)), constant_values=np.nan)
        lines = np.insert(lines, 0, lines[0])
    return Square(
        matrix, table_labels(source, cells, lines) if cells else None, lines, frame.caption
    )


def symmetric(source: Source, square: Square, remedy: str) -> Floats:
    """The matrix with a zero diagonal, and infinity for its empty cells.

    A table that has its numbers in only one triangle is mirrored. Any other that is not
    symmetric is refused with the `remedy`.
    """
    matrix = square.matrix.copy()
    np.fill_diagonal(matrix, 0.0)
    above = np.triu(np.ones(matrix.shape, np.bool_), 1)
    for unused in (above.T, above):
        is_empty, is_zero = np.isnan(matrix[unused]).all(), not matrix[unused].any()
        if len(matrix) > 1 and (is_empty or (is_zero and len(matrix) > 2 and matrix.any())):
            matrix = np.where(unused, matrix.T, matrix)
            source.record(remark="Only one triangle holds numbers, so it serves for both.")
            break
    matrix[np.isnan(matrix)] = np.inf
    if (matrix != matrix.T).any():
        differs = ~np.isclose(matrix, matrix.T, rtol=_ROUNDING, atol=0.0)
        differs |= (matrix != matrix.T) & (matrix == np.rint(matrix))
        if differs.any():
            i, j = divmod(int(differs.argmax()), len(matrix))
            there, back = (
                f"{d:.15g}".replace("inf", "missing") for d in (matrix[i, j], matrix[j, i])
            )
            raise InputError(
                f"the way from {square.name(i)} to {square.name(j)} is {there}, but the way back "
                f"is {back}",
                remedy,
                line=int(square.lines[i]),
            )
        matrix = np.where(above, matrix, matrix.T)
    return matrix


def _letters(label: str) -> str:
    """R turns what is not a letter into a point, and puts X before a number."""
    return re.sub(r"^x(?=\d)|[\W_]", "", folded(label).removesuffix(".0")) or label


def _column_order(source: Source, frame: SquareFrame, lines: Indices) -> list[int]:
    rows, columns = ([*map(_letters, side)] for side in (frame.row_labels, frame.column_labels))
    is_shifted = are_consecutive(rows) and are_consecutive(columns)
    if (is_shifted or set(rows).isdisjoint(columns)) and frame.has_idle_diagonal:
        source.record(
            remark="The columns were taken in the order of the rows: their labels differ."
        )
        return list(range(len(rows)))
    if len(set(columns)) == len(columns) and set(rows) == set(columns):
        return column_order(rows, columns, lines)
    return column_order(frame.row_labels, frame.column_labels, lines)


def _place_of_labels(frame: SquareFrame) -> str:
    corner = frame.table.row(frame.top - 1)[0] if frame.top and frame.row_labels else ""
    return corner or (first_column(frame.table) if frame.row_labels else "the header")


def _numbers(frame: SquareFrame) -> Floats:
    """Words such as `x` or `NA` may stand on the diagonal, which no problem uses."""
    table, top, left, size = frame.table, frame.top, frame.left, frame.size
    across = np.arange(left, left + size)
    if not any(is_name(table, row[k]) for k, row in enumerate(frame.sample())) or not (
        frame.has_idle_diagonal
    ):
        return table.numbers(slice(top, None), across.tolist(), empty=np.nan, infinite=True)
    matrix = np.full((size, size), np.nan)
    for k in range(size):
        rows, columns = slice(top + k, top + k + 1), np.delete(across, k)
        matrix[k, columns - left] = table.numbers(
            rows, columns.tolist(), empty=np.nan, infinite=True
        )
    return matrix


def _refuse_short_rows(frame: SquareFrame, matrix: Floats) -> None:
    """Only a lower triangle has them, or a last row that ends on the diagonal."""
    lengths = frame.table.lengths[frame.top :] - frame.left
    is_short = lengths < np.minimum(frame.size, frame.table.shape[1] - frame.left)
    if np.isnan(matrix[np.triu_indices(len(matrix), 1)]).all():
        is_short = lengths < np.arange(len(matrix))
    is_short[-1] &= lengths[-1] < frame.size - 1
    if is_short.any():
        raise InputError(
            f"the row has fewer than {frame.size} cells",
            "Write inf where a pair is forbidden; if the file was cut short, copy it again.",
            line=int(frame.table.lines[frame.top + is_short.argmax()]),
        )


def _may_start_with_ids(matrix: Floats) -> bool:
    """Whether distinct whole numbers frame the rest, and count up or dwarf it as postcodes do."""
    first, rest = matrix[0, 1:], matrix[1:, 1:]
    if len(first) < 3 or (first != matrix[1:, 0]).any() or (first != np.rint(first)).any():
        return False
    dwarfs = first.min() > 10 * rest.max(initial=0.0, where=np.isfinite(rest))
    return len(np.unique(first)) == len(first) and bool(dwarfs or (np.diff(first) == 1).all())


def _lacks_its_diagonal(matrix: Floats) -> bool:
    diagonal = matrix.diagonal()
    is_lower = len(matrix) > 1 and np.isnan(matrix[np.triu_indices(len(matrix), 1)]).all()
    return bool(is_lower and np.isfinite(diagonal).all() and diagonal.all())


def _is_title(table: Table, index: int) -> bool:
    cells = table.row(index)
    return stands_above_header(table, index) or (
        1 < len(cells) < table.shape[1] - 1 and not any(map(table.is_number, cells))
    )


def _has_numbers_as_labels(table: Table, top: int) -> bool:
    """Any symmetric matrix repeats its first row in its first column, so the corner decides."""
    corner, *rest = table.row(top)
    if top + 1 == table.shape[0]:
        return is_name(table, corner)
    second = table.row(top + 1)[1:2]
    if is_name(table, corner):
        return [corner] != second
    if corner or not all(table.column(0, slice(top + 1, None))):
        return False
    return any(second) or are_consecutive(rest)


def _counts_both_ways(table: Table, top: int) -> bool:
    first, down = table.row(top), table.column(0, slice(top, None))
    return len(first) > 3 and first[0] == "0" and are_consecutive(first) and are_consecutive(down)


def _unlabelled_frame(table: Table, top: int, preview: bool) -> SquareFrame:
    """Numbers that count the columns or the rows are labels, where the rest is then a square."""
    height, width = table.shape[0] - top, table.shape[1]
    first, down = table.row(top), table.column(0, slice(top, None))
    framed = []
    if numbers_the_columns(first) and len(first) == width:
        framed.append(SquareFrame(table, top + 1, 0, first, []))
    lacks_corner = len(first) == width - 1 and (table.lengths[top + 1 :] == width).all()
    if numbers_the_columns(first) and lacks_corner and are_consecutive(down[1:]):
        framed.append(SquareFrame(table, top + 1, 1, first, down[1:]))
    if height > 1 and are_consecutive(down):
        framed.append(SquareFrame(table, top, 1, [], down))
    if _counts_both_ways(table, top) and width >= _TELLING_COUNT:
        labelled = SquareFrame(table, top + 1, 1, first[1:], down[1:])
        # As distances, the counts would leave no way between i and j longer than i + j.
        sample = enumerate(labelled.sample(), 1)
        if any(
            c.isdecimal() and float(c) > i + j for i, row in sample for j, c in enumerate(row, 1)
        ):
            return labelled
    for frame in framed:
        is_cut = preview and width > height >= SAMPLE_ROWS
        if frame.has_idle_diagonal if is_cut else table.shape[0] - frame.top == frame.size:
            return frame
    return SquareFrame(table, top, 0, [], [])
