"""Whether a graph stays connected without any one node, as one with a Hamiltonian cycle does."""

import numpy as np

from facetd.api import Bools


def is_biconnected(adjacent: Bools) -> bool:
    """From a symmetric adjacency matrix. Two nodes count as biconnected if they are adjacent.

    In a depth-first search, a node separates the subtree of a child from the rest unless an edge
    leads from that subtree to a node found before it. The root does so if it has a second child.
    """
    size = len(adjacent)
    found = np.full(size, size)  # The order in which the search finds the nodes.
    earliest = found.copy()  # The first of those that an edge from each subtree reaches.
    found[0], path, count = 0, [0], 1
    while True:
        node = path[-1]
        new = adjacent[node] & (found == size)
        if new.any():
            path.append(int(new.argmax()))
            found[path[-1]], count = count, count + 1
            continue
        path.pop()
        if len(path) <= 1:
            return count == size
        reached = min(earliest[node], found[adjacent[node]].min())
        if reached >= found[path[-1]]:
            return False
        earliest[path[-1]] = min(earliest[path[-1]], reached)
