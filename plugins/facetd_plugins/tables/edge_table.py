"""Tables with a row for each edge: its two ends, and perhaps its weight."""

import itertools
import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from facetd.api import Indices, InputError, Source, Table
from facetd_plugins.generic.formats.spelling import (
    is_grand_total,
    is_summary,
    warn_of_similar_names,
)
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.tables.counts import graph_counts
from facetd_plugins.tables.edge_layout import AMOUNTS, EdgeLayout, edge_layout
from facetd_plugins.tables.header import how_to_name, listed, record_layout
from facetd_plugins.tables.labels import are_consecutive, merge_whole_numbers
from facetd_plugins.tables.networkx_text import as_edge_table
from facetd_plugins.tables.stray_rows import refuse_wider_rows
from facetd_plugins.tables.vocabulary import EDGE_WEIGHTS, mentions

_PLAIN_WEIGHTS = frozenset(["weight", "cost", "w"])
_NAMED_WEIGHTS = frozenset(EDGE_WEIGHTS)
_MATRIX_MARKET = re.compile(r"%+ ?MatrixMarket\b", re.IGNORECASE)


class EdgeTable(NamedTuple):
    graph: EdgeList
    table: Table
    layout: EdgeLayout

    @property
    def weight_name(self) -> str:
        return self.layout.name("weight") if "weight" in self.layout.roles else ""

    @property
    def lines(self) -> Indices:
        return self.table.lines[self.layout.header.body]


def read_edge_table(source: Source, *, allows_gaps: bool = False) -> EdgeTable:
    """Nodes are numbered as they appear among the tails, and then among the heads.

    With `allows_gaps`, a weight that is left out is infinite.
    """
    table = as_edge_table(source) or source.table()
    layout = edge_layout(source, table)
    if layout is None or table.shape[0] == layout.header.first:
        raise InputError(
            "the table lists no edges",
            f"Give the header from,to and a row for each edge, or {how_to_name('from', 'to')}.",
            line=int(table.lines[0]),
        )
    body = layout.header.body
    refuse_wider_rows(table, body, layout.header.width)
    numbers: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    tails, heads = (
        np.fromiter(map(numbers.__getitem__, table.column(layout.roles[end], body)), np.int32)
        for end in ("from", "to")
    )
    _refuse_stray_rows(table, layout, numbers, tails, heads)
    names, (tails, heads) = merge_whole_numbers(list(numbers), np.stack([tails, heads]))
    warn_of_similar_names(source, names, "nodes")
    labels: list[Any] = names
    if all(re.fullmatch(r"0|[1-9][0-9]{0,14}", label) for label in labels):
        labels = list(map(int, labels))
    if not layout.names_ends:
        labels = _account_for_first_row(source, table, layout, labels)
    weights = None
    if "weight" in layout.roles:
        empty = np.inf if allows_gaps else None
        weights = table.numbers(body, [layout.roles["weight"]], empty=empty, infinite=allows_gaps)
        _warn_of_other_weights(source, layout)
        if not layout.name("weight") and len(tails) > 3 and are_consecutive(table.column(0, body)):
            source.warn(
                "Each row was read as an edge and its weight. If it is a node and two neighbours, "
                "write a colon after the node."
            )
    record_layout(source, layout)
    graph = EdgeList(labels, tails, heads, None if weights is None else weights.ravel())
    return EdgeTable(graph, table, layout)


def warn_if_unweighted(source: Source, edges: EdgeTable) -> None:
    """For problems in which weights count, if the table has other columns but none for those."""
    if edges.graph.weights is None and edges.layout.unused():
        source.warn(
            "No column is called weight or cost, so each edge weighs 1. To choose one, "
            f"{how_to_name('weight')}."
        )


def _warn_of_other_weights(source: Source, layout: EdgeLayout) -> None:
    names = [layout.header.names[at] for at in layout.unused()]
    # Hours beside a cost are something to limit, but beside kilometres they could be meant.
    rivals = AMOUNTS if not mentions(layout.name("weight"), _PLAIN_WEIGHTS) else _NAMED_WEIGHTS
    if "weight" not in source.named_columns and any(mentions(name, rivals) for name in names):
        source.warn(
            f"Several columns could hold the weights. The default is {layout.name('weight')!r}; "
            f"for another, {how_to_name('weight')}."
        )


def _account_for_first_row(
    source: Source, table: Table, layout: EdgeLayout, labels: list[Any]
) -> list[Any]:
    """Says what a first row that is no known header was taken for. Returns all nodes' labels."""
    header, are_numbered = layout.header, isinstance(labels[0], int)
    if counts := graph_counts(source, table):
        first = int(are_numbered and min(labels) > 0)
        if not are_numbered or max(labels) >= first + counts.size:
            raise InputError(
                "the first row could be an edge, or the counts of nodes and edges",
                "Start the table with the header from,to and leave out any counts.",
                line=int(table.lines[0]),
            )
        source.check_dimension(counts.size, "the number of nodes", int(table.lines[0]))
        if _MATRIX_MARKET.match(source.head):
            source.record(format="Matrix Market")
        else:
            source.warn(
                f"Line {header.line(table)} was read as counts of the nodes or edges. If it is "
                "an edge, start the table with the header from,to."
            )
        return labels + sorted(set(range(first, first + counts.size)).difference(labels))
    if _MATRIX_MARKET.match(source.head):
        cause = "the counts of this Matrix Market file do not fit a square matrix of its entries"
        raise InputError(cause, "Correct them, or copy the file again.", line=int(table.lines[0]))
    if any(header.names):
        ends = listed(header.shown(layout.roles[end]) for end in ("from", "to"))
        source.warn(
            f"The columns {ends} were read as the ends of the edges. For others, "
            f"{how_to_name('from', 'to')}."
        )
    elif header.first and not header.has_index:
        source.warn(
            f"Line {header.line(table)} was skipped as a title. If it is a header, make it from,to."
        )
    elif not (header.first or are_numbered):
        source.warn("The first row was read as an edge. If it is a header, make it from,to.")
    return labels


def _no_edge(name: str, line: int) -> InputError:
    cause = f"the row with {name!r} looks like a summary or a note, not an edge"
    return InputError(cause, "Remove it, or rename the node.", line=line)


def _refuse_stray_rows(
    table: Table, layout: EdgeLayout, numbers: dict[str, int], tails: Indices, heads: Indices
) -> None:
    """Totals, notes, half an edge and a repeated header. `numbers` has the node of each name."""
    lines, ends = table.lines[layout.header.body], (layout.roles["from"], layout.roles["to"])
    last = table.row(table.shape[0] - 1)
    if is_summary(label := next(filter(None, last), "")) and label not in numbers:
        raise _no_edge(label, int(lines[-1]))
    if is_grand_total(*(table.column(end, slice(-1, None))[0] for end in ends)):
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
    if layout.names_ends:
        tail, head = (numbers.get(layout.header.names[end], -1) for end in ends)
        again = (tails == tail) & (heads == head)
        # Nodes may be called u and v, but then they are rarely only on an edge of their own.
        if again.any() and np.isin([tails, heads], [tail, head]).sum() == 2 * again.sum():
            cause = "the header is repeated"
            raise InputError(cause, "Keep one table in the file.", line=int(lines[again.argmax()]))
