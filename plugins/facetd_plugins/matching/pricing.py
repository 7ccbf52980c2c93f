"""Pricing the complete graph (Grötschel and Holland, box 9).

The edges within a handle are half of those at its nodes, less half of those that leave it. So a
blossom's weight w adds w/2 to the dual of each of its nodes, and gives the handle the multiplier
−w/2 on the edges that cross it, which is the form that `edges_below` takes.
"""

from collections.abc import Iterator

import numpy as np

from facetd.api import Duals, Keys, LinearCut, distinct
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.graphs.pricing import SetDuals, edges_below, has_coefficients_of
from facetd_plugins.matching.cuts import Blossom
from facetd_plugins.matching.view import MatchingView

_BATCH = 1 << 17


def screen_edges(model: MatchingView, duals: Duals, threshold: float) -> Iterator[Keys]:
    """See `Model.screen`."""
    assert model.metric is not None
    handles, weights, listed = [], [], [np.empty(0, np.int64)]
    for cut, weight in zip(duals.cuts, duals.weights.tolist(), strict=True):
        if isinstance(cut, Blossom) and has_coefficients_of(cut, Blossom):
            handles.append(cut.handle.astype(np.int32))
            weights.append(weight)
            listed.append(cut.teeth)
        elif isinstance(cut, LinearCut) and has_coefficients_of(cut, LinearCut):
            listed.append(cut.keys)
        elif weight:
            threshold = np.inf  # Any edge may have any coefficient.
    # A side constraint matters to the search only where it lowers the reduced cost.
    for side, dual in zip(model.sides, duals.rows[model.size :].tolist(), strict=True):
        listed.append(side.keys[side.values * dual > 0])
    named = distinct(*listed)
    named = named[model.has_edges(named)]
    for first in range(0, len(named), _BATCH):
        yield named[first : first + _BATCH]

    sets, halves = NodeSets.of(handles), np.array(weights, np.float64) / 2
    nodes = duals.rows[: model.size] + np.bincount(sets.members, halves[sets.owners], model.size)
    set_duals = SetDuals(duals.cost_factor, nodes, sets, -halves)
    # The sums above are rounded too.
    magnitude = np.abs(duals.rows[: model.size]).max() + np.abs(halves).sum()
    depth = np.bincount(sets.members, minlength=1).max()
    threshold += 2.0**-51 * (depth + 1) * magnitude
    yield from edges_below(model.metric, set_duals, threshold, named)
