"""SOLVE LP and PRICE OUT at one node: all that it takes to get a point that can be relied on."""

import math
from dataclasses import dataclass

import numpy as np

from facetd.api import Point
from facetd.engine.columns.fixing import Fixing
from facetd.engine.columns.pricing import Prices, Pricing
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.columns.unboundedness import has_improving_ray
from facetd.engine.lp.solver import LpStatus
from facetd.engine.pipeline import LoopSettings
from facetd.engine.state.budget import Budget, SafePoints
from facetd.engine.state.errors import UnboundedLpError
from facetd.engine.state.incumbent import Incumbent
from facetd.engine.state.statistics import Statistics
from facetd.engine.tree.node import SearchNode
from facetd.engine.tree.proving import NodeProver
from facetd.engine.tree.pseudocosts import PseudocostTable

_WORTH_DROPPING = 0.2
"""Idle columns leave the LP once they are this share of it."""
_BOUND_TOLERANCE = 1e-6


@dataclass(kw_only=True, eq=False)
class NodeLp:
    restricted: RestrictedLp
    pricing: Pricing
    fixing: Fixing
    prover: NodeProver
    pseudocosts: PseudocostTable
    settings: LoopSettings
    incumbent: Incumbent
    budget: Budget
    safe_points: SafePoints
    statistics: Statistics

    def __post_init__(self) -> None:
        self._prices: Prices | None = None
        """Those of the current point, once it has been priced."""
        self._cutoff_of_prices = math.inf
        """The cutoff with which they last fixed variables."""
        self.enter(SearchNode(), is_alone=True)

    def enter(self, node: SearchNode, is_alone: bool) -> None:
        self._node, self._is_alone = node, is_alone
        self._unpriced_solves = self.settings.price_every if node.depth == 0 else 0

    @property
    def is_pricing_due(self) -> bool:
        return self._unpriced_solves >= self.settings.price_every

    def solve(self) -> Point | None:
        """Solve to an optimal point. None if the node is fathomed, or if the solver has failed.

        An LP that is infeasible or beyond the cutoff is priced, and solved again with the variables
        that this brings in. One that fails gets a second try without its basis.
        """
        use_cutoff, afresh = True, False
        while not self.prover.is_fathomed:
            self.safe_points.visit()
            self._drop_idle_columns()
            status = self.restricted.solve(use_cutoff=use_cutoff, afresh=afresh)
            self._unpriced_solves += 1
            self._prices = None
            if status is LpStatus.OPTIMAL:
                self._learn_pseudocost()
                return self.restricted.take_point(self._node.depth)
            if status is LpStatus.INTERRUPTED:
                self.prover.prove_by_interrupted_lp()
            elif status is LpStatus.BEYOND_CUTOFF:
                self._learn_pseudocost()
                use_cutoff = self._add_variables(self.prover.prove_by_lp())
            elif status is LpStatus.UNBOUNDED and self._is_truly_unbounded():
                raise UnboundedLpError
            elif status is LpStatus.INFEASIBLE and self._repair():
                afresh = False
            elif afresh:
                break
            else:
                afresh = True
        return None

    def price_out(self) -> bool:
        """Price, fix and set, and add variables. Returns True if the LP must be solved again.

        A point is priced once, and its prices fix variables again after each better incumbent.
        """
        if self._prices is not None and self._cutoff_of_prices == self.incumbent.cutoff:
            return False
        prices = self._prices = self._prices or self.prover.prove_by_lp()
        self._cutoff_of_prices = self.incumbent.cutoff
        if self.prover.is_fathomed:
            return False
        with self.statistics.timing("engine", "fixing"):
            has_fixed = self.fixing.fix_by_reduced_costs(prices)
        if self._add_variables(prices):
            return True
        self._unpriced_solves = 0
        return has_fixed and self._follow_bounds()

    def fix_again(self) -> None:
        """Use the point's prices once more, if it has any, since there may be a new incumbent."""
        if self._prices is not None and not self.prover.is_fathomed:
            self.fixing.fix_by_reduced_costs(self._prices)

    def _follow_bounds(self) -> bool:
        """Pass new bounds to the LP. Returns True if they bar its point."""
        lp = self.restricted.lp
        columns = len(lp.keys)
        self.restricted.follow_bounds()
        lower, upper = lp.lower - _BOUND_TOLERANCE, lp.upper + _BOUND_TOLERANCE
        return len(lp.keys) > columns or bool(((lp.values < lower) | (lp.values > upper)).any())

    def _add_variables(self, prices: Prices) -> bool:
        """Returns True if pricing has found any, and the node still needs them."""
        if self.prover.is_fathomed or not len(prices.entering):
            return False
        self.restricted.add_priced(prices.entering)
        return True

    def _repair(self) -> bool:
        """Prove the node infeasible, or add variables that may help. False if neither works."""
        if (prices := self.pricing.price_ray()) is None:
            self.safe_points.visit()
            return False
        self.prover.prove_by_ray(prices)
        return prices.bound > 0 or self._add_variables(prices)

    def _is_truly_unbounded(self) -> bool:
        """Anywhere but at a root without a bound, the solver's claim is a numerical failure."""
        node = self._node
        if node.depth or node.bound > -math.inf or self.incumbent.objective.is_dropped:
            return False
        return has_improving_ray(self.restricted.lp, self.restricted.costs(), self.budget)

    def _drop_idle_columns(self) -> None:
        lp, pool, positions = self.restricted.lp, self.restricted.pool, self.restricted.positions
        idle = pool.upper[positions] == 0
        # Columns age out only right after a clean pricing, so that pricing cannot cycle.
        if self.settings.column_age is not None and self._unpriced_solves == 0:
            idle |= lp.column_ages >= self.settings.column_age
        idle &= ~lp.basic_columns & (pool.lower[positions] == 0)
        if np.count_nonzero(idle) > _WORTH_DROPPING * len(idle):
            lp.drop_columns(idle)
        if self._is_alone:
            pool.drop_fixed(keep=lp.sorted_keys)

    def _learn_pseudocost(self) -> None:
        if (record := self._node.branching) is not None:
            gain = self.restricted.objective - record.parent_objective
            self.pseudocosts.observe(record.key, record.distance, gain)
            self._node.branching = None
