"""What follows from columns at zero and one, with SINGL: a row's last column is chosen."""

from collections.abc import Callable
from typing import Any

import numpy as np

from facetd.api import InfeasibleError, kernel
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING
from facetd_plugins.set_partitioning.reductions.matrix import FREE, ONE, ZERO, ReducedMatrix


def propagate(matrix: ReducedMatrix, singletons: bool, label: Callable[[int], Any]) -> None:
    """Bar what clashes with the columns at one, and retire the rows that are settled."""
    row, is_empty = _propagate(matrix, singletons)
    if row >= 0 and is_empty:
        raise InfeasibleError(f"no column can cover row {label(row)}")
    if row >= 0:
        raise InfeasibleError(f"row {label(row)} would be covered twice")


@kernel
def _propagate(matrix: ReducedMatrix, singletons: bool) -> tuple[int, bool]:
    """The row at fault or -1, and whether it has too few columns."""
    by_column, by_row, kinds, states, active = matrix
    rows = len(kinds)
    counts = np.zeros(rows, np.int64)
    ones, pending = np.empty(len(states), np.int64), 0
    for column in range(len(states)):
        if states[column] != ZERO:
            for entry in range(by_column.starts[column], by_column.starts[column + 1]):
                counts[by_column.members[entry]] += 1
        if states[column] == ONE:
            ones[pending] = column
            pending += 1
    short, waiting = np.empty(rows, np.int64), 0
    for row in range(rows):
        if active[row] and kinds[row] != PACKING and counts[row] <= 1:
            if counts[row] == 0:
                return row, True
            short[waiting] = row
            waiting += 1
    while pending or (singletons and waiting):
        if not pending:
            waiting -= 1
            row = short[waiting]
            for entry in range(by_row.starts[row], by_row.starts[row + 1] if active[row] else 0):
                if states[by_row.members[entry]] == FREE:
                    states[by_row.members[entry]] = ONE
                    ones[0], pending = by_row.members[entry], 1
            continue
        pending -= 1
        column = ones[pending]
        for entry in range(by_column.starts[column], by_column.starts[column + 1]):
            row = by_column.members[entry]
            limits, active[row] = active[row] and kinds[row] != COVERING, False
            for place in range(by_row.starts[row], by_row.starts[row + 1] if limits else 0):
                rival = by_row.members[place]
                if states[rival] == ONE and rival != column:
                    return row, False
                if states[rival] != FREE:
                    continue
                states[rival] = ZERO
                for at in range(by_column.starts[rival], by_column.starts[rival + 1]):
                    other = by_column.members[at]
                    counts[other] -= 1
                    if counts[other] <= 1 and active[other] and kinds[other] != PACKING:
                        if counts[other] == 0:
                            return other, True
                        short[waiting] = other
                        waiting += 1
    for row in range(rows):
        if kinds[row] == PACKING and counts[row] <= 1:
            active[row] = False
    return -1, False
