"""Tables of named columns and rows: `column,cost,rows…` lists, and 0-1 matrices with costs."""

import itertools
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from facetd.api import Floats, Indices, InputError, Source, Table
from facetd_plugins.generic.formats.spelling import heads_remarks, is_summary, warn_of_similar_names
from facetd_plugins.set_partitioning.incidence import Incidence, incidence_of_pairs
from facetd_plugins.tables.cost_table import AMOUNT
from facetd_plugins.tables.counts import set_counts
from facetd_plugins.tables.labels import are_consecutive, merge_whole_numbers, table_labels
from facetd_plugins.tables.ragged import lists_of
from facetd_plugins.tables.set_layout import ROWS, SetLayout, cost_name, set_layout
from facetd_plugins.tables.view import View

_BRACKETED = re.compile(r"[(\[{].*[)\]}]", re.DOTALL)
_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|(\d+)""")
_JOINED = re.compile(r"\d{1,3}(?:(?:[-–/+>]|->|\.\.)\d{1,3})+")
_TWO_WORDS = re.compile(r"[^\W\d]{3,} [^\W\d]{3,}")
_NO_MARKS = re.compile(r"count|demand|required|rhs|size|length|hours|duration", re.I)


class NamedSets(NamedTuple):
    costs: Floats
    by_column: Incidence
    column_labels: list[Any]
    row_labels: list[Any]
    cost_name: str


def read_set_table(source: Source) -> NamedSets:
    table = source.table()
    layout = set_layout(source, table)
    if layout is None:
        raise InputError(
            "the table is neither a list of columns nor a 0-1 matrix with costs",
            "Start with the header column,cost,rows.",
            line=int(table.lines[0]),
        )
    if layout.first == table.shape[0]:
        raise InputError("the table ends at its header", "Add rows.", line=int(table.lines[-1]))
    if layout.form == "counted":
        return _read_counted(source, table)
    if layout.form == "members":
        return _read_members(source, table, layout)
    names = table.column(layout.cost - 1 if layout.form == "list" else 0, slice(layout.first, None))
    for row, name in enumerate(names, layout.first):
        if is_summary(name):
            cause = f"the row {name!r} is a summary"
            raise InputError(cause, "Remove it.", line=int(table.lines[row]))
    if name := cost_name(table, layout):
        source.record(columns={"cost": name})
    return (_read_list if layout.form == "list" else _read_matrix)(source, table, layout)


def _read_list(source: Source, table: Table, layout: SetLayout) -> NamedSets:
    body = slice(layout.first, None)
    if layout.first:
        header = table.row(layout.first - 1)[layout.cost + 1 :]
        if len(header) > 1 and _shares_a_cell(table, body, layout.cost + 1):
            source.record(passed_over=filter(None, header[1:]))
            table = View(table, range(layout.cost + 2))
        else:
            _check_other_columns(source, header, int(table.lines[layout.first - 1]))
        is_shifted = (table.lengths[body] > table.lengths[layout.first - 1]).all()
        if is_shifted and table.delimiter == " " and are_consecutive(table.column(0, body)):
            source.warn(
                "The first column was read as names and the second as costs. If R wrote its "
                "row numbers in front, save the table with row.names = FALSE."
            )
    else:
        source.warn("The columns have no names, and were read as a name, a cost and rows.")
    costs = table.numbers(body, [layout.cost]).ravel()
    by_column, row_labels = _incidence(
        source, _lists(source, table, layout.first, layout.cost + 1), table.lines[body]
    )
    names = table.column(layout.cost - 1, body)
    if by_column.sizes.max() == 1 and len(set(zip(names, costs, strict=True))) < len(names):
        raise InputError(
            f"the column {Counter(names).most_common(1)[0][0]!r} has several lines of one row each",
            "Give each column one line with all of its rows, and a name of its own.",
            line=int(table.lines[layout.first]),
        )
    return NamedSets(
        costs,
        by_column,
        table_labels(source, names, table.lines[body]),
        row_labels,
        cost_name(table, layout),
    )


def _read_members(source: Source, table: Table, layout: SetLayout) -> NamedSets:
    lines = table.lines[layout.first :]
    if layout.first:
        names, lists = table.column(0, slice(1, None)), list(_lists(source, table, 1, 1))
    else:
        lists = lists_of(table, range(table.shape[0]))
        names = [cells.pop(0) if cells else "" for cells in lists] if layout.cost else []
    source.warn("The table has no costs, so each of its rows was read as a set that costs 1.")
    by_column, rows = _incidence(source, lists, lines)
    labels = table_labels(source, names, lines) if names else list(range(1, len(lines) + 1))
    return NamedSets(np.ones(len(lines)), by_column, labels, rows, "")


def _read_counted(source: Source, table: Table) -> NamedSets:
    """Elements count from 0 if one is 0, and else from 1. One that no set has is still a row."""
    counts, lines = set_counts(source, table), table.lines[1:]
    assert counts is not None
    source.check_dimension(counts.size, "the number of elements", int(table.lines[0]))
    lists = [cells[1:] for cells in lists_of(table, range(1, table.shape[0]))]
    first = 0 if any("0" in cells for cells in lists) else 1
    rows = {str(element): row for row, element in enumerate(range(first, first + counts.size))}
    members = np.array([rows.get(cell, -1) for cells in lists for cell in cells], np.int32)
    columns = np.repeat(np.arange(len(lists), dtype=np.int32), list(map(len, lists)))
    if (members < 0).any():
        raise InputError(
            f"an element is not a number from {first} to {first + counts.size - 1}",
            "Correct it, or the counts.",
            line=int(lines[columns[members.argmin()]]),
        )
    source.warn(
        "The columns have no names. Each row was read as a set's cost and then its elements."
    )
    costs, labels = table.numbers(slice(1, None), [0]).ravel(), list(range(1, len(lists) + 1))
    by_column = incidence_of_pairs(columns, members, len(lists))
    return NamedSets(costs, by_column, labels, list(map(int, rows)), "")


def _incidence(
    source: Source, lists: Iterable[list[str]], lines: Indices
) -> tuple[Incidence, list[str]]:
    """The sets with these members, and the names of the rows in the order of their numbers."""
    numbers: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    numbers[""] = numbers["-"] = -1
    members, sizes = array("i"), array("i")
    for names in lists:
        members.extend(map(numbers.__getitem__, names))
        sizes.append(len(names))
    rows = np.frombuffer(members, np.int32)
    columns = np.repeat(np.arange(len(lines), dtype=np.int32), sizes)
    row_labels, covered = merge_whole_numbers(list(numbers)[2:], rows[rows >= 0])
    by_column = incidence_of_pairs(columns[rows >= 0], covered, len(lines))
    if (bare := by_column.sizes == 0).any():
        line = lines[bare.argmax()]
        source.warn(f"The column in line {line} covers no row.")
    for name in list(filter(_JOINED.fullmatch, row_labels))[:1]:
        remedy = "If it stands for several, list each, with spaces or semicolons between them."
        if by_column.sizes.max() == 1:
            raise InputError(f"{name!r} would be one row to cover", remedy, line=int(lines[0]))
        source.warn(f"{name!r} was read as one row to cover. {remedy}")
    warn_of_similar_names(source, row_labels, "rows")
    return by_column, row_labels


def _shares_a_cell(table: Table, body: slice, column: int) -> bool:
    """Whether most cells of a column hold several names, so that later columns are not more."""
    cells = table.column(column, body)
    return 2 * sum(bool(re.search("[,;|]", cell)) for cell in cells) > len(cells)


def _check_other_columns(source: Source, header: list[str], line: int) -> None:
    """After `rows` or `leg 1`, a header such as `note` would make rows of what is below it."""
    stem = header[0][:3].lower()
    for name in header[1:]:
        is_unlike = re.match(r"(?!unnamed)[a-z]{3}", name, re.I) and name[:3].lower() != stem
        if heads_remarks(name) or (is_unlike and ROWS.fullmatch(header[0])):
            cause = f"the column {name!r} would be read as rows to cover"
            raise InputError(cause, "Remove it, or empty its header if it holds rows.", line=line)
        if is_unlike:
            source.warn(f"The column {name!r} was read as rows to cover, as {header[0]!r} was.")
            return


def _lists(source: Source, table: Table, first: int, start: int) -> Iterable[list[str]]:
    """The names of each column's rows, which have a cell each or share the one at `start`."""
    if table.shape[1] > start + 1:
        return (table.row(index)[start:] for index in range(first, table.shape[0]))
    cells = table.column(start, slice(first, None))
    text = "".join(cells)
    separator = re.compile(r"\s*[,;|]\s*" if re.search("[,;|]", text) else r"\s+")
    if all(map(_TWO_WORDS.fullmatch, cells)):
        source.warn(f"{cells[0]!r} was read as two rows to cover. If it is one, add a semicolon.")
    if all(map(_BRACKETED.fullmatch, cells)):  # As pandas writes lists, tuples and arrays.
        return (
            ["".join(name) for name in _ITEM.findall(cell)]
            if "'" in cell
            else separator.split(cell[1:-1].strip())
            for cell in cells
        )
    return (separator.split(cell.strip("[]{} ")) for cell in cells)


def _read_matrix(source: Source, table: Table, layout: SetLayout) -> NamedSets:
    body, header = slice(layout.first, None), table.row(layout.first - 1)
    lines, is_upright = table.lines[body], layout.form == "matrix"
    starts_with_marks = header[0] and set(table.column(0, body)) <= {"", "0", "1"}
    has_names = not is_upright or (
        layout.cost > 0 and (not starts_with_marks or header[0].lower() in ("column", "id", "name"))
    )
    others = {layout.cost, *layout.texts} if is_upright else set(layout.texts)
    across = [at for at in range(has_names, table.shape[1]) if at not in others]
    texts = [0] * has_names + list(layout.texts)
    for at in texts[1:]:
        source.warn(f"The column {header[at]!r} holds words, not 0 or 1, and was passed over.")
        source.record(passed_over=[header[at]])
    heads = _header_names(header, across, int(table.lines[layout.first - 1]))
    if is_upright:
        _refuse_amounts(heads, [int(table.lines[layout.first - 1])] * len(heads))
    elif layout.cost > 1:
        below = slice(layout.cost + 1, None)
        _refuse_amounts(table.column(0, below), table.lines[below].tolist())
    if (short := table.lengths[body] < table.shape[1]).any():
        cause = "the row has fewer cells than the header"
        raise InputError(cause, "Fill them in.", line=int(lines[short.argmax()]))
    marks = table.numbers(body, across, empty=0.0)
    names = table_labels(source, table.column(texts[0], body), lines) if texts else []
    labels: list[Any] = list(names or range(1, len(marks) + 1))
    if is_upright:
        costs = table.numbers(body, [layout.cost]).ravel()
    else:
        costs = table.numbers(slice(layout.cost, layout.cost + 1), across, empty=np.nan).ravel()
        for name, cost in zip(heads, costs.tolist(), strict=True):
            if np.isnan(cost) or is_summary(name):
                cause = f"the column {name!r} {'has no cost' if np.isnan(cost) else 'is a summary'}"
                raise InputError(
                    cause, "Keep only columns with costs.", line=int(lines[layout.cost - 1])
                )
        marks, lines = np.delete(marks, layout.cost - 1, 0), np.delete(lines, layout.cost - 1)
        del labels[layout.cost - 1]
    down, over = np.nonzero(marks)
    if (wrong := marks[down, over] != 1).any():
        row, column = down[wrong.argmax()], over[wrong.argmax()]
        cause = f"the entry under {heads[column]} is {marks[row, column]:g}"
        raise InputError(cause, "Give 0 or 1.", line=int(lines[row]))
    if is_upright:
        return NamedSets(
            costs,
            incidence_of_pairs(down, over, len(costs)),
            labels,
            heads,
            cost_name(table, layout),
        )
    return NamedSets(
        costs, incidence_of_pairs(over, down, len(costs)), heads, labels, cost_name(table, layout)
    )


def _refuse_amounts(names: list[str], lines: list[int]) -> None:
    for name, line in zip(names, lines, strict=True):
        if is_summary(name) or _NO_MARKS.fullmatch(name) or AMOUNT.fullmatch(name):
            cause = f"{name!r} looks like an amount, not a row to cover"
            raise InputError(cause, "Remove it, or give it another name.", line=line)


def _header_names(header: list[str], places: list[int], line: int) -> list[str]:
    names = [header[at] if at < len(header) else "" for at in places]
    if "" in names or len(set(names)) < len(names):
        name = "" if "" in names else Counter(names).most_common(1)[0][0]
        cause = f"the header has {name!r} twice" if name else "a name is missing from the header"
        raise InputError(cause, "Give each its own name.", line=line)
    return names
