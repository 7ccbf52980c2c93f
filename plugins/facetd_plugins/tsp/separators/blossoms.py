"""2-matching cuts, or blossoms: combs whose teeth are edges (Padberg and Grötschel, 3.1 and 3.2).

With F the teeth, the blossom on H is violated if x(δ(H) − F) + Σ_F (1 − x) < 1. So its handle is a
light cut when each edge weighs min(x, 1 − x), and edges of value 1 play no part in finding it.
"""

from collections.abc import Callable, Iterable
from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt

from facetd.api import Context, Cut, Point, Separator
from facetd_plugins.graphs.blocks import blocks
from facetd_plugins.graphs.components import components
from facetd_plugins.graphs.cut_tree import cut_tree
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.tsp.cuts import Comb
from facetd_plugins.tsp.separators.places import batch_size
from facetd_plugins.tsp.separators.teeth import blossoms, tooth_costs
from facetd_plugins.tsp.support import TIGHT, ZERO, support_graph


class CombFamilySeparator(Separator):
    """What the separators of blossoms and combs have in common."""

    problems = ("tsp", "atsp")

    max_cuts: PositiveInt = 250
    """The most cuts from one point."""

    def _blossom_cuts(self, graph: Graph, handles: NodeSets) -> list[Cut]:
        found = blossoms(graph, handles, -TIGHT, batch_size(graph.size, self.max_cuts))
        return [*Comb.many(found.places)]


class BlockBlossomSeparator(CombFamilySeparator):
    """Blossoms whose handles are components or blocks of the graph of fractional edges."""

    name = "blossom_blocks"

    thresholds: tuple[Annotated[float, Field(ge=0, lt=0.5)], ...] = (0.0, 0.25)
    """For each, the edges count as fractional that are further than this from 0 and 1."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        graph = point.derived(support_graph)
        return self._blossom_cuts(graph, block_handles(graph, self.thresholds))


class ExactBlossomSeparator(CombFamilySeparator):
    """Blossoms from a cut tree (Padberg and Rao, in the form of Letchford, Reinelt and Theis).

    At a point that satisfies the subtour cuts, it finds one if any is violated.
    """

    name = "blossom_exact"

    def separate(self, point: Point, context: Context) -> list[Cut]:
        graph = point.derived(support_graph)
        return self._blossom_cuts(graph, tree_handles(graph, 1 - TIGHT, context.should_stop))


def block_handles(graph: Graph, thresholds: Iterable[float]) -> NodeSets:
    distances = np.minimum(graph.weights, 1 - graph.weights)
    families = [NodeSets.of([])]
    for threshold in thresholds:
        fractional = graph.only(distances > threshold + TIGHT)
        families += [NodeSets.from_labels(components(fractional)[1]), blocks(fractional)]
    handles = NodeSets.join(families)
    return handles.take(handles.sizes >= 3).distinct()


def tree_handles(
    graph: Graph, limit: float, should_stop: Callable[[], bool], grain: float = 0.0
) -> NodeSets:
    """The cuts of a cut tree that weigh less than `limit`, which is a slack plus 1.

    Weights that are rounded to multiples of a `grain` need far fewer augmenting paths.
    """
    weights = graph.weights + np.minimum(tooth_costs(graph), 0)
    if grain:
        weights = np.rint(weights / grain) * grain
    tree = cut_tree(graph.weighted(weights).only(weights > ZERO), limit, should_stop)
    inner = np.zeros(graph.size + 1, np.bool_)
    inner[tree.parents] = True
    return tree.shores(inner[:-1] & (tree.weights < limit))
