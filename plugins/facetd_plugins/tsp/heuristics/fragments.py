"""Building a tour from paths that grow edge by edge."""

import numpy as np

from facetd.api import Floats, Indices, Keys, kernel
from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.graphs.graph import widen
from facetd_plugins.graphs.metric import distances, restricted
from facetd_plugins.graphs.neighbours import nearest_neighbours, neighbour_keys
from facetd_plugins.tsp.model import TspModel

_NEIGHBOURS = 8


def join_fragments(
    model: TspModel, preferred: Keys | None = None, discounts: Floats | None = None
) -> Indices:
    """A tour of the fixed edges, of those `preferred` ones that fit in turn, and of short edges.

    An edge counts as shorter by the `discounts` of its two ends.
    """
    model.check_fixed_edges()
    adjacent = np.full((model.size, 2), -1, np.int32)
    other_end = np.arange(model.size, dtype=np.int32)
    _add_edges(*edge_ends(model.fixed_keys), adjacent, other_end)
    if preferred is not None:
        _add_edges(*edge_ends(preferred), adjacent, other_end)
    while len(ends := np.flatnonzero(adjacent[:, 1] < 0).astype(np.int32)) > 2:
        near = nearest_neighbours(restricted(model.metric, ends), _NEIGHBOURS)
        tails, heads = (ends[local] for local in edge_ends(neighbour_keys(near)))
        lengths = distances(model.metric, tails, heads)
        if discounts is not None:
            lengths -= discounts[tails] + discounts[heads]
        shortest = np.argsort(lengths, kind="stable")
        if discounts is not None:
            # The later edges must compete with those that the next round finds. At most half as
            # many edges as there are ends would close a cycle, so every round adds some.
            shortest = shortest[: max(len(shortest) // 4, len(ends))]
        _add_edges(tails[shortest], heads[shortest], adjacent, other_end)
    return follow(adjacent, int(ends[0]))


def adjacent_cities(tour: Indices) -> Indices:
    adjacent = np.empty((len(tour), 2), np.int32)
    adjacent[tour, 0], adjacent[tour, 1] = np.roll(tour, 1), np.roll(tour, -1)
    return adjacent


def follow(adjacent: Indices, start: int = 0) -> Indices:
    """The cities of a tour, or of a path from one end, given each city's two adjacent ones."""
    tour = np.empty(len(adjacent), np.int32)
    _follow(adjacent, start, tour)
    return tour


@kernel(allocates=False)
def _add_edges(tails: Indices, heads: Indices, adjacent: Indices, other_end: Indices) -> None:
    """Add each edge that joins the ends of two paths."""
    for edge in range(len(tails)):
        tail, head = tails[edge], heads[edge]
        if adjacent[tail, 1] < 0 and adjacent[head, 1] < 0 and other_end[tail] != head:
            adjacent[tail, 0 if adjacent[tail, 0] < 0 else 1] = head
            adjacent[head, 0 if adjacent[head, 0] < 0 else 1] = tail
            first, last = other_end[tail], other_end[head]
            other_end[first], other_end[last] = last, first


@kernel(allocates=False)
def _follow(adjacent: Indices, city: int, tour: Indices) -> None:
    previous = widen(adjacent[city, 1])
    for place in range(len(tour)):
        tour[place] = city
        previous, city = city, adjacent[city, 0] + adjacent[city, 1] - previous
