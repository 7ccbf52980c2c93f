"""The columns that an LP solution leaves a chance to, in order of promise."""

from typing import NamedTuple

import numpy as np

from facetd.api import Context, Floats, Keys
from facetd_plugins.set_partitioning.incidence import line_sums, take
from facetd_plugins.set_partitioning.kinds import PARTITION
from facetd_plugins.set_partitioning.model import SetModel

_LP_TOLERANCE = 1e-6
_ROUNDING = 1e-10
"""Relative to the terms of a sum, far more than adding them up can lose."""


class Ranking(NamedTuple):
    """A solution costs at least `bound` plus the `penalties` of its columns."""

    bound: float
    columns: Keys
    penalties: Floats

    @staticmethod
    def of_lp(context: Context) -> "Ranking":
        """As exact as the LP solver is."""
        solution, free = context.lp.solution(), context.lp.domain().upper > 0
        penalties = np.maximum(solution.reduced_costs[free], 0.0)
        return Ranking(solution.point.objective - _LP_TOLERANCE, solution.keys[free], penalties)

    @staticmethod
    def of_duals(model: SetModel, columns: Keys, duals: Floats) -> "Ranking":
        """Holds for any duals of the base rows, and allows for rounding."""
        lower, upper = model.row_bounds()
        sides = np.where(duals > 0, lower, upper)
        duals, sides = (np.where(np.isfinite(sides), part, 0.0) for part in (duals, sides))
        # These are views, so `duals` follows the change to `row_duals` below.
        row_duals, side_duals = duals[: model.row_count], duals[model.row_count :]
        side = model.side.coefficients[columns]
        costs = model.minimised_costs[columns] - side @ side_duals

        # A column at its upper bound may have a negative reduced cost. Lowering the duals of its
        # equations until that is zero keeps the bound, and raises the penalties of its rivals.
        reduced = costs - line_sums(model.by_column, row_duals)[columns]
        if len(held := np.flatnonzero(reduced < -_LP_TOLERANCE)):
            rows = take(model.by_column, columns[held])
            shares = np.repeat(reduced[held] / np.maximum(rows.sizes, 1), rows.sizes)
            row_duals += np.bincount(rows.members, shares, model.row_count) * (
                model.kinds == PARTITION
            )
            reduced = costs - line_sums(model.by_column, row_duals)[columns]

        terms = np.concatenate([duals * sides, reduced[reduced < 0], [minimised_offset(model)]])
        size = np.abs(terms).sum() + (np.abs(side) @ np.abs(side_duals)).sum()
        bound = float(terms.sum() - _ROUNDING * size)
        return Ranking(bound, columns, np.maximum(reduced, 0.0) * (1 - _ROUNDING))

    def best(self, count: int, cutoff: float) -> "Ranking":
        """Up to `count` columns that may be in a solution within `cutoff`, the best first."""
        kept = np.flatnonzero(self.penalties <= cutoff - self.bound)
        if len(kept) > count:
            kept = np.sort(kept[np.argpartition(self.penalties[kept], count)[:count]])
        kept = kept[np.argsort(self.penalties[kept], kind="stable")]
        return Ranking(self.bound, self.columns[kept], self.penalties[kept])


def minimised_offset(model: SetModel) -> float:
    return model.offset if model.sense == "min" else -model.offset
