"""DOMR and DTWO, the rules that compare two rows (Eső 1999, section 3.1). Both lose no solution.

DOMR: let all columns of a row lie in a longer one. If the short row needs a column, the long one is
covered by it: the long row goes, and if it limits its columns, so do those outside the short row.
A packing row inside a row that limits its columns goes itself.

DTWO: if two partitioning rows differ by one column each, those two are chosen together. They are
merged, or barred if they clash, and one of the rows goes.
"""

import numpy as np

from facetd.api import Keys, kernel
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING, PARTITION
from facetd_plugins.set_partitioning.reductions.matrix import FREE, ZERO, ReducedMatrix
from facetd_plugins.set_partitioning.reductions.workspace import ReductionScratch


def dominated_rows(space: ReductionScratch) -> None:
    space.meter.sweep(_dominated_rows, space.model.row_count, space.matrix)


def rows_differing_by_two(space: ReductionScratch) -> None:
    if (space.matrix.kinds == PARTITION).any():
        partners = np.full(space.model.column_count, -1)
        arguments = space.matrix, partners, space.may_add_columns
        space.meter.sweep(_rows_differing_by_two, space.model.row_count, *arguments)
        space.merge(np.maximum(partners, -1))


@kernel
def _dominated_rows(matrix: ReducedMatrix, first: int, budget: int) -> tuple[int, int]:
    _, by_row, kinds, states, active = matrix
    longer, inside = np.empty(len(kinds), np.int64), np.full(len(states), -1, np.int64)
    work = 0
    for row in range(first, len(kinds)):
        if work >= budget:
            return row, work
        if not active[row]:
            continue
        count, spent = _containing_rows(matrix, row, longer)
        work += spent
        for entry in range(by_row.starts[row], by_row.starts[row + 1] if count else 0):
            inside[by_row.members[entry]] = row
        for i in range(count):
            other = longer[i]
            if kinds[row] == PACKING:
                if kinds[other] != COVERING:
                    active[row] = False
                continue
            active[other] = False
            if kinds[other] != COVERING:
                kinds[row] = PARTITION
                work += by_row.starts[other + 1] - by_row.starts[other]
                for entry in range(by_row.starts[other], by_row.starts[other + 1]):
                    if inside[by_row.members[entry]] != row:
                        states[by_row.members[entry]] = ZERO
    return len(kinds), work


@kernel(allocates=False)
def _containing_rows(matrix: ReducedMatrix, row: int, found: Keys) -> tuple[int, int]:
    """How many other rows hold every free column of `row`, and the work."""
    by_column, by_row, _, states, active = matrix
    start, end = by_row.starts[row], by_row.starts[row + 1]
    # Neighbouring columns tend to be alike, so distant ones rule out candidates sooner.
    stride = (end - start) // 8 + 1
    count, work = -1, 1
    for offset in range(stride):
        for place in range(start + offset, end, stride):
            column = by_row.members[place]
            if states[column] != FREE:
                continue
            entry, last = by_column.starts[column], by_column.starts[column + 1]
            work += last - entry
            kept = 0
            if count < 0:
                for at in range(entry, last):
                    if by_column.members[at] != row and active[by_column.members[at]]:
                        found[kept] = by_column.members[at]
                        kept += 1
            for i in range(count):
                while entry < last and by_column.members[entry] < found[i]:
                    entry += 1
                if entry < last and by_column.members[entry] == found[i]:
                    found[kept] = found[i]
                    kept += 1
            count = kept
            if count == 0:
                return 0, work
    return max(count, 0), work


@kernel(allocates=False)
def _rows_differing_by_two(
    matrix: ReducedMatrix, partners: Keys, may_merge: bool, first: int, budget: int
) -> tuple[int, int]:
    """A column joins one merger a pass. `partners` has -2 for those that follow a leader."""
    by_column, by_row, kinds, states, active = matrix
    work = 0
    for row in range(first, len(kinds)):
        if work >= budget:
            return row, work
        start, size = by_row.starts[row], by_row.starts[row + 1] - by_row.starts[row]
        if not active[row] or kinds[row] != PARTITION or size < 2:
            continue
        # The other row lacks only one column, so it has the first or the last.
        for end in range(2):
            column = by_row.members[start + end * (size - 1)]
            for entry in range(by_column.starts[column], by_column.starts[column + 1]):
                other = by_column.members[entry]
                work += 1
                if other <= row or not active[other] or kinds[other] != PARTITION:
                    continue
                if by_row.starts[other + 1] - by_row.starts[other] != size:
                    continue
                work += size
                ours, theirs = _odd_ones_out(matrix, start, by_row.starts[other], size)
                if ours < 0 or partners[ours] != -1 or partners[theirs] != -1:
                    continue
                if states[ours] != FREE or states[theirs] != FREE or _clash(matrix, ours, theirs):
                    states[ours] = states[theirs] = ZERO
                    active[other] = False
                elif may_merge:
                    partners[ours], partners[theirs] = theirs, -2
                    active[other] = False
    return len(kinds), work


@kernel(allocates=False)
def _odd_ones_out(matrix: ReducedMatrix, left: int, right: int, size: int) -> tuple[int, int]:
    """The one column that each of two runs of `by_row` has to itself, or -1 twice."""
    members, beyond = matrix.by_row.members, len(matrix.states)
    left_end, right_end = left + size, right + size
    ours = theirs = -1
    while left < left_end or right < right_end:
        a = members[left] if left < left_end else beyond
        b = members[right] if right < right_end else beyond
        if (a < b and ours >= 0) or (b < a and theirs >= 0):
            return -1, -1
        if a < b:
            ours = a
        if b < a:
            theirs = b
        left += a <= b
        right += b <= a
    return ours, theirs


@kernel(allocates=False)
def _clash(matrix: ReducedMatrix, one: int, other: int) -> bool:
    starts, members = matrix.by_column
    at = starts[other]
    for entry in range(starts[one], starts[one + 1]):
        row = members[entry]
        while at < starts[other + 1] and members[at] < row:
            at += 1
        if at < starts[other + 1] and members[at] == row and matrix.kinds[row] != COVERING:
            return True
    return False
