"""Merging two tours by partition crossover (Whitley, Hains and Howe, 2009).

The edges that only one tour has fall into connected parts. Where both tours pass through a part
between the same pairs of entrances, either way through fits the rest, so the shorter is taken.
Two parts that do not fit alone, like the halves of a double bridge, may fit together.
"""

import numpy as np

from facetd.api import Bools, Floats, Indices, kernel
from facetd_plugins.graphs.components import components
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.metric import Metric, distances
from facetd_plugins.tsp.heuristics.fragments import adjacent_cities, follow

_FUSIONS = 4
"""The most rounds of pairing off parts that do not fit."""


def merge_tours(metric: Metric, first: Indices, second: Indices) -> Indices:
    """A tour of their edges that has all those in common, and is no longer than either.

    It is `first` itself if that cannot be improved.
    """
    ours, theirs = adjacent_cities(first), adjacent_cities(second)
    only_ours = (ours != theirs[:, :1]) & (ours != theirs[:, 1:])
    only_theirs = (theirs != ours[:, :1]) & (theirs != ours[:, 1:])
    if not only_ours.any():
        return first
    cities = np.nonzero(only_ours)[0].astype(np.int32)  # The same for both tours.
    lost, won = ours[only_ours], theirs[only_theirs]
    savings = distances(metric, cities, lost) - distances(metric, cities, won)
    differs = only_ours.any(axis=1)
    visits = np.stack([first[differs[first]], second[differs[second]]]).astype(np.int32)
    tails, heads = np.concatenate([cities, cities]), np.concatenate([lost, won])
    _, parts = components(Graph(metric.size, tails, heads, np.ones(len(tails))))
    taken = _choose(visits, parts, np.bincount(cities, savings, metric.size).astype(np.float64))
    if not taken.any():
        return first
    ours[taken] = theirs[taken]
    return follow(ours)


def _choose(visits: Indices, parts: Indices, savings: Floats) -> Bools:
    """The cities to pass as the second tour does. `visits` has both tours' orders of them."""
    size = len(parts)
    taken = np.zeros(size, np.bool_)
    groups, fusions = parts, 0
    while visits.size:
        fits = np.ones(size, np.bool_)
        _compare_passes(visits, groups, np.empty(size, np.int32), fits)
        left = visits[0]
        settled = fits[groups[left]]
        if settled.any():
            totals = np.bincount(groups[left], savings[left], size)
            taken[left[settled & (totals[groups[left]] > 0)]] = True
            # Without the parts that are settled, the passes through those around them join up.
            visits = visits[~fits[groups[visits]]].reshape(2, -1)
            groups, fusions = parts, 0
        elif fusions < _FUSIONS:
            groups, fusions = _fuse(groups, groups[left]), fusions + 1
        else:
            taken[left] = savings[left].sum() > 0
            break
    return taken


def _fuse(groups: Indices, sequence: Indices) -> Indices:
    """Pair off the groups that most often follow each other in `sequence`."""
    following = np.roll(sequence, -1)
    changes = sequence != following
    keys, counts = np.unique(edge_keys(sequence[changes], following[changes]), return_counts=True)
    partner = np.full(len(groups), -1, np.int32)
    _pair_off(*edge_ends(keys[np.argsort(-counts, kind="stable")]), partner)
    return np.maximum(groups, partner[groups])


@kernel(allocates=False)
def _pair_off(tails: Indices, heads: Indices, partner: Indices) -> None:
    for edge in range(len(tails)):
        if partner[tails[edge]] < 0 and partner[heads[edge]] < 0:
            partner[tails[edge]], partner[heads[edge]] = heads[edge], tails[edge]


@kernel(allocates=False)
def _compare_passes(visits: Indices, groups: Indices, exits: Indices, fits: Bools) -> None:
    """Clear `fits` for each group that the two tours cross between different pairs of cities."""
    count = visits.shape[1]
    for city in visits[0]:
        exits[city] = -1
    for row in range(2):
        start = 0
        while start < count and groups[visits[row, start]] == groups[visits[row, start - 1]]:
            start += 1
        if start == count:
            return
        entrance = visits[row, start]
        for step in range(start, start + count):
            city, following = visits[row, step % count], visits[row, (step + 1) % count]
            if groups[city] != groups[following]:
                if row == 0:
                    exits[entrance], exits[city] = city, entrance
                elif exits[entrance] != city:
                    fits[groups[city]] = False
                entrance = following
