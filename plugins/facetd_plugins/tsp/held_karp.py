"""The bound of Held and Karp (1971), for instances whose LP is slow.

Take a potential from the length of an edge at each of its ends, and every tour becomes shorter by
twice their sum. A tour less its longest edge is a spanning tree, and that edge is no shorter than
the longest of a minimum spanning tree. Any potentials thus give a bound. Subgradient steps on a
sparse graph find good ones, and the bound itself comes from the complete graph.
"""

import math
from collections.abc import Callable

import numpy as np

from facetd.api import Floats, Indices, Keys
from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.graphs.metric import Metric, distance_limit, distances
from facetd_plugins.graphs.spanning_tree import complete_tree_weights, spanning_forest

_FIRST_STEP = 0.3
_LAST_STEP = 0.003
"""As shares of the tour's mean edge."""
_MOMENTUM = 0.7


def tree_bound(metric: Metric, potentials: Floats) -> float:
    """A length that no tour of at least three cities is below, safe from rounding error."""
    weights = complete_tree_weights(metric, potentials)
    bound = math.fsum(weights) + float(weights.max()) + 2 * math.fsum(potentials)
    scale = distance_limit(metric) + 2 * float(np.abs(potentials).max())
    return bound - 2.0**-48 * metric.size * scale


def ascend(
    metric: Metric, tour: Indices, keys: Keys, steps: int, should_stop: Callable[[], bool]
) -> Floats:
    """Potentials that push the degrees of the minimum spanning tree of `keys` towards two.

    The edges must include those of the `tour`, or the potentials could grow without end.
    """
    size = metric.size
    # Numbered along the tour, near cities are near in memory.
    places = np.empty(size, np.int32)
    places[tour] = np.arange(size)
    tails, heads = edge_ends(keys)
    order = np.argsort(places[tails], kind="stable")
    lengths = distances(metric, tails, heads)[order]
    tails, heads = places[tails[order]], places[heads[order]]
    unit = np.abs(distances(metric, tour, np.roll(tour, 1))).mean()
    potentials, direction = np.zeros(size), np.zeros(size)
    best, best_potentials = -math.inf, potentials
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, steps):
        if should_stop():
            break
        tree = spanning_forest(tails, heads, lengths, potentials)
        shortfall = 2 - np.bincount(np.append(tails[tree], heads[tree]), minlength=size)
        value = lengths[tree].sum() + (potentials * (shortfall - 2 / size)).sum()
        if value > best:
            best, best_potentials = value, potentials
        direction = _MOMENTUM * direction + (1 - _MOMENTUM) * shortfall
        potentials = potentials + unit * step * direction
    return best_potentials[places]
