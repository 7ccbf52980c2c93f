"""PRICE OUT and ADD VARIABLES (Jünger, Reinelt and Thienel, section 4.5).

The reserve is priced first and the model's other variables only when it yields nothing. Every
variable with a negative reduced cost lowers the bound, so any full pass gives a valid one.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from facetd.api import Duals, Floats, Keys, LpSolution, Model, Point, Sparse, distinct, find_keys
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.lp import safe
from facetd.engine.lp.families import cut_matrix
from facetd.engine.lp.matrices import normalised
from facetd.engine.lp.program import forms_of
from facetd.engine.pipeline import LoopSettings
from facetd.engine.state.audit import Gate
from facetd.engine.state.budget import Budget
from facetd.engine.state.incumbent import Incumbent
from facetd.engine.state.statistics import Statistics

_RESERVE_PASSES = 3
"""Screen after so many passes in a row that the reserve has served, for the sake of a bound."""
_SCREENING_OVERFLOW = 200_000
_LISTED_TO_BRANCH_ON = 100
_REACH_OF_RAYS = 1e3
"""A ray must hold for unbounded variables of up to so many times its rows' largest limit."""


@dataclass(frozen=True)
class Prices:
    """A bound, and the reduced costs and limits of the pool's variables that gave it."""

    duals: Duals
    bound: float
    keys: Keys
    reduced_costs: Floats
    lower: Floats
    upper: Floats
    entering: Keys
    """The variables that should join the LP."""
    rigorous: bool = True
    """False if a tiny reduced cost beside an infinite limit has been taken for zero."""

    def solution_at(self, point: Point) -> LpSolution:
        return LpSolution(point, self.duals.rows, self.keys, self.reduced_costs)


class ColumnBound(NamedTuple):
    """The bound if the LP's columns were the only variables, and their reduced costs."""

    bound: float
    reduced_costs: Floats
    rigorous: bool


@dataclass(kw_only=True, eq=False)
class Pricing:
    restricted: RestrictedLp
    settings: LoopSettings
    incumbent: Incumbent
    budget: Budget
    statistics: Statistics
    gate: Gate

    def __post_init__(self) -> None:
        self._lp, self._pool = self.restricted.lp, self.restricted.pool
        self._objective = self.incumbent.objective
        self._reserve_passes = _RESERVE_PASSES

    def over_columns(self, duals: Floats, is_ray: bool = False) -> ColumnBound:
        lp = self._lp
        costs = np.zeros(len(lp.keys)) if is_ray else self.restricted.costs()
        columns = safe.Columns(costs, lp.lower, lp.upper, lp.base, self._reach(duals, is_ray))
        rows = safe.DualRows(duals, lp.row_lower, lp.row_upper, lp.row_matrix)
        return ColumnBound(
            *safe.lagrangian_bound(columns, rows, 0.0 if is_ray else self.restricted.offset)
        )

    def price_ray(self) -> Prices | None:
        """For an infeasible LP: prices that prove it for all variables, or name some to add."""
        lp, solver = self._lp, self._lp.solver
        finders: list[Callable[[], Floats | None]] = [
            solver.ray,
            lambda: solver.elastic_ray(self.budget.remaining()),
        ]
        for find in finders if len(lp.keys) else [lp.ray_at_zero]:
            if (ray := find()) is None or not ray.any():
                continue
            duals = lp.given_duals(ray / np.abs(ray).max())
            if self.over_columns(duals, is_ray=True).bound > 0:
                with self.statistics.timing("engine", "pricing"):
                    prices = self.price(duals, is_ray=True)
                if prices.bound > 0 or len(prices.entering):
                    return prices
        return None

    def _reach(self, duals: Floats, is_ray: bool) -> Floats:
        """An infeasible LP has no point to go by, so its rows' limits give the scale."""
        lp = self._lp
        if not is_ray:
            return 2 * np.abs(lp.values)
        limits = np.where(duals > 0, lp.row_lower, lp.row_upper)[duals != 0]
        return np.full(len(lp.keys), _REACH_OF_RAYS * np.abs(limits).max(initial=1))

    def price(
        self,
        row_duals: Floats,
        *,
        is_ray: bool = False,
        listed_only: bool = False,
        stop: Callable[[], bool] | None = None,
    ) -> Prices:
        """With a ray the costs count as zero, and a positive bound proves infeasibility.

        A `stop` of its own makes this the run's last pass, which is after the bound alone.
        """
        lp, pool = self._lp, self._pool
        if not listed_only:
            row_duals = self.gate.admitted_duals(
                row_duals, self._widest_term, self._objective, is_ray
            )
        duals = self._public(row_duals, is_ray)
        reduced_costs = np.zeros(len(pool.keys))
        column_bound, of_columns, rigorous = self.over_columns(row_duals, is_ray)
        reduced_costs[self.restricted.positions] = of_columns
        # Where the columns alone would fathom the node, even the least negative must enter.
        target = 0.0 if is_ray else self.incumbent.cutoff
        tolerance = 1e-9 if is_ray else 1e-7 / lp.scale

        reserve = np.flatnonzero(self.restricted.outside() & (pool.upper > 0))
        keys = pool.keys[reserve]
        costs = np.zeros(len(reserve)) if is_ray else pool.costs[reserve]
        reduced_costs[reserve] = values = _below(pool.model, duals, keys, costs, pool.base, reserve)
        bound = safe.lowered(column_bound, values, pool.upper[reserve])
        if listed_only and not pool.complete:
            bound = -math.inf
        elif not pool.complete:
            served = stop is None and bool((values < -tolerance).any())
            if served and self._reserve_passes < _RESERVE_PASSES:
                self._reserve_passes += 1
                bound = -math.inf
            else:
                self._reserve_passes = 0
                bound, new_keys, new_values = self._screen(duals, bound, stop)
                keys, values = (
                    np.concatenate([keys, new_keys]),
                    np.concatenate([values, new_values]),
                )

        wanted = values < -tolerance
        if column_bound > target >= bound and not wanted.any():
            wanted = values < 0
        entering = self._best(keys[wanted], values[wanted], is_ray) if len(keys) else keys
        lower, upper = pool.lower.copy(), pool.upper.copy()
        return Prices(duals, bound, pool.keys, reduced_costs, lower, upper, entering, rigorous)

    def _widest_term(self) -> float:
        """The most that any one variable can move any row."""
        lp = self._lp
        entry = max(np.abs(matrix.values).max(initial=1) for matrix in (lp.base, lp.row_matrix))
        return float(entry * (lp.upper - lp.lower).max(initial=1))

    def _public(self, row_duals: Floats, is_ray: bool) -> Duals:
        lp = self._lp
        weights = row_duals[lp.base_count :]
        active = np.flatnonzero(weights)
        return Duals(
            0.0 if is_ray else self._objective.sign,
            row_duals[: lp.base_count],
            forms_of([lp.rows[line] for line in active.tolist()]),
            weights[active],
        )

    def _screen(
        self, duals: Duals, bound: float, stop: Callable[[], bool] | None
    ) -> tuple[float, Keys, Floats]:
        """Lower the bound by the unlisted variables, and return those that do."""
        keys, values, found = [np.empty(0, np.int64)], [np.empty(0)], 0
        for batch, reduced_costs, upper in self._unlisted_below(duals, 0.0):
            bound = safe.lowered(bound, reduced_costs, upper)
            keys.append(batch)
            values.append(reduced_costs)
            found += len(batch)
            if (stop or self.budget.poll)() or found > _SCREENING_OVERFLOW:
                bound = -math.inf
                break
        return bound, np.concatenate(keys), np.concatenate(values)

    def unlisted_keys_below(self, duals: Duals, threshold: float, most: int) -> Keys | None:
        """The keys outside the pool with reduced costs that low. None if too many or too late."""
        found = [np.empty(0, np.int64)]
        for keys, _, _ in self._unlisted_below(duals, threshold):
            found.append(keys)
            most -= len(keys)
            if most < 0 or self.budget.poll():
                return None
        return np.concatenate(found)

    def _unlisted_below(
        self, duals: Duals, threshold: float
    ) -> Iterator[tuple[Keys, Floats, Floats]]:
        """Batches of keys outside the pool, with reduced costs and upper bounds."""
        model = self._pool.model
        batches = None
        while True:
            with self.statistics.calling("model", f"{model.problem} screen"):
                batches = batches or iter(model.screen(duals, threshold))
                if (batch := next(batches, None)) is None:
                    return
                keys = np.asarray(batch, np.int64)
                keys = distinct(keys[~find_keys(self._pool.keys, keys)[1]])
                variables, base = model.variables(keys), normalised(model.columns(keys))
            costs = duals.cost_factor * np.asarray(variables.costs, np.float64)
            values = _below(model, duals, keys, costs, base, np.arange(len(keys)))
            below = (values < threshold) & (variables.upper > 0)
            yield keys[below], values[below], np.asarray(variables.upper, np.float64)[below]

    def list_more(self) -> None:
        """Put some unlisted variables in the pool, whatever their costs, or complete it."""
        free_of_cost = Duals(0.0, np.zeros(self._lp.base_count), (), np.empty(0))
        for keys, _, _ in self._unlisted_below(free_of_cost, 1.0):
            if len(keys):
                self._pool.take_in(keys[:_LISTED_TO_BRANCH_ON])
                return
        self._pool.close()

    def _best(self, keys: Keys, reduced_costs: Floats, is_ray: bool) -> Keys:
        loop = self.settings
        most = loop.scaled(loop.max_columns, self._lp.base_count)
        if len(keys) > most:
            scores = reduced_costs
            if is_ray:  # Many help equally, so take those that cost least for their help.
                costs = self._objective.sign * self._pool.model.variables(keys).costs
                scores = (costs - costs.min() + 1 / self._lp.scale) / -reduced_costs
            keys = keys[np.argpartition(scores, most)[:most]]
        return distinct(keys)


def _below(
    model: Model, duals: Duals, keys: Keys, costs: Floats, base: Sparse, lines: Keys
) -> Floats:
    if not len(keys):
        return np.empty(0)
    cuts = cut_matrix(model, duals.cuts, keys)
    return safe.reduced_costs_below(costs, base, lines, duals.rows, cuts, duals.weights)
