"""The LP over a core of the column pool. Every variable that is not in the core is at zero."""

import math
from typing import Any

import numpy as np

from facetd.api import Bools, Floats, Keys, Point
from facetd.engine.columns.pool import ColumnPool
from facetd.engine.lp import matrices
from facetd.engine.lp.program import Lp, cost_scale
from facetd.engine.lp.solver import NO_LIMIT, LpStatus
from facetd.engine.pipeline import LoopSettings
from facetd.engine.state.budget import Budget
from facetd.engine.state.incumbent import Incumbent
from facetd.engine.state.statistics import Statistics

_ZERO = 1e-9
_WIDE = 1e3
"""A variable whose bounds are further apart lets the error of its reduced cost hurt a bound."""
_STEEPEST_LEAN = 1e-6


class RestrictedLp:
    """Keeps `lp` in step with `pool`, and solves it. `label` names its time in the statistics."""

    def __init__(
        self,
        pool: ColumnPool,
        settings: LoopSettings,
        incumbent: Incumbent,
        budget: Budget,
        statistics: Statistics,
        label: str = "lp",
    ) -> None:
        self.pool = pool
        self.lp = Lp(
            pool.model, settings, cost_scale(pool.costs, pool.model.granularity), budget.poll
        )
        self.offset = incumbent.objective.sign * pool.model.offset
        self.starts_with_barrier = False
        self.objective = -math.inf
        """Of the last solve, as are `duals`."""
        self.duals: Floats = np.empty(0)
        self.point: Point | None = None
        """The last one that `take_point` has made."""
        self._incumbent, self._budget = incumbent, budget
        self._statistics, self._label = statistics, label
        self._saved_basis: Any = None
        self._positions: tuple[Keys, int, Keys] = np.empty(0, np.int64), -1, np.empty(0, np.int64)
        """With the LP's keys and the pool's version for which they hold."""

    @property
    def positions(self) -> Keys:
        """Where each of the LP's columns stands in the pool."""
        lp, (keys, version, positions) = self.lp, self._positions
        if keys is not lp.keys or version != self.pool.version:
            positions = np.empty(len(lp.keys), np.int64)
            positions[lp.order] = self.pool.keys.searchsorted(lp.sorted_keys)
            self._positions = lp.keys, self.pool.version, positions
        return positions

    def costs(self) -> Floats:
        """The minimised cost of each of the LP's columns."""
        return self.pool.costs[self.positions]

    def outside(self) -> Bools:
        """Which variables of the pool are not columns of the LP."""
        outside = np.ones(len(self.pool.keys), np.bool_)
        outside[self.positions] = False
        return outside

    def add_columns(self, positions: Keys) -> None:
        """Add the pool's variables at these increasing positions."""
        if len(positions):
            pool = self.pool
            base = matrices.take_lines(pool.base, positions)
            limits = pool.lower[positions], pool.upper[positions]
            self.lp.add_columns(pool.keys[positions], pool.costs[positions], *limits, base)

    def add_priced(self, keys: Keys) -> None:
        """Add the variables that pricing has chosen, unless the node has since barred them."""
        positions = self.pool.take_in(keys)
        self.add_columns(positions[self.pool.upper[positions] > 0])
        self._statistics.count("priced_in", len(positions))

    def follow_bounds(self) -> None:
        """Take over the pool's bounds, and the variables that may no longer be zero."""
        pool, positions = self.pool, self.positions
        self.lp.set_bounds(lower := pool.lower[positions], pool.upper[positions])
        if np.count_nonzero(pool.lower) > np.count_nonzero(lower):
            self.add_columns(np.flatnonzero((pool.lower != 0) & self.outside()))

    def solve(
        self, *, use_cutoff: bool = True, afresh: bool = False, pivots: int = NO_LIMIT
    ) -> LpStatus:
        """Solve from the current basis, or `afresh` without one after numerical trouble."""
        lp, solver = self.lp, self.lp.solver
        with self._statistics.timing("engine", self._label):
            self.follow_bounds()
            lp.edits += 1
            barrier, self.starts_with_barrier = self.starts_with_barrier, False
            seconds = self._budget.remaining()
            if not len(lp.keys):
                self.objective, self.duals = self.offset, np.zeros(len(lp.row_lower))
                return LpStatus.INFEASIBLE if lp.ray_at_zero().any() else LpStatus.OPTIMAL
            status = LpStatus.FAILED
            if not afresh:
                cutoff = self.solver_cutoff() if use_cutoff else math.inf
                status = solver.solve(seconds, cutoff, pivots, barrier=barrier)
            if status is LpStatus.FAILED:
                status = solver.solve_afresh(seconds)
            self._take_solution(status)
        return status

    def solver_cutoff(self) -> float:
        """A little above the incumbent's, so that the safe bound is likely to pass that too."""
        cutoff = (self._incumbent.cutoff - self.offset) * self.lp.scale
        return cutoff + 1e-5 + 1e-9 * abs(cutoff)

    def take_point(self, depth: int) -> Point:
        """The last solution, as components see it."""
        lp = self.lp
        values = np.minimum(np.maximum(lp.values, lp.lower), lp.upper)[lp.order]
        support = np.flatnonzero(np.abs(values) > _ZERO)
        keys = lp.sorted_keys[support]
        self.point = Point(self.pool.model, keys, values[support], self.objective, depth)
        return self.point

    def leaning_duals(self, margin: float) -> Floats | None:
        """Duals under costs that lean each wide variable away from its nearer limit.

        The error of a reduced cost counts against a safe bound times the distance to the farther
        limit. Leaning gives it the harmless sign (Jansson, 2004), for a part of `margin`.
        """
        lp, solver = self.lp, self.lp.solver
        if not (wide := lp.upper - lp.lower > _WIDE).any():
            return None
        below, above = lp.values - lp.lower, lp.upper - lp.values
        shares = 0.5 * margin * lp.scale / wide.sum() / (np.abs(np.minimum(below, above)) + 1)
        leans = np.minimum(shares, _STEEPEST_LEAN) * np.where(below <= above, 1, -1) * wide
        costs = self.costs() * lp.scale
        self._saved_basis = solver.saved_basis()
        solver.set_costs(costs - leans)
        solved = solver.solve(self._budget.remaining()) is LpStatus.OPTIMAL
        duals = lp.given_duals(solver.solution()[1] / lp.scale) if solved else None
        solver.set_costs(costs)
        self.end_probing()
        return duals

    def begin_probe(self) -> None:
        """Start from the node's basis, which the first probe saves."""
        if self._saved_basis is None:
            self._saved_basis = self.lp.solver.saved_basis()
        else:
            self.lp.solver.restore_basis(self._saved_basis)

    def end_probing(self) -> None:
        """Put the node's basis back. Call it after a component's turn, before the LP is changed."""
        if self._saved_basis is not None:
            self.lp.solver.restore_basis(self._saved_basis)
            self._saved_basis = None

    def _take_solution(self, status: LpStatus) -> None:
        lp, solver = self.lp, self.lp.solver
        self._statistics.count("lp_solves")
        if status in (LpStatus.OPTIMAL, LpStatus.BEYOND_CUTOFF, LpStatus.INTERRUPTED):
            lp.values, duals = solver.solution()
            self.duals = lp.given_duals(duals / lp.scale)
            self.objective = solver.objective() / lp.scale + self.offset
        if status not in (LpStatus.INTERRUPTED, LpStatus.FAILED):
            lp.basic_columns, lp.basic_rows = solver.basic()
        if status is LpStatus.OPTIMAL:
            lp.row_ages = (lp.row_ages + 1) * lp.basic_rows
            lp.column_ages = (lp.column_ages + 1) * ((lp.values < _ZERO) & ~lp.basic_columns)
