"""The columns that LP-based fixing marks for removal (Eső 1999, section 4.2.1)."""

from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, Keys, kernel
from facetd_plugins.set_partitioning.incidence import Incidence

TOLERANCE = 1e-6


class Remainder(NamedTuple):
    """The columns that are left, with their values in the last LP."""

    columns: Incidence
    rows: Incidence
    values: Floats


def splitting_ones(left: Remainder, ones: Bools) -> Bools:
    """The columns that have some, but not all, of the rows of a column in `ones`."""
    owners = np.full(len(left.rows.starts) - 1, -1)
    entries = np.repeat(np.arange(len(ones)), left.columns.sizes)
    owners[left.columns.members[ones[entries]]] = entries[ones[entries]]
    met = owners[left.columns.members]
    codes, counts = np.unique(entries[met >= 0] << 32 | met[met >= 0], return_counts=True)
    marked = np.zeros(len(ones), np.bool_)
    marked[codes[counts < left.columns.sizes[codes & 0xFFFFFFFF]] >> 32] = True
    return marked


@kernel
def splitting_pairs(
    left: Remainder, order: Keys, threshold: float, spared: Bools, enough: int
) -> Bools:
    """The columns with just one row of a pair from `order` that shares `threshold` or more.

    A row is in one pair at most.
    """
    columns, rows, values = left
    marked, count = np.zeros(len(values), np.bool_), 0
    is_open = np.zeros(len(rows.starts) - 1, np.bool_)
    shared, sides = np.zeros(len(is_open)), np.zeros(len(values), np.int64)
    for row in order:
        is_open[row] = True
    for row in order:
        if not is_open[row] or count >= enough:
            continue
        is_open[row] = False
        for other in order:
            shared[other] = 0.0
        for column in rows.members[rows.starts[row] : rows.starts[row + 1]]:
            if values[column] > TOLERANCE:
                for entry in range(columns.starts[column], columns.starts[column + 1]):
                    shared[columns.members[entry]] += values[column]
        for other in order:
            if is_open[other] and shared[other] >= threshold:
                found = 0
                for member in (row, other):
                    for column in rows.members[rows.starts[member] : rows.starts[member + 1]]:
                        sides[column] += 1
                for member in (row, other):
                    for column in rows.members[rows.starts[member] : rows.starts[member + 1]]:
                        if sides[column] == 1 and not spared[column] and not marked[column]:
                            marked[column] = True
                            found += 1
                        sides[column] = 0
                if found:
                    is_open[other], count = False, count + found
                    break
    return marked


@kernel
def unattractive(left: Remainder, order: Keys, kept: float, share: float, enough: int) -> Bools:
    """In each row of `order`, the last `share` of the columns beyond a total value of `kept`.

    The columns must be numbered from the most to the least attractive.
    """
    rows, values = left.rows, left.values
    marked, count = np.zeros(len(values), np.bool_), 0
    for row in order:
        first, end, total = rows.starts[row], rows.starts[row + 1], 0.0
        while first < end and total < kept - TOLERANCE:
            total += values[rows.members[first]]
            first += 1
        for entry in range(end - int(np.ceil(share * (end - first))), end):
            count += not marked[rows.members[entry]]
            marked[rows.members[entry]] = True
        if count >= enough:
            break
    return marked
