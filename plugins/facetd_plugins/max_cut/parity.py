"""Which nodes some decided edges put on one shore, and which on opposite shores."""

from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Indices, Keys, kernel
from facetd_plugins.graphs.graph import Graph


class Groups(NamedTuple):
    roots: Indices
    """One node of each node's group."""
    sides: Bools
    """Whether a node is opposite its root."""

    def apart(self, graph: Graph) -> Bools:
        return self.sides[graph.tails] != self.sides[graph.heads]


def join(graph: Graph, edges: Keys, is_cut: Bools) -> Groups:
    """Union and find with parities. Of `edges`, in their order, one that closes a cycle is ignored.

    `is_cut` has an entry for every edge of the graph.
    """
    groups = Groups(np.arange(graph.size, dtype=np.int32), np.zeros(graph.size, np.bool_))
    _join(graph, edges, is_cut, groups)
    return groups


@kernel(allocates=False)
def _join(graph: Graph, edges: Keys, is_cut: Bools, groups: Groups) -> None:
    for edge in edges:
        one, one_side = _find(groups, int(graph.tails[edge]))
        other, other_side = _find(groups, int(graph.heads[edge]))
        if one != other:
            groups.roots[max(one, other)] = min(one, other)
            groups.sides[max(one, other)] = one_side ^ other_side ^ is_cut[edge]
    # A parent is lower than its child, so it is finished first.
    for node in range(graph.size):
        groups.sides[node] ^= groups.sides[groups.roots[node]]
        groups.roots[node] = groups.roots[groups.roots[node]]


@kernel(inline=True, allocates=False)
def _find(groups: Groups, node: int) -> tuple[int, bool]:
    parents, sides = groups
    side = False
    while parents[node] != node:
        sides[node] ^= sides[parents[node]]
        parents[node] = parents[parents[node]]
        side ^= sides[node]
        node = parents[node]
    return node, side
