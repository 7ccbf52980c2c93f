"""The sparse graph and the reserve graph of Jünger, Reinelt and Thienel (1994)."""

from typing import Literal

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Relaxation, RootPlan
from facetd_plugins.graphs.neighbours import neighbour_keys, quadrant_neighbours


class NeighbourCore(Relaxation):
    """Start the LP on the edges between near cities, and price the others."""

    name = "simplex"
    problems = ("tsp",)

    neighbours: PositiveInt = 4
    """The edges from each city in the first LP. They are spread over the four quadrants."""
    reserve: NonNegativeInt = 12
    """The edges from each city that are priced before the complete graph is."""
    method: Literal["simplex", "barrier"] = "simplex"
    """How to solve the first LP."""

    def plan(self, context: Context) -> RootPlan:
        model = context.model
        model.check_fixed_edges()
        near = neighbour_keys(quadrant_neighbours(model.metric, self.neighbours))
        core = np.concatenate([near, np.setdiff1d(model.fixed_keys, near, assume_unique=True)])
        core.sort()
        reserve = None
        if self.reserve > self.neighbours:
            wider = neighbour_keys(quadrant_neighbours(model.metric, self.reserve))
            reserve = np.setdiff1d(wider, core, assume_unique=True)
        return RootPlan(core, reserve, self.method)
