"""Batches of combs as arrays of places, the form in which separators work on them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Floats, Indices, kernel, pack_cuts
from facetd_plugins.graphs.shrinking import Shrunk
from facetd_plugins.tsp.cuts import Comb, Places

CELLS = 4_000_000
"""Combs times nodes in one array, which bounds the memory and the time of a step."""


class Combs(NamedTuple):
    """Combs on the nodes of some graph. A row with an infinite slack is to be ignored."""

    places: Places
    slacks: Floats

    @staticmethod
    def join(batches: Sequence[Combs]) -> Combs:
        places, slacks = zip(*batches, strict=True)
        return Combs(np.concatenate(places), np.concatenate(slacks))

    def best(self, below: float, count: int) -> Combs:
        """At most `count` with a slack under `below`, the most violated first.

        Of those that have the same handle and the same nodes in teeth, only the best is kept.
        """
        order = best_distinct(self.places, self.slacks, 1, below, count)
        return Combs(self.places[order], self.slacks[order])


def best_distinct(
    places: Places, slacks: Floats, shift: int, below: float, count: int
) -> NDArray[np.int64]:
    """`lowest`, but only one of the rows that agree in their `shift` handles and nodes in teeth."""
    order = lowest(slacks, below, len(slacks))
    table = np.zeros(2 << len(order).bit_length(), np.int64)
    return order[: _drop_repeats(places, shift, order, table, count)]


def lowest(slacks: Floats, below: float, count: int) -> NDArray[np.int64]:
    """The indices of at most `count` slacks under `below`, the lowest first."""
    return np.argsort(slacks, kind="stable")[: min(count, np.count_nonzero(slacks < below))]


def batch_size(nodes: int, wanted: int) -> int:
    """How many combs on so many nodes to treat at once."""
    return min(wanted, 1 + CELLS // nodes)


def project(combs: Sequence[Comb], base: Shrunk) -> Places:
    """Combs on a shrunk graph, where each node takes the place of one of its cities.

    A tooth may lose its part inside or outside the handle on the way.
    """
    nodes = representatives(base)
    places = np.zeros((len(combs), base.graph.size), np.int32)
    if combs:
        _read_places(*pack_cuts(combs), nodes, np.full_like(nodes, -1), places)
    return places


def representatives(base: Shrunk) -> Indices:
    """For one city of each node, that node; for the other cities −1."""
    cities = np.full(base.graph.size, len(base.labels))
    np.minimum.at(cities, base.labels, np.arange(len(base.labels)))
    nodes = np.full(len(base.labels), -1, np.int32)
    nodes[cities] = np.arange(base.graph.size)
    return nodes


@kernel(allocates=False)
def _drop_repeats(
    places: Places, shift: int, order: NDArray[np.int64], table: NDArray[np.int64], count: int
) -> int:
    """Move up to `count` rows with distinct hashes to the front of `order`, and count them."""
    kept, bits = 0, (1 << shift) - 1
    for row in order:
        if kept == count:
            break
        code, side = 1, places[row, 0]
        for node in range(places.shape[1]):
            place = places[row, node]
            code = (code + 2 * ((place ^ side) & bits) + (place > bits)) * 0x2545F4914F6CDD1D
        code = (code ^ code >> 29) * 0x5851F42D4C957F2D | 1
        slot = code >> 32 & len(table) - 1
        while table[slot] != 0 and table[slot] != code:
            slot = slot + 1 & len(table) - 1
        if table[slot] == 0:
            table[slot], order[kept] = code, row
            kept += 1
    return kept


@kernel(allocates=False)
def _read_places(
    starts: NDArray[np.int64], data: Indices, nodes: Indices, marks: Indices, places: Places
) -> None:
    """Write packed combs into `places`, for the cities that have one of `nodes`."""
    for row in range(len(places)):
        header = starts[row] + 1
        sets = data[header - 1]
        # A tooth that is stored as its complement holds all the others, so it is the largest.
        largest, overlap = 1, False
        first = header + sets + data[header]
        for tooth in range(1, sets):
            if data[header + tooth] > data[header + largest]:
                largest = tooth
            for entry in range(first, first + data[header + tooth]):
                overlap |= marks[data[entry]] == row
                marks[data[entry]] = row
            first += data[header + tooth]
        if overlap:
            for node in range(places.shape[1]):
                places[row, node] = 2 * largest
        first = header + sets
        for index in range(sets):
            amount = -2 * index if overlap and index == largest else max(1, 2 * index)
            for entry in range(first, first + data[header + index]):
                if nodes[data[entry]] >= 0:
                    places[row, nodes[data[entry]]] += amount
            first += data[header + index]
