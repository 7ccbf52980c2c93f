"""The edges that local search may add to a tour."""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, Keys
from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.graphs.metric import Metric, distances


class Candidates(NamedTuple):
    """A row for each city, shortest first. Short rows end in the city itself, infinitely far."""

    neighbours: Indices
    lengths: Floats

    @staticmethod
    def from_neighbours(metric: Metric, neighbours: Indices) -> "Candidates":
        cities = np.repeat(np.arange(metric.size), neighbours.shape[1]).reshape(neighbours.shape)
        lengths = distances(metric, cities.ravel(), neighbours.ravel()).reshape(neighbours.shape)
        lengths[neighbours == cities] = np.inf
        order = np.argsort(lengths, axis=1, kind="stable")
        return Candidates(
            np.take_along_axis(neighbours, order, 1), np.take_along_axis(lengths, order, 1)
        )

    @staticmethod
    def from_edges(metric: Metric, ranked: Keys, count: int) -> "Candidates":
        """At each city, the first `count` of its edges in `ranked`."""
        ends = np.column_stack(edge_ends(ranked)).ravel()
        arcs = np.sort(ends.astype(np.int64) << 32 | np.arange(len(ends))) & 0xFFFFFFFF
        cities = ends[arcs]
        ranks = np.arange(len(arcs)) - cities.searchsorted(np.arange(metric.size))[cities]
        kept = ranks < count
        neighbours = np.repeat(np.arange(metric.size, dtype=np.int32), count).reshape(-1, count)
        neighbours[cities[kept], ranks[kept]] = ends[arcs[kept] ^ 1]
        return Candidates.from_neighbours(metric, neighbours)
