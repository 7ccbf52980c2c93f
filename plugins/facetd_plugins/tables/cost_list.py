"""Tables with a row for each allowed pair: `worker,job,cost`."""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, InputError, Source, Table
from facetd_plugins.generic.formats.spelling import (
    is_grand_total,
    is_summary,
    warn_of_similar_names,
)
from facetd_plugins.tables.cost_table import AMOUNT
from facetd_plugins.tables.edge_layout import AMOUNTS
from facetd_plugins.tables.header import (
    SAMPLE_ROWS,
    Header,
    Layout,
    Roles,
    find_layout,
    has_margins,
    header_at,
    how_to_name,
    record_layout,
)
from facetd_plugins.tables.label_column import SIDE, is_cost
from facetd_plugins.tables.labels import Labels, merge_whole_numbers, table_labels
from facetd_plugins.tables.point_layout import first_row_of_numbers
from facetd_plugins.tables.vocabulary import CAPACITIES, COPIES, mentions

PAIR_ROLES = frozenset(["worker", "job", "cost", "profit"])


class CostList(NamedTuple):
    rows: Indices
    columns: Indices
    costs: Floats
    row_labels: Labels
    column_labels: Labels
    layout: Layout


def named_pair_layout(source: Source, table: Table) -> Layout | None:
    """By a header that names two sides and one amount, in any order and among other columns."""
    return find_layout(source, table, _roles)


def pair_layout(source: Source, table: Table) -> Layout | None:
    """Without such a header, a row is two names and an amount."""
    if named := named_pair_layout(source, table):
        return named
    if count := _count_row(source, table):
        return Layout(Header(count, [""] * table.shape[1], 3), {"worker": 0, "job": 1, "cost": 2})
    start = int(has_margins(table))
    if table.shape[1] != 3 + start or table.lengths[0] != 3 + start or source.named_columns:
        return None
    header = header_at(table, int(has_margins(table) or _has_header(table)))
    return Layout(header, {"worker": start, "job": start + 1, "cost": start + 2})


def follows_a_count(source: Source, table: Table) -> bool:
    """Whether a number n on a line of its own is followed by n² rows of three cells."""
    return _count_row(source, table) > 0


def _count_row(source: Source, table: Table) -> int:
    """The row after such a count, or 0."""
    first = first_row_of_numbers(table)
    if not first or len(table.row(first)) != 3 or len(count := table.row(first - 1)) != 1:
        return 0
    size = int(count[0]) if count[0].isdecimal() and len(count[0]) < 9 else 0
    return first if size > 1 and size**2 == source.table().shape[0] - first else 0


def amount_role(layout: Layout) -> str:
    return "profit" if "profit" in layout.roles else "cost"


def lists_several_amounts(table: Table) -> bool:
    """Whether two sides stand side by side in the header of a wider list, whose names repeat."""
    sides = [at for at, cell in enumerate(table.row(0)) if SIDE.fullmatch(cell)]
    if table.shape[1] <= 3 or len(sides) != 2 or sides[1] != sides[0] + 1:
        return False
    names = table.column(sides[0], slice(1, SAMPLE_ROWS))
    return len(set(names)) < len(names)


def read_cost_list(source: Source) -> CostList:
    """Rows and columns are numbered as they appear, each side by itself."""
    table = source.table()
    is_wide = len(table.row(0)) > 3 and _has_header(table)
    layout = pair_layout(source, table)
    if layout is None and (is_wide or source.named_columns):
        raise InputError(
            "the header does not single out two sides and a cost",
            f"Call them worker, job and cost, or {how_to_name('worker', 'job', 'cost')}.",
            line=int(table.lines[0]),
        )
    if layout is None:  # Some row is not three cells long, and is refused below.
        layout = Layout(
            Header(int(_has_header(table)), [""] * 3, 3), {"worker": 0, "job": 1, "cost": 2}
        )
    body, roles = layout.header.body, layout.roles
    lines, lengths = table.lines[body], table.lengths[body]
    if len(lines) == 0:
        raise InputError("the table ends at its header", "Add rows.", line=int(table.lines[0]))
    if (wrong := (lengths <= max(roles.values())) | (lengths > layout.header.width)).any():
        raise InputError(
            "the row is not two names and a cost",
            "Write inf for a forbidden pair; if the file was cut short, copy it again.",
            line=int(lines[wrong.argmax()]),
        )
    rows, row_labels = _read_side(source, body, roles["worker"], "rows")
    columns, column_labels = _read_side(source, body, roles["job"], "columns")
    if is_grand_total(str(row_labels[rows[-1]]), str(column_labels[columns[-1]])):
        cause = "'All' looks like a summary of the costs"
        raise InputError(cause, "Remove the row.", line=int(lines[-1]))
    amount = roles[amount_role(layout)]
    costs = table.numbers(body, [amount], empty=np.inf, infinite=True).ravel()
    keys = np.sort(rows.astype(np.int64) << 32 | columns)
    if repeats := np.count_nonzero(np.diff(keys) == 0):
        source.warn(f"Some rows repeat a pair ({repeats}). The best of its costs counts.")
    record_layout(source, layout)
    for name in (layout.header.names[at] for at in layout.unused()):
        if mentions(name, AMOUNTS | CAPACITIES | COPIES):
            source.warn(
                f"The column {name!r} was passed over: only {layout.header.shown(amount)!r} "
                "counts, and each is paired once."
            )
    return CostList(rows, columns, costs, row_labels, column_labels, layout)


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


def _roles(header: Header, given: Roles) -> Roles | None:
    if {"cost", "profit"} <= given.keys():
        raise InputError("both a cost and a profit are named", "Name one of them.")
    free = {at: name for at, name in enumerate(header.names) if at not in given.values()}
    sides = [at for at, name in free.items() if SIDE.fullmatch(name)]
    amounts = [at for at, name in free.items() if AMOUNT.fullmatch(name)]
    amounts = amounts or [at for at, name in free.items() if mentions(name, AMOUNTS)]
    lacking = [role for role in ("worker", "job") if role not in given]
    if lacking and len(sides) != len(lacking):
        return None
    roles = dict(zip(lacking, sides, strict=False)) | given
    if given.keys() & {"cost", "profit"}:
        return roles
    # With the cost between the sides, as in `column,cost,rows`, it is a list of sets.
    if len(amounts) != 1 or (not given and sides[0] < amounts[0] < sides[1]):
        return None
    return roles | {"cost": amounts[0]}


def _has_header(table: Table) -> bool:
    return not is_cost(table, table.column(table.shape[1] - 1, slice(1))[0])
