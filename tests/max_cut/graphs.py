"""Small random graphs, and every cut of them."""

import numpy as np

from facetd_plugins.graphs.graph import Graph
from facetd_plugins.max_cut.model import MaxCutModel


def random_graph(rng, most=11):
    """With loops, parallel edges and zeros, and weights of one of several kinds."""
    size = int(rng.integers(1, most + 1))
    count = int(rng.integers(0, 5 * size))
    weights = [
        np.ones(count),
        rng.choice([-1.0, 1.0], count),
        rng.integers(-4, 5, count).astype(float),
        rng.integers(-9, 10, count) ** 3.0,
        rng.normal(size=count),
    ][rng.integers(5)]
    return Graph(size, *rng.integers(size, size=(2, count), dtype=np.int32), weights)


def random_model(rng, most=11):
    return MaxCutModel(random_graph(rng, most))


def all_sides(size):
    return (np.arange(1 << size)[:, None] >> np.arange(size) & 1).astype(bool)


def all_cuts(graph):
    sides = all_sides(graph.size)
    return sides[:, graph.tails] != sides[:, graph.heads]


def optimum(graph):
    return (all_cuts(graph) @ graph.weights).max()
