"""Pricing the complete graph: each set of a cut has the negated weight of that cut."""

from collections.abc import Iterator

import numpy as np

from facetd.api import Cut, Duals, Floats, Keys, LinearCut, distinct, pack_cuts
from facetd_plugins.graphs.metric import Metric
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.graphs.pricing import SetDuals, edges_below, has_coefficients_of
from facetd_plugins.tsp.cuts import SetCut


def screen_edges(metric: Metric, duals: Duals, threshold: float) -> Iterator[Keys]:
    """See `Model.screen`."""
    set_cuts, set_weights, listed = [], [], [np.empty(0, np.int64)]
    for cut, weight in zip(duals.cuts, duals.weights.tolist(), strict=True):
        if weight == 0:
            continue
        if has_coefficients_of(cut, SetCut):
            set_cuts.append(cut)
            set_weights.append(weight)
        elif isinstance(cut, LinearCut) and has_coefficients_of(cut, LinearCut):
            listed.append(cut.keys)
        else:
            threshold = np.inf  # Any edge may have any coefficient.
    # The edges that linear cuts name go to the engine unseen, and no others depend on those cuts.
    named = distinct(*listed)
    tails, heads = named >> 32, named & 0xFFFFFFFF
    named = named[(tails >= 0) & (tails < heads) & (heads < metric.size)]
    if len(named):
        yield named

    sets, multipliers = _sets(set_cuts, np.array(set_weights, np.float64))
    set_duals = SetDuals(duals.cost_factor, duals.rows, sets, multipliers)
    yield from edges_below(metric, set_duals, threshold, named)


def _sets(cuts: list[Cut], weights: Floats) -> tuple[NodeSets, Floats]:
    if not cuts:
        return NodeSets.of([]), np.empty(0)
    starts, data = pack_cuts(cuts)
    set_counts = data[starts[:-1]]
    # Each cut's data is one entry for the count, the sizes, the members, and perhaps a witness.
    running = np.append(0, data.cumsum(dtype=np.int64))
    members = running[starts[:-1] + 1 + set_counts] - running[starts[:-1] + 1]
    rest = np.diff(starts) - set_counts - members - 1
    lengths = np.column_stack([np.ones_like(set_counts), set_counts, members, rest])
    parts = np.repeat(np.tile(np.arange(4, dtype=np.int8), len(cuts)), lengths.ravel())
    sets = NodeSets(np.append(0, data[parts == 1].cumsum(dtype=np.int64)), data[parts == 2])
    return sets, np.repeat(-weights, set_counts)
