"""Finding violated blossoms (Grötschel and Holland, box 7).

With s the slacks of the degree rows, the blossom on W and F is violated if b(W) + |F| is odd and
s(W) + x(δ(W) − F) + Σ_F (1 − x) < 1. So a handle is a light cut when each edge weighs the less of
x and 1 − x and the slacks are edges to a node of their own. An edge with an end of degree 1 never
needs to be a tooth, and weighs x. Some cut of the Gomory-Hu tree is the handle of a most violated
blossom (Padberg and Rao, 1982; with teeth, Letchford, Reinelt and Theis, 2008).
"""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from facetd.api import Context, Cut, Point, Separator
from facetd_plugins.graphs.components import components
from facetd_plugins.graphs.cut_tree import growing_cut_tree
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.matching.counters import count_separation
from facetd_plugins.matching.handles import VIOLATED, ZERO, support_of, violated_blossoms
from facetd_plugins.matching.model import PROBLEMS


class _BlossomSeparator(Separator):
    problems = PROBLEMS

    uncross: bool = True
    """Reshape each handle so that it does not cross those of the LP's tight blossoms."""

    def _cuts_to_uncross(self, context: Context) -> Sequence[Cut]:
        return context.lp.cuts() if self.uncross else ()


class OddComponents(_BlossomSeparator):
    """Blossoms whose handles are components of the support graph (boxes 7.1 and 7.2)."""

    name = "odd_components"

    threshold: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Edges that weigh less than this are left out first (ε)."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        graph = point.derived(support_of).graph
        strong = graph.only(graph.weights > max(self.threshold - ZERO, ZERO))
        cuts = violated_blossoms(
            point, NodeSets.from_labels(components(strong)[1]), self._cuts_to_uncross(context)
        )
        count_separation(point, context, cuts)
        return cuts


class PadbergRao(_BlossomSeparator):
    """Blossoms from a cut tree (box 7.3). It finds one if any is violated."""

    name = "padberg_rao"

    early_exit: bool = True
    """Stop growing the tree once it shows a violated blossom."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        cuts: dict[Cut, None] = {}
        flows = 0
        for tree, new_flows in growing_cut_tree(_with_slack_node(point), VIOLATED):
            flows += new_flows
            light = tree.weights < VIOLATED
            light[0] = False  # The slack node is a root, so no other shore holds it.
            starts, members = tree.shores(light)
            cuts |= dict.fromkeys(
                violated_blossoms(
                    point, NodeSets(starts, members - 1), self._cuts_to_uncross(context)
                )
            )
            if (cuts and self.early_exit) or context.should_stop():
                break
        count_separation(point, context, cuts, flows=flows)
        return list(cuts)


def _with_slack_node(point: Point) -> Graph:
    """Node 0 takes the slacks, and the others count from 1."""
    graph, _, slacks, _ = point.derived(support_of)
    loose = np.flatnonzero(slacks > ZERO).astype(np.int32)
    joined = Graph(
        graph.size + 1,
        np.concatenate([graph.tails + 1, np.zeros_like(loose)]),
        np.concatenate([graph.heads + 1, loose + 1]),
        np.concatenate([graph.weights, slacks[loose]]),
    )
    # The ends of an edge of value 1 that both have degree 1 need no flow, and no more does a node
    # with nothing but slack. Alone they are harmless, since each handle is weighed anew.
    wanted = np.append(1, point.model.degrees)
    alone = np.maximum(wanted[joined.tails], wanted[joined.heads]) == 1
    return joined.only((joined.weights > ZERO) & ~(alone & (joined.weights > 1 - ZERO)))
