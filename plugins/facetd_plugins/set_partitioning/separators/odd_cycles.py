"""Exact separation of odd cycles, x(C) ≤ (|C| − 1)/2 (Grötschel, Lovász and Schrijver).

With the weight 1 − x_v − x_w on each conflict, a cycle is violated just when it weighs less than 1.
A triangle is a clique, and is extended as one.
"""

import numpy as np
from pydantic import NonNegativeInt

from facetd.api import Context, Cut, Point, Separator
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.odd_cycles import odd_cycles
from facetd_plugins.set_partitioning.cuts import LEAST_VIOLATION, OddCycle
from facetd_plugins.set_partitioning.incidence import Incidence
from facetd_plugins.set_partitioning.kinds import SET_PROBLEMS
from facetd_plugins.set_partitioning.separators.extension import extended
from facetd_plugins.set_partitioning.support import conflicts, support


class OddCycles(Separator):
    """Finds a most violated odd cycle of conflicts, if there is any, and others."""

    name = "odd_cycles"
    problems = SET_PROBLEMS

    extension_columns: NonNegativeInt = 2000
    """How many LP columns at zero, those of lowest reduced cost, may join the triangles."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        nodes = point.derived(support)
        tails, heads = np.array(np.triu(point.derived(conflicts)).nonzero(), np.int32, order="C")
        weights = np.maximum(1 - nodes.values[tails] - nodes.values[heads], 0)
        graph = Graph(len(nodes.columns), tails, heads, weights)
        rings = []
        for cycles in odd_cycles(graph, np.ones(len(tails), np.bool_), 1 - 2 * LEAST_VIOLATION):
            rings += np.split(cycles.nodes, cycles.starts[1:])[:-1]
            if context.should_stop():
                break
        corners = np.array([ring for ring in rings if len(ring) == 3], np.int32).ravel()
        triangles = Incidence(np.arange(0, len(corners) + 1, 3), corners)
        longer = dict.fromkeys(OddCycle(nodes.columns[ring]) for ring in rings if len(ring) > 3)
        return [*extended(triangles, point, context, self.extension_columns), *longer]
