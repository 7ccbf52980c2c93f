"""From cuts on the cities back to wide places on a shrunk graph."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from facetd.api import Cut, Indices, kernel, pack_cuts
from facetd_plugins.graphs.shrinking import Shrunk
from facetd_plugins.tsp.cuts import Comb, Places
from facetd_plugins.tsp.multicomb import HANDLE_ROLE, MAX_HANDLES, REPEAT_ROLE, Multicomb


def project(cuts: Sequence[Cut], base: Shrunk) -> Places:
    """A row for each comb and then for each multicomb. A node takes the place of its first city.

    A tooth may lose its part inside or outside a handle on the way.
    """
    combs = [cut for cut in cuts if isinstance(cut, Comb)]
    multicombs = [cut for cut in cuts if isinstance(cut, Multicomb)]
    nodes = _representatives(base)
    places = np.zeros((len(combs) + len(multicombs), base.graph.size), np.int32)
    if combs:
        _read_combs(*pack_cuts(combs), nodes, np.full_like(nodes, -1), places[: len(combs)])
    if multicombs:
        _read_multicombs(*pack_cuts(multicombs), nodes, places[len(combs) :])
    return places


def _representatives(base: Shrunk) -> Indices:
    """For the first city of each node, that node; for the other cities −1."""
    cities = np.full(base.graph.size, len(base.labels))
    np.minimum.at(cities, base.labels, np.arange(len(base.labels)))
    nodes = np.full(len(base.labels), -1, np.int32)
    nodes[cities] = np.arange(base.graph.size)
    return nodes


@kernel(allocates=False)
def _read_combs(
    starts: NDArray[np.int64], data: Indices, nodes: Indices, marks: Indices, places: Places
) -> None:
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
                places[row, node] = largest << MAX_HANDLES
        first = header + sets
        for index in range(sets):
            mark = index << MAX_HANDLES if index else 1
            if overlap and index == largest:
                mark = -mark
            for entry in range(first, first + data[header + index]):
                if nodes[data[entry]] >= 0:
                    places[row, nodes[data[entry]]] += mark
            first += data[header + index]


@kernel(allocates=False)
def _read_multicombs(
    starts: NDArray[np.int64], data: Indices, nodes: Indices, places: Places
) -> None:
    for row in range(len(places)):
        sets = data[starts[row]]
        first, tooth = starts[row] + 1 + sets, 0
        for index in range(sets):
            end = first + data[starts[row] + 1 + index]
            role = data[starts[row + 1] - sets + index]
            if role != REPEAT_ROLE:
                tooth += role != HANDLE_ROLE
                mark = tooth << MAX_HANDLES if tooth else 1 << index
                for entry in range(first, end):
                    if nodes[data[entry]] >= 0:
                        places[row, nodes[data[entry]]] |= mark
            first = end
