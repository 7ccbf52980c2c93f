"""Where the labels of a matrix stand, if not in its first row and first column."""

import re

from facetd.api import InputError, Source, Table
from facetd_plugins.generic.formats.spelling import folded, heads_remarks, is_missing
from facetd_plugins.tables.header import SAMPLE_ROWS, find_layout, has_margins
from facetd_plugins.tables.labels import are_consecutive
from facetd_plugins.tables.view import View
from facetd_plugins.tables.vocabulary import ATTRIBUTES, IDS, mentions, words

SIDE = re.compile(
    r"(?:worker|agent|person|employee|staff|driver|student|machine|vehicle|resource|row"
    r"|job|task|project|shift|col|column)s?(?:[ _]?(?:id|name))?",
    re.IGNORECASE,
)
"""A header for one side of an assignment."""
_LABEL_COLUMNS = 4
"""The labels are in one of so many first columns that hold words."""
_ID = re.compile(r"(?:.*[ _.])?(?:id|no\.|nr\.?|number|code|name|label|index)|#|.*\\.*", re.I)
_SPOILT_NUMBER = re.compile(r"[-+]?\d[\d.,]* ?(?:%|[kcm]?m|mi|min|h|k?g|eur|usd)|#\w+.*[!?]", re.I)


def with_named_labels(source: Source, table: Table) -> Table:
    """The table with the column that the user names as `label` in front, if there is one."""
    if "label" not in source.named_columns:
        return table
    layout = find_layout(source, table, lambda _, given: given)
    assert layout is not None
    column, top = layout.roles["label"], max(layout.header.first - 1, 0)
    if not layout.header.first and not all(is_name(table, cell) for cell in table.row(0)[1:]):
        raise InputError("a matrix needs a header for its labels to be named", "Add one.", line=1)
    others = [at for at in range(has_margins(table), table.shape[1]) if at != column]
    return View(table, [column, *others], first_row=top, margins=True)


def labels_first(table: Table, *, preview: bool = False) -> Table:
    """The table with the column that repeats the header's labels, if there is one, in front.

    The rest must be a square, or a column of ids would pass for one of costs. Only ids and
    properties such as a latitude may stand between the labels and that square, and are left out.
    """
    height, width = table.shape
    if height < 3 or width < height:
        return table
    header, second = table.row(0), table.row(1)
    heads = set(map(folded, header))
    for column in [at for at, cell in enumerate(second) if is_name(table, cell)][:_LABEL_COLUMNS]:
        labels = set(map(folded, table.column(column, slice(1, None))))
        if 2 * len(labels & heads) > height - 1:
            break
    else:
        return table
    start = next(at for at, cell in enumerate(header) if folded(cell) in labels)
    extras = {
        at
        for at, cell in enumerate(header[:start])
        if at != column
        and (not cell or mentions(cell, IDS | ATTRIBUTES) or is_name(table, second[at]))
    }
    order = [column, *(at for at in range(width) if at != column and at not in extras)]
    is_square = height == len(order) or (preview and SAMPLE_ROWS <= height < len(order))
    return View(table, order) if is_square and (column or extras) else table


def numbers_the_columns(cells: list[str]) -> bool:
    """Whether a row counts up from 0 or 1, as a header may that pandas or a person has written."""
    return len(cells) > 2 and are_consecutive(cells)


def labels_and_costs(table: Table) -> tuple[Table, list[str]]:
    """The table with its labels in front and without remarks, and the headers of those.

    The labels may be in the last column, or follow the index that pandas and R write.
    """
    header, width = table.row(0), table.shape[1]
    if table.shape[0] < 3 or len(header) < width - 1 or table.lengths.min() < width:
        return table, []
    header += [""] * (width - len(header))
    texts = _text_columns(table)
    is_counted = has_margins(table) or are_consecutive(table.column(0, slice(1, None)))
    if is_counted and not header[0] and width > 3 and 1 not in texts and heads_ids(header[1]):
        texts = sorted([1, *texts])
    if texts in ([], [0]) or not all(is_name(table, cell) for cell in header[1:-1]):
        return table, []
    names = [at for at in texts if not heads_remarks(header[at])]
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
    return View(table, [front, *costs]), [header[at] for at in remarks]


def heads_ids(cell: str) -> bool:
    """Whether a header such as `worker_id` says outright that its numbers are ids."""
    return words(cell)[-1:] in [("id",), ("index",)]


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
        if any(map(table.is_number, table.column(at, slice(1, SAMPLE_ROWS)))):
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
