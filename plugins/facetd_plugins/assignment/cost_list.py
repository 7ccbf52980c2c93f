"""Tables with a row for each allowed pair: `worker,job,cost`."""

import itertools
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from facetd.api import Indices, InputError, Source, Table
from facetd_plugins.assignment.costs import Pairs
from facetd_plugins.assignment.model import Labels
from facetd_plugins.generic.formats.spelling import (
    is_grand_total,
    is_summary,
    warn_of_similar_names,
)
from facetd_plugins.graphs.formats.cost_table import AMOUNT
from facetd_plugins.graphs.formats.edge_table import header_rows, names_ends
from facetd_plugins.graphs.formats.label_column import PREVIEW_ROWS, SIDE, is_cost
from facetd_plugins.graphs.formats.labels import merge_whole_numbers, table_labels

_MEASURE = re.compile(
    r"(?:time|duration|hours|minutes|seconds|distance|km|miles|score|rating)(?:[ _]?[(\[_].*)?",
    re.IGNORECASE,
)
_GAIN = re.compile(r"profit|value|score|benefit|revenue|gain|utility|pref|rating|weight", re.I)


class CostList(NamedTuple):
    pairs: Pairs
    row_labels: Labels
    column_labels: Labels


class _Layout(NamedTuple):
    first: int
    sides: list[int]
    cost: int


def is_cost_list(table: Table) -> bool:
    """Whether the header, or names in the second column, rule out a matrix of costs."""
    if _named_layout(table):
        return True
    sides = [at for at, cell in enumerate(table.row(0)) if SIDE.fullmatch(cell)]
    if table.shape[1] > 3 and len(sides) == 2 and sides[1] == sides[0] + 1:
        names = table.column(sides[0], slice(1, PREVIEW_ROWS))
        return len(set(names)) < len(names)
    if table.shape[1] != 3 or table.lengths[0] != 3:
        return False
    body = slice(int(_has_header(table)), PREVIEW_ROWS)
    names, costs = table.column(1, body), table.column(2, body)
    if 2 * sum(is_cost(table, cell) for cell in costs) < len(costs):
        return False
    if 2 * sum(not is_cost(table, cell) for cell in names) > len(names):
        return True
    second, third = (table.column(at, slice(1))[0] for at in (1, 2))
    names_amount = bool(AMOUNT.fullmatch(third)) and not AMOUNT.fullmatch(second)
    return _has_header(table) and (names_amount or _names_sides(table) or names_ends(table))


def may_be_cost_list(table: Table) -> bool:
    """Whether three columns look like numbered pairs as much as like costs."""
    first = int(_has_header(table))
    if table.shape[1] != 3 or table.shape[0] < 4 + first:
        return False
    rows, columns = (table.column(side, slice(first, PREVIEW_ROWS)) for side in (0, 1))
    is_named = all(map(str.isdecimal, rows)) or not any(map(table.is_number, rows))
    return (
        is_named
        and all(map(str.isdecimal, columns))
        and len(set(zip(rows, columns, strict=True))) == len(rows) > len(set(rows))
    )


def is_plainly_assignment(table: Table) -> bool:
    """Amounts that one may want more of need a strategy, which says so."""
    if layout := _named_layout(table):
        return not _GAIN.search(table.row(layout.first - 1)[layout.cost])
    has_header = _has_header(table)
    if has_header and (_GAIN.search(table.row(0)[2]) or names_ends(table)):
        return False
    if has_header and _names_sides(table):
        return True
    rows, columns = (set(table.column(side, slice(int(has_header), None))) for side in (0, 1))
    repeat = max(len(rows), len(columns)) < table.shape[0] - has_header
    return repeat and rows.isdisjoint(columns) and not any(map(table.is_number, rows | columns))


def read_cost_list(source: Source) -> CostList:
    """Rows and columns are numbered as they appear, each side by itself."""
    table = source.table()
    named = _named_layout(table)
    if not named and len(table.row(0)) > 3 and _has_header(table):
        cause = "the header does not single out two sides and a cost"
        raise InputError(cause, "Call them worker, job and cost.", line=int(table.lines[0]))
    first, sides, cost = named or _Layout(int(_has_header(table)), [0, 1], 2)
    body = slice(first, None)
    lines = table.lines[body]
    if len(lines) == 0:
        raise InputError("the table ends at its header", "Add rows.", line=int(table.lines[0]))
    lengths, width = table.lengths[body], table.lengths[first - 1] if named else 3
    if (wrong := (lengths <= max(cost, *sides)) | (lengths > width)).any():
        raise InputError(
            "the row is not two names and a cost",
            "Write inf for a forbidden pair; if the file was cut short, copy it again.",
            line=int(lines[wrong.argmax()]),
        )
    (rows, row_labels), (columns, column_labels) = (
        _read_side(source, body, *side) for side in zip(sides, ("rows", "columns"), strict=True)
    )
    if is_grand_total(str(row_labels[rows[-1]]), str(column_labels[columns[-1]])):
        cause = "'All' looks like a summary of the costs"
        raise InputError(cause, "Remove the row.", line=int(lines[-1]))
    costs = table.numbers(body, [cost], empty=np.inf, infinite=True).ravel()
    keys = np.sort(rows.astype(np.int64) << 32 | columns)
    if repeats := np.count_nonzero(np.diff(keys) == 0):
        source.warn(f"Some rows repeat a pair ({repeats}). The best of its costs counts.")
    return CostList(Pairs(rows, columns, costs), row_labels, column_labels)


def _read_side(source: Source, body: slice, side: int, what: str) -> tuple[Indices, Labels]:
    table = source.table()
    numbers: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    members = np.fromiter(map(numbers.__getitem__, table.column(side, body)), np.int32)
    names, members = merge_whole_numbers(list(numbers), members)
    lines = table.lines[body][np.unique(members, return_index=True)[1]]
    for name, line in zip(names, lines.tolist(), strict=True):
        if not name or is_summary(name):
            cause = f"{name!r} looks like a summary of the costs" if name else "a name is missing"
            raise InputError(cause, "Give each row two names and a cost.", line=line)
    warn_of_similar_names(source, names, what)
    return members, table_labels(source, names, lines)


def _named_layout(table: Table) -> _Layout | None:
    """By a header that names two sides and one amount, in any order and among other columns."""
    for first, header in header_rows(table):
        sides, amounts, measures = (
            [at for at, cell in enumerate(header) if role.fullmatch(cell)]
            for role in (SIDE, AMOUNT, _MEASURE)
        )
        costs = amounts or measures
        # With the cost between them, as in `column,cost,rows`, it is a list of sets.
        if len(sides) == 2 and len(costs) == 1 and not sides[0] < costs[0] < sides[1]:
            return _Layout(first, sides, costs[0])
    return None


def _has_header(table: Table) -> bool:
    return not is_cost(table, table.column(table.shape[1] - 1, slice(1))[0])


def _names_sides(table: Table) -> bool:
    return all(map(SIDE.fullmatch, table.row(0)[:2]))
