"""Cuts on the number of items (Martello, Pisinger and Toth, 1999). Each costs one sort."""

import numpy as np

from facetd.api import Context, Cut, Floats, Keys, Point, Separator
from facetd_plugins.knapsack.bounds import fewest_items, most_items, target_profit
from facetd_plugins.knapsack.model import KnapsackModel

_MIN_VIOLATION = 1e-6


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
            (-1, fewest_items(model.items.profits, target_profit(context))),
        )
        return [
            CardinalityCut(sign, sign * limit)
            for sign, limit in limits
            if sign * (count - limit) > _MIN_VIOLATION
        ]
