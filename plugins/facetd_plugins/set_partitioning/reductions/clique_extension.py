"""CLEXT (Eső 1999, section 3.1): bar a column that clashes with all of a row that needs one.

Rows are bitsets over a block of columns. The candidates of a row start as the columns that clash
with its shortest column, and each further column thins them out, 64 at a time. No solution is lost.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Keys, kernel
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING
from facetd_plugins.set_partitioning.reductions.matrix import FREE, ZERO, ReducedMatrix
from facetd_plugins.set_partitioning.reductions.workspace import ReductionScratch

_BLOCK_WORDS = 1 << 21


class _Block(NamedTuple):
    bits: NDArray[np.int64]
    """A line for each row, and a last one for the free columns."""
    first_column: int


class _Candidates(NamedTuple):
    """The nonzero `words` of a bitset, and their `places` in it."""

    places: Keys
    words: Keys
    hits: Keys
    """Room for those that clash with one column."""


def extended_cliques(space: ReductionScratch) -> None:
    matrix, meter = space.matrix, space.meter
    rows, columns = len(matrix.kinds), len(matrix.states)
    if (matrix.kinds == PACKING).all() or (matrix.kinds == COVERING).all():
        return
    width = 64 * max(1, _BLOCK_WORDS // rows)
    for first in range(0, columns, width):
        if meter.is_spent:
            return
        bits = np.zeros((rows + 1, (min(width, columns - first) + 63) // 64), np.int64)
        block = _Block(bits, first)
        _fill(matrix, block)
        meter.sweep(_extended_cliques, rows, matrix, block)


@kernel(allocates=False)
def _fill(matrix: ReducedMatrix, block: _Block) -> None:
    bits, first = block
    starts, members = matrix.by_column
    for i in range(min(64 * bits.shape[1], len(matrix.states) - first)):
        if matrix.states[first + i] == FREE:
            bits[len(bits) - 1, i >> 6] |= np.int64(1) << (i & 63)
            for entry in range(starts[first + i], starts[first + i + 1]):
                bits[members[entry], i >> 6] |= np.int64(1) << (i & 63)


@kernel
def _extended_cliques(
    matrix: ReducedMatrix, block: _Block, first: int, budget: int
) -> tuple[int, int]:
    by_column, by_row, kinds, states, _ = matrix
    bits, free = block.bits, len(kinds)
    width = bits.shape[1]
    places, words = np.empty(width, np.int64), np.empty(width, np.int64)
    candidates = _Candidates(places, words, np.empty(width, np.int64))
    work = 0
    for row in range(first, len(kinds)):
        if work >= budget:
            return row, work
        start, end = by_row.starts[row], by_row.starts[row + 1]
        shortest, least = -1, len(kinds) + 1
        for entry in range(start, end if kinds[row] != PACKING else 0):
            column = by_row.members[entry]
            size = by_column.starts[column + 1] - by_column.starts[column]
            if size < least and states[column] == FREE:
                shortest, least = column, size
        work += end - start
        if shortest < 0 or least == 1:
            continue
        for word in range(width):
            places[word], words[word] = word, bits[free, word] & ~bits[row, word]
        count = _thin(matrix, bits, row, shortest, candidates, width)
        work += width * least
        # Neighbouring columns tend to be alike, so distant ones rule out candidates sooner.
        stride = (end - start) // 8 + 1
        for offset in range(stride):
            for entry in range(start + offset, end if count else 0, stride):
                column = by_row.members[entry]
                if count and states[column] == FREE:
                    work += count * (by_column.starts[column + 1] - by_column.starts[column])
                    count = _thin(matrix, bits, row, column, candidates, count)
        for i in range(count):
            bits[free, places[i]] &= ~words[i]
            for bit in range(64):
                if words[i] >> bit & 1:
                    states[block.first_column + 64 * places[i] + bit] = ZERO
    return len(kinds), work


@kernel(allocates=False)
def _thin(
    matrix: ReducedMatrix, bits: Keys, row: int, column: int, candidates: _Candidates, count: int
) -> int:
    """Keep the candidates that clash with `column`. Returns how many of `count` words are left."""
    places, words, hits = candidates
    starts, members = matrix.by_column
    for i in range(count):
        hits[i] = 0
    for entry in range(starts[column], starts[column + 1]):
        other = np.uint32(members[entry])
        if other == row or matrix.kinds[other] == COVERING:
            continue
        if count == bits.shape[1]:
            for i in range(count):
                hits[i] |= bits[other, i]
        else:
            for i in range(count):
                hits[i] |= bits[other, np.uint64(places[i])]
    kept = 0
    for i in range(count):
        word = words[i] & hits[i]
        places[kept], words[kept] = places[i], word
        kept += word != 0
    return kept
