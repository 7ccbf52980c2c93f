"""Branching on x(δ(S)) ≤ 2 or x(δ(S)) ≥ 4 (Clochard and Naddef).

A tour crosses the border of a set an even number of times, so the two children keep every tour.
Unlike setting an edge to 0, both change the LP solution a good deal.
"""

import numpy as np

from facetd.api import Brancher, Branching, Context, Point
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.graphs.shrinking import Shrunk
from facetd_plugins.tsp.cuts import Comb, Subtour
from facetd_plugins.tsp.support import subtour_graph

MAX_DISTANCE = 0.9
"""From 3. Further away, one child would hardly exclude the point."""


class SubtourBrancher(Brancher):
    """Branches on sets of cities whose border the LP solution crosses about 3 times.

    The candidates are the handles and teeth of the LP's combs, and pairs of neighbouring sets
    whose subtour cuts are tight.
    """

    name = "subtour_sets"
    problems = ("tsp", "atsp")

    def propose(self, point: Point, context: Context, count: int) -> list[Branching]:
        size = point.model.size
        in_combs = [part for cut in context.lp.cuts() if isinstance(cut, Comb) for part in cut.sets]
        sets = NodeSets.join([NodeSets.of(in_combs), _tight_pairs(point.derived(subtour_graph))])
        forms = Subtour.many(size, sets.take(sets.sizes < size).distinct())
        rows = Subtour.matrix(point.model, forms, point.keys)
        running = np.concatenate([[0.0], np.cumsum(point.values[rows.indices])])
        distances = np.abs(np.diff(running[rows.starts]) - 3)
        nearest = np.argsort(distances.round(2), kind="stable")[:count]
        # A form is the negated cut.
        return [
            Branching.on_hyperplane(forms[index], at_most=-4, at_least=-2)
            for index in nearest[distances[nearest] <= MAX_DISTANCE]
        ]


def _tight_pairs(shrunk: Shrunk) -> NodeSets:
    """The cities at the two ends of each edge, the largest sets first."""
    ends = np.column_stack([shrunk.graph.tails, shrunk.graph.heads]).ravel()
    pairs = NodeSets(np.arange(0, len(ends) + 1, 2), ends).expand(shrunk.groups())
    return pairs.take(np.argsort(-pairs.sizes, kind="stable"))
