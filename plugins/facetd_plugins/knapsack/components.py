"""The greedy start, the reduction to a core, and the cuts on the number of items."""

import math

import numpy as np

from facetd.api import (
    Bools,
    Context,
    Cut,
    Floats,
    Heuristic,
    Keys,
    Point,
    Reducer,
    Reduction,
    Separator,
)
from facetd_plugins.knapsack.bounds import (
    ROUNDOFF,
    best_prices,
    fewest_items,
    greedy_load,
    most_items,
)
from facetd_plugins.knapsack.model import KnapsackModel


def whole_load(model: KnapsackModel, of_useful: Bools) -> Bools:
    packed = model.useful.copy()
    packed[model.useful] = of_useful
    return packed


def target_of(context: Context) -> float:
    """No load that improves on the incumbent is worth less, without the model's offset."""
    model, value = context.model, -context.cutoff
    exact = model.granularity and model.granularity.is_integer()
    return value - model.offset - (0 if exact else ROUNDOFF * (abs(value) + abs(model.offset)))


class Greedy(Heuristic):
    """Pack by profit for each unit of weight, then make the best exchange."""

    name = "greedy"
    problems = ("knapsack",)

    def start(self, context: Context) -> Bools:
        return whole_load(context.model, greedy_load(context.model.items))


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
        packed = whole_load(model, decided & (prices.margins > 0) | (items.weights == 0))
        free = whole_load(model, ~decided) & ~packed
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


class CardinalityCut(Cut):
    """`±Σ x ≤ rhs` over all items, with the sign as its data.

    With +, one more of the lightest items would not fit. With −, one fewer of the most profitable
    would not beat the incumbent.
    """

    __slots__ = ()
    family = "cardinality"

    def coefficients(self, model: KnapsackModel, keys: Keys) -> Floats:
        return np.full(len(keys), float(self.data[0]))


class Cardinality(Separator):
    """The most items that fit, and the fewest that can beat the incumbent."""

    name = "cardinality"
    problems = ("knapsack",)
    uses_fixings = True

    def provable(self) -> Separator:
        """The check of the family drops the cuts that rest on the incumbent."""
        return self

    def separate(self, point: Point, context: Context) -> list[Cut]:
        model, count = point.model, point.values.sum()
        limits = (
            (1, most_items(model.weights, model.capacity)),
            (-1, fewest_items(model.items.profits, target_of(context))),
        )
        return [CardinalityCut(s, s * limit) for s, limit in limits if s * (count - limit) > 1e-6]
