"""Tables of costs, with labels above them, beside them, both or neither."""

import re
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, InputError, Source, Table
from facetd_plugins.generic.plain_text import after_comments
from facetd_plugins.generic.spelling import is_summary
from facetd_plugins.graphs.label_column import is_name, labels_first, stands_above_header
from facetd_plugins.graphs.labels import Labels, are_consecutive, table_labels

AMOUNT = re.compile(
    r"(?P<owner>\w+[ _])?(?:costs?|price|weight|value|profit)(?:[ _]?[(\[_].*)?", re.IGNORECASE
)

_SIZE_THEN_NUMBERS = re.compile(r"\s*(\d{1,9})[^\S\n]*\n(?:[-+.\de\s]|inf)+", re.IGNORECASE)
_SAMPLE = 30


class Frame(NamedTuple):
    """The first row and column of the costs; where one is above zero, labels come before it."""

    top: int
    left: int


def starts_with_size(source: Source) -> bool:
    """Whether a count on a line of its own comes first, so that lines need not be rows."""
    start = _SIZE_THEN_NUMBERS.match(source.head, after_comments(source))
    return start is not None and len(start[0].split()) > 1


def frame_of(table: Table) -> Frame:
    """Most cells decide, so that one mistyped cost is an error and not a label."""
    top = 0
    while top + 1 < table.shape[0] and _is_title(table, top):
        top += 1
    corner, *above = table.row(top)
    beside = table.column(0, slice(top + 1, None))
    named_columns, named_rows = _are_names(table, above), _are_names(table, beside)
    if named_columns:
        return Frame(top + 1, int(named_rows or not corner or _are_counted(beside)))
    if named_rows:
        return Frame(top + (not corner or _are_counted(above)), 1)
    if is_name(table, corner):
        return Frame(top + 1, 1) if beside and above else Frame(top, 1)
    if not corner and _are_counted(above) and _are_counted(beside):
        return Frame(top + 1, 1)
    return Frame(top, 0)


def is_cost_table(table: Table) -> bool:
    top, left = frame_of(table)
    rows = range(top, min(table.shape[0], top + _SAMPLE))
    cells = [cell for row in rows for cell in table.row(row)[left : left + _SAMPLE]]
    return bool(cells) and 4 * sum(is_cost(table, cell) for cell in cells) >= 3 * len(cells)


def singles_out_costs(table: Table) -> bool:
    """Whether a row or column is called the costs, so that the others are something else.

    Several such as `north cost` and `south cost` are labels like any other.
    """
    for side in margins(table):
        amounts = [found for cell in side if (found := AMOUNT.fullmatch(cell))]
        if len(amounts) == 1 or any(not found["owner"] for found in amounts):
            return True
    return False


def margins(table: Table) -> tuple[list[str], list[str]]:
    """The cells that label the rows and the columns; empty where there are none."""
    top, left = frame_of(table)
    header = table.row(top - 1) if top and not _is_title(table, top - 1) else []
    lacks_corner = left and top and table.lengths[top - 1] == table.shape[1] - 1  # As R writes.
    return (
        table.column(0, slice(top, None)) if left else [],
        header if lacks_corner and header and header[0] else header[left:],
    )


def read_cost_table(source: Source) -> tuple[Floats, Labels | None, Labels | None]:
    table = labels_first(source.table())
    top, left = frame_of(table)
    rows, columns = margins(table)
    lines, width = table.lines[top:], table.shape[1] - left
    if (short := table.lengths[top:] < table.shape[1]).any():
        raise InputError(
            f"the row has fewer than {width} costs",
            "Write inf for a forbidden pair; if the file was cut short, copy it again.",
            line=int(lines[short.argmax()]),
        )
    first = table.row(0)
    if not (top or left) and len(first) < min(3, width) and str(len(lines) - 1) in first:
        raise InputError(
            "the first row could be costs, or the size of the table",
            "Remove it if it is the size; otherwise write inf in its empty cells.",
            line=int(lines[0]),
        )
    if columns and len(columns) != width:
        cause = f"{len(columns)} labels stand above {width} columns of costs"
        raise InputError(cause, "Give each column one.", line=int(table.lines[top - 1]))
    if not top and (left or not table.row(0)[0]):
        source.warn(
            "The first row was read as costs. If it holds labels, give the rows labels that are "
            "words and leave the corner empty."
        )
    costs = table.numbers(slice(top, None), range(left, left + width), empty=np.inf, infinite=True)
    if top and len(lines) and not table.row(top)[0] and np.isinf(costs[0]).all():
        raise InputError(
            "the row has neither a label nor a cost",
            "Remove it if it holds units; if it forbids every pair, fill its first cell.",
            line=int(lines[0]),
        )
    header_lines = np.full(width, table.lines[top - 1], np.int32)
    for side, places in ((rows, lines), (columns, header_lines)):
        if side and is_summary(side[-1]):
            cause = f"{side[-1]!r} looks like a summary of the costs"
            raise InputError(cause, "Remove it, or give it another name.", line=int(places[-1]))
    return (
        costs,
        table_labels(source, rows, lines) if rows else None,
        table_labels(source, columns, header_lines) if columns else None,
    )


def is_cost(table: Table, cell: str) -> bool:
    return not is_name(table, cell)


def _are_names(table: Table, cells: list[str]) -> bool:
    return 2 * sum(is_name(table, cell) for cell in cells) > len(cells)


def _are_counted(cells: list[str]) -> bool:
    return len(cells) > 1 and are_consecutive(cells)


def _is_title(table: Table, index: int) -> bool:
    cells = table.row(index)
    is_short = len(cells) < table.shape[1] - 1
    return is_short and (_are_names(table, cells) or stands_above_header(table, index))
