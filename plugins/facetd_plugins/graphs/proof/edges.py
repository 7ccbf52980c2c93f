"""Edges and sets of nodes. The edge between u < v has the key u · 2^32 + v."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bools, Floats, Integers, Keys, Sparse, find_keys

BATCH = 1 << 18
_CELLS = 1 << 22
"""The most entries in a table of nodes or edges against sets."""


def keys_of(first: Integers, second: Integers) -> Keys:
    return np.minimum(first, second) << 32 | np.maximum(first, second)


def ends_of(keys: Keys) -> tuple[Integers, Integers]:
    return keys >> 32, keys & 0xFFFFFFFF


def pairs_below(limits: Integers) -> Iterator[tuple[Integers, Integers]]:
    """All pairs with i < j < limits[i], in increasing order and in batches."""
    counts = np.maximum(limits - np.arange(len(limits)) - 1, 0)
    breaks = np.flatnonzero(np.diff(counts.cumsum() // BATCH)) + 1
    for rows in np.split(np.arange(len(limits)), breaks):
        lengths = counts[rows]
        if total := int(lengths.sum()):
            shifts = limits[rows] - lengths.cumsum()
            yield np.repeat(rows, lengths), np.arange(total) + np.repeat(shifts, lengths)


def complete_graph(size: int) -> Iterator[Keys]:
    return (tails << 32 | heads for tails, heads in pairs_below(np.full(size, size)))


def in_batches(keys: Keys) -> Iterator[Keys]:
    return (keys[first : first + BATCH] for first in range(0, len(keys), BATCH))


def two_ones(first: Integers, second: Integers) -> Sparse:
    """Columns that have a 1 in each of two rows."""
    rows = np.empty((len(first), 2), np.int32)
    rows[:, 0], rows[:, 1] = first, second
    return Sparse(np.arange(0, rows.size + 1, 2), rows.ravel(), np.ones(rows.size))


def counted(entries: Integers, lines: int, width: int, unit: float) -> Sparse:
    """The matrix that gains `unit` for each entry, given as line · width + index."""
    cells, counts = np.unique(entries, return_counts=True)
    starts = cells.searchsorted(np.arange(lines + 1) * width)
    return Sparse(starts, (cells % max(width, 1)).astype(np.int32), counts.astype(float) * unit)


class Sets:
    """Sets of the nodes below `size`, from their sizes and their members end to end."""

    def __init__(self, size: int, sizes: Integers, members: Sequence[NDArray[Any]]) -> None:
        self.size, self.count = size, len(sizes)
        self.owners = np.repeat(np.arange(self.count), sizes)
        self.members = np.concatenate([np.empty(0, np.int64), *members])

    def incidences(
        self, keys: Keys, test: Callable[[Bools, Bools], Bools]
    ) -> tuple[Integers, Integers]:
        """Each set and position in `keys` with `test(it has the tail, it has the head)`."""
        tails, heads = ends_of(keys)
        sets, positions = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        for first, table in self._tables(max(len(keys), self.size)):
            found = np.flatnonzero(test(table[tails], table[heads]))
            sets.append(first + found % table.shape[1])
            positions.append(found // table.shape[1])
        return np.concatenate(sets), np.concatenate(positions)

    def at_nodes(self, weights: Integers) -> Integers:
        """For each node, the weight of the sets that hold it."""
        sums = np.zeros(self.size, np.int64)
        np.add.at(sums, self.members, weights[self.owners])
        return sums

    def at_edges(self, weights: Integers, keys: Keys) -> Integers:
        """For each of a batch's keys, the weight of the sets that hold both ends.

        Σ |weights| < 2^53, so the product of matrices is exact in whatever order it is summed.
        """
        if len(keys) == 0:
            return np.empty(0, np.int64)
        tails, heads = ends_of(keys)
        rows, columns = (slice(ends.min(), ends.max() + 1) for ends in (tails, heads))
        sums = np.zeros((rows.stop - rows.start, columns.stop - columns.start))
        for first, table in self._tables(self.size):
            met = np.flatnonzero(table[rows].any(axis=0))
            weighted = table[rows, met] * weights[first + met].astype(np.float64)
            sums += weighted @ table[columns, met].astype(np.float64).T
        return sums[tails - rows.start, heads - columns.start].astype(np.int64)

    def _tables(self, height: int) -> Iterator[tuple[int, Bools]]:
        """For some sets at a time: the first of them, and which nodes are in which."""
        step = max(_CELLS // height, 1)
        for first in range(0, self.count, step):
            span = slice(*self.owners.searchsorted([first, first + step]))
            table = np.zeros((self.size, min(step, self.count - first)), np.bool_)
            table[self.members[span], self.owners[span] - first] = True
            yield first, table


def written_out(lengths: Integers, listed: Keys, values: Floats, keys: Keys) -> Sparse:
    """Lines that have `values` at the `listed` keys, end to end, restricted to `keys`."""
    positions, found = find_keys(keys, listed)
    kept = np.flatnonzero(found)
    starts = kept.searchsorted(np.append(0, lengths.cumsum()))
    return Sparse(starts, positions[kept].astype(np.int32), values[kept])
