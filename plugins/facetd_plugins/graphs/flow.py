"""Maximum flows by shortest augmenting paths, and the minimum cuts that they yield.

Separation asks only whether a cut is lighter than some small limit, in a sparse graph. So a flow
stops at the limit, after a few paths, and each search stops at the nearest of many sinks.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.graphs.graph import Adjacency, Graph, adjacency, widen
from facetd_plugins.graphs.node_sets import NodeSets

SATURATED = 1e-10
"""An arc with no more spare capacity than this is full."""


class Network(NamedTuple):
    """A graph with a flow in it."""

    lists: Adjacency
    spare: Floats
    """The capacity that is left on each arc."""
    sent: Floats
    """What each earlier source still sends to the sinks."""
    classes: Indices
    """The sinks of a flow are all the nodes of one class. At first each node is its own."""
    reached: Indices
    """The queue of the search."""
    entries: Indices
    """The arc by which the search came to each node; −1 between searches."""

    @staticmethod
    def of(graph: Graph) -> Network:
        lists = adjacency(graph)
        nodes = np.arange(graph.size, dtype=np.int32)
        return Network(
            lists,
            lists.weights.copy(),
            np.zeros(graph.size),
            nodes,
            nodes.copy(),
            np.full_like(nodes, -1),
        )


def light_cuts(graph: Graph, limit: float) -> tuple[NodeSets, Floats]:
    """Distinct cuts that weigh less than `limit`, and their weights.

    A minimum cut is among them if it is that light. For each node, it finds the lightest cut
    between that node and all lower ones, as Hao and Orlin do.
    """
    network = Network.of(graph)
    shores: list[Indices] = []
    weights: list[float] = []
    node = 0
    while True:
        node, weight, count = _next_light_cut(network, node + 1, float(limit))
        if count == 0:
            return NodeSets.of(shores), np.array(weights, np.float64)
        shores.append(network.reached[:count].copy())
        weights.append(weight)


@kernel(allocates=False)
def push_flow(network: Network, source: int, sinks: int, limit: float) -> tuple[float, int]:
    """Add flow from `source` to the class `sinks`, until there is no room or it reaches `limit`.

    Returns the flow and a count: the first so many of `network.reached` are the source's shore of
    a minimum cut. The count is 0 if the flow has reached the limit.

    Earlier flows to the same sinks may stay in the network. The new source takes them over, which
    spares it the long way to the sinks, and they can only add to what crosses a cut.
    """
    lists, spare, sent, classes, reached, entries = network
    flow = 0.0
    while flow < limit:
        sink, count = _search(network, source, sinks)
        if sink >= 0:
            amount, node = np.inf if classes[sink] == sinks else sent[sink], sink
            while node != source:
                amount = min(amount, spare[entries[node]])
                node = lists.targets[lists.reverse[entries[node]]]
            node = sink
            while node != source:
                back = lists.reverse[entries[node]]
                spare[entries[node]] -= amount
                spare[back] += amount
                node = lists.targets[back]
            flow += amount
            sent[sink] -= amount
        for index in range(count):
            entries[reached[index]] = -1
        if sink < 0:
            sent[source] = flow
            return flow, count
    return flow, 0


@kernel(inline=True, allocates=False)
def _search(network: Network, source: int, sinks: int) -> tuple[int, int]:
    """The nearest sink or sender that has a path with room, or −1, and how many were reached."""
    lists, spare, sent, classes, reached, entries = network
    reached[0], entries[source] = source, 0
    done, count = 0, 1
    while done < count:
        node = np.uint32(reached[done])
        done += 1
        for arc in range(np.uint32(lists.starts[node]), np.uint32(lists.starts[node + 1])):
            target = np.uint32(lists.targets[arc])
            if entries[target] < 0 and spare[arc] > SATURATED:
                entries[target], reached[count] = arc, target
                count += 1
                if classes[target] == sinks or sent[target] > SATURATED:
                    return widen(target), count
    return -1, count


@kernel(allocates=False)
def _next_light_cut(network: Network, first: int, limit: float) -> tuple[int, float, int]:
    # Earlier flows run between nodes that are all sinks now, so they can stay.
    for node in range(first, len(network.classes)):
        flow, count = push_flow(network, node, widen(network.classes[0]), limit)
        network.classes[node] = 0
        if count > 0:
            return node, flow, count
    return first, 0.0, 0
