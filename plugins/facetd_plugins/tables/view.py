"""A part of a table, with its columns in another order."""

from collections.abc import Sequence

import numpy as np

from facetd.api import Floats, Indices, Table
from facetd_plugins.tables.header import has_margins


class View:
    """The `Table` of some columns, from `first_row` on. Errors still name the file's columns."""

    def __init__(
        self,
        table: Table,
        order: Sequence[int] | None = None,
        *,
        first_row: int = 0,
        margins: bool = False,
    ) -> None:
        self._table = table
        self._order = range(table.shape[1]) if order is None else order
        self._rows = range(first_row, table.shape[0])
        self.shape = (len(self._rows), len(self._order))
        self.lines: Indices = table.lines[first_row:]
        self.lengths: Indices = table.lengths[first_row:] - np.int32(table.shape[1] - self.shape[1])
        self.delimiter, self.title = table.delimiter, table.title
        self.margins = margins or has_margins(table)

    @property
    def dropped(self) -> list[str]:
        """The headers of the columns that are left out."""
        kept = set(self._order)
        header = self._table.row(self._rows[0])
        return [name for at, name in enumerate(header) if name and at not in kept]

    def row(self, index: int) -> list[str]:
        cells = self._table.row(self._rows[index])
        moved = [cells[at] if at < len(cells) else "" for at in self._order]
        while len(moved) > 1 and not moved[-1]:
            moved.pop()
        return moved

    def column(self, index: int, rows: slice = slice(None)) -> list[str]:
        return self._table.column(self._order[index], self._shifted(rows))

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
        return self._table.numbers(self._shifted(rows), original, empty=empty, infinite=infinite)

    def _shifted(self, rows: slice) -> slice:
        chosen = self._rows[rows]
        return slice(chosen.start, chosen.stop, chosen.step)
