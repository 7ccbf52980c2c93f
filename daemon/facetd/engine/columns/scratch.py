"""LPs that heuristics may change at will."""

from collections.abc import Callable

import numpy as np

from facetd.api import Bounds, Floats, InfeasibleError, Keys, LpSolution, Model, distinct
from facetd.engine.columns.pool import ColumnPool
from facetd.engine.columns.pricing import Pricing
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.columns.warm_start import WarmStart
from facetd.engine.lp.solver import NO_LIMIT, LpStatus
from facetd.engine.state.budget import Budget
from facetd.engine.state.incumbent import Incumbent

_WORTH_DROPPING = 0.3
"""Barred columns leave the LP once they are this share of it."""


class ScratchLps:
    """Makes scratch LPs. `priced_lp` gives an empty LP over a pool, with its pricing."""

    def __init__(
        self,
        priced_lp: Callable[[ColumnPool], tuple[RestrictedLp, Pricing]],
        incumbent: Incumbent,
        budget: Budget,
    ) -> None:
        self._priced_lp, self._incumbent, self._budget = priced_lp, incumbent, budget

    def copy_of(self, node_lp: RestrictedLp, reserve: Keys | None) -> "Scratch":
        kept = None if reserve is None else distinct(reserve, node_lp.lp.keys)
        restricted, pricing = self._priced_lp(node_lp.pool.copy(kept))
        WarmStart.of(node_lp.lp).restore(restricted)
        return Scratch(restricted, pricing, self._incumbent, self._budget)

    def of_model(self, model: Model, core: Keys | None) -> "Scratch":
        if (keys := model.keys()) is None:
            raise ValueError("a scratch LP needs a model that lists its variables")
        pool = ColumnPool(model, np.asarray(keys, np.int64), complete=True)
        restricted, pricing = self._priced_lp(pool)
        chosen = pool.keys if core is None else distinct(np.asarray(core, np.int64))
        restricted.add_columns(pool.take_in(chosen))
        return Scratch(restricted, pricing, self._incumbent, self._budget)


class Scratch:
    """The `ScratchLp` of the API. Nothing that it finds is taken for a bound."""

    def __init__(
        self, restricted: RestrictedLp, pricing: Pricing, incumbent: Incumbent, budget: Budget
    ) -> None:
        self._restricted, self._lp, self._pool = restricted, restricted.lp, restricted.pool
        self._pricing, self._incumbent, self._budget = pricing, incumbent, budget
        self._true_costs = self._pool.costs

    @property
    def iterations(self) -> int:
        return self._lp.solver.iterations

    def solve(
        self,
        bounds: Bounds | None = None,
        *,
        costs: Floats | None = None,
        pivots: int | None = None,
    ) -> LpSolution | None:
        try:
            self._pool.move_to(() if bounds is None else (Bounds.of(*bounds),))
        except InfeasibleError:
            return None
        self._use_costs(self._true_costs if costs is None else np.array(costs, np.float64))
        self._drop_barred_columns()
        end, restricted = (
            self.iterations + (NO_LIMIT if pivots is None else pivots),
            self._restricted,
        )
        while self.iterations <= end and not self._budget.poll():
            status = restricted.solve(use_cutoff=costs is None, pivots=end - self.iterations)
            if status is LpStatus.INFEASIBLE:
                prices = self._pricing.price_ray()
                if prices is None or prices.bound > 0:
                    return None
            elif status in (LpStatus.OPTIMAL, LpStatus.BEYOND_CUTOFF):
                prices = self._pricing.price(restricted.duals)
                if costs is None and prices.bound > self._incumbent.cutoff:
                    return None
                if status is LpStatus.OPTIMAL and not len(prices.entering):
                    return prices.solution_at(restricted.take_point(0))
            else:
                return None
            if not len(prices.entering):
                return None
            restricted.add_priced(prices.entering)
        return None

    def _use_costs(self, costs: Floats) -> None:
        if costs.shape != self._true_costs.shape:
            raise ValueError("`costs` needs one entry for each key of the domain")
        if costs is not self._pool.costs:
            self._pool.costs = costs
            self._lp.solver.set_costs(self._restricted.costs() * self._lp.scale)

    def _drop_barred_columns(self) -> None:
        pool, positions = self._pool, self._restricted.positions
        barred = (pool.upper[positions] == 0) & (pool.lower[positions] == 0)
        barred &= ~self._lp.basic_columns
        if np.count_nonzero(barred) > _WORTH_DROPPING * len(barred):
            self._lp.drop_columns(barred)
