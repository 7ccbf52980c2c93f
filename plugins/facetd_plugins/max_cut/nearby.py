"""Short violated cycles near each node: many in a round, and sparse rows for the LP.

From each node Dijkstra's method grows a small tree, in which an edge has its shorter literal and
a toll. Each edge between two branches closes a cycle through the node, with the literal that makes
it odd. The search is bounded, so a round costs time in proportion to the size of the graph.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.graphs.odd_cycles import Cycles
from facetd_plugins.max_cut.cuts import Literals
from facetd_plugins.max_cut.cycles import chordless
from facetd_plugins.max_cut.network import CycleNetwork

_TOLL = 0.002
"""Added for each edge, so that paths of few edges come first."""
_LONGEST = 0.999
"""A cycle is violated if it is shorter than 1."""


class _Tree(NamedTuple):
    """By node, but for `members`: the settled nodes, and after them those that are waiting."""

    members: Indices
    parents: Indices
    literals: Indices
    depths: Indices
    sides: Indices
    branches: Indices
    """The first node after the source on the way to a node."""
    distances: Floats


def nearby_cycles(
    network: CycleNetwork, values: Floats, sources: Indices, reach: int, per_source: int
) -> Literals:
    """Up to `per_source` cycles through each source, among its `reach` nearest nodes."""
    size = len(network.starts) - 1
    lists = np.zeros((6, size), np.int32)
    tree = _Tree(lists[0], lists[1], lists[2], lists[3], lists[4], lists[5], np.full(size, np.inf))
    room = len(sources) * per_source
    cycles = Cycles(np.zeros(room + 1, np.int32), *np.empty((2, room * (2 * reach + 3)), np.int32))
    count = _search(network, values, sources, reach, per_source, tree, cycles)
    filled = cycles.starts[count]
    found = Cycles(cycles.starts[: count + 1], cycles.nodes[:filled], cycles.edges[:filled])
    return chordless(network, values, found)


@kernel(allocates=False)
def _search(
    network: CycleNetwork,
    values: Floats,
    sources: Indices,
    reach: int,
    per_source: int,
    tree: _Tree,
    out: Cycles,
) -> int:
    members, distances = tree.members, tree.distances
    count = 0
    for source in sources:
        members[0] = tree.branches[source] = source
        distances[source] = tree.depths[source] = tree.sides[source] = 0
        settled, seen, enough = 0, 1, count + per_source
        while settled < min(seen, reach) and count < enough:
            nearest = settled
            for i in range(settled + 1, seen):
                if distances[members[i]] < distances[members[nearest]]:
                    nearest = i
            node = members[nearest]
            members[nearest], members[settled] = members[settled], node
            settled += 1
            for arc in range(network.starts[node], network.starts[node + 1]):
                target, edge = network.targets[arc], network.edges[arc]
                value = values[edge]
                further = distances[node] + min(value, 1 - value) + _TOLL
                if further < distances[target]:
                    if distances[target] == np.inf:
                        members[seen] = target
                        seen += 1
                    distances[target], tree.parents[target] = further, node
                    tree.literals[target] = 2 * edge + (value > 0.5)
                    tree.depths[target] = tree.depths[node] + 1
                    tree.sides[target] = tree.sides[node] ^ (value > 0.5)
                    tree.branches[target] = target if node == source else tree.branches[node]
                elif count < enough and tree.branches[target] != tree.branches[node]:
                    odd = 1 ^ tree.sides[node] ^ tree.sides[target]
                    steps = tree.depths[node] + tree.depths[target]
                    length = distances[node] + distances[target] - _TOLL * steps + abs(odd - value)
                    if length < _LONGEST and steps > 1:
                        _write(tree, node, target, 2 * edge + odd, count, out)
                        count += 1
        for i in range(seen):
            distances[members[i]] = np.inf
    return count


@kernel(inline=True, allocates=False)
def _write(tree: _Tree, tail: int, head: int, literal: int, cycle: int, out: Cycles) -> None:
    """The way down to `tail`, the closing edge, and the way up from `head`."""
    middle = out.starts[cycle] + tree.depths[tail]
    end = out.starts[cycle + 1] = middle + 1 + tree.depths[head]
    out.nodes[middle], out.edges[middle] = tail, literal
    for place in range(middle - 1, out.starts[cycle] - 1, -1):
        below = out.nodes[place + 1]
        out.nodes[place], out.edges[place] = tree.parents[below], tree.literals[below]
    for place in range(middle + 1, end):
        out.nodes[place] = head if place == middle + 1 else tree.parents[out.nodes[place - 1]]
        out.edges[place] = tree.literals[out.nodes[place]]
