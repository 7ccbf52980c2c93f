"""SELECT: asks the strategy's node selector, or else takes the lowest bound first."""

import math

from facetd.api import NodeSelector
from facetd.engine.state.incumbent import Incumbent
from facetd.engine.state.statistics import Statistics
from facetd.engine.tree.node import SearchNode


class NodeSelection:
    def __init__(
        self, selector: NodeSelector | None, incumbent: Incumbent, statistics: Statistics
    ) -> None:
        self._selector, self._incumbent, self._statistics = selector, incumbent, statistics

    def priority(self, node: SearchNode) -> tuple[float, ...]:
        if self._selector is None:
            return node.bound, node.estimate, node.number
        with self._statistics.calling("node selector", self._selector.name):
            return tuple(map(float, self._selector.priority(node)))

    def dives_into(self, child: SearchNode, lowest_other: float) -> bool:
        """Whether to go straight on to this child of the last node."""
        if self._selector is None:
            return False
        lowest = min(lowest_other, child.bound)
        with self._statistics.calling("node selector", self._selector.name):
            return bool(self._selector.dives(child, lowest, self._incumbent.cutoff))

    def pause_above(self, node: SearchNode, lowest_open: float) -> float:
        """The LP value at which the node goes back. That happens only once to each node."""
        share, cutoff = self._selector.pause if self._selector else None, self._incumbent.cutoff
        if share is None or node.paused or math.isinf(lowest_open) or math.isinf(cutoff):
            return math.inf
        return lowest_open + share * max(0.0, cutoff - lowest_open)
