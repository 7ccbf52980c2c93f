"""Undirected weighted graphs, as edge lists and as adjacency lists."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from facetd.api import Bools, Floats, Indices, kernel

widen = cast(Callable[[Any], int], np.int64)
"""Makes any integer 64 bits wide, so that the kernel that it is passed to compiles only once."""


class Graph(NamedTuple):
    """Edges between the nodes `0 .. size − 1`. They may be parallel, but not loops."""

    size: int
    tails: Indices
    heads: Indices
    weights: Floats

    def only(self, edges: Bools) -> Graph:
        """The same nodes with some of the edges."""
        return Graph(self.size, self.tails[edges], self.heads[edges], self.weights[edges])

    def weighted(self, weights: Floats) -> Graph:
        return Graph(self.size, self.tails, self.heads, weights)

    def degrees(self) -> Floats:
        """The weight of the edges at each node."""
        degrees = np.zeros(self.size)
        _add_degrees(self, degrees)
        return degrees


class Adjacency(NamedTuple):
    """Each edge as two arcs. Those that leave `v` are `starts[v] .. starts[v + 1] − 1`."""

    starts: Indices
    targets: Indices
    weights: Floats
    reverse: Indices
    """The arc of the same edge that runs the other way."""


def adjacency(graph: Graph) -> Adjacency:
    arcs = 2 * len(graph.tails)
    lists = Adjacency(
        np.zeros(graph.size + 1, np.int32),
        np.empty(arcs, np.int32),
        np.empty(arcs),
        np.empty(arcs, np.int32),
    )
    _fill_adjacency(graph, lists)
    return lists


@kernel(allocates=False)
def _fill_adjacency(graph: Graph, lists: Adjacency) -> None:
    starts, targets, weights, reverse = lists
    for edge in range(len(graph.tails)):
        starts[graph.tails[edge]] += 1
        starts[graph.heads[edge]] += 1
    for node in range(graph.size):
        starts[node + 1] += starts[node]
    for edge in range(len(graph.tails)):
        tail, head = graph.tails[edge], graph.heads[edge]
        starts[tail] -= 1
        out = starts[tail]
        starts[head] -= 1
        back = starts[head]
        targets[out], targets[back] = head, tail
        reverse[out], reverse[back] = back, out
        weights[out] = weights[back] = graph.weights[edge]


@kernel(allocates=False)
def _add_degrees(graph: Graph, degrees: Floats) -> None:
    for edge in range(len(graph.tails)):
        degrees[graph.tails[edge]] += graph.weights[edge]
        degrees[graph.heads[edge]] += graph.weights[edge]
