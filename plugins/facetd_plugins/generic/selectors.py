"""The orders of the search (Jünger, Reinelt and Thienel, SELECT)."""

import math

from pydantic import NonNegativeFloat

from facetd.api import NodeSelector, NodeSummary


class BestFirst(NodeSelector):
    """The lowest bound first: the fewest nodes, and the fastest rise of the global bound."""

    name = "best_first"

    def priority(self, node: NodeSummary) -> tuple[float, ...]:
        return node.bound, node.estimate, node.number


class DepthFirst(NodeSelector):
    """The deepest node first: little memory and cheap warm starts."""

    name = "depth_first"

    def priority(self, node: NodeSummary) -> tuple[float, ...]:
        return -node.depth, node.number


class BreadthFirst(NodeSelector):
    """Level by level."""

    name = "breadth_first"

    def priority(self, node: NodeSummary) -> tuple[float, ...]:
        return node.depth, node.number


class DivingSelector(BestFirst):
    """Best first, but on into a child for as long as it looks nearly as good."""

    name = "diving"

    gap_share: NonNegativeFloat = 0.5
    """A dive ends where the estimate passes the lowest bound by this share of the gap."""

    def dives(self, child: NodeSummary, lowest_bound: float, cutoff: float) -> bool:
        if math.isinf(cutoff):
            return True
        return child.estimate <= lowest_bound + self.gap_share * (cutoff - lowest_bound)
