"""The support graph of an LP solution, in the forms that separators share.

Each function of a point is meant for `Point.derived`.
"""

import numpy as np

from facetd.api import Point
from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.shrinking import MergeRule, Shrunk, shrink

ZERO = 1e-9
"""Smaller values are rounding error."""
TIGHT = 1e-5
"""A cut this close to its demand is neither slack nor violated."""


def support_graph(point: Point) -> Graph:
    """The cities, and the edges that have a positive value."""
    positive = point.values > ZERO
    tails, heads = edge_ends(point.keys[positive])
    return Graph(int(point.model.size), tails, heads, point.values[positive])


def subtour_graph(point: Point) -> Shrunk:
    """The support graph with every edge of value 1 or more shrunk, again and again.

    A subtour cut is violated here if one is in the support graph. A group that violates its own
    cut takes part in no further merger, which would hide it.
    """
    graph = point.derived(support_graph)
    return shrink(graph, MergeRule(2 + TIGHT, 2 - TIGHT), np.full(graph.size, graph.size, np.int32))


def comb_graph(point: Point) -> Shrunk:
    """The support graph without what combs have no use for (Padberg and Grötschel, 3.3).

    An edge of value 1 is shrunk if another such edge is left in its place, so a path of them
    becomes one edge.
    """
    graph = point.derived(support_graph)
    return shrink(graph, MergeRule(2 + TIGHT, 2 - TIGHT), np.zeros(graph.size, np.int32))
