"""Which edges cross which sets: the coefficients of set cuts.

Sets are taken 64 at a time, as one bit each in a word per city. The exclusive or of an edge's two
words then names all the sets that it crosses, so the time is that of reading the sets, of writing
the result, and of one step per edge for every 64 sets. No adjacency lists are needed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Indices, Keys, Sparse, kernel

WORD = 64
_DE_BRUIJN = 0x03F79D71B4CB0A89
_BIT_OF = np.argsort([(_DE_BRUIJN << bit) >> 58 & 63 for bit in range(WORD)])


class _Sets(NamedTuple):
    """Set `i` is `data[firsts[i]:ends[i]]`, and belongs to the cut `cuts[i]`."""

    data: Indices
    firsts: NDArray[np.int64]
    ends: NDArray[np.int64]
    cuts: NDArray[np.int64]


class _Scratch(NamedTuple):
    city_words: NDArray[np.int64]
    edge_words: NDArray[np.int64]
    edges: Indices
    """The edges of `edge_words`: those that cross some set of the 64."""
    slots: NDArray[np.int64]
    """Where each edge was last written in the result."""
    buckets: NDArray[np.int64]


def crossing_matrix(size: int, starts: NDArray[np.int64], data: Indices, keys: Keys) -> Sparse:
    """For each cut in the packed data of `SetCut`s, minus the number of sets that edges cross."""
    count = int(data[starts[:-1]].sum())
    spans = np.empty((3, count), np.int64)
    sets = _Sets(data, spans[0], spans[1], spans[2])
    if _locate_sets(starts, sets) >= size:
        raise ValueError(f"a cut names a city beyond the {size} that there are")
    edges = len(keys)
    scratch = _Scratch(
        np.zeros(size, np.int64),
        np.empty(edges, np.int64),
        np.empty(edges, np.int32),
        np.empty(edges, np.int64),
        np.empty(WORD + 1, np.int64),
    )
    scratch.slots.fill(-1)
    keys = np.array(keys, np.int64)
    rows = np.zeros(len(starts), np.int64)
    room = 1024 + count * min(edges, 16 + 16 * edges // size)
    matrix = Sparse(rows, np.empty(room, np.int32), np.empty(room))
    done = filled = 0
    while True:
        done, filled = _fill_rows(sets, keys, scratch, matrix, done, filled)
        if done >= count:
            np.maximum.accumulate(rows, out=rows)
            return Sparse(rows, matrix.indices[:filled], matrix.values[:filled])
        room *= 2
        larger = Sparse(rows, np.empty(room, np.int32), np.empty(room))
        larger.indices[:filled] = matrix.indices[:filled]
        larger.values[:filled] = matrix.values[:filled]
        matrix = larger


@kernel(allocates=False)
def _locate_sets(starts: NDArray[np.int64], sets: _Sets) -> int:
    """Fill in `sets`, and return the highest city."""
    index = highest = 0
    for cut in range(len(starts) - 1):
        header = starts[cut] + 1
        first = header + sets.data[starts[cut]]
        for entry in range(header, first):
            sets.firsts[index], sets.cuts[index] = first, cut
            first += sets.data[entry]
            sets.ends[index] = first
            highest = max(highest, sets.data[first - 1])
            index += 1
    return highest


@kernel(allocates=False)
def _fill_rows(
    sets: _Sets, keys: Keys, scratch: _Scratch, matrix: Sparse, done: int, filled: int
) -> tuple[int, int]:
    """Go on from set `done` until all are written or `matrix` is full, and say how far that is."""
    city_words, edge_words, edges, slots, buckets = scratch
    rows, indices, values = matrix
    while done < len(sets.cuts):
        width = min(WORD, len(sets.cuts) - done)
        for bit in range(width):
            for entry in range(sets.firsts[done + bit], sets.ends[done + bit]):
                city_words[np.uint32(sets.data[np.uint64(entry)])] |= 1 << bit
        crossing = 0
        for edge in range(len(keys)):
            word = city_words[np.uint32(keys[edge] >> 32)] ^ city_words[np.uint32(keys[edge])]
            edge_words[crossing], edges[crossing] = word, edge
            crossing += word != 0
        for city in range(len(city_words)):
            city_words[city] = 0

        # Sort the crossings by set, into the free end of the matrix.
        for bit in range(WORD + 1):
            buckets[bit] = 0
        for index in range(crossing):
            word = edge_words[index]
            while word:
                buckets[_BIT_OF[((word & -word) * _DE_BRUIJN) >> 58 & 63] + 1] += 1
                word &= word - 1
        buckets[0] = filled
        for bit in range(WORD):
            buckets[bit + 1] += buckets[bit]
        if buckets[WORD] > len(indices):
            break
        for index in range(crossing):
            word = edge_words[index]
            while word:
                bit = _BIT_OF[((word & -word) * _DE_BRUIJN) >> 58 & 63]
                indices[buckets[bit]] = edges[index]
                buckets[bit] += 1
                word &= word - 1

        # Merge the sets of each cut in place.
        first = filled
        for bit in range(width):
            cut = sets.cuts[done + bit]
            if done + bit == 0 or sets.cuts[done + bit - 1] != cut:
                rows[cut] = filled
            for entry in range(first, buckets[bit]):
                edge = indices[entry]
                if slots[edge] >= rows[cut]:
                    values[slots[edge]] -= 1.0
                else:
                    slots[edge], indices[filled], values[filled] = filled, edge, -1.0
                    filled += 1
            first = buckets[bit]
            rows[cut + 1] = filled
        done += width
    return done, filled
