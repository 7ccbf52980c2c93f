"""Adjacency lists that know the edge of each arc."""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices
from facetd_plugins.graphs.graph import Graph, adjacency


class CycleNetwork(NamedTuple):
    """The arcs that leave `v` are `starts[v] .. starts[v + 1] − 1`."""

    starts: Indices
    targets: Indices
    weights: Floats
    edges: Indices


def network_of(graph: Graph) -> CycleNetwork:
    # Each edge's number travels as its weight.
    lists = adjacency(graph.weighted(np.arange(len(graph.tails), dtype=np.float64)))
    edges = lists.weights.astype(np.int32)
    return CycleNetwork(lists.starts, lists.targets, graph.weights[edges], edges)


def node_slices(network: CycleNetwork, arcs: int) -> list[tuple[int, int]]:
    """Ranges of nodes that each have about so many arcs."""
    size = len(network.starts) - 1
    firsts = np.unique(network.starts.searchsorted(np.arange(0, len(network.edges), arcs))).tolist()
    return list(zip(firsts, [*firsts[1:], size], strict=False))
