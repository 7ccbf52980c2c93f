"""Subtour cuts x(δ(S)) ≥ 2 (Padberg and Grötschel 1985, section 2)."""

import numpy as np
from pydantic import PositiveInt

from facetd.api import Context, Cut, Point, Separator
from facetd_plugins.graphs.components import components
from facetd_plugins.graphs.flow import light_cuts
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.tsp.cuts import Subtour
from facetd_plugins.tsp.support import TIGHT, subtour_graph, support_graph


class ComponentSeparator(Separator):
    """Subtour cuts from the components of the support graph."""

    name = "subtour_components"
    problems = ("tsp", "atsp")

    def separate(self, point: Point, context: Context) -> list[Cut]:
        return component_cuts(point)


class ShrinkingSeparator(Separator):
    """Subtour cuts from the sets that grow when edges of value 1 are shrunk."""

    name = "subtour_shrinking"
    problems = ("tsp", "atsp")

    def separate(self, point: Point, context: Context) -> list[Cut]:
        shrunk = point.derived(subtour_graph)
        if shrunk.graph.size == 1:
            return []
        violated = shrunk.graph.degrees() < 2 - TIGHT
        return [*Subtour.many(len(shrunk.labels), shrunk.groups().take(violated))]


class MinimumCutSeparator(Separator):
    """Subtour cuts by maximum flows in the shrunk graph. It finds one if any is violated."""

    name = "subtour_mincut"
    problems = ("tsp", "atsp")

    max_cuts: PositiveInt = 500
    """The most cuts from one point."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        shrunk = point.derived(subtour_graph)
        shores, weights = light_cuts(shrunk.graph, 2 - TIGHT)
        best = shores.take(np.argsort(weights, kind="stable")[: self.max_cuts])
        return [*Subtour.many(len(shrunk.labels), best.expand(shrunk.groups()))]


def component_cuts(point: Point) -> list[Cut]:
    """A cut for each component of the support graph, or none if it is connected."""
    graph = point.derived(support_graph)
    # Rounding error must not join the subtours of a point that counts as integral.
    count, labels = components(graph.only(graph.weights > TIGHT))
    return [] if count == 1 else [*Subtour.many(graph.size, NodeSets.from_labels(labels))]
