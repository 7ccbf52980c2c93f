import math

from facetd.api import Brancher, Branching, LinearCut, hookimpl


class ItemCount(Brancher):
    """At most k items, or at least k + 1, where the LP takes a number in between."""

    name = "item_count"
    problems = ("knapsack", "set-covering", "set-packing", "set-partitioning")

    margin: float = 0.05
    """Leave it to a variable when the count is this close to a whole number."""

    def propose(self, point, context, count):
        total = point.values.sum()
        if abs(total - round(total)) <= self.margin:
            return []
        every_item = LinearCut(point.model.keys(), 1, 0)
        return [Branching.on_hyperplane(every_item, math.floor(total), math.ceil(total))]


@hookimpl
def facetd_branchers():
    return [ItemCount]
