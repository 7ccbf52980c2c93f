"""The reduction to a core, by the bound of `bounds`.

A load that goes against the sign of an item's margin is worth at most the bound less the size of
that margin. Where that is below the greedy load's profit, every best load follows the sign.
"""

import math

import numpy as np

from facetd.api import Bools, Context, Reducer, Reduction
from facetd_plugins.knapsack.bounds import ROUNDOFF, best_prices
from facetd_plugins.knapsack.greedy import greedy_load
from facetd_plugins.knapsack.model import KnapsackModel


class CoreFixing(Reducer):
    """Fix each item that the bound cannot go against and still reach the greedy load."""

    name = "core_fixing"
    problems = ("knapsack",)

    def reduce(self, context: Context) -> Reduction | None:
        model: KnapsackModel = context.model
        items = model.items
        value = math.fsum(items.profits[greedy_load(items)].tolist())
        prices = best_prices(items, value, context.should_stop)
        decided = np.abs(prices.margins) > prices.bound - value * (1 - ROUNDOFF)
        packed = model.load_of(decided & (prices.margins > 0) | (items.weights == 0))
        free = model.load_of(~decided) & ~packed
        if free.all():
            return None
        core = KnapsackModel(
            model.profits[free],
            model.weights[free],
            model.capacity - int(model.weights[packed].sum()),
            granularity=model.granularity,
            offset=model.verify(packed),
        )

        def lift(solution: Bools) -> Bools:
            whole = packed.copy()
            whole[free] = solution
            return whole

        def project(solution: Bools) -> Bools | None:
            differs = (solution != packed) & ~free & model.useful & (model.weights > 0)
            return None if differs.any() else solution[free]

        return Reduction(core, lift, project)
