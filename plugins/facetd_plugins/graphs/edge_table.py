"""Tables with a row for each edge: its two ends, and perhaps its weight."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from facetd.api import InputError, Source, Table
from facetd_plugins.generic.spelling import is_summary, warn_of_similar_names
from facetd_plugins.graphs.edge_list import EdgeList

_ENDS = [
    *[("from", "to"), ("source", "target"), ("tail", "head"), ("u", "v"), ("i", "j")],
    *[("origin", "destination"), ("src", "dst"), ("node1", "node2"), ("nodea", "nodeb")],
    *[("vertex1", "vertex2"), ("fromnode", "tonode")],
]
_WEIGHTS = ("weight", "cost", "w", "length", "distance", "value", "profit")
_MOST_HEADER_ROWS = 4
_SAMPLE_ROWS = 40


class EdgeLayout(NamedTuple):
    first: int
    """The first row below the header, which is 0 if there is none."""
    ends: tuple[int, int]
    weight: int | None

    @property
    def has_header(self) -> bool:
        return self.first > 0


def header_rows(table: Table) -> Iterator[tuple[int, list[str]]]:
    """The rows that may be the header, each after the index of the row below it.

    A title or a row of group names has fewer cells than the header.
    """
    above = 0
    for index in range(min(table.shape[0], _MOST_HEADER_ROWS)):
        cells = table.row(index)
        if (filled := sum(map(bool, cells))) > above:
            yield index + 1, cells
        above = max(above, filled)


def edge_layout(table: Table) -> EdgeLayout | None:
    """The columns that a header names. Without one, the ends come first and then any weight."""
    for first, cells in header_rows(table):
        if layout := _named_layout(table, first, cells):
            return layout
    width = table.shape[1]
    rows = [table.row(index) for index in range(min(table.shape[0], _SAMPLE_ROWS))]
    if width not in (2, 3) or any(len(row) != width for row in rows):
        return None
    if len(rows) == 1 and not table.is_number(rows[0][-1]):  # Any two words would pass.
        return None
    ends = [cell for row in rows for cell in row[:2]]
    is_named = all(map(str.isdecimal, ends)) or not any(map(table.is_number, ends))
    if not is_named or not all(table.is_number(cell) for row in rows for cell in row[2:]):
        return None
    return EdgeLayout(0, (0, 1), 2 if width == 3 else None)


def _named_layout(table: Table, first: int, cells: list[str]) -> EdgeLayout | None:
    header = [re.sub(r"[(\[].*|[\s_]", "", cell.lower()) for cell in cells]
    for tail, head in _ENDS:
        if tail in header and head in header:
            ends = header.index(tail), header.index(head)
            weight = next((header.index(name) for name in _WEIGHTS if name in header), None)
            if weight is None and len(header) == 3 and max(ends) == 1:
                last = table.column(2, slice(first, first + 1))
                weight = 2 if last and table.is_number(last[0]) else None
            return EdgeLayout(first, ends, weight)
    return None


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
    if not layout.has_header and table.row(0)[1] == str(table.shape[0] - 1):
        raise InputError(
            "the first row could be an edge, or the counts of nodes and edges",
            "Start the table with the header from,to and leave out any counts.",
            line=int(table.lines[0]),
        )
    numbers: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    tails, heads = (
        np.fromiter(map(numbers.__getitem__, table.column(end, body)), np.int32)
        for end in layout.ends
    )
    last = next(filter(None, table.row(table.shape[0] - 1)))
    if is_summary(last) and np.count_nonzero(np.append(tails, heads) == numbers.get(last)) < 2:
        cause = "the last row looks like a summary, not an edge"
        raise InputError(cause, "Remove it, or rename the node.", line=int(table.lines[-1]))
    if "" in numbers:
        line = int(table.lines[body][((tails == numbers[""]) | (heads == numbers[""])).argmax()])
        raise InputError("an end of the edge is missing", "Name both.", line=line)
    warn_of_similar_names(source, numbers, "nodes")
    labels: list[Any] = list(numbers)
    if all(re.fullmatch(r"0|[1-9][0-9]{0,14}", label) for label in labels):
        labels = list(map(int, labels))
    elif not layout.has_header:
        source.warn("The first row was read as an edge. If it is a header, make it from,to.")
    weights = None if layout.weight is None else table.numbers(body, [layout.weight]).ravel()
    return EdgeList(labels, tails, heads, weights)
