"""The columns that an LP solution leaves a chance to, in order of promise."""

from typing import NamedTuple

import numpy as np

from facetd.api import Context, Floats, Keys
from facetd_plugins.set_partitioning.lagrangian import line_sums
from facetd_plugins.set_partitioning.model import PARTITION, take


class Ranking(NamedTuple):
    """A solution costs at least `bound` plus the `penalties` of its columns."""

    bound: float
    columns: Keys
    penalties: Floats

    @staticmethod
    def of_lp(context: Context) -> "Ranking":
        model, solution = context.model, context.lp.solution()
        free = context.lp.domain().upper > 0
        columns, costs = solution.keys[free], solution.reduced_costs[free]
        # Leaving out a column that is at its upper bound has a price too. Whichever columns cover
        # its equations instead can be charged with that.
        held = np.flatnonzero(costs < -1e-6)
        if len(held) and (model.kinds == PARTITION).all():
            rows = take(model.by_column, columns[held])
            shares = np.repeat(-costs[held] / np.maximum(rows.sizes, 1), rows.sizes)
            charges = np.bincount(rows.members, shares, model.row_count).astype(np.float64)
            costs = costs + line_sums(model.by_column, charges)[columns]
        return Ranking(solution.point.objective, columns, np.maximum(costs, 0.0))

    def best(self, count: int, cutoff: float) -> "Ranking":
        """Up to `count` columns that may be in a solution within `cutoff`, the best first."""
        kept = np.flatnonzero(self.penalties <= cutoff - self.bound + 1e-6)
        if len(kept) > count:
            kept = np.sort(kept[np.argpartition(self.penalties[kept], count)[:count]])
        kept = kept[np.argsort(self.penalties[kept], kind="stable")]
        return Ranking(self.bound, self.columns[kept], self.penalties[kept])
