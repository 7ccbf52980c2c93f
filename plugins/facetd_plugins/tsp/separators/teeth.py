"""Choosing a handle's teeth among the edges that leave it.

A comb's slack is x(δ(H)) − 1 + Σ (x(δ(T)) − 3), and it is violated if that is negative. So an
edge is worth having as a tooth if the cut round its two ends is below 3, and the number of teeth
is made odd by the cheapest change. The graph's nodes may stand for sets of cities.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.graphs.graph import Adjacency, Graph, adjacency
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.tsp.cuts import Places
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
    slacks = fit_teeth(graph, places).slacks
    return Combs(places[slacks < below], slacks[slacks < below])


def fit_teeth(graph: Graph, places: Places) -> Combs:
    """Make combs of `places`, in place: keep the teeth that are sound and add edges as teeth."""
    combs = Combs(places, np.empty(len(places)))
    room = graph.size + int(places.max(initial=0)) + 2
    scratch = _Scratch(
        np.empty(room, np.int32),
        np.empty(room),
        np.empty(len(graph.tails) + 1, np.int32),
        np.empty(graph.size, np.int32),
    )
    _fit_all(graph, tooth_costs(graph), combs, scratch)
    return combs


class _Scratch(NamedTuple):
    counts: Indices
    """Of the nodes in each place."""
    cuts: Floats
    """The weight of the cut round each tooth."""
    edges: Indices
    """Those chosen as teeth."""
    mates: Indices
    """The other end of each node's new tooth, or −1."""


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
def _fit_all(graph: Graph, costs: Floats, combs: Combs, scratch: _Scratch) -> None:
    for row in range(len(combs.slacks)):
        places = combs.places[row]
        kept = _keep_sound_teeth(places, scratch)
        chosen = _choose_edges(graph, costs, places, kept, scratch)
        _attach_edges(graph, places, chosen, scratch)
        teeth = _keep_sound_teeth(places, scratch)
        slack = -1.0 - 3 * teeth
        for edge in range(len(costs)):
            one, other = places[np.uint32(graph.tails[edge])], places[np.uint32(graph.heads[edge])]
            if one != other:
                crossed = ((one ^ other) & 1) + ((one ^ other) > 1) * ((one > 1) + (other > 1))
                slack += crossed * graph.weights[edge]
        combs.slacks[row] = slack if teeth >= 3 and teeth % 2 == 1 else np.inf


@kernel(allocates=False)
def _keep_sound_teeth(places: Indices, scratch: _Scratch) -> int:
    """Drop the teeth that lie on one side of the handle. Number the rest from 1, and count them."""
    counts = scratch.counts
    highest = 0
    for node in range(len(places)):
        highest = max(highest, places[node])
    for place in range((highest | 1) + 1):
        counts[place] = 0
    for node in range(len(places)):
        if places[node] > 1:
            counts[places[node]] = 1
    teeth = 0
    for place in range(2, highest + 1, 2):
        sound = counts[place] * counts[place + 1]
        teeth += sound
        counts[place] = 2 * teeth * sound
    for node in range(len(places)):
        if places[node] > 1:
            places[node] = counts[places[node] & ~1] | places[node] & 1
    return teeth


@kernel(allocates=False)
def _choose_edges(
    graph: Graph, costs: Floats, places: Indices, kept: int, scratch: _Scratch
) -> int:
    """List the edges that join the `kept` teeth, so that there is an odd number in all."""
    cuts, edges = scratch.cuts, scratch.edges
    for tooth in range(kept + 1):
        cuts[tooth] = 0.0
    chosen, change, cheapest = 0, np.inf, -1
    for edge in range(len(costs)):
        one, other = places[np.uint32(graph.tails[edge])], places[np.uint32(graph.heads[edge])]
        if one + other == 1:
            if costs[edge] < 0:
                edges[chosen] = edge
                chosen += 1
            if abs(costs[edge]) < change:
                change, cheapest = abs(costs[edge]), edge
        elif one ^ other > 1:
            cuts[one >> 1] += graph.weights[edge]
            cuts[other >> 1] += graph.weights[edge]
    if (kept + chosen) % 2 == 1:
        return chosen
    weakest = 0
    for tooth in range(1, kept + 1):
        if 3 - cuts[tooth] < change:
            change, weakest = 3 - cuts[tooth], tooth
    if weakest > 0:
        for node in range(len(places)):
            if places[node] >> 1 == weakest:
                places[node] &= 1
    elif cheapest >= 0:
        for index in range(chosen):
            if edges[index] == cheapest:
                edges[index] = edges[chosen - 1]
                return chosen - 1
        edges[chosen] = cheapest
        chosen += 1
    return chosen


@kernel(allocates=False)
def _attach_edges(graph: Graph, places: Indices, chosen: int, scratch: _Scratch) -> None:
    """Make teeth of the chosen edges.

    Where two meet, their common node changes sides and both go, which makes the cut no weaker.
    """
    mates = scratch.mates
    highest = 0
    for node in range(len(places)):
        mates[node] = -1
        highest = max(highest, places[node])
    for index in range(chosen):
        tail, head = graph.tails[scratch.edges[index]], graph.heads[scratch.edges[index]]
        common = tail if mates[tail] >= 0 else head
        if places[tail] == places[head]:
            continue
        if mates[common] >= 0:
            places[common] ^= 1
            mates[mates[common]] = -1
            mates[common] = -1
        else:
            mates[tail], mates[head] = head, tail
    place = highest & ~1
    for node in range(len(places)):
        if mates[node] > node:
            place += 2
            places[node] += place
            places[mates[node]] += place
