"""Rules that remove a column because one other, or none, does as well. They keep an optimum.

Column `k` can replace `j` if it has every row of `j` that needs a column, has no limiting row that
`j` lacks, and is no more of a burden to the objective or to any side limit. DUPC (Eső 1999,
section 3.1) is the case of equal columns, found by hashing.
"""

from typing import Any, NamedTuple

import numpy as np

from facetd.api import Indices, Keys, kernel
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING, PARTITION
from facetd_plugins.set_partitioning.reductions.matrix import (
    FREE,
    ONE,
    ZERO,
    ReducedMatrix,
    Trades,
    burdens_of,
    has_row,
    signatures,
)
from facetd_plugins.set_partitioning.reductions.workspace import ReductionScratch

_COMPARISON_WORK = 10
_RIVALS = 64
"""Side rows can leave many equal columns, none better than another. So many are compared."""


class _Signatures(NamedTuple):
    needs: Keys
    limits: Keys


def one_sided_columns(space: ReductionScratch) -> None:
    """Bar the columns that can only harm, and choose those that can only help."""
    model, states = space.model, space.matrix.states
    if (model.kinds == PARTITION).all() and model.by_column.sizes.all():
        return
    burdens = burdens_of(model)
    states[(burdens <= 0).all(axis=1) & ~has_row(model, model.kinds != COVERING)] = ONE
    states[(burdens >= 0).all(axis=1) & ~has_row(model, model.kinds != PACKING)] = ZERO


def duplicate_columns(space: ReductionScratch) -> None:
    trades, count = Trades.of(space.model), space.model.column_count
    table = np.full(2 << count.bit_length(), -1, np.int32)
    arguments = space.matrix, trades, table, np.empty(count, np.int32), np.empty(count, np.int64)
    space.meter.sweep(_duplicate_columns, count, *arguments)
    space.record(trades)


def dominated_columns(space: ReductionScratch) -> None:
    model = space.model
    if (model.kinds == PARTITION).all():
        return
    trades = Trades.of(model)
    folded = _Signatures(
        signatures(model.by_column, model.kinds != PACKING),
        signatures(model.by_column, model.kinds != COVERING),
    )
    space.meter.sweep(_dominated_columns, model.column_count, space.matrix, trades, folded)
    space.record(trades)


@kernel(allocates=False)
def _replace(matrix: ReducedMatrix, trades: Trades, old: Any, new: Any) -> bool:
    """Remove `old` if `new` can always take its place."""
    starts, members = matrix.by_column
    if old == new or matrix.states[new] != FREE or not trades.movable[new]:
        return False
    for i in range(trades.burdens.shape[1]):
        if trades.burdens[new, i] > trades.burdens[old, i]:
            return False
    left, right, beyond = starts[old], starts[new], len(matrix.kinds)
    while left < starts[old + 1] or right < starts[new + 1]:
        a = members[left] if left < starts[old + 1] else beyond
        b = members[right] if right < starts[new + 1] else beyond
        if (a < b and matrix.kinds[a] != PACKING) or (b < a and matrix.kinds[b] != COVERING):
            return False
        left += a <= b
        right += b <= a
    matrix.states[old], trades.substitutes[starts[old]] = ZERO, new
    return True


@kernel(allocates=False)
def _duplicate_columns(
    matrix: ReducedMatrix,
    trades: Trades,
    table: Indices,
    earlier: Indices,
    hashes: Keys,
    first: int,
    budget: int,
) -> tuple[int, int]:
    """`table` has the latest surviving column of each hash, and `earlier` leads to the others."""
    starts, members = matrix.by_column
    work = 0
    for column in range(first, len(hashes)):
        if work >= budget:
            return column, work
        if starts[column] == starts[column + 1]:
            continue
        code = 0
        for entry in range(starts[column], starts[column + 1]):
            code = (code + members[entry] + 1) * 0x2545F4914F6CDD1D
            code ^= code >> 29
        hashes[column], slot = code, code & (len(table) - 1)
        while table[slot] >= 0 and hashes[table[slot]] != code:
            slot = (slot + 1) & (len(table) - 1)
        rival = table[slot]
        for _ in range(_RIVALS):
            work += starts[column + 1] - starts[column]
            if rival < 0 or _replace(matrix, trades, column, np.int64(rival)):
                break
            if matrix.states[rival] == FREE:
                _replace(matrix, trades, np.int64(rival), column)
            rival = earlier[rival]
        if matrix.states[column] == FREE:
            earlier[column], table[slot] = table[slot], column
    return len(hashes), work


@kernel(allocates=False)
def _dominated_columns(
    matrix: ReducedMatrix, trades: Trades, folded: _Signatures, first: int, budget: int
) -> tuple[int, int]:
    """Rivals come from a column's shortest rows.

    A better one has each of its rows that needs a column, and a worse one each of its packing rows.
    """
    by_column, by_row, kinds, states, _ = matrix
    needs, limits = folded
    work = 0
    for column in range(first, len(states)):
        if work >= budget:
            return column, work
        if states[column] != FREE:
            continue
        needy = limiting = -1
        fewest_needy = fewest_limiting = len(states) + 1
        for entry in range(by_column.starts[column], by_column.starts[column + 1]):
            row = by_column.members[entry]
            size = by_row.starts[row + 1] - by_row.starts[row]
            if kinds[row] != PACKING and size < fewest_needy:
                needy, fewest_needy = row, size
            if kinds[row] == PACKING and size < fewest_limiting:
                limiting, fewest_limiting = row, size
        need, limit = needs[column], limits[column]
        if limiting >= 0:
            work += fewest_limiting
            for entry in range(by_row.starts[limiting], by_row.starts[limiting + 1]):
                other = by_row.members[entry]
                if limit & ~limits[other] == 0 and needs[other] == 0 and states[other] == FREE:
                    work += _COMPARISON_WORK
                    _replace(matrix, trades, np.int64(other), column)
        if needy >= 0:
            work += fewest_needy
            for entry in range(by_row.starts[needy], by_row.starts[needy + 1]):
                rival = np.uint32(by_row.members[np.uint64(entry)])
                if need & ~needs[rival] == 0 and limits[rival] & ~limit == 0:
                    work += _COMPARISON_WORK
                    if _replace(matrix, trades, column, np.int64(rival)):
                        break
    return len(states), work
