"""Rules that remove a column because several others do as well together. They keep an optimum.

SUMC (Eső 1999, section 3.1): the column is the exact sum of others. The search covers the first
row that is left with each column that starts there, and gives up on a column after a fixed effort.

Beasley (1987): the cheapest columns of its covering rows cost no more than it does.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Keys, kernel
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING, PARTITION
from facetd_plugins.set_partitioning.reductions.matrix import (
    FREE,
    ZERO,
    ReducedMatrix,
    Trades,
    has_row,
    signatures,
)
from facetd_plugins.set_partitioning.reductions.workspace import ReductionScratch

_WORK_PER_COLUMN = 100_000


class _Summands(NamedTuple):
    """The columns that may stand in for others, by their first row and then by cost."""

    starts: Keys
    columns: Keys
    signatures: Keys
    floors: Floats
    """For each row, the least cost per row of any column in it."""


def sums_of_columns(space: ReductionScratch) -> None:
    model = space.model
    if not space.may_add_columns:
        return
    trades, (starts, members) = Trades.of(model), model.by_column
    sizes, costs = model.by_column.sizes, model.minimised_costs
    columns = np.flatnonzero(trades.movable & (sizes > 0))
    columns = columns[np.lexsort((costs[columns], members[starts[columns]]))]
    floors = np.full(model.row_count, np.inf)
    np.minimum.at(floors, members, np.repeat(costs / np.maximum(sizes, 1), sizes))
    summands = _Summands(
        members[starts[columns]].searchsorted(np.arange(model.row_count + 1)),
        columns,
        signatures(model.by_column, np.ones(model.row_count, np.bool_))[columns],
        floors,
    )
    space.meter.sweep(_sums_of_columns, model.column_count, space.matrix, trades, summands)
    space.record(trades)


def cheaply_covered_columns(space: ReductionScratch) -> None:
    model = space.model
    if not space.may_add_columns or not (model.kinds == COVERING).any():
        return
    trades = Trades.of(model)
    covers = np.flatnonzero(trades.movable & ~has_row(model, model.kinds != COVERING))
    covers = covers[np.lexsort((-model.by_column.sizes[covers], model.minimised_costs[covers]))]
    _cheaply_covered_columns(space.matrix, trades, covers)
    space.meter.left -= 2 * len(model.by_column.members)
    space.record(trades)


@kernel(allocates=False)
def _trade(matrix: ReducedMatrix, trades: Trades, column: int, parts: Keys, count: int) -> bool:
    """Remove the column if the first `count` of `parts` are no more of a burden."""
    for i in range(trades.burdens.shape[1]):
        total = 0.0
        for part in range(count):
            total += trades.burdens[parts[part], i]
        if total > trades.burdens[column, i]:
            return False
    matrix.states[column] = ZERO
    for part in range(count):
        trades.substitutes[matrix.by_column.starts[column] + part] = parts[part]
    return True


@kernel
def _cheaply_covered_columns(matrix: ReducedMatrix, trades: Trades, covers: Keys) -> None:
    starts, members = matrix.by_column
    kinds, states = matrix.kinds, matrix.states
    cheapest, parts = np.full(len(kinds), -1, np.int64), np.empty(len(kinds), np.int64)
    for cover in covers:
        for entry in range(starts[cover], starts[cover + 1]):
            if cheapest[members[entry]] < 0:
                cheapest[members[entry]] = cover
    used_for = np.full(len(states), -1, np.int64)
    for column in range(len(states)):
        count, is_covered = 0, True
        for entry in range(starts[column], starts[column + 1]):
            row = members[entry]
            cover = cheapest[row]
            if kinds[row] == PACKING:
                continue
            # A row's cheapest column stays, since others are traded for it.
            if kinds[row] == PARTITION or cover < 0 or cover == column:
                is_covered = False
                break
            if used_for[cover] != column:
                used_for[cover], parts[count] = column, cover
                count += 1
        if is_covered:
            _trade(matrix, trades, column, parts, count)


@kernel
def _sums_of_columns(
    matrix: ReducedMatrix, trades: Trades, summands: _Summands, first: int, budget: int
) -> tuple[int, int]:
    starts, members = matrix.by_column
    rows = len(matrix.kinds)
    # A row is open, for the column in hand, while it holds that column's number.
    open_for = np.full(rows, -1, np.int64)
    parts, cursors = np.empty(rows + 1, np.int64), np.empty(rows + 1, np.int64)
    work = 0
    for column in range(first, len(matrix.states)):
        if work >= budget:
            return column, work
        if starts[column + 1] - starts[column] > 1:
            for entry in range(starts[column], starts[column + 1]):
                open_for[members[entry]] = column
            work += _split(matrix, trades, summands, column, open_for, parts, cursors)
    return len(matrix.states), work


@kernel(allocates=False)
def _split(
    matrix: ReducedMatrix,
    trades: Trades,
    summands: _Summands,
    column: int,
    open_for: Keys,
    parts: Keys,
    cursors: Keys,
) -> int:
    """Search depth first for `parts` that add up to the column. Returns the work."""
    starts, members = matrix.by_column
    depth = work = 0
    cursors[0] = 0
    while work < _WORK_PER_COLUMN:
        row, signature, room = -1, 0, trades.burdens[column, 0]
        doubt = abs(room)
        for entry in range(starts[column + 1] - 1, starts[column] - 1, -1):
            if open_for[members[entry]] == column:
                row = members[entry]
                signature |= np.int64(1) << (row & 63)
                room -= summands.floors[row]
        for part in range(depth):
            room -= trades.burdens[parts[part], 0]
        work += starts[column + 1] - starts[column]
        if row < 0 and _trade(matrix, trades, column, parts, depth):
            break
        found = -1
        if row >= 0 and room >= -1e-9 * doubt:
            for place in range(max(cursors[depth], summands.starts[row]), summands.starts[row + 1]):
                work += 1
                if summands.signatures[np.uint64(place)] & ~signature:
                    continue
                other = summands.columns[place]
                fits = other != column and matrix.states[other] == FREE
                for entry in range(starts[other], starts[other + 1]):
                    fits = fits and open_for[members[entry]] == column
                if fits:
                    found, cursors[depth] = other, place + 1
                    break
        if found >= 0:
            parts[depth], changed, mark = found, found, -1
            depth += 1
            cursors[depth] = 0
        elif depth:
            depth -= 1
            changed, mark = parts[depth], column
        else:
            break
        for entry in range(starts[changed], starts[changed + 1]):
            open_for[members[entry]] = mark
    return work
