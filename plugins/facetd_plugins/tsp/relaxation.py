"""The sparse graph and the reserve graph of Jünger, Reinelt and Thienel (1994)."""

from typing import Literal

from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Floats, Keys, Relaxation, RootPlan, distinct, find_keys
from facetd_plugins.graphs.neighbours import neighbour_keys, quadrant_neighbours
from facetd_plugins.tsp.held_karp import ascend
from facetd_plugins.tsp.heuristics.fragments import join_fragments
from facetd_plugins.tsp.model import TspModel

ASCENT_FROM = 5000
_ASCENT_NEIGHBOURS = 8
_ASCENT_STEPS = 300
_ASCENT_WORK = 20_000_000
"""Steps times cities."""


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
    ascent_from: PositiveInt = ASCENT_FROM
    """With so many cities or more, a Held-Karp ascent gives a good bound before the first LP."""

    def plan(self, context: Context) -> RootPlan:
        model = context.model
        model.check_fixed_edges()
        core = distinct(_near(model, self.neighbours), model.fixed_keys)
        # Each step takes most of a second in the largest instances.
        potentials = reserve = None
        if model.size >= max(self.ascent_from, 3) and not context.should_stop():
            potentials = _potentials(context)
        if self.reserve > self.neighbours and not context.should_stop():
            reserve = _without(_near(model, self.reserve), core)
        certificate = None if context.should_stop() else potentials
        return RootPlan(core, reserve, self.method, certificate=certificate)


def _potentials(context: Context) -> Floats | None:
    model = context.model
    tour = join_fragments(model) if context.incumbent is None else context.incumbent
    if not model.admits(tour):
        return None
    keys = distinct(_near(model, _ASCENT_NEIGHBOURS), model.encode(tour)[0])
    steps = min(_ASCENT_STEPS, _ASCENT_WORK // model.size)
    return ascend(model.metric, tour, keys, steps, context.should_stop)


def _near(model: TspModel, count: int) -> Keys:
    keys = neighbour_keys(quadrant_neighbours(model.metric, count))
    return keys[model.has_edges(keys)]


def _without(keys: Keys, others: Keys) -> Keys:
    return keys[~find_keys(others, keys)[1]]
