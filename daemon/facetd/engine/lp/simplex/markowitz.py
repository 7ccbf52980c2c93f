"""Sparse LU factorisation with the pivot rule of Markowitz, searched as by Suhl and Suhl (1990).

Any set of columns will do: dependent ones are left out, and slacks fill the rows that remain.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, Keys, kernel
from facetd.engine.lp.simplex.factor import (
    CREDIT,
    FILLED,
    FRESH_FILL,
    L_COLUMNS,
    L_ROWS,
    SLACKS,
    TINY,
    U_COLUMNS,
    U_ROWS,
    Factor,
    Unsigned,
)
from facetd.engine.lp.simplex.state import Lines

_THRESHOLD = 0.1
_SMALLEST_PIVOT = 1e-9
_LINES_SEARCHED = 4
_SPARE = 4
_START, _ACTIVE, _END, _LIMIT, _NEXT, _PREVIOUS = range(6)


class _Active(NamedTuple):
    """What remains to be eliminated. Its lines are the rows, without values, and then the columns.

    A column's entries before `_ACTIVE` belong to U. Lines of one kind and length form a ring,
    whose head comes after all lines.
    """

    lines: Unsigned
    indices: Unsigned
    values: Floats
    filled: Keys
    row_count: int
    line_count: int


def factorise(factor: Factor, columns: Lines, is_basic: Bools, basic: Keys) -> bool:
    """Fill `factor` and `basic` from the flagged variables. False if there is too little room."""
    rows, first_slack = len(basic), len(is_basic) - len(basic)
    chosen, has_slack = np.flatnonzero(is_basic[:first_slack]), is_basic[first_slack:]
    room, lines = len(factor.indices), rows + len(chosen)
    table = np.zeros((3 * lines + 4, 6), np.uint32)
    entries = np.empty(room, np.uint32), np.empty(room)
    active = _Active(table, *entries, np.zeros(1, np.int64), rows, lines)
    basic[:] = np.arange(first_slack, len(is_basic))
    return (
        _load(active, columns, chosen, has_slack)
        and _eliminate_all(active, factor, chosen, has_slack, basic)
        and _add_rowwise_copies(factor, rows)
    )


@kernel(inline=True, allocates=False)
def _unlink(active: _Active, line: int) -> None:
    following, previous = active.lines[line, _NEXT], active.lines[line, _PREVIOUS]
    active.lines[previous, _NEXT], active.lines[following, _PREVIOUS] = following, previous


@kernel(inline=True, allocates=False)
def _link(active: _Active, line: int) -> None:
    lines = active.lines
    length = lines[line, _END] + 0 - lines[line, _ACTIVE]
    head = active.line_count + 2 * length + (line < active.row_count)
    following = lines[head, _NEXT]
    lines[line, _NEXT], lines[line, _PREVIOUS] = following, head
    lines[head, _NEXT] = lines[following, _PREVIOUS] = line


@kernel(inline=True, allocates=False)
def _find(active: _Active, line: int, index: int) -> int:
    entry = active.lines[line, _ACTIVE] + 0
    while active.indices[entry] != index:
        entry += 1
    return entry


@kernel(inline=True, allocates=False)
def _remove(active: _Active, line: int, entry: int) -> None:
    last = active.lines[line, _END] = active.lines[line, _END] - 1
    active.indices[entry], active.values[entry] = active.indices[last], active.values[last]


@kernel(inline=True, allocates=False)
def _append(active: _Active, line: int, index: int, value: float) -> bool:
    lines = active.lines
    if lines[line, _END] == lines[line, _LIMIT]:
        shift = active.filled[0] - lines[line, _START]
        limit = 2 * (lines[line, _END] + shift) - active.filled[0] + _SPARE
        if limit > len(active.indices):
            return False
        for entry in range(lines[line, _START] + 0, lines[line, _END] + 0):
            active.indices[entry + shift] = active.indices[entry]
            active.values[entry + shift] = active.values[entry]
        for mark in range(_LIMIT):
            lines[line, mark] += shift
        lines[line, _LIMIT] = active.filled[0] = limit
    active.indices[lines[line, _END]], active.values[lines[line, _END]] = index, value
    lines[line, _END] += 1
    return True


@kernel(allocates=False)
def _load(active: _Active, columns: Lines, chosen: Keys, has_slack: Bools) -> bool:
    lines, indices, values, rows = active.lines, active.indices, active.values, active.row_count
    filled = 0
    for place in range(len(chosen)):
        start, end = columns.starts[chosen[place]], columns.starts[chosen[place] + 1]
        line, front, back = rows + place, filled, filled + end - start
        if 2 * back + _SPARE * active.line_count > len(indices):
            return False
        lines[line, _START], lines[line, _END], lines[line, _LIMIT] = front, back, back + _SPARE
        filled = back + _SPARE
        for entry in range(start, end):
            row = columns.indices[entry]
            done = has_slack[row]
            back -= 1 - done
            target = front if done else back
            indices[target], values[target] = row, columns.values[entry]
            front += done
            lines[row, _LIMIT] += 1 - done
        lines[line, _ACTIVE] = front
    for row in range(rows):
        lines[row, _START] = lines[row, _ACTIVE] = lines[row, _END] = filled
        filled = lines[row, _LIMIT] = filled + lines[row, _LIMIT] + _SPARE
    active.filled[0] = filled
    for head in range(active.line_count, len(lines)):
        lines[head, _NEXT] = lines[head, _PREVIOUS] = head
    for line in range(active.line_count - 1, -1, -1):
        if line >= rows:
            for entry in range(lines[line, _ACTIVE], lines[line, _END]):
                indices[lines[indices[entry], _END]] = line
                lines[indices[entry], _END] += 1
        _link(active, line)
    return True


@kernel(inline=True, allocates=False)
def _least_pivot(active: _Active, column: int) -> float:
    largest = 0.0
    for entry in range(active.lines[column, _ACTIVE], active.lines[column, _END]):
        largest = max(largest, abs(active.values[entry]))
    return max(_THRESHOLD * largest, _SMALLEST_PIVOT)


@kernel(inline=True, allocates=False)
def _choose_pivot(active: _Active) -> tuple[int, int]:
    """A row and a column whose entry is large enough and causes little fill, or (−1, −1)."""
    lines = active.lines
    best, least_fill, searched = (-1, -1), 1 << 60, 0
    for head in range(active.line_count + 2, len(lines)):
        length = (head - active.line_count) >> 1
        line = lines[head, _NEXT] + 0
        while line != head:
            is_row = line < active.row_count
            least = _SMALLEST_PIVOT if is_row else _least_pivot(active, line)
            for entry in range(lines[line, _ACTIVE], lines[line, _END]):
                other = active.indices[entry] + 0
                fill = (length - 1) * (lines[other, _END] - 1 - lines[other, _ACTIVE])
                if fill >= least_fill:
                    continue
                if is_row:
                    if length > 1:
                        least = _least_pivot(active, other)
                    if abs(active.values[_find(active, other, line)]) >= least:
                        best, least_fill = (line, other), fill
                elif abs(active.values[entry]) >= least:
                    best, least_fill = (other, line), fill
            searched += 1
            if best[0] >= 0 and (searched >= _LINES_SEARCHED or least_fill <= (length - 1) ** 2):
                return best
            line = lines[line, _NEXT] + 0
    return best


@kernel(inline=True, allocates=False)
def _update_column(
    active: _Active, column: int, pivot_column: int, times: float, multipliers: Floats, seen: Keys
) -> bool:
    """Subtract the multipliers, which stand in the rows of the pivot's column."""
    lines, indices, values = active.lines, active.indices, active.values
    stamp = pivot_column * active.line_count + column
    for entry in range(lines[column, _END] - 1, lines[column, _ACTIVE] - 1, -1):
        row = indices[entry] + 0
        seen[row] = stamp
        values[entry] -= times * multipliers[row]
        if abs(values[entry]) < TINY and multipliers[row] != 0:
            _remove(active, column, entry)
            _remove(active, row, _find(active, row, column))
    for entry in range(lines[pivot_column, _ACTIVE] + 0, lines[pivot_column, _END] + 0):
        row = indices[entry] + 0
        if seen[row] != stamp:
            value = -times * multipliers[row]
            if not (_append(active, column, row, value) and _append(active, row, column, value)):
                return False
    return True


@kernel(inline=True, allocates=False)
def _eliminate(active: _Active, row: int, column: int, multipliers: Floats, seen: Keys) -> bool:
    lines, indices, values = active.lines, active.indices, active.values
    first, end = lines[column, _ACTIVE] + 0, lines[column, _END] + 0
    for entry in range(first, end):
        other = indices[entry] + 0
        multipliers[other] = values[entry]
        _unlink(active, other)
        _remove(active, other, _find(active, other, column))
    for entry in range(lines[row, _ACTIVE] + 0, lines[row, _END] + 0):
        other = indices[entry] + 0
        if other == column:
            continue
        _unlink(active, other)
        place, front = _find(active, other, row), lines[other, _ACTIVE]
        value = values[place]
        indices[place], values[place] = indices[front], values[front]
        indices[front], values[front] = row, value
        lines[other, _ACTIVE] += 1
        if end > first and not _update_column(active, other, column, value, multipliers, seen):
            return False
        _link(active, other)
    for entry in range(first, end):
        multipliers[indices[entry]] = 0.0
        _link(active, indices[entry] + 0)
    return True


@kernel(inline=True, allocates=False)
def _store(factor: Factor, kind: int, row: int, active: _Active, start: int, end: int) -> None:
    line, filled = factor.counts[kind], factor.counts[FILLED]
    factor.rows[kind, line], factor.starts[kind, line] = row, filled
    for entry in range(start, end):
        factor.indices[filled], factor.values[filled] = active.indices[entry], active.values[entry]
        filled += 1
    factor.ends[kind, line] = factor.counts[FILLED] = filled
    factor.counts[kind] += 1


@kernel
def _eliminate_all(
    active: _Active, factor: Factor, chosen: Keys, has_slack: Bools, basic: Keys
) -> bool:
    """The factor cannot overflow, as it has no more entries than `active` has held."""
    lines, counts, rows = active.lines, factor.counts, active.row_count
    multipliers, seen = np.zeros(rows), np.zeros(rows, np.int64)
    for place in range(len(counts)):
        counts[place] = 0
    for row in range(rows):
        factor.places[row] = rows
        if has_slack[row]:
            _store_slack(factor, row)
    counts[SLACKS] = counts[U_COLUMNS]
    while counts[U_COLUMNS] < rows:
        row, column = _choose_pivot(active)
        if row < 0:
            break
        _unlink(active, row)
        _unlink(active, column)
        entry = _find(active, column, row)
        reciprocal = 1 / active.values[entry]
        _remove(active, column, entry)
        start, middle = lines[column, _START] + 0, lines[column, _ACTIVE] + 0
        end = lines[column, _END] + 0
        for entry in range(middle, end):
            active.values[entry] *= reciprocal
        basic[row] = chosen[column - rows]
        factor.places[row], factor.reciprocals[counts[U_COLUMNS]] = counts[U_COLUMNS], reciprocal
        _store(factor, U_COLUMNS + 0, row, active, start, middle)
        if end > middle:
            _store(factor, L_COLUMNS + 0, row, active, middle, end)
        counts[CREDIT] += 4 * (end - middle) * (lines[row, _END] + 0 - lines[row, _ACTIVE])
        if not _eliminate(active, row, column, multipliers, seen):
            return False
    for row in range(rows):
        if factor.places[row] == rows:
            _store_slack(factor, row)
    return True


@kernel(inline=True, allocates=False)
def _store_slack(factor: Factor, row: int) -> None:
    line = factor.counts[U_COLUMNS]
    factor.rows[U_COLUMNS, line], factor.places[row], factor.reciprocals[line] = row, line, 1.0
    factor.starts[U_COLUMNS, line] = factor.ends[U_COLUMNS, line] = 0
    factor.counts[U_COLUMNS] += 1


@kernel(allocates=False)
def _add_rowwise_copies(factor: Factor, rows: int) -> bool:
    counts, starts, ends, indices = factor.counts, factor.starts, factor.ends, factor.indices
    filled = counts[FILLED]
    if 3 * filled + (_SPARE + 6) * rows > len(indices):
        return False
    for kind in range(L_COLUMNS, U_ROWS, U_COLUMNS - L_COLUMNS):
        copy, spare = kind + 1, _SPARE if kind == U_COLUMNS else 0
        for line in range(rows):
            factor.limits[line] = spare
        for line in range(counts[kind]):
            for entry in range(starts[kind, line], ends[kind, line]):
                factor.limits[factor.places[indices[entry]]] += 1
        for line in range(rows):
            starts[copy, line] = ends[copy, line] = filled
            filled = factor.limits[line] = filled + factor.limits[line]
        for line in range(counts[kind]):
            for entry in range(starts[kind, line], ends[kind, line]):
                crossing = factor.places[indices[entry]]
                place = ends[copy, crossing]
                indices[place], factor.values[place] = factor.rows[kind, line], factor.values[entry]
                ends[copy, crossing] = place + 1
    for line in range(rows):  # Most rows of L are empty.
        kept = counts[L_ROWS]
        starts[L_ROWS, kept], ends[L_ROWS, kept] = starts[L_ROWS, line], ends[L_ROWS, line]
        factor.rows[L_ROWS, kept] = factor.rows[U_COLUMNS, line]
        counts[L_ROWS] += ends[L_ROWS, line] > starts[L_ROWS, line]
    counts[CREDIT] += 30 * counts[FILLED] + 100 * rows + 20_000
    counts[FILLED] = counts[FRESH_FILL] = filled
    return True
