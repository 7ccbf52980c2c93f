"""The root LP by sifting: solve it over a few promising columns, and price in the others."""

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Relaxation, RootPlan
from facetd_plugins.set_partitioning.kinds import SET_PROBLEMS
from facetd_plugins.set_partitioning.lagrangian import (
    cheapest_per_row,
    lagrangian_duals,
    reduced_costs,
)

_FEW_COLUMNS = 500
_PENALTY = 2.0
"""Times the highest cost. Any is correct, since the engine goes on without artificial columns."""


class Sifting(Relaxation):
    """Start from each row's columns of least Lagrangian reduced cost."""

    name = "sifting"
    problems = SET_PROBLEMS

    per_row: PositiveInt = 8
    """The columns that each row brings into the first LP."""
    rounds: NonNegativeInt | None = None
    """Of Lagrangian ascent, each with one pass over the matrix. By default more with more rows."""

    def plan(self, context: Context) -> RootPlan:
        model = context.model
        if model.column_count <= max(_FEW_COLUMNS, 3 * model.row_count):
            return RootPlan()
        # A round saves more as pivots get dearer and more numerous.
        rounds = min(model.row_count // 30, 12) if self.rounds is None else self.rounds
        scores = reduced_costs(model, lagrangian_duals(context, rounds))
        core = cheapest_per_row(model, scores, self.per_row)
        return RootPlan(core, penalty=_PENALTY * (float(np.abs(model.costs).max()) or 1.0))
