"""LPs that heuristics may change at will."""

import numpy as np

from facetd.api import Bounds, Floats, InfeasibleError, Keys, LpSolution, Model, distinct
from facetd.engine.catalogue import Catalogue
from facetd.engine.lp import Lp
from facetd.engine.lp_solver import NO_LIMIT, LpStatus
from facetd.engine.node_lp import NodeLp
from facetd.engine.pool import Pool
from facetd.engine.pricing import Pricer
from facetd.engine.run import Run
from facetd.engine.warm_start import WarmStart


class Scratch:
    """The `ScratchLp` of the API. Nothing that it finds is taken for a bound."""

    def __init__(self, run: Run, catalogue: Catalogue) -> None:
        self._run, self._catalogue = run, catalogue
        self._true_costs = catalogue.costs
        self._lp = Lp(catalogue, run.pipeline.loop, run.should_stop)
        self._pricer = Pricer(run, self._lp)
        self._node_lp = NodeLp(run, self._lp, self._pricer, Pool(0), "scratch lp")

    @staticmethod
    def copy_of(run: Run, lp: Lp, reserve: Keys | None) -> "Scratch":
        kept = None if reserve is None else distinct(reserve, lp.keys)
        scratch = Scratch(run, lp.catalogue.copy(kept))
        WarmStart.of(lp).restore(scratch._lp)
        return scratch

    @staticmethod
    def of_model(run: Run, model: Model, core: Keys | None) -> "Scratch":
        if (keys := model.keys()) is None:
            raise ValueError("a scratch LP needs a model that lists its variables")
        catalogue = Catalogue(model, np.asarray(keys, np.int64), complete=True)
        scratch = Scratch(run, catalogue)
        chosen = catalogue.keys if core is None else distinct(np.asarray(core, np.int64))
        scratch._lp.add_columns(catalogue.positions(chosen))
        return scratch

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
        self._catalogue.forget_settings()
        try:
            if bounds is not None:
                self._catalogue.tighten(Bounds.of(*bounds))
        except InfeasibleError:
            return None
        self._use_costs(self._true_costs if costs is None else np.array(costs, np.float64))
        self._drop_barred_columns()
        end = self.iterations + (NO_LIMIT if pivots is None else pivots)
        node_lp = self._node_lp
        while self.iterations <= end and not self._run.should_stop():
            status = node_lp.solve(use_cutoff=costs is None, pivots=end - self.iterations)
            if status is LpStatus.INFEASIBLE:
                prices = node_lp.price_ray()
                if prices is None or prices.bound > 0:
                    return None
            elif status in (LpStatus.OPTIMAL, LpStatus.BEYOND_CUTOFF):
                prices = self._pricer.price(node_lp.duals)
                if costs is None and prices.bound > self._run.cutoff:
                    return None
                if status is LpStatus.OPTIMAL and not len(prices.entering):
                    point = node_lp.point(0)
                    return LpSolution(point, prices.duals.rows, prices.keys, prices.reduced_costs)
            else:
                return None
            if not node_lp.add_variables(prices):
                return None
        return None

    def _use_costs(self, costs: Floats) -> None:
        if costs.shape != self._true_costs.shape:
            raise ValueError("`costs` needs one entry for each key of the domain")
        if costs is not self._catalogue.costs:
            self._catalogue.costs = costs
            self._lp.solver.set_costs(costs[self._lp.positions] * self._lp.scale)

    def _drop_barred_columns(self) -> None:
        lp, catalogue = self._lp, self._catalogue
        barred = (catalogue.upper[lp.positions] == 0) & (catalogue.lower[lp.positions] == 0)
        barred &= ~lp.basic_columns
        if np.count_nonzero(barred) > 0.3 * len(barred):
            lp.drop_columns(barred)
