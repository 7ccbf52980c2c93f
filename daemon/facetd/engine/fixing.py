"""FIX AND SET (Jünger, Reinelt and Thienel, section 4.2): by reduced cost and by implication."""

import math

import numpy as np

from facetd.api import Bounds, InfeasibleError, Reducer, find_keys
from facetd.engine.catalogue import Catalogue
from facetd.engine.node import Node
from facetd.engine.pricing import Pricer, Prices
from facetd.engine.run import Run

_IMPLICATION_ROUNDS = 4
_LISTED_PER_ROW = 30
_LISTED_AT_LEAST = 20_000
"""Beyond these sizes, pricing a list at every node is slower than screening."""


class Fixer:
    """Every method may raise `InfeasibleError`: the node then holds no better solution."""

    def __init__(self, run: Run, catalogue: Catalogue, pricer: Pricer) -> None:
        self._run, self._catalogue, self._pricer = run, catalogue, pricer
        self._reducers = [
            reducer
            for reducer in run.pipeline.reducers
            if type(reducer).tighten is not Reducer.tighten
        ]
        self.root_prices: Prices | None = None
        self._root_cutoff = math.inf
        self._slack_too_wide = math.inf

    def enter(self, node: Node, alone: bool) -> None:
        """Put a node's settings in force. Those of the only node left hold for good."""
        catalogue = self._catalogue
        catalogue.forget_settings()
        if (catalogue.lower > catalogue.upper).any():
            raise InfeasibleError("the fixings contradict each other")
        if node.settings:
            catalogue.tighten(Bounds(*map(np.concatenate, zip(*node.settings, strict=True))))
        if alone:
            catalogue.fix_settings()
            node.settings = ()
        self._fix_by_root_prices()
        self.imply(node, alone)

    def by_reduced_cost(self, node: Node, prices: Prices, alone: bool) -> bool:
        """Whether any bound has changed."""
        if not self._run.pipeline.loop.fixing or math.isinf(prices.bound):
            return False
        if alone:
            self.root_prices, self._root_cutoff = prices, math.inf
            if self._run.proof is not None:
                self._run.proof.log.anchor = node.path
            changed = self._fix_by_root_prices()
        else:
            changed = self._apply(self._bounds_from(prices, node), node, "setting by reduced cost")
            changed |= self._fix_by_root_prices()
        if changed:
            self.imply(node, alone)
        return changed

    def _fix_by_root_prices(self) -> bool:
        """Use the prices of the remaining tree's root, again after each better incumbent."""
        prices, cutoff = self.root_prices, self._run.cutoff
        if prices is None or cutoff >= self._root_cutoff:
            return False
        self._root_cutoff = cutoff
        changed = self._apply(self._bounds_from(prices), None, "fixing by reduced cost")
        if not self._catalogue.complete:
            self._list_survivors(prices)
        return changed

    def _slack(self, prices: Prices) -> float:
        """How much a better solution can cost above the bound, rounded up."""
        return max(0.0, self._run.cutoff - prices.bound) * (1 + 1e-12) + 1e-300

    def _record(self, prices: Prices, node: Node | None = None) -> None:
        """Without a node, they are the root prices."""
        if (proof := self._run.proof) is not None:
            proof.fixed(proof.log.anchor if node is None else node.path, prices)

    def _bounds_from(self, prices: Prices, node: Node | None = None) -> Bounds:
        """A variable that leaves its limit by d raises the bound by d times its reduced cost."""
        slack, sizes = self._slack(prices), np.abs(prices.reduced_costs)
        with np.errstate(invalid="ignore"):
            chosen = np.flatnonzero(sizes * (prices.upper - prices.lower) > slack)
        positions, listed = find_keys(self._catalogue.keys, prices.keys[chosen])
        chosen = chosen[listed][self._catalogue.integer[positions[listed]]]
        if len(chosen):
            self._record(prices, node)
        if len(chosen) and not prices.rigorous:
            self._run.doubtful_bound = math.inf
        lower, upper = prices.lower[chosen], prices.upper[chosen]
        steps, rising = np.floor(slack / sizes[chosen]), prices.reduced_costs[chosen] > 0
        return Bounds(
            prices.keys[chosen],
            np.where(rising, lower, upper - steps),
            np.where(rising, lower + steps, upper),
        )

    def _list_survivors(self, prices: Prices) -> None:
        """Complete the catalogue, if few enough unlisted variables can be in a better solution."""
        catalogue, slack = self._catalogue, self._slack(prices)
        if slack > 0.6 * self._slack_too_wide:
            return
        room = _LISTED_AT_LEAST + _LISTED_PER_ROW * len(prices.duals.rows)
        survivors = [np.empty(0, np.int64)]
        for keys, _, _ in self._pricer.unlisted_below(prices.duals, slack * (1 + 1e-12)):
            survivors.append(keys)
            room -= len(keys)
            if room < 0 or self._run.should_stop():
                self._slack_too_wide = slack
                return
        catalogue.positions(np.concatenate(survivors))
        catalogue.close()
        self._record(prices)
        if known := self._run.known:
            known.check_listed(catalogue, f"the screen of model '{catalogue.model.problem}'")

    def imply(self, node: Node, alone: bool) -> None:
        reducers = [r for r in self._reducers if r.max_depth is None or node.depth <= r.max_depth]
        for _ in range(_IMPLICATION_ROUNDS):
            # A list, so that every reducer runs in every round.
            if not any([self._imply_by(reducer, node, alone) for reducer in reducers]):  # noqa: C419
                return

    def _imply_by(self, reducer: Reducer, node: Node, alone: bool) -> bool:
        culprit = f"reducer '{reducer.name}'"
        try:
            with self._run.ledger.calling("reducer", reducer.name) as entry:
                bounds = reducer.tighten(self._catalogue.domain(), self._run)
                if bounds is None:
                    return False
                bounds = Bounds.of(*bounds)
                entry.found += len(bounds.keys)
        except InfeasibleError:
            if known := self._run.known:
                known.check_fathoming(culprit)
            raise
        return self._apply(bounds, None if alone else node, culprit)

    def _apply(self, bounds: Bounds, node: Node | None, culprit: str) -> bool:
        """Set for the subtree of `node`, or fix if there is none."""
        if not len(bounds.keys):
            return False
        if known := self._run.known:
            known.check_bounds(bounds, culprit, globally=node is None)
        changed = self._catalogue.tighten(bounds, globally=node is None)
        self._run.count("fixed" if node is None else "set", len(changed.keys))
        if node is not None and len(changed.keys):
            node.settings += (changed,)
        return len(changed.keys) > 0
