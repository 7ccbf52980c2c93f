"""The support graph of an LP solution, in the forms that separators share.

Each function of a point is meant for `Point.derived`.
"""

from facetd.api import Point
from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.graphs.graph import Graph

TOLERANCE = 1e-6
"""Values this close count as equal."""


def support_graph(point: Point) -> Graph:
    """The cities, and the edges that have a positive value."""
    positive = point.values > TOLERANCE
    tails, heads = edge_ends(point.keys[positive])
    return Graph(int(point.model.size), tails, heads, point.values[positive])
