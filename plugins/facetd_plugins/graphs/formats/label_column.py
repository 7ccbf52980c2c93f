"""Where the labels of a matrix stand, if not in its first row and first column."""

import re
from collections.abc import Sequence

import numpy as np

from facetd.api import Floats, Indices, Table
from facetd_plugins.generic.formats.spelling import folded, heads_remarks, is_missing
from facetd_plugins.graphs.formats.labels import are_consecutive

PREVIEW_ROWS = 40
"""How many rows show what a table is. A preview with so many may be only the table's top."""
SIDE = re.compile(
    r"(?:worker|agent|person|employee|staff|driver|student|machine|vehicle|resource|row"
    r"|job|task|project|shift|col|column)s?(?:[ _]?(?:id|name))?",
    re.IGNORECASE,
)
"""A header for one side of an assignment."""
_ID = re.compile(r"(?:.*[ _.])?(?:id|no\.|nr\.?|number|code|name|label|index)|#|.*\\.*", re.I)
_SPOILT_NUMBER = re.compile(r"[-+]?\d[\d.,]* ?(?:%|[kcm]?m|mi|min|h|k?g|eur|usd)|#\w+.*[!?]", re.I)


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
    order = [column, *range(column), *range(column + 1, width)]
    return _Reordered(table, order) if agree else table


def labels_and_costs(table: Table) -> tuple[Table, list[str]]:
    """The table with its labels in front and without remarks, and the headers of those.

    The labels may be in the last column, or follow the index that pandas and R write.
    """
    header, width = table.row(0), table.shape[1]
    if table.shape[0] < 3 or len(header) < width - 1 or table.lengths.min() < width:
        return table, []
    header += [""] * (width - len(header))
    texts = _text_columns(table)
    if texts in ([], [0]) or not all(is_name(table, cell) for cell in header[1:-1]):
        return table, []
    names = [at for at in texts if not heads_remarks(header[at])]
    is_counted = are_consecutive(table.column(0, slice(1, None)))
    has_index = is_counted and not header[0] and names[:1] == [1]
    if has_index:
        front = 1
    elif is_counted or heads_labels(header[0]) or not header[0] or names[:1] != [width - 1]:
        front = 0
    else:
        front = width - 1
    labels = table.column(front, slice(1, None))
    remarks = [at for at in texts if at != front]
    costs = [at for at in range(has_index, width) if at != front and at not in remarks]
    # In a list of pairs, names repeat, and the second name comes before the numbers.
    is_list = len(set(labels)) < len(labels) or (front + 1 in names and front not in texts)
    if is_list or len(costs) < 2 or not all(header[at] for at in remarks):
        return table, []
    return _Reordered(table, [front, *costs]), [header[at] for at in remarks]


def heads_labels(cell: str) -> bool:
    """Whether a corner suggests that labels stand below it, even if they are numbers."""
    return bool(_ID.fullmatch(cell) or SIDE.fullmatch(cell)) or cell.lower() in ("van", "truck")


def is_cost(table: Table, cell: str) -> bool:
    """Or is meant as one, as `NA` and `5%` are, so that it gets an error of its own."""
    return not is_name(table, cell) or is_missing(cell) or bool(_SPOILT_NUMBER.fullmatch(cell))


def _text_columns(table: Table) -> list[int]:
    """Those with words and no numbers below the header. A cross for a forbidden pair is none."""
    width = table.shape[1]
    suspects = {at for at, cell in enumerate(table.row(1)) if not is_cost(table, cell)}
    texts = []
    # Remarks may be rare. Looking for them everywhere would be slow in a sparse matrix.
    for at in sorted(suspects.union(range(width)[:2], range(width)[-3:])):
        if any(map(table.is_number, table.column(at, slice(1, PREVIEW_ROWS)))):
            continue
        cells = set(table.column(at, slice(1, None)))
        if not any(map(table.is_number, cells)) and any(
            not is_cost(table, cell) for cell in cells - {"x", "X"}
        ):
            texts.append(at)
    return texts


def stands_above_header(table: Table, index: int) -> bool:
    """Whether a row is narrower than a row of names below it, as `Year,2024` is."""
    if index + 1 >= table.shape[0] or len(table.row(index)) >= table.shape[1] - 1:
        return False
    below = table.row(index + 1)
    return len(below) == table.shape[1] and all(is_name(table, cell) for cell in below[1:])


def is_name(table: Table, cell: str) -> bool:
    return cell not in ("", "-") and not table.is_number(cell)


class _Reordered:
    """Some columns of a `Table`, in another order. Errors still name the file's columns."""

    def __init__(self, table: Table, order: list[int]) -> None:
        self._table = table
        self._order = order
        self.shape = (table.shape[0], len(order))
        self.lines: Indices = table.lines
        self.lengths: Indices = table.lengths - np.int32(table.shape[1] - len(order))
        self.delimiter, self.title = table.delimiter, table.title

    def row(self, index: int) -> list[str]:
        cells = self._table.row(index)
        moved = [cells[at] if at < len(cells) else "" for at in self._order]
        while len(moved) > 1 and not moved[-1]:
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
