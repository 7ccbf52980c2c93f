"""FIX AND SET (Jünger, Reinelt and Thienel, section 4.2): by reduced cost and by implication."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from facetd.api import Bounds, Context, InfeasibleError, Reducer, find_keys
from facetd.engine.columns.pool import ColumnPool
from facetd.engine.columns.pricing import Prices, Pricing
from facetd.engine.state.audit import Observer
from facetd.engine.state.incumbent import DualBound, Incumbent
from facetd.engine.state.statistics import Statistics

_IMPLICATION_ROUNDS = 4
_LISTED_PER_ROW = 30
_LISTED_AT_LEAST = 20_000
"""Beyond these sizes, pricing a list at every node is slower than screening."""
_WORTH_LISTING_AGAIN = 0.6
"""After too many variables have survived, the slack must shrink to this share for another try."""


@dataclass(kw_only=True, eq=False)
class Fixing:
    """Tightens the bounds of one node at a time.

    Every method may raise `InfeasibleError`: the node then holds no better solution.
    """

    pool: ColumnPool
    pricing: Pricing
    reducers: Sequence[Reducer]
    uses_reduced_costs: bool
    context: Context
    incumbent: Incumbent
    bound: DualBound
    statistics: Statistics
    observers: Sequence[Observer]
    root_prices: Prices | None = field(init=False, default=None)
    """Those of the last node that was the only one left, which hold for the whole tree."""

    def __post_init__(self) -> None:
        self._propagators = [r for r in self.reducers if type(r).tighten is not Reducer.tighten]
        self._root_cutoff = math.inf
        """The cutoff with which the root prices were last used."""
        self._slack_too_wide = math.inf
        self._changes: list[Bounds] = []
        self._depth, self._is_alone = 0, True

    def enter(self, changes: list[Bounds], depth: int, is_alone: bool) -> None:
        """Put a node's bound changes in force. What is set from now on is added to that list.

        Those of the only node left hold for good, and leave the list.
        """
        self._changes, self._depth, self._is_alone = changes, depth, is_alone
        self.pool.move_to(changes)
        if is_alone:
            self.pool.make_global()
            changes.clear()
        self._fix_by_root_prices()
        self._propagate()

    def fix_by_reduced_costs(self, prices: Prices) -> bool:
        """Returns True if any bound has changed."""
        if not self.uses_reduced_costs or math.isinf(prices.bound):
            return False
        if self._is_alone:
            self.root_prices, self._root_cutoff = prices, math.inf
            for observer in self.observers:
                observer.root_prices_taken()
            changed = self._fix_by_root_prices()
        else:
            bounds = self._bounds_from(prices, of_root=False)
            changed = self._apply(bounds, "setting by reduced cost", globally=False)
            changed |= self._fix_by_root_prices()
        if changed:
            self._propagate()
        return changed

    def _fix_by_root_prices(self) -> bool:
        """Use the root prices, again after each better incumbent."""
        prices, cutoff = self.root_prices, self.incumbent.cutoff
        if prices is None or cutoff >= self._root_cutoff:
            return False
        self._root_cutoff = cutoff
        bounds = self._bounds_from(prices, of_root=True)
        changed = self._apply(bounds, "fixing by reduced cost", globally=True)
        if not self.pool.complete:
            self._list_survivors(prices)
        return changed

    def _slack(self, prices: Prices) -> float:
        """How much a better solution can cost above the bound, rounded up."""
        return max(0.0, self.incumbent.cutoff - prices.bound) * (1 + 1e-12) + 1e-300

    def _bounds_from(self, prices: Prices, *, of_root: bool) -> Bounds:
        """A variable that leaves its limit by d raises the bound by d times its reduced cost."""
        slack, sizes = self._slack(prices), np.abs(prices.reduced_costs)
        with np.errstate(invalid="ignore"):
            chosen = np.flatnonzero(sizes * (prices.upper - prices.lower) > slack)
        positions, listed = find_keys(self.pool.keys, prices.keys[chosen])
        chosen = chosen[listed][self.pool.integer[positions[listed]]]
        if len(chosen):
            for observer in self.observers:
                observer.prices_used(prices.duals, prices.bound, of_root=of_root)
            if not prices.rigorous:
                self.bound.doubt(math.inf)
        lower, upper = prices.lower[chosen], prices.upper[chosen]
        steps, rising = np.floor(slack / sizes[chosen]), prices.reduced_costs[chosen] > 0
        return Bounds(
            prices.keys[chosen],
            np.where(rising, lower, upper - steps),
            np.where(rising, lower + steps, upper),
        )

    def _list_survivors(self, prices: Prices) -> None:
        """Complete the pool, if few enough unlisted variables can be in a better solution."""
        pool, slack = self.pool, self._slack(prices)
        if slack > _WORTH_LISTING_AGAIN * self._slack_too_wide:
            return
        room = _LISTED_AT_LEAST + _LISTED_PER_ROW * len(prices.duals.rows)
        survivors = self.pricing.unlisted_keys_below(prices.duals, slack * (1 + 1e-12), room)
        if survivors is None:
            self._slack_too_wide = slack
            return
        pool.take_in(survivors)
        pool.close()
        for observer in self.observers:
            observer.prices_used(prices.duals, prices.bound, of_root=True)
            observer.columns_completed(pool.keys, f"the screen of model '{pool.model.problem}'")

    def _propagate(self) -> None:
        depth = self._depth
        reducers = [r for r in self._propagators if r.max_depth is None or depth <= r.max_depth]
        for _ in range(_IMPLICATION_ROUNDS):
            # A list, so that every reducer runs in every round.
            if not any([self._propagate_by(reducer) for reducer in reducers]):  # noqa: C419
                return

    def _propagate_by(self, reducer: Reducer) -> bool:
        source = f"reducer '{reducer.name}'"
        try:
            with self.statistics.calling("reducer", reducer.name) as entry:
                bounds = reducer.tighten(self.pool.domain(), self.context)
                if bounds is None:
                    return False
                bounds = Bounds.of(*bounds)
                entry.found += len(bounds.keys)
        except InfeasibleError:
            for observer in self.observers:
                observer.node_closed(source)
            raise
        return self._apply(bounds, source, globally=self._is_alone)

    def _apply(self, bounds: Bounds, source: str, *, globally: bool) -> bool:
        """Fix for good, or set for the node's subtree. Returns True if any bound has changed."""
        if not len(bounds.keys):
            return False
        for observer in self.observers:
            observer.bounds_changing(bounds, source, globally=globally)
        changed = self.pool.tighten(bounds, globally=globally)
        self.statistics.count("fixed" if globally else "set", len(changed.keys))
        if len(changed.keys) and not globally:
            self._changes.append(changed)
        return len(changed.keys) > 0
