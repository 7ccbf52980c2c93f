"""Small random graphs, and their cuts by enumeration."""

import numpy as np

from facetd_plugins.graphs.graph import Graph


def random_graph(rng, size):
    """Weights are quarters, so ties are common. Parallel edges and lone nodes occur."""
    ends = rng.integers(size, size=(2, rng.integers(3 * size)), dtype=np.int32)
    tails, heads = ends[:, ends[0] != ends[1]].copy()
    return Graph(size, tails, heads, rng.integers(1, 6, len(tails)) / 4)


def random_graphs(count=150, largest=9):
    rng = np.random.default_rng(0)
    return [random_graph(rng, int(rng.integers(2, largest + 1))) for _ in range(count)]


def all_shores(size):
    """Every proper subset, as a row of booleans."""
    return (np.arange(1, 2**size - 1)[:, None] >> np.arange(size) & 1).astype(bool)


def masks(size, sets):
    rows = np.zeros((len(sets.sizes), size), bool)
    rows[sets.owners, sets.members] = True
    return rows


def cut_weights(graph, shores):
    return (shores[:, graph.tails] != shores[:, graph.heads]) @ graph.weights
