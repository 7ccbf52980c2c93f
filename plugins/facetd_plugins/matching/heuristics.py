"""The greedy matching (Grötschel and Holland, box 2), from weights or from an LP solution."""

import numpy as np
from pydantic import PositiveInt

from facetd.api import Bools, Context, Heuristic, InvalidSolutionError, Keys, Point, kernel
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.metric import restricted
from facetd_plugins.graphs.neighbours import nearest_neighbours, neighbour_keys
from facetd_plugins.matching.model import PROBLEMS, MatchingModel
from facetd_plugins.matching.relaxation import candidate_edges

_LEFTOVER_NEIGHBOURS = 5


class GreedyMatching(Heuristic):
    """Take the candidate edges that fit, the best first, and then pair the nodes that are left."""

    name = "greedy"
    problems = PROBLEMS

    neighbours: PositiveInt = 5
    """The candidate edges from each node."""

    def start(self, context: Context) -> Keys | None:
        model = context.model
        keys = candidate_edges(context, self.neighbours)
        if not model.is_perfect:
            keys = keys[model.weights_of(keys) > 0]
        return _completed(model, _best_first(model, keys))


class LpRounding(Heuristic):
    """The greedy matching that takes edges by their values in the LP."""

    name = "lp_rounding"
    problems = PROBLEMS

    def exploit(self, point: Point, context: Context) -> Keys | None:
        model = context.model
        order = np.lexsort((model.sign * model.weights_of(point.keys), -point.values.round(6)))
        return _completed(model, point.keys[order])


def _best_first(model: MatchingModel, keys: Keys) -> Keys:
    return keys[np.argsort(model.sign * model.weights_of(keys), kind="stable")]


def _completed(model: MatchingModel, keys: Keys) -> Keys | None:
    """None if the graph, the degrees or a side constraint leave the greedy choice no way out."""
    spare, chosen = model.degrees.copy(), np.empty(0, np.int64)
    while True:
        taken = np.zeros(len(keys), np.bool_)
        _take(keys, spare, taken)
        chosen = np.sort(np.concatenate([chosen, keys[taken]]))
        left = np.flatnonzero(spare).astype(np.int32)
        if not (model.is_perfect and model.metric is not None and len(left) > 1 and taken.any()):
            break
        near = nearest_neighbours(restricted(model.metric, left), _LEFTOVER_NEIGHBOURS)
        tails, heads = edge_ends(neighbour_keys(near))
        keys = edge_keys(left[tails], left[heads])
        keys = _best_first(model, np.setdiff1d(keys, chosen, assume_unique=True))
    try:
        model.verify(chosen)
    except InvalidSolutionError:
        return None
    return chosen


@kernel(allocates=False)
def _take(keys: Keys, spare: Keys, taken: Bools) -> None:
    for edge in range(len(keys)):
        tail, head = keys[edge] >> 32, keys[edge] & 0xFFFFFFFF
        if spare[tail] > 0 and spare[head] > 0:
            spare[tail] -= 1
            spare[head] -= 1
            taken[edge] = True
