"""The counts with which many plain files open. They are believed only where they fit the rest."""

from typing import NamedTuple

from facetd.api import Source, Table
from facetd_plugins.tables.header import SAMPLE_ROWS, has_margins
from facetd_plugins.tables.view import View

_MOST_COMMENTS = 3 * SAMPLE_ROWS
_MOST_DIGITS = 17
_LONG = 1000


class Counts(NamedTuple):
    first: int
    """The row after the counts."""
    size: int
    """The count of nodes or elements. The other one, if there is one, was that of the rows."""


def graph_counts(source: Source, table: Table) -> Counts | None:
    """`n m` or `n n m` above m edges, on one line or two, or `n` alone above pairs below n + 1."""
    top = range(min(table.shape[0], _MOST_COMMENTS))
    row = next((at for at in top if not table.row(at)[0].startswith(("%", "#"))), 0)
    counts, first = _whole_numbers(table, row), row + 1
    if len(counts) == 1 == len(second := _whole_numbers(table, first)):
        counts, first = counts + second, first + 1
    if len(counts) == 1:
        ends = [_whole_numbers(table, at) for at in range(first, table.shape[0])[:SAMPLE_ROWS]]
        are_edges = all(len(pair) == 2 and max(pair) <= counts[0] for pair in ends)
        if not (ends and are_edges):
            return None
        # Points whose coordinates are just the n numbers from 0 or 1 are far rarer than such edges.
        nodes = {node for pair in ends for node in pair}
        counts_nodes = len(nodes) == counts[0] and all(len(set(pair)) == 2 for pair in ends)
        is_count_of_rows = not counts_nodes and rows_follow(source, table, first, counts[0])
        return None if is_count_of_rows else Counts(first, counts[0])
    is_stated = len(counts) in (2, 3) and counts[0] == counts[-2]
    return (
        Counts(first, counts[0])
        if is_stated and rows_follow(source, table, first, counts[-1])
        else None
    )


def set_counts(source: Source, table: Table) -> Counts | None:
    """The numbers of sets and of elements, in either order, above a row for each set."""
    counts = _whole_numbers(table, 0)
    for sets, elements in [counts[::-1], counts] if len(counts) == 2 else []:
        if rows_follow(source, table, 1, sets):
            return Counts(1, elements)
    return None


def below_its_size(source: Source, table: Table) -> Table:
    """The table without a first row `n` or `rows columns`, if that is the size of the rest."""
    counts, width = _whole_numbers(table, 0), table.shape[1]
    if not 0 < len(counts) <= 2 < width or table.shape[0] < 2:
        return table
    if counts == [width + 1] and table.lengths[1] == 1:
        counts = [width]  # A triangle without its diagonal.
    elif len(counts) == 2 and table.lengths[1:].min() < width:
        return table
    is_size = counts[-1] == width and rows_follow(source, table, 1, counts[0])
    return View(table, first_row=1) if is_size else table


def _whole_numbers(table: Table, row: int) -> list[int]:
    """The cells of a row, if it has at most three and they are all whole numbers."""
    cells = table.row(row) if row < table.shape[0] and not has_margins(table) else []
    are_whole = len(cells) <= 3 and all(c.isdecimal() and len(c) <= _MOST_DIGITS for c in cells)
    return list(map(int, cells)) if are_whole else []


def rows_follow(source: Source, table: Table, first: int, count: int) -> bool:
    """Whether the whole table has `count` rows from `first` on. `table` may be its preview."""
    if count < table.shape[0] - first:
        return False
    if table.delimiter and table.shape[0] < _LONG < count and first < table.shape[0]:
        # Counting the lines of a long text is much quicker than splitting them into cells.
        lines = source.line_at(len(source.text.rstrip())) - int(table.lines[first]) + 1
        if count >= lines:
            return count == lines
    return count == source.table().shape[0] - first


def counts_rows_below(source: Source, table: Table, cells: list[str]) -> bool:
    """Whether one of these cells is the number of rows below the first."""
    counts = (int(cell) for cell in cells if cell.isdecimal() and len(cell) <= _MOST_DIGITS)
    return any(rows_follow(source, table, 1, count) for count in counts)
