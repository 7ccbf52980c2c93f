"""Nodes whose integers are all fixed, and whose LP still misses the cutoff.

A solver's tolerance grows with a row's largest entry, so `x ≤ 1e9·y` lets x be 1 where y is 0.
With the fixed columns moved into the limits, the rest of the row is judged by its own size.
"""

import numpy as np

from facetd.api import Floats, Sparse
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.lp import matrices
from facetd.engine.lp.highs import Highs
from facetd.engine.lp.program import Lp
from facetd.engine.lp.solver import LpStatus
from facetd.engine.state.budget import Budget


def leaf_multipliers(restricted: RestrictedLp, budget: Budget) -> tuple[Floats, bool] | None:
    """Duals from the base rows over the columns that are not fixed, and whether they are a ray."""
    lp, count = restricted.lp, restricted.lp.base_count
    free = np.flatnonzero(lp.lower < lp.upper)
    if restricted.pool.integer[restricted.positions[free]].any():
        return None
    used = np.zeros(count)
    matrices.add_lines(used, lp.base, np.where(lp.lower == lp.upper, lp.lower, 0.0))
    if not len(free):
        return _most_violated_row(lp, used)
    solver = Highs(budget.poll)
    solver.add_rows(lp.row_lower[:count] - used, lp.row_upper[:count] - used, Sparse.empty(count))
    costs = restricted.costs()[free] * lp.scale
    solver.add_columns(costs, lp.lower[free], lp.upper[free], matrices.take_lines(lp.base, free))
    status = solver.solve_afresh(budget.remaining())
    duals = np.zeros(len(lp.row_lower))
    if status is LpStatus.OPTIMAL:
        duals[:count] = solver.solution()[1] / lp.scale
    elif status is LpStatus.INFEASIBLE:
        duals[:count] = solver.elastic_ray(budget.remaining())
    else:
        return None
    return lp.given_duals(duals), status is LpStatus.INFEASIBLE


def _most_violated_row(lp: Lp, activities: Floats) -> tuple[Floats, bool] | None:
    """With no free column, one violated row is a ray."""
    count = len(activities)
    short, over = lp.row_lower[:count] - activities, activities - lp.row_upper[:count]
    if not count or (violations := np.maximum(short, over)).max() <= 0:
        return None
    row, ray = int(violations.argmax()), np.zeros(len(lp.row_lower))
    ray[row] = 1.0 if short[row] > 0 else -1.0
    return ray, True
