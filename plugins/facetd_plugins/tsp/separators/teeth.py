"""Choosing a handle's teeth among the edges that leave it.

A comb's slack is x(δ(H)) − 1 + Σ (x(δ(T)) − 3), and it is violated if that is negative. So an
edge is worth having as a tooth if the cut round its two ends is below 3, and the number of teeth
is made odd by the cheapest change. The graph's nodes may stand for sets of cities.
"""

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.graphs.graph import Adjacency, Graph, adjacency
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.tsp.separators.places import Combs, lowest


def tooth_costs(graph: Graph) -> Floats:
    """What each edge, taken as a tooth, adds to a comb's slack."""
    degrees = graph.degrees()
    return degrees.take(graph.tails) + degrees.take(graph.heads) - (2 * graph.weights + 3)


def blossoms(graph: Graph, handles: NodeSets, below: float, count: int) -> Combs:
    """Up to `count` blossoms on `handles` that have a slack under `below`."""
    estimates = np.empty(len(handles.starts) - 1)
    marks = np.full(graph.size, -1, np.int32)
    _estimate_slacks(adjacency(graph), graph.degrees(), handles, marks, estimates)
    chosen = handles.take(lowest(estimates, below, count))
    places = np.zeros((len(chosen.starts) - 1, graph.size), np.int32)
    places[chosen.owners, chosen.members] = 1
    slacks = np.empty(len(places))
    edges, mates = np.empty(len(graph.tails), np.int32), np.empty(graph.size, np.int32)
    _add_teeth(graph, tooth_costs(graph), Combs(places, slacks), edges, mates)
    return Combs(places[slacks < below], slacks[slacks < below])


@kernel(allocates=False)
def _estimate_slacks(
    lists: Adjacency, degrees: Floats, handles: NodeSets, marks: Indices, slacks: Floats
) -> None:
    """Each handle's slack with the best odd set of edges, as if teeth might overlap."""
    starts, targets, weights, _ = lists
    for handle in range(len(slacks)):
        first, end = handles.starts[handle], handles.starts[handle + 1]
        for entry in range(first, end):
            marks[handles.members[entry]] = handle
        slack, change, teeth = -1.0, np.inf, 0
        for entry in range(first, end):
            node = handles.members[entry]
            for arc in range(starts[node], starts[node + 1]):
                if marks[targets[arc]] != handle:
                    cost = degrees[node] + degrees[targets[arc]] - 2 * weights[arc] - 3
                    slack += weights[arc] + min(cost, 0.0)
                    change = min(change, abs(cost))
                    teeth += cost < 0
        if teeth % 2 == 0:
            slack += change
        slacks[handle] = slack if end - first >= 3 else np.inf


@kernel(allocates=False)
def _add_teeth(graph: Graph, costs: Floats, combs: Combs, edges: Indices, mates: Indices) -> None:
    """Give teeth and slacks to `combs` that are bare handles. `edges` and `mates` are scratch."""
    for row in range(len(combs.slacks)):
        places = combs.places[row]
        chosen = _choose_edges(graph, costs, places, edges)
        teeth = _attach_edges(graph, places, edges[:chosen], mates)
        slack = -1.0 - 3 * teeth
        for edge in range(len(costs)):
            one, other = places[np.uint32(graph.tails[edge])], places[np.uint32(graph.heads[edge])]
            if one != other:
                crossed = ((one ^ other) & 1) + ((one ^ other) > 1) * ((one > 1) + (other > 1))
                slack += crossed * graph.weights[edge]
        combs.slacks[row] = slack if teeth >= 3 and teeth % 2 == 1 else np.inf


@kernel(allocates=False)
def _choose_edges(graph: Graph, costs: Floats, in_handle: Indices, edges: Indices) -> int:
    """List the cheapest odd set of the edges that leave the handle, and count them."""
    chosen, change, cheapest = 0, np.inf, -1
    for edge in range(len(costs)):
        if in_handle[np.uint32(graph.tails[edge])] != in_handle[np.uint32(graph.heads[edge])]:
            if costs[edge] < 0:
                edges[chosen] = edge
                chosen += 1
            if abs(costs[edge]) < change:
                change, cheapest = abs(costs[edge]), edge
    if chosen % 2 == 1 or cheapest < 0:
        return chosen
    for index in range(chosen):
        if edges[index] == cheapest:
            edges[index] = edges[chosen - 1]
            return chosen - 1
    edges[chosen] = cheapest
    return chosen + 1


@kernel(allocates=False)
def _attach_edges(graph: Graph, places: Indices, edges: Indices, mates: Indices) -> int:
    """Make teeth of `edges`, and count them.

    Where two meet, their common node changes sides and both go, which makes the cut no weaker.
    """
    for node in range(len(places)):
        mates[node] = -1
    for edge in edges:
        tail, head = graph.tails[edge], graph.heads[edge]
        common = tail if mates[tail] >= 0 else head
        if places[tail] == places[head]:
            continue
        if mates[common] >= 0:
            places[common] ^= 1
            mates[mates[common]] = -1
            mates[common] = -1
        else:
            mates[tail], mates[head] = head, tail
    teeth = 0
    for node in range(len(places)):
        if mates[node] > node:
            teeth += 1
            places[node] += 2 * teeth
            places[mates[node]] += 2 * teeth
    return teeth
