"""Tours from nothing, both in about n log n time."""

import numpy as np

from facetd.api import Context, Floats, Heuristic, Indices
from facetd_plugins.graphs.kinds import MATRIX
from facetd_plugins.graphs.metric import distances
from facetd_plugins.tsp.heuristics.fragments import join_fragments
from facetd_plugins.tsp.model import TspModel


class Greedy(Heuristic):
    """Take edges from the shortest on, whenever they join the ends of two paths."""

    name = "greedy"
    problems = ("tsp",)

    def start(self, context: Context) -> Indices | None:
        return _greedy_tour(context.model)


class Savings(Heuristic):
    """Clarke and Wright's method: join the two trips from a central hub that save the most."""

    name = "savings"
    problems = ("tsp",)

    def start(self, context: Context) -> Indices | None:
        metric = context.model.metric
        if metric.kind == MATRIX:
            hub = metric.matrix.sum(axis=1).argmin()
        else:
            offsets = metric.coordinates - metric.coordinates.mean(axis=0)
            hub = np.square(offsets).sum(axis=1).argmin()
        spokes = distances(metric, np.full(metric.size, hub), np.arange(metric.size))
        return _greedy_tour(context.model, spokes)


def _greedy_tour(model: TspModel, discounts: Floats | None = None) -> Indices | None:
    """Returns None if the last paths can only be joined by missing edges."""
    tour = join_fragments(model, discounts=discounts)
    return tour if model.admits(tour) else None
