"""Turns the LP's duals and rays into a safe bound on the current node."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from facetd.api import Floats, Point
from facetd.engine.columns.leaves import leaf_multipliers
from facetd.engine.columns.pricing import Prices, Pricing
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.state.audit import Observer
from facetd.engine.state.budget import Budget
from facetd.engine.state.incumbent import DualBound, Incumbent
from facetd.engine.state.statistics import Statistics
from facetd.engine.tree.node import SearchNode

_LAST_PRICING_SECONDS = 0.7


@dataclass(kw_only=True, eq=False)
class NodeProver:
    """The only part of the tree that raises a node's bound, and it does so only after pricing."""

    restricted: RestrictedLp
    pricing: Pricing
    incumbent: Incumbent
    bound: DualBound
    budget: Budget
    statistics: Statistics
    observers: Sequence[Observer]

    def __post_init__(self) -> None:
        self.enter(SearchNode(), math.inf)

    def enter(self, node: SearchNode, lowest_other: float) -> None:
        """`lowest_other` is the lowest bound of all other nodes."""
        self._node, self._lowest_other = node, lowest_other

    @property
    def is_fathomed(self) -> bool:
        """Whether the node is proven to hold no solution that is better than the incumbent."""
        return self._node.bound > self.incumbent.cutoff or self._node.bound == math.inf

    def prove_by_lp(self) -> Prices:
        """Price all variables under the last LP's duals, and raise the bound to what they prove."""
        return self._prove_by(self.restricted.duals)

    def prove_by_ray(self, prices: Prices) -> None:
        """Close the node if these prices of a ray show that it is infeasible."""
        if prices.bound > 0:
            self._node.bound = math.inf
            for observer in self.observers:
                observer.bound_found(prices.duals, math.inf)
            if not prices.rigorous:
                self.bound.doubt(math.inf)

    def prove_by_other_duals(self, point: Point) -> None:
        """Try again where only rounding errors seem to keep the node open."""
        margin = point.objective - self.incumbent.cutoff
        if margin > 0 and (duals := self.restricted.leaning_duals(margin)) is not None:
            self._prove_by(duals)
        if self.is_fathomed or point.fractional().any():
            return
        if (found := leaf_multipliers(self.restricted, self.budget)) is not None:
            duals, is_ray = found
            if is_ray:
                self.prove_by_ray(self.pricing.price(duals, is_ray=True))
            else:
                self._prove_by(duals)

    def prove_by_interrupted_lp(self) -> None:
        """The duals of an LP that a limit has cut short still give a bound, if priced in time."""
        budget = self.budget
        if not budget.poll():
            budget.stop("time_limit")
        end = budget.elapsed() + _LAST_PRICING_SECONDS
        self._prove_by(self.restricted.duals, stop=lambda: budget.elapsed() > end)

    def _prove_by(self, duals: Floats, stop: Callable[[], bool] | None = None) -> Prices:
        with self.statistics.timing("engine", "pricing"):
            prices = self.pricing.price(duals, stop=stop)
        if not prices.rigorous:
            self.bound.doubt(prices.bound)
        for observer in self.observers:
            observer.bound_found(prices.duals, prices.bound)
        node = self._node
        node.bound = max(node.bound, prices.bound)
        if node.depth == 0:
            self.bound.raise_root_to(node.bound)
        self.bound.raise_to(min(node.bound, self._lowest_other, self.incumbent.value))
        return prices
