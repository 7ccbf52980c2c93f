"""PRICE OUT and ADD VARIABLES (Jünger, Reinelt and Thienel, section 4.5).

The reserve is priced first and the model's other variables only when it yields nothing. Every
variable with a negative reduced cost lowers the bound, so any full pass gives a valid one.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from facetd.api import Duals, Floats, Keys, Model, Sparse, distinct, find_keys
from facetd.engine import safe
from facetd.engine.families import cut_matrix
from facetd.engine.lp import Lp, forms_of
from facetd.engine.matrices import normalised
from facetd.engine.run import Run

_RESERVE_PASSES = 3
"""Screen after so many passes in a row that the reserve has served, for the sake of a bound."""
_SCREENING_OVERFLOW = 200_000
_LISTED_TO_BRANCH_ON = 100
_REACH_OF_RAYS = 1e3
"""A ray must hold for unbounded variables of up to so many times its rows' largest limit."""


@dataclass(frozen=True)
class Prices:
    """A bound, and the reduced costs and limits of the catalogue's variables that gave it."""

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


class Pricer:
    def __init__(self, run: Run, lp: Lp) -> None:
        self._run, self._lp, self._catalogue = run, lp, lp.catalogue
        self._reserve_passes = _RESERVE_PASSES
        self._rigorous = True

    def over_columns(self, duals: Floats, is_ray: bool = False) -> tuple[float, Floats]:
        """The bound if the LP's columns were the only variables, and their reduced costs."""
        lp, model = self._lp, self._catalogue.model
        costs = np.zeros(len(lp.keys)) if is_ray else self._catalogue.costs[lp.positions]
        bound, reduced_costs, self._rigorous = safe.lagrangian_bound(
            safe.Columns(costs, lp.lower, lp.upper, lp.base, self._reach(duals, is_ray)),
            safe.Rows(duals, lp.row_lower, lp.row_upper, lp.row_matrix),
            0.0 if is_ray else self._run.objective.sign * model.offset,
        )
        return bound, reduced_costs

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
        lp, catalogue = self._lp, self._catalogue
        if (proof := self._run.proof) is not None and not listed_only:
            row_duals = proof.on_grid(row_duals, lp, self._run.objective, is_ray)
        duals = self._public(row_duals, is_ray)
        reduced_costs = np.zeros(len(catalogue.keys))
        column_bound, reduced_costs[lp.positions] = self.over_columns(row_duals, is_ray)
        # Where the columns alone would fathom the node, even the least negative must enter.
        target = 0.0 if is_ray else self._run.cutoff
        tolerance = 1e-9 if is_ray else 1e-7 / lp.scale

        reserve = np.flatnonzero(lp.outside() & (catalogue.upper > 0))
        keys = catalogue.keys[reserve]
        costs = np.zeros(len(reserve)) if is_ray else catalogue.costs[reserve]
        reduced_costs[reserve] = values = _below(
            catalogue.model, duals, keys, costs, catalogue.base, reserve
        )
        bound = safe.lowered(column_bound, values, catalogue.upper[reserve])
        if listed_only and not catalogue.complete:
            bound = -math.inf
        elif not catalogue.complete:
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
        lower, upper = catalogue.lower.copy(), catalogue.upper.copy()
        return Prices(
            duals, bound, catalogue.keys, reduced_costs, lower, upper, entering, self._rigorous
        )

    def _public(self, row_duals: Floats, is_ray: bool) -> Duals:
        lp = self._lp
        weights = row_duals[lp.base_count :]
        active = np.flatnonzero(weights)
        return Duals(
            0.0 if is_ray else self._run.objective.sign,
            row_duals[: lp.base_count],
            forms_of([lp.rows[line] for line in active.tolist()]),
            weights[active],
        )

    def _screen(
        self, duals: Duals, bound: float, stop: Callable[[], bool] | None
    ) -> tuple[float, Keys, Floats]:
        """Lower the bound by the unlisted variables, and return those that do."""
        keys, values, found = [np.empty(0, np.int64)], [np.empty(0)], 0
        for batch, reduced_costs, upper in self.unlisted_below(duals, 0.0):
            bound = safe.lowered(bound, reduced_costs, upper)
            keys.append(batch)
            values.append(reduced_costs)
            found += len(batch)
            if (stop or self._run.should_stop)() or found > _SCREENING_OVERFLOW:
                bound = -math.inf
                break
        return bound, np.concatenate(keys), np.concatenate(values)

    def unlisted_below(
        self, duals: Duals, threshold: float
    ) -> Iterator[tuple[Keys, Floats, Floats]]:
        """Batches of keys outside the catalogue, with reduced costs and upper bounds."""
        model = self._catalogue.model
        batches = None
        while True:
            with self._run.ledger.calling("model", f"{model.problem} screen"):
                batches = batches or iter(model.screen(duals, threshold))
                if (batch := next(batches, None)) is None:
                    return
                keys = np.asarray(batch, np.int64)
                keys = distinct(keys[~find_keys(self._catalogue.keys, keys)[1]])
                variables, base = model.variables(keys), normalised(model.columns(keys))
            costs = duals.cost_factor * np.asarray(variables.costs, np.float64)
            values = _below(model, duals, keys, costs, base, np.arange(len(keys)))
            below = (values < threshold) & (variables.upper > 0)
            yield keys[below], values[below], np.asarray(variables.upper, np.float64)[below]

    def list_more(self) -> None:
        """Put some unlisted variables in the catalogue, whatever their costs, or complete it."""
        free_of_cost = Duals(0.0, np.zeros(self._lp.base_count), (), np.empty(0))
        for keys, _, _ in self.unlisted_below(free_of_cost, 1.0):
            if len(keys):
                self._catalogue.positions(keys[:_LISTED_TO_BRANCH_ON])
                return
        self._catalogue.close()

    def _best(self, keys: Keys, reduced_costs: Floats, is_ray: bool) -> Keys:
        loop = self._run.pipeline.loop
        most = loop.scaled(loop.max_columns, self._lp.base_count)
        if len(keys) > most:
            scores = reduced_costs
            if is_ray:  # Many help equally, so take those that cost least for their help.
                costs = self._run.objective.sign * self._catalogue.model.variables(keys).costs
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
