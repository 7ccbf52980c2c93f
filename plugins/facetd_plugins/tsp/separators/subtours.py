"""Subtour cuts x(δ(S)) ≥ 2 (Padberg and Grötschel 1985, section 3.1)."""

from facetd.api import Cut, Point
from facetd_plugins.graphs.components import components
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.tsp.cuts import Subtour
from facetd_plugins.tsp.support import support_graph


def component_cuts(point: Point) -> list[Cut]:
    """A cut for each component of the support graph, or none if it is connected."""
    graph = point.derived(support_graph)
    count, labels = components(graph)
    return [] if count == 1 else [*Subtour.many(graph.size, NodeSets.from_labels(labels))]
