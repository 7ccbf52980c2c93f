"""The candidate edges of the first LP (Grötschel and Holland, box 1)."""

from typing import Literal

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Keys, Relaxation, RootPlan, distinct
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.metric import distances
from facetd_plugins.graphs.neighbours import nearest_neighbours, neighbour_keys
from facetd_plugins.matching.model import PROBLEMS, MatchingModel

_PAIRS_PER_BATCH = 1 << 20


class CandidateCore(Relaxation):
    """Start the LP on each node's best edges, and price the others."""

    name = "simplex"
    problems = PROBLEMS

    neighbours: PositiveInt = 5
    """The edges from each node in the first LP (NN); more where degrees are above 1."""
    reserve: NonNegativeInt = 0
    """The edges from each node that are priced before the complete graph is."""
    method: Literal["simplex", "barrier"] = "simplex"
    """How to solve the first LP."""

    def plan(self, context: Context) -> RootPlan:
        core, reserve = candidate_edges(context, self.neighbours), None
        if self.reserve > self.neighbours:
            reserve = np.setdiff1d(candidate_edges(context, self.reserve), core, assume_unique=True)
        return RootPlan(core, reserve, self.method)


def candidate_edges(context: Context, neighbours: int) -> Keys:
    """The increasing keys of each node's best edges."""
    model: MatchingModel = context.model
    # The mean degree keeps one hub from filling the LP. Pricing finds what else that needs.
    extra = max(int(np.ceil(model.degrees.mean())) - 1, 0)
    count = min(neighbours + extra, model.size - 1)
    if model.metric is None:
        ends = np.concatenate(edge_ends(model.edges))
        order = np.lexsort((np.tile(model.sign * model.weights, 2), ends))
        ranks = np.arange(len(ends)) - ends[order].searchsorted(ends[order])
        return distinct(np.tile(model.edges, 2)[order[ranks < count]])
    if model.is_perfect:
        return neighbour_keys(nearest_neighbours(model.metric, count))
    found, everyone = [], np.arange(model.size)
    batches = min(model.size, 1 + model.size**2 // _PAIRS_PER_BATCH)
    for tails in np.array_split(everyone, batches):
        heads = (tails[:, None] + everyone[1:]) % model.size
        weights = distances(model.metric, tails.repeat(model.size - 1), heads.ravel())
        best = np.argpartition(-weights.reshape(heads.shape), count - 1, axis=1)[:, :count]
        found.append(edge_keys(tails[:, None], np.take_along_axis(heads, best, axis=1)))
        if context.should_stop():
            break
    return distinct(*found)
