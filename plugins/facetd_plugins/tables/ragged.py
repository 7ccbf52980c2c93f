"""Tables whose rows are lists of varying length: the neighbours of a node, or members of a set."""

import itertools
import re
from collections import defaultdict

import numpy as np

from facetd.api import InputError, Source, Table
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.tables.counts import counts_rows_below
from facetd_plugins.tables.header import SAMPLE_ROWS, has_margins
from facetd_plugins.tables.labels import counts_rows, table_labels

_SEPARATORS = re.compile(r"[\s,;:\[\]{}]+")
_TELLING = 10
"""So many rows do not state their own lengths by chance."""


def lists_of(table: Table, rows: range) -> list[list[str]]:
    """The filled cells of each row. After `name:`, white space and commas separate too."""
    lists = [table.row(index) for index in rows]
    if lists and all(":" in cells[0] for cells in lists):
        lists = [_SEPARATORS.split(" ".join(cells)) for cells in lists]
    return [list(filter(None, cells)) for cells in lists]


def first_list(source: Source, table: Table) -> int:
    """The first row, or the second if the first is the number of the others."""
    cells = table.row(0)
    return int(len(cells) == 1 and counts_rows_below(source, table, cells))


def sample_of_lists(source: Source, table: Table) -> list[list[str]]:
    """The first rows, if they differ in length and hold only names or only whole numbers."""
    if has_margins(table):
        return []
    lists = lists_of(table, range(first_list(source, table), table.shape[0])[:SAMPLE_ROWS])
    members = [cell for cells in lists for cell in cells[1:SAMPLE_ROWS]]
    is_uniform = all(map(str.isdecimal, members)) or not any(map(table.is_number, members))
    is_ragged = len(set(map(len, lists))) > 1 or ":" in table.row(table.shape[0] - 1)[0]
    return lists if is_uniform and is_ragged and len(lists) > 2 and all(lists) else []


def are_neighbours(source: Source, table: Table) -> bool:
    """Whether each row starts with a node of its own, and goes on with nodes that start others."""
    lists = sample_of_lists(source, table)
    nodes = [cells[0] for cells in lists]
    if not lists or len(set(nodes)) < len(nodes) or any(each[0] in each[1:] for each in lists):
        return False
    is_ordered = counts_rows(nodes) or ":" in table.row(table.shape[0] - 1)[0]
    if not (is_ordered or not any(map(table.is_number, nodes)) or _is_half(lists)):
        return False
    # A cost that is followed by a count of rows, as in the OR-Library's sets, is no node.
    if len(lists) > _TELLING and all(cells[1:2] == [str(len(cells) - 2)] for cells in lists[1:]):
        return False
    firsts = source.table().column(0)
    all_nodes = {_SEPARATORS.split(cell)[0] for cell in firsts}.union(firsts)
    return {cell for cells in lists for cell in cells} <= all_nodes


def read_adjacency_list(source: Source) -> EdgeList:
    """An edge counts once, whether it is listed at one of its ends or at both."""
    table = source.table()
    rows = range(first_list(source, table), table.shape[0])
    lists, lines = lists_of(table, rows), table.lines[rows.start :]
    numbers: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    for index, cells in enumerate(lists):
        if not cells or numbers[cells[0]] != index:
            cause = "the row does not start with a node of its own"
            raise InputError(cause, "Give each node one row.", line=int(lines[index]))
    tails = np.repeat(np.arange(len(lists), dtype=np.int32), [len(cells) - 1 for cells in lists])
    heads = np.fromiter((numbers[cell] for cells in lists for cell in cells[1:]), np.int32)
    if len(numbers) > len(lists):
        cause = f"the node {list(numbers)[len(lists)]!r} has no row"
        line = int(lines[tails[heads.argmax()]])
        raise InputError(cause, "Add one; if the file was cut short, copy it again.", line=line)
    source.warn("The columns have no names. Each row was read as a node and then its neighbours.")
    once = np.unique(edge_keys(tails, heads), return_index=True)[1]
    return EdgeList(table_labels(source, list(numbers), lines), tails[once], heads[once])


def _is_half(lists: list[list[str]]) -> bool:
    """networkx lists each edge at its earlier end only, so no row names a node above it."""
    nodes = [cells[0] for cells in lists]
    return all(set(cells[1:]).isdisjoint(nodes[:at]) for at, cells in enumerate(lists))
