"""Confirms an LP solver's claim that the LP is unbounded.

A solver takes an entry such as 1e-11 for zero, and so may miss the one row that bounds a variable.
The claim stands only if some direction lowers the objective and keeps every row as it was given.
"""

import numpy as np

from facetd.api import Floats, Sparse
from facetd.engine.lp import matrices
from facetd.engine.lp.highs import Highs
from facetd.engine.lp.program import Lp
from facetd.engine.lp.solver import LpStatus
from facetd.engine.state.budget import Budget

_ROUNDING = 1e-11
"""A sum is zero if it is below this share of the total size of its terms."""
_NOISE = 1e-13
"""An entry of a direction that is smaller than this may be the solver's rounding."""


def has_improving_ray(lp: Lp, costs: Floats, budget: Budget) -> bool:
    """Looks among the directions of length at most 1 that no bound or base row stops."""
    count = lp.base_count
    least, most = (
        np.where(np.isfinite(x[:count]), 0.0, x[:count]) for x in (lp.row_lower, lp.row_upper)
    )
    lower, upper = -1.0 * np.isinf(lp.lower), 1.0 * np.isinf(lp.upper)
    solver = Highs(budget.poll)
    solver.add_rows(least, most, Sparse.empty(count))
    solver.add_columns(costs * lp.scale, lower, upper, lp.base)
    if solver.solve_afresh(budget.remaining()) is not LpStatus.OPTIMAL:
        return False
    found = np.clip(solver.solution()[0], lower, upper)

    def holds(direction: Floats) -> bool:
        sums, sizes = np.zeros(count), np.zeros(count)
        matrices.add_lines(sums, lp.base, direction)
        matrices.add_lines(
            sizes, lp.base._replace(values=np.abs(lp.base.values)), np.abs(direction)
        )
        keeps_rows = (sums >= least - _ROUNDING * sizes) & (sums <= most + _ROUNDING * sizes)
        return bool(
            keeps_rows.all() and costs @ direction < -_ROUNDING * np.abs(costs * direction).sum()
        )

    return holds(found) or holds(np.where(np.abs(found) < _NOISE, 0.0, found))
