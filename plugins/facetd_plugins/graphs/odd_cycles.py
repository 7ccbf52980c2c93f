"""Lightest odd cycles (Grötschel, Lovász and Schrijver; Barahona and Mahjoub).

Each node has two copies, and an odd edge leads from one layer to the other. A path between the
copies of a node is a closed odd walk, which contains an odd cycle that is no heavier. The two
layers mirror each other, so one run of Dijkstra's method is both halves of a two-sided search.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, Indices, kernel
from facetd_plugins.graphs.graph import Adjacency, Graph, adjacency

_ARCS_PER_BATCH = 10_000_000


class Cycles(NamedTuple):
    """Cycle `i` fills `starts[i]:starts[i + 1]`. Each edge leads from its node to the next."""

    starts: Indices
    nodes: Indices
    edges: Indices


class _Search(NamedTuple):
    """Copy `2·v + p` is the node `v`, reached over a number of odd edges with the parity `p`."""

    distances: Floats
    arcs: Indices
    """The last arc of the shortest path to each copy."""
    heap_keys: Floats
    heap_copies: Indices


def odd_cycles(graph: Graph, odd: Bools, limit: float) -> Iterator[Cycles]:
    """Simple cycles that have an odd number of `odd` edges and weigh less than `limit`.

    Weights must not be negative. Each node yields at most one cycle, so some come more than once,
    and a lightest one is among them. Each batch takes a fraction of a second.
    """
    lists = adjacency(graph)
    edge_of = adjacency(graph.weighted(np.arange(len(odd), dtype=np.float64))).weights
    edges = edge_of.astype(np.int32)
    parities = odd[edges].astype(np.int32)
    room = 2 * len(edges) + 2
    search = _Search(
        np.empty(2 * graph.size),
        np.empty(2 * graph.size, np.int32),
        np.empty(room),
        np.empty(room, np.int32),
    )
    sources = np.flatnonzero(np.diff(lists.starts) > 1).astype(np.int32)
    step = max(1, _ARCS_PER_BATCH // (room + 4 * graph.size))
    for first in range(0, len(sources), step):
        starts, arcs = _cycles(lists, parities, sources[first : first + step], float(limit), search)
        yield Cycles(starts, lists.targets[lists.reverse[arcs]], edges[arcs])


@kernel
def _cycles(
    lists: Adjacency, parities: Indices, sources: Indices, limit: float, search: _Search
) -> tuple[Indices, Indices]:
    size = len(lists.starts) - 1
    starts, arcs = np.zeros(len(sources) + 1, np.int32), np.empty(len(sources) * size, np.int32)
    walk, visits = np.empty(4 * size + 1, np.int32), np.empty(size, np.int32)
    found = 0
    for source in sources:
        copy, bridge = _meet(lists, parities, source, limit, search)
        if bridge < 0:
            continue
        # The path to `copy` goes in backwards from the middle; the mirrored path follows it.
        first, last = 2 * size, 2 * size + 1
        walk[first] = bridge
        mirror = 2 * lists.targets[bridge] + ((copy & 1) ^ parities[bridge] ^ 1)
        while copy != 2 * source:
            arc = search.arcs[copy]
            first -= 1
            walk[first] = arc
            copy = 2 * lists.targets[lists.reverse[arc]] + ((copy & 1) ^ parities[arc])
        while mirror != 2 * source:
            arc = lists.reverse[search.arcs[mirror]]
            walk[last] = arc
            last += 1
            mirror = 2 * lists.targets[arc] + ((mirror & 1) ^ parities[arc])
        cycle = _simplify(lists, parities, walk[first:last], visits)
        for i in range(len(cycle)):
            arcs[starts[found] + i] = cycle[i]
        starts[found + 1] = starts[found] + len(cycle)
        found += 1
    return starts[: found + 1], arcs[: starts[found]]


@kernel
def _simplify(lists: Adjacency, parities: Indices, walk: Indices, visits: Indices) -> Indices:
    """Cut even loops out of a closed odd walk, in place, until an odd one closes."""
    for node in range(len(visits)):
        visits[node] = -1
    visits[lists.targets[walk[-1]]] = 0
    kept = 0
    for arc in walk:
        walk[kept] = arc
        kept += 1
        before = visits[lists.targets[arc]]
        if before < 0:
            visits[lists.targets[arc]] = kept
            continue
        parity = 0
        for i in range(before, kept):
            parity ^= parities[walk[i]]
        if parity:
            return walk[before:kept]
        for i in range(before, kept - 1):
            visits[lists.targets[walk[i]]] = -1
        kept = before
    return walk[:0]


@kernel(allocates=False)
def _meet(
    lists: Adjacency, parities: Indices, source: int, limit: float, search: _Search
) -> tuple[int, int]:
    """The copy, and the arc from it, in the middle of the lightest odd walk; −1 for none."""
    distances, keys, copies = search.distances, search.heap_keys, search.heap_copies
    for copy in range(len(distances)):
        distances[copy] = np.inf
    distances[2 * source] = keys[1] = 0.0
    copies[1], filled = 2 * source, 1
    middle, bridge = -1, -1
    while filled and 2 * keys[1] < limit:
        distance, copy = keys[1], copies[1]
        filled -= 1
        place = 1
        while 2 * place <= filled:
            child = 2 * place + (2 * place < filled and keys[2 * place + 1] < keys[2 * place])
            if keys[child] >= keys[filled + 1]:
                break
            keys[place], copies[place], place = keys[child], copies[child], child
        keys[place], copies[place] = keys[filled + 1], copies[filled + 1]
        if distance > distances[copy]:
            continue
        for arc in range(lists.starts[copy >> 1], lists.starts[(copy >> 1) + 1]):
            target = 2 * lists.targets[arc] + ((copy & 1) ^ parities[arc])
            further = distance + lists.weights[arc]
            if further + distances[target ^ 1] < limit:
                limit, middle, bridge = further + distances[target ^ 1], copy, arc
            if further < distances[target] and 2 * further < limit:
                distances[target], search.arcs[target] = further, arc
                filled += 1
                place = filled
                while place > 1 and keys[place >> 1] > further:
                    keys[place], copies[place] = keys[place >> 1], copies[place >> 1]
                    place >>= 1
                keys[place], copies[place] = further, target
    return middle, bridge
