"""Connected components, by union and find."""

import numpy as np

from facetd.api import Indices, kernel
from facetd_plugins.graphs.graph import Graph, widen


def components(graph: Graph) -> tuple[int, Indices]:
    """The number of components and each node's. They are numbered by their lowest nodes."""
    labels = np.arange(graph.size, dtype=np.int32)
    return _label_components(graph, labels), labels


@kernel(inline=True, allocates=False)
def find_root(parents: Indices, node: int) -> int:
    """The representative of a node in a union-find forest, whose roots are their own parents."""
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel(allocates=False)
def _label_components(graph: Graph, parents: Indices) -> int:
    for edge in range(len(graph.tails)):
        one = find_root(parents, widen(graph.tails[edge]))
        other = find_root(parents, widen(graph.heads[edge]))
        parents[max(one, other)] = min(one, other)
    return label_trees(parents)


@kernel(allocates=False)
def label_trees(parents: Indices) -> int:
    """Replace each parent by the number of its tree, and return how many trees there are.

    A parent must be lower than its child, so that it has its label by the time that the child asks.
    """
    count = 0
    for node in range(len(parents)):
        if parents[node] == node:
            parents[node] = count
            count += 1
        else:
            parents[node] = parents[parents[node]]
    return count
