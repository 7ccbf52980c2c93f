"""Tables with a row for each edge: its two ends, and perhaps its weight."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from facetd.api import Indices, InputError, Source, Table
from facetd_plugins.generic.formats.spelling import (
    is_grand_total,
    is_summary,
    warn_of_similar_names,
)
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.formats.label_column import PREVIEW_ROWS
from facetd_plugins.graphs.formats.labels import merge_whole_numbers
from facetd_plugins.graphs.formats.point_table import has_only_addresses
from facetd_plugins.graphs.formats.stray_rows import refuse_wider_rows

_ENDS = [
    *[("from", "to"), ("source", "target"), ("tail", "head"), ("u", "v"), ("i", "j")],
    *[("origin", "destination"), ("src", "dst"), ("node1", "node2"), ("nodea", "nodeb")],
    *[("vertex1", "vertex2"), ("fromnode", "tonode"), ("fromnodeid", "tonodeid")],
]
_WEIGHTS = ("weight", "cost", "w", "length", "distance", "value", "profit")
_MOST_HEADER_ROWS = 4


class EdgeLayout(NamedTuple):
    first: int
    """The first row below the header and any titles."""
    ends: tuple[int, int]
    weight: int | None
    has_header: bool = True


def header_rows(table: Table) -> Iterator[tuple[int, list[str]]]:
    """The rows that may be the header, each after the index of the row below it.

    A title or a row of group names has fewer cells than the header, unless numbers follow that.
    """
    above = 0
    for index in range(min(table.shape[0], _MOST_HEADER_ROWS)):
        cells = table.row(index)
        filled = sum(map(bool, cells))
        if filled > above or index + 1 == _rows_of_words(table):
            yield index + 1, cells
        above = max(above, filled)


def edge_layout(table: Table) -> EdgeLayout | None:
    """The columns that a header names. Without one, the ends come first and then any weight."""
    for first, cells in header_rows(table):
        if layout := _named_layout(table, first, cells):
            return layout
    if has_only_addresses(table):
        return None
    # Between white space, a comment above the numbers is kept, since it may be a header.
    first = _rows_of_words(table) if table.delimiter == " " else 0
    rows = [table.row(index) for index in range(first, min(table.shape[0], PREVIEW_ROWS))]
    width = len(rows[0]) if first else table.shape[1]
    if width not in (2, 3) or any(len(row) != width for row in rows):
        return None
    if len(rows) == 1 and not table.is_number(rows[0][-1]):  # Any two words would pass.
        return None
    ends = [cell for row in rows for cell in row[:2]]
    is_named = all(map(str.isdecimal, ends)) or not any(map(table.is_number, ends))
    if not is_named or not all(table.is_number(cell) for row in rows for cell in row[2:]):
        return None
    return EdgeLayout(first, (0, 1), 2 if width == 3 else None, has_header=False)


def names_ends(table: Table) -> bool:
    """Whether a header names the two ends of an edge."""
    layout = edge_layout(table)
    return layout is not None and layout.has_header


def has_other_columns(table: Table) -> bool:
    """Whether the header names more than the two ends."""
    layout = edge_layout(table)
    return layout is not None and layout.has_header and len(table.row(layout.first - 1)) > 2


def _rows_of_words(table: Table) -> int:
    """How many rows come before the first that opens with two whole numbers, if only a few do."""
    for index in range(min(table.shape[0], _MOST_HEADER_ROWS + 1)):
        cells = table.row(index)
        if table.is_number(cells[0]):
            return index if all(map(str.isdecimal, cells[:2])) else 0
        if len(cells) == 3 and table.is_number(cells[2]):
            break
    return 0


def _named_layout(table: Table, first: int, cells: list[str]) -> EdgeLayout | None:
    header = list(map(_plain, cells))
    for tail, head in _ENDS:
        if tail in header and head in header:
            ends = header.index(tail), header.index(head)
            weight = next((header.index(name) for name in _WEIGHTS if name in header), None)
            third = 2 + (not header[0])  # pandas and R write an index without a name.
            if weight is None and len(header) == third + 1 and max(ends) == third - 1:
                last = table.column(third, slice(first, first + 1))
                weight = third if last and table.is_number(last[0]) else None
            return EdgeLayout(first, ends, weight)
    return None


def _may_be_counts(cells: list[str], edges: int) -> bool:
    """`n m`, or `n n m` as in Matrix Market."""
    return cells[1] == str(edges) or cells[1:] == [cells[0], str(edges)]


def _no_edge(name: str, line: int) -> InputError:
    cause = f"the row with {name!r} looks like a summary or a note, not an edge"
    return InputError(cause, "Remove it, or rename the node.", line=line)


def _plain(cell: str) -> str:
    return re.sub(r"[(\[].*|[\s_#]", "", cell.lower())


def _check_header(source: Source, table: Table, layout: EdgeLayout) -> None:
    header, line = table.row(layout.first - 1), table.lines[layout.first - 1]
    if not layout.has_header:
        source.warn(f"Line {line} was skipped as a title. If it is a header, make it from,to.")
    width = len(header if layout.has_header else table.row(layout.first))
    refuse_wider_rows(table, slice(layout.first, None), width)
    if layout.weight is not None and sum(_plain(cell) in _WEIGHTS for cell in header) > 1:
        source.warn(
            f"Several columns could hold the weights. The default is {header[layout.weight]!r}."
        )


def _refuse_stray_rows(
    table: Table, layout: EdgeLayout, numbers: dict[str, int], tails: Indices, heads: Indices
) -> None:
    """Totals, notes, half an edge and a repeated header. `numbers` has the node of each name."""
    lines = table.lines[layout.first :]
    last = table.row(table.shape[0] - 1)
    if is_summary(label := next(filter(None, last))) and label not in numbers:
        raise _no_edge(label, int(lines[-1]))
    if is_grand_total(*(table.column(end, slice(-1, None))[0] for end in layout.ends)):
        raise _no_edge("All", int(lines[-1]))
    for name, node in numbers.items():
        is_note = name.endswith(":") and table.delimiter == " "
        if is_note or is_summary(name):
            rows = np.flatnonzero((tails == node) | (heads == node))
            if len(rows) == 1:
                raise _no_edge(name, int(lines[rows[0]]))
    if "" in numbers:
        line = int(lines[((tails == numbers[""]) | (heads == numbers[""])).argmax()])
        raise InputError("an end of the edge is missing", "Name both.", line=line)
    if layout.has_header:
        tail, head = (numbers.get(table.row(layout.first - 1)[end], -1) for end in layout.ends)
        again = (tails == tail) & (heads == head)
        # Nodes may be called u and v, but then they are rarely only on an edge of their own.
        if again.any() and np.isin([tails, heads], [tail, head]).sum() == 2 * again.sum():
            cause = "the header is repeated"
            raise InputError(cause, "Keep one table in the file.", line=int(lines[again.argmax()]))


def read_edge_table(source: Source) -> EdgeList:
    """Nodes are numbered as they appear among the tails, and then among the heads."""
    table = source.table()
    layout = edge_layout(table)
    if layout is None or table.shape[0] == layout.first:
        raise InputError(
            "the table lists no edges",
            "Give the header from,to and a row for each edge.",
            line=int(table.lines[0]),
        )
    body = slice(layout.first, None)
    lines = table.lines[body]
    if not layout.has_header and _may_be_counts(table.row(layout.first), len(lines) - 1):
        raise InputError(
            "the first row could be an edge, or the counts of nodes and edges",
            "Start the table with the header from,to and leave out any counts.",
            line=int(lines[0]),
        )
    if layout.first:
        _check_header(source, table, layout)
    numbers: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    tails, heads = (
        np.fromiter(map(numbers.__getitem__, table.column(end, body)), np.int32)
        for end in layout.ends
    )
    _refuse_stray_rows(table, layout, numbers, tails, heads)
    names, ends = merge_whole_numbers(list(numbers), np.stack([tails, heads]))
    tails, heads = ends
    warn_of_similar_names(source, names, "nodes")
    labels: list[Any] = names
    if all(re.fullmatch(r"0|[1-9][0-9]{0,14}", label) for label in labels):
        labels = list(map(int, labels))
    elif not layout.first:
        source.warn("The first row was read as an edge. If it is a header, make it from,to.")
    weights = None if layout.weight is None else table.numbers(body, [layout.weight]).ravel()
    return EdgeList(labels, tails, heads, weights)
