"""What the assignment bound does for the LP: it deletes arcs, and chooses the first columns."""

import numpy as np
from pydantic import PositiveInt

from facetd.api import Context, Heuristic, Reducer, Reduction, Relaxation, RootPlan
from facetd_plugins.atsp.assignment import assignment_of, cheapest
from facetd_plugins.atsp.heuristics import ChainedOrOpt

_MOST_KEPT = 0.5
"""A model that keeps a larger share of the arcs is not worth making."""


class AssignmentFixing(Reducer):
    """Deletes the arcs whose reduced cost in the assignment problem rules out a better tour."""

    name = "assignment_fixing"
    problems = ("atsp",)

    heuristic: Heuristic = ChainedOrOpt()
    """Finds the tour to beat, if there is none yet."""

    def reduce(self, context: Context) -> Reduction | None:
        model = context.model
        if model.evident_solution() is not None or model.prices is not None:
            return None
        if context.incumbent is None and (found := self.heuristic.start(context)) is not None:
            context.submit(found)
        if (tour := context.incumbent) is None:
            return None
        prices = assignment_of(context).prices
        reduced, bound = model.reduced_costs(prices)
        length = model.verify(tour)
        rounding = (abs(length) + abs(bound)) * 2.0**-48
        room = length - bound - model.granularity + rounding
        arcs = reduced <= room
        arcs[tour, np.roll(tour, -1)] = True
        if room < 0 or arcs.sum() > _MOST_KEPT * model.arcs.sum():
            return None
        return Reduction(model.only(arcs, prices), np.copy, np.copy)


class AssignmentCore(Relaxation):
    """Solves the assignment problem, and starts the LP on its arcs of least reduced cost.

    No LP is built if the incumbent meets the assignment bound.
    """

    name = "assignment_core"
    problems = ("atsp",)

    neighbours: PositiveInt = 5
    """The arcs out of each city, and into it, in the first LP."""

    def plan(self, context: Context) -> RootPlan:
        model, assignment = context.model, assignment_of(context)
        cities = np.arange(model.cities)
        core = np.zeros_like(model.arcs)
        core[cities, assignment.successors] = True
        core[cities[:, None], cheapest(assignment.reduced, self.neighbours, context.rng)] = True
        core[cheapest(assignment.reduced.T, self.neighbours, context.rng), cities[:, None]] = True
        return RootPlan(model.keys_with_links(core & model.arcs), certificate=assignment.prices)
