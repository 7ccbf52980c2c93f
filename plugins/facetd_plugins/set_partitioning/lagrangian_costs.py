"""A warm start for the dual simplex method, written into the costs.

Taking `u` off the cost of every column of an equation takes `u` off every solution's value. With
near-optimal duals for `u`, the slack basis is nearly optimal in the dual, and the first LP needs a
fraction of the pivots.
"""

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Reducer, Reduction
from facetd_plugins.set_partitioning.incidence import line_sums
from facetd_plugins.set_partitioning.kinds import PARTITION
from facetd_plugins.set_partitioning.lagrangian import lagrangian_duals
from facetd_plugins.set_partitioning.model import SetModel

_EXACT_SUMS = 2.0**52


class LagrangianCosts(Reducer):
    """Replace integer costs by reduced costs under rounded Lagrangian duals. List it last."""

    name = "lagrangian_costs"
    problems = ("set-partitioning",)

    rounds: PositiveInt = 16
    """Of Lagrangian ascent, each with one pass over the matrix."""
    min_rows: NonNegativeInt = 150
    """With fewer rows, the pivots that it saves cost less than the ascent."""

    def reduce(self, context: Context) -> Reduction | None:
        model = context.model
        if model.row_count < self.min_rows or not model.granularity or model.offset % 1:
            return None
        duals = np.rint(lagrangian_duals(context, self.rounds)) * (model.kinds == PARTITION)
        if model.sense == "max":
            duals = -duals
        largest = np.abs(model.costs).max(initial=0) + np.abs(duals).sum() + abs(model.offset)
        if not duals.any() or not largest < _EXACT_SUMS:
            return None
        shifted = SetModel(
            model.problem,
            model.costs - line_sums(model.by_column, duals),
            model.by_column,
            model.kinds,
            sense=model.sense,
            side=model.side,
            offset=model.offset + float(duals.sum()),
            column_labels=model.column_labels,
            row_labels=model.row_labels,
        )
        return Reduction(shifted, lambda solution: solution, lambda solution: solution)
