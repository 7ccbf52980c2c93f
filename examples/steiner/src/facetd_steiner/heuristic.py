"""Grow a tree from the root, by a shortest path to the nearest terminal that it lacks."""

import numpy as np

from facetd.api import Context, Floats, Heuristic, Keys, Point


class ShortestPaths(Heuristic):
    """Joins terminals by shortest paths. An arc is the shorter, the more the LP uses it."""

    name = "shortest_paths"
    problems = ("steiner-tree",)

    def start(self, context: Context) -> Keys | None:
        return _grow(context, context.model.weights)

    def exploit(self, point: Point, context: Context) -> Keys | None:
        unused = 1 - point.values_of(point.model.keys()).clip(0, 1)
        return _grow(context, point.model.weights * unused)


def _grow(context: Context, lengths: Floats) -> Keys | None:
    from scipy.sparse.csgraph import dijkstra

    model = context.model
    graph = model.graph(model.keys(), lengths)
    parents = np.full(model.size, -1)
    parents[model.root] = model.root
    while len(left := model.terminals[parents[model.terminals] < 0]):
        if context.should_stop():
            return None
        tree = np.flatnonzero(parents >= 0)
        distances, before, _ = dijkstra(
            graph, indices=tree, return_predecessors=True, min_only=True
        )
        node = left[distances[left].argmin()]
        while parents[node] < 0:
            parents[node] = before[node]
            node = before[node]
    parents[model.root] = -1
    heads = np.flatnonzero(parents >= 0)
    return model.arcs_between(parents[heads], heads)
