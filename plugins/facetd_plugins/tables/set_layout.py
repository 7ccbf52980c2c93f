"""Where the costs and the sets stand in a `column,cost,rows…` list or a 0-1 matrix."""

import itertools
import re
from typing import Literal, NamedTuple

from facetd.api import Source, Table
from facetd_plugins.generic.formats.spelling import is_summary
from facetd_plugins.tables.cost_table import AMOUNT, is_mark
from facetd_plugins.tables.counts import counts_rows_below, set_counts
from facetd_plugins.tables.header import SAMPLE_ROWS, find_layout
from facetd_plugins.tables.labels import counts_rows
from facetd_plugins.tables.ragged import first_list, sample_of_lists

SET_ROLES = frozenset(["cost"])
ROWS = re.compile(
    r"(?:rows?|covers?|elements?|members?|items|flights?|legs?|trips?|tasks?|stops|customers)"
    r"(?:[ _]?1|…|\.\.\.|[ _]covered)?",
    re.I,
)
_TICK = re.compile(r"[xyn]|yes|no|true|false|\W", re.I)
_LAST_ROWS = 4
_MOST_HEADER_ROWS = 5
_LEAST_MARKS = 0.8


class SetLayout(NamedTuple):
    form: Literal["list", "matrix", "transposed", "members", "counted"]
    first: int
    """The first row below the header, which is 0 if there is none."""
    cost: int
    """The table's column of costs or, if it is transposed, its row.

    Sets that are only `members` have no costs. For those it is the number of columns of names.
    """
    texts: tuple[int, ...] = ()
    """The columns of a matrix, after its first, that hold names or remarks."""


def cost_name(table: Table, layout: SetLayout) -> str:
    """The label of the costs, if they have one."""
    if layout.form == "transposed":
        return table.row(layout.cost)[0]
    return (
        table.row(layout.first - 1)[layout.cost]
        if layout.first and layout.form not in ("members", "counted")
        else ""
    )


def previewed_set_layout(source: Source, preview: Table) -> SetLayout | None:
    """From the whole table only if that is a 0-1 matrix, whose last row may hold the costs."""
    layout = set_layout(source, preview)
    if layout is not None or (preview.lengths < preview.shape[1]).any():
        return layout
    body = [preview.row(index) for index in range(1, min(preview.shape[0], SAMPLE_ROWS))]
    return set_layout(source, source.table()) if _are_marks(_inner_cells(preview, body)) else None


def set_layout(source: Source, table: Table) -> SetLayout | None:
    rows = [table.row(index) for index in range(min(table.shape[0], SAMPLE_ROWS))]
    named = (
        find_layout(source, table, lambda _, given: given)
        if "cost" in source.named_columns
        else None
    )
    for first, header in enumerate(rows[:_MOST_HEADER_ROWS], 1):
        costs = [at for at, cell in enumerate(header) if AMOUNT.fullmatch(cell)]
        if named is not None:
            costs = [named.roles["cost"]] if first == named.header.first else []
        if not costs or len(header) < 3 or (first > 1 and costs[0] == 0):
            continue
        cost, body = costs[0], [row for row in rows[first:] if not is_summary(row[0])]
        if cost == 2 and not header[0] and any(map(ROWS.fullmatch, header[3:4])):
            cells = [cell for row in body for cell in row[3:]]
            if len(header) == 4 or not _are_marks(cells):
                return SetLayout("list", first, cost)  # After the index that pandas and R write.
        is_list = cost == 1 and ROWS.fullmatch(header[2]) is not None
        texts = () if is_list else _text_columns(table, header, body, cost)
        others = {0, cost, *texts}
        cells = [cell for row in body for at, cell in enumerate(row) if at not in others]
        if _are_marks(cells) and not (is_list and len(header) == 3):
            return SetLayout("matrix", first, cost, texts)
        if is_list or (cost == 1 and _are_lists(table, body)):
            return SetLayout("list", first, cost)
    if named is not None:
        return None
    for cost in (1, *range(table.shape[0])[-_LAST_ROWS:]):
        if 0 < cost < table.shape[0] and AMOUNT.fullmatch(table.row(cost)[0]):
            body = rows[2:] if cost == 1 else rows[1:cost]
            body = [row for row in body if not is_summary(row[0])]
            if _are_marks(_inner_cells(table, body)):
                return SetLayout("transposed", 1, cost, _text_columns(table, rows[0], body, 0))
    if _are_counted_sets(source, table, rows):
        return SetLayout("counted", 1, 0)
    is_list = _are_lists(table, rows) and not rows[0][0].endswith(":")
    return SetLayout("list", 0, 1) if is_list else _members(source, table)


def _are_counted_sets(source: Source, table: Table, rows: list[list[str]]) -> bool:
    """Whether two counts are followed by rows of varying length: a cost, and distinct elements."""
    counts = set_counts(source, table)
    lists = [row[1:] for row in rows[1:]]
    if counts is None or len(set(map(len, lists))) < 2:
        return False
    if not all(cell.isdecimal() and len(cell) < 18 for cells in lists for cell in cells):
        return False
    has_sizes = 2 * sum(cells[:1] == [str(len(cells) - 1)] for cells in lists) > len(lists)
    are_sets = all(len(set(cells)) == len(cells) for cells in lists)
    return (
        are_sets and not has_sizes and max(int(c) for cells in lists for c in cells) <= counts.size
    )


def _members(source: Source, table: Table) -> SetLayout | None:
    """Without a header or `name:`, only rising numbers show that a row starts with no cost."""
    header = table.row(0)
    if len(header) == 2 and ROWS.fullmatch(header[1]):
        return SetLayout("members", 1, 1)
    lists = sample_of_lists(source, table)
    if not lists or first_list(source, table):
        return None
    if ":" in header[0]:
        return SetLayout("members", 0, 1)
    if not all(cell.isdecimal() and len(cell) < 18 for cells in lists for cell in cells):
        return None
    rise = all(int(a) < int(b) for cells in lists for a, b in itertools.pairwise(cells))
    has_counts = len(header) == 2 and counts_rows_below(source, table, header)
    has_sizes = all(cells[0] == str(len(cells) - 1) for cells in lists[1:])
    is_numbered = counts_rows([cells[0] for cells in lists])
    return (
        SetLayout("members", 0, 0)
        if rise and not (has_counts or has_sizes or is_numbered)
        else None
    )


def _inner_cells(table: Table, body: list[list[str]]) -> list[str]:
    """Without the labels, and without a last column that has no marks, such as one of notes."""
    end = table.shape[1]
    end -= end > 3 and not _are_marks([cell for row in body for cell in row[end - 1 :]])
    return [cell for row in body for cell in row[1:end]]


def _text_columns(
    table: Table, header: list[str], body: list[list[str]], cost: int
) -> tuple[int, ...]:
    """Those with words and no numbers, if they are few. Ticks are not remarks."""
    texts = []
    for at in range(1, len(header)):
        cells = {row[at] for row in body if at < len(row)} - {"", "-"}
        is_text = (
            cells and not any(map(table.is_number, cells)) and not all(map(_TICK.fullmatch, cells))
        )
        if at != cost and is_text:
            texts.append(at)
    return tuple(texts) if 2 * len(texts) < len(header) - 1 else ()


def _are_marks(cells: list[str]) -> bool:
    """Whether nearly all filled cells are 0 or 1, so that a stray one gets its own error."""
    filled = [cell for cell in cells if cell]
    marks = sum(cell == "-" or is_mark(cell) for cell in filled)
    return marks > _LEAST_MARKS * len(filled)


def _are_lists(table: Table, rows: list[list[str]]) -> bool:
    """Whether rows are a name and a cost, and then names, or varying amounts of whole numbers."""
    if not rows or any(len(row) < 3 or not table.is_number(row[1]) for row in rows):
        return False
    cells = [cell for row in rows for cell in row[2:] if cell]
    if table.is_number(rows[0][0]) and table.delimiter == " ":
        return False
    is_ragged = len(set(map(len, rows))) > 1
    return not any(map(table.is_number, cells)) or (is_ragged and all(map(str.isdecimal, cells)))
