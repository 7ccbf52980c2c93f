"""Tables of costs, with labels above them, beside them, both or neither."""

import itertools
import re
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, InputError, Source, Table
from facetd_plugins.generic.formats.plain_text import after_comments
from facetd_plugins.tables.counts import below_its_size
from facetd_plugins.tables.header import first_column, has_margins, listed
from facetd_plugins.tables.label_column import (
    heads_labels,
    is_cost,
    is_name,
    labels_and_costs,
    labels_first,
    numbers_the_columns,
    stands_above_header,
    with_named_labels,
)
from facetd_plugins.tables.labels import Labels, are_consecutive, table_labels
from facetd_plugins.tables.stray_columns import check_for_strays, warn_of_listed_pairs
from facetd_plugins.tables.stray_rows import check_for_summaries
from facetd_plugins.tables.vocabulary import (
    ATTRIBUTES,
    COSTS,
    GAINS,
    SCORES,
    mentions,
    words,
)

AMOUNT = re.compile(
    r"(?P<owner>\w+[ _])?(?:costs?|custo|cost[eo]|kosten|price|weight|value|profit)"
    r"(?:[ _]?[(\[_].*)?",
    re.IGNORECASE,
)

_SIZE_THEN_NUMBERS = re.compile(r"\s*(\d{1,9})[^\S\n]*\n(?:[-+.\de\s]|inf)+", re.IGNORECASE)
_QUANTITY = re.compile(
    r"(?:supply|demand|capacity|quantity|qty|required|needed)(?: ?[(\[].*)?", re.IGNORECASE
)
_MARK = re.compile(r"[01](?:[.,]0*)?(?:[eE][-+]?0+)?")
_SAMPLE = 30
_SAMPLED_LABELS = 100
_SHORT_COUNT = 4
"""So few costs may count up by chance."""


class CostTable(NamedTuple):
    costs: Floats
    row_labels: Labels | None
    column_labels: Labels | None
    caption: str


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
    if has_margins(table):
        return Frame(1, 1)
    top = 0
    while top + 1 < table.shape[0] and _is_title(table, top):
        top += 1
    corner, *above = table.row(top)
    beside = table.column(0, slice(top + 1, None))
    named_columns, named_rows = _are_names(table, above), _are_names(table, beside)
    # In `van,truck,bike`, the corner is a label like the others.
    is_marked = heads_labels(corner) and not any(map(heads_labels, above[:_SAMPLE]))
    if named_columns:
        has_ids = _are_counted(beside) or (is_marked and _are_ids(beside))
        return Frame(top + 1, int(named_rows or not corner or has_ids))
    if named_rows:
        has_ids = is_marked and _are_ids(above) and not any(map(heads_labels, beside))
        return Frame(top + (not corner or _are_counted(above) or has_ids), 1)
    if is_name(table, corner):
        return Frame(top + 1, 1) if beside and above else Frame(top, 1)
    if not corner and _are_counted(above) and _are_counted(beside):
        return Frame(top + 1, 1)
    # A symmetric matrix with an empty diagonal repeats its first row in its first column too.
    if not corner and len(above) > 1 and above == beside and any(table.row(top + 1)[1:2]):
        return Frame(top + 1, 1)
    # pandas heads columns that have no names with their numbers, which leaves no square.
    height, width = table.shape[0] - top, table.shape[1]
    if table.delimiter and numbers_the_columns([corner, *above]) and height > 1:
        is_real = any("." in cell for cell in table.row(top + 1))
        if (corner == "0" and (is_real or height != width)) or height == width + 1 > _SHORT_COUNT:
            return Frame(top + 1, 0)
    if width == height + 1 > _SHORT_COUNT and are_consecutive([corner, *beside]):
        return Frame(top, 1)
    return Frame(top, 0)


def is_cost_table(table: Table) -> bool:
    top, left = frame_of(table)
    rows = range(top, min(table.shape[0], top + _SAMPLE))
    cells = [cell for row in rows for cell in table.row(row)[left : left + _SAMPLE]]
    return bool(cells) and 4 * sum(is_cost(table, cell) for cell in cells) >= 3 * len(cells)


def is_mark(cell: str) -> bool:
    """Whether a cell is 0 or 1, in any of the formats of numbers."""
    return _MARK.fullmatch(cell) is not None


def is_mostly_marks(table: Table) -> bool:
    """Whether the numbers are 0 and 1, but for one row or one column."""
    top, left = frame_of(table)
    rows = [table.row(row)[left:][:_SAMPLE] for row in range(top, table.shape[0])[:_SAMPLE]]
    others = [
        (down, across)
        for down, row in enumerate(rows)
        for across, cell in enumerate(row)
        if cell and not is_mark(cell)
    ]
    lines = min(len({place[axis] for place in others}) for axis in (0, 1))
    return lines <= 1 and 2 * len(others) < sum(map(bool, itertools.chain(*rows)))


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


def corner_of(table: Table) -> str:
    top, left = frame_of(table)
    header = table.row(top - 1) if top and left else []
    return header[0] if len(header) > len(margins(table)[1]) else ""


def caption_of(table: Table) -> str:
    """What may say what the numbers are: the corner, titles, and a word that heads all columns."""
    top, columns = frame_of(table).top, margins(table)[1]
    titles = [" ".join(table.row(index)) for index in range(top - 1)]
    shared = sorted(_shared_words(columns[:_SAMPLE]) & (GAINS | SCORES))
    return "\n".join(filter(None, [corner_of(table), *shared, *titles, table.title]))


def attribute_columns(table: Table) -> list[str]:
    """Headers such as `kg` that name a property of the rows. A word that all share is none."""
    if mentions(corner_of(table), COSTS | GAINS):
        return []  # The numbers are all said to be one thing.
    columns = margins(table)[1][:_SAMPLE]
    shared = _shared_words(columns)
    return [name for name in columns if (ATTRIBUTES - shared).intersection(words(name))]


def _shared_words(names: list[str]) -> set[str]:
    return set.intersection(*(set(words(name)) for name in names)) if len(names) > 1 else set()


def cost_view(source: Source, table: Table, *, preview: bool = False) -> tuple[Table, list[str]]:
    """The table with its labels in front and without columns of words, and the headers of those."""
    table = with_named_labels(source, below_its_size(source, table))
    return labels_and_costs(labels_first(table, preview=preview))


def read_cost_table(source: Source) -> CostTable:
    table, remarks = cost_view(source, source.table())
    for name in remarks:
        source.warn(f"The column {name!r} holds words, not costs, and was passed over.")
    source.record(passed_over=remarks)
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
    if table.shape[0] == 1 and width > 4 and first[0] == f"{(width - 1) ** 0.5:g}":
        cause = "the one row could be costs, or a count n and then n² costs"
        raise InputError(cause, "Put the count on a line of its own.", line=int(lines[0]))
    if columns and len(columns) != width:
        cause = f"{len(columns)} labels stand above {width} columns of costs"
        raise InputError(cause, "Give each column one.", line=int(table.lines[top - 1]))
    if attributes := attribute_columns(table):
        source.warn(
            f"The columns {listed(attributes[:4])} were read as things to assign the rows to, "
            "though they sound like properties of the rows."
        )
    check_for_strays(source, columns, int(table.lines[max(top - 1, 0)]))
    _tell_of_counting(source, table, top, left)
    if not top and (left or not table.row(0)[0]):
        source.warn(
            "The first row was read as costs. If it holds labels, give the rows labels that are "
            "words and leave the corner empty."
        )
    if rows and columns:
        _check_corner(source, table, top, rows, columns)
    may_lack_labels = not rows or (_are_counted(rows) and columns and heads_labels(columns[0]))
    if (
        columns
        and may_lack_labels
        and _may_be_labels(table.column(left, slice(top, None)), columns)
    ):
        source.warn(f"The column {columns[0]!r} was read as costs. If it holds labels, call it id.")
    costs = table.numbers(slice(top, None), range(left, left + width), empty=np.inf, infinite=True)
    if top and len(lines) and not table.row(top)[0] and np.isinf(costs[0]).all():
        raise InputError(
            "the row has neither a label nor a cost",
            "Remove it if it holds units; if it forbids every pair, fill its first cell.",
            line=int(lines[0]),
        )
    warn_of_listed_pairs(source, costs, columns)
    header_lines = np.full(width, table.lines[top - 1], np.int32)
    for side, values, places, what in (
        (rows, costs, lines, "row"),
        (columns, costs.T, header_lines, "column"),
    ):
        check_for_summaries(source, side, values, places, what)
        for label, line in zip(side, places.tolist(), strict=False):
            if _QUANTITY.fullmatch(label):
                cause = f"the {what} {label!r} holds quantities, not costs"
                raise InputError(cause, "Remove it: each row is paired once.", line=line)
    for row in (top + np.flatnonzero(np.isinf(costs).all(axis=1))).tolist():
        if rows and len(table.row(row)) == 1:
            source.warn(
                f"Line {table.lines[row]} has a label and no costs, so it forbids every pair. "
                "If it is a note or a part of the header, remove it."
            )
            break
    if rows:
        source.record(
            columns={"label": (table.row(top - 1)[0] if top else "") or first_column(table)}
        )
    return CostTable(
        costs,
        table_labels(source, rows, lines) if rows else None,
        table_labels(source, columns, header_lines) if columns else None,
        caption_of(table),
    )


def _tell_of_counting(source: Source, table: Table, top: int, left: int) -> None:
    """A first row or column that counts up may be labels or costs, whichever it was taken for."""
    if has_margins(table) or not table.row(0)[0] or is_name(table, table.row(0)[0]):
        return
    counting = {
        "row": (numbers_the_columns(table.row(0)), table.shape[1], top),
        "column": (are_consecutive(table.column(0)), table.shape[0], left),
    }
    for what, (counts_up, length, is_labels) in counting.items():
        if counts_up and is_labels:
            source.warn(f"The first {what} counts up, so it was read as labels and not as costs.")
        elif counts_up and length >= _SHORT_COUNT:
            source.warn(
                f"The first {what} counts up, and was read as costs. If it holds labels, label "
                "both rows and columns and leave the corner empty."
            )


def _check_corner(
    source: Source, table: Table, top: int, rows: list[str], columns: list[str]
) -> None:
    """A corner such as `van` may head the labels or be one, and the same goes for a row's label."""
    corner = table.row(top - 1)[0]
    if not heads_labels(corner):
        if not corner and heads_labels(rows[0]) and _are_counted(table.row(top)[1:]):
            cause = f"{rows[0]!r} looks like a second row of the header"
            raise InputError(cause, "Keep one row of labels.", line=int(table.lines[top]))
        return
    if corner in rows:
        line = int(table.lines[top + rows.index(corner)])
        raise InputError(f"{corner!r} heads a second table", "Keep only one.", line=line)
    for side, where in ((rows, "below"), (columns, "beside")):
        if _are_ids(side) and not _are_counted(side) and not corner.lower().endswith("id"):
            source.warn(f"The numbers {where} {corner!r} were read as labels, not as costs.")


def _are_ids(cells: list[str]) -> bool:
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def _may_be_labels(cells: list[str], columns: list[str]) -> bool:
    """Whether a first column is whole numbers like ids, under a header unlike the next one."""
    first, second = (re.sub(r"\d", "", label) for label in (columns * 2)[:2])
    if first == second or len(first) == len(second) == 1 or not all(map(str.isdecimal, cells)):
        return False
    ids = list(map(float, cells))
    return len(set(ids)) == len(ids) or ids == sorted(ids)


def _are_names(table: Table, cells: list[str]) -> bool:
    sample = cells[:: len(cells) // _SAMPLED_LABELS + 1]
    return 2 * sum(is_name(table, cell) for cell in sample) > len(sample)


def _are_counted(cells: list[str]) -> bool:
    return len(cells) > 1 and are_consecutive(cells)


def _is_title(table: Table, index: int) -> bool:
    cells = table.row(index)
    below = table.row(index + 1) if index + 1 < table.shape[0] else []
    if len(below) == table.shape[1] > 2 and not any(is_cost(table, cell) for cell in below[1:]):
        # The names of groups of columns, each repeated.
        groups = cells[1:]
        if _are_names(table, groups) and len(set(groups)) < len(groups):
            return True
    is_short = len(cells) < table.shape[1] - 1
    return is_short and (_are_names(table, cells) or stands_above_header(table, index))
