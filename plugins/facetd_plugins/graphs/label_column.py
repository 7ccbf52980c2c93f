"""Where the labels of a matrix stand, if not in its first row and first column."""

from collections.abc import Sequence

import numpy as np

from facetd.api import Floats, Indices, Table
from facetd_plugins.generic.spelling import folded

PREVIEW_ROWS = 40
"""A preview with this many rows may be only the top of the table."""


def labels_first(table: Table, *, preview: bool = False) -> Table:
    """The table with the column that repeats the header's labels, if there is one, in front.

    The rest must be a square, or a column of ids would pass for one of costs.
    """
    height, width = table.shape
    if height < 3 or not (height == width or (preview and PREVIEW_ROWS <= height < width)):
        return table
    names = (at for at, cell in enumerate(table.row(1)) if is_name(table, cell))
    if (column := next(names, 0)) == 0:
        return table
    labels = table.column(column, slice(1, None))
    heads = {folded(cell) for at, cell in enumerate(table.row(0)) if at != column}
    agree = 2 * len(heads.intersection(map(folded, labels))) > len(labels)
    return _Reordered(table, column) if agree else table


def stands_above_header(table: Table, index: int) -> bool:
    """Whether a row is narrower than a row of names below it, as `Year,2024` is."""
    if index + 1 >= table.shape[0] or len(table.row(index)) >= table.shape[1] - 1:
        return False
    below = table.row(index + 1)
    return len(below) == table.shape[1] and all(is_name(table, cell) for cell in below[1:])


def is_name(table: Table, cell: str) -> bool:
    return cell not in ("", "-") and not table.is_number(cell)


class _Reordered:
    """A `Table` with one column moved to the front. Errors still name the file's columns."""

    def __init__(self, table: Table, front: int) -> None:
        self._table = table
        self._order = [front, *range(front), *range(front + 1, table.shape[1])]
        self.shape = table.shape
        self.lines: Indices = table.lines
        self.lengths: Indices = table.lengths
        self.delimiter = table.delimiter

    def row(self, index: int) -> list[str]:
        cells = self._table.row(index)
        moved = [cells[at] if at < len(cells) else "" for at in self._order]
        while not moved[-1]:
            moved.pop()
        return moved

    def column(self, index: int, rows: slice = slice(None)) -> list[str]:
        return self._table.column(self._order[index], rows)

    def is_number(self, cell: str) -> bool:
        return self._table.is_number(cell)

    def numbers(
        self,
        rows: slice,
        columns: slice | Sequence[int],
        *,
        empty: float | None = None,
        infinite: bool = False,
    ) -> Floats:
        original = np.array(self._order)[columns].tolist()
        return self._table.numbers(rows, original, empty=empty, infinite=infinite)
