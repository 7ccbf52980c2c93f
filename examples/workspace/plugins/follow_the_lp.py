import numpy as np

from facetd.api import Heuristic, hookimpl
from facetd_plugins.graphs import edge_keys


class FollowTheLp(Heuristic):
    """From a random city, go on by the edge that the LP uses most; at a tie, by the shortest."""

    name = "follow_the_lp"
    problems = ("tsp",)

    def exploit(self, point, context):
        tour = [context.rng.integers(point.model.size)]
        left = np.delete(np.arange(point.model.size), tour)
        while len(left):
            if context.should_stop():
                return None
            keys = edge_keys(tour[-1], left)
            best = np.lexsort((point.model.variables(keys).costs, -point.values_of(keys)))[0]
            tour.append(left[best])
            left = np.delete(left, best)
        return np.array(tour, np.int32)


@hookimpl
def facetd_heuristics():
    return [FollowTheLp]
