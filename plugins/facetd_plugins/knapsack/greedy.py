"""The greedy load, in O(n log n)."""

import numpy as np

from facetd.api import Bools, Context, Heuristic
from facetd_plugins.knapsack.bounds import Items, by_efficiency, fitting

_FILLING_ROUNDS = 30


class Greedy(Heuristic):
    """Pack by profit for each unit of weight, then make the best exchange."""

    name = "greedy"
    problems = ("knapsack",)

    def start(self, context: Context) -> Bools:
        return context.model.load_of(greedy_load(context.model.items))


def greedy_load(items: Items) -> Bools:
    """Pack by efficiency, fill up, and make the best exchange of one item for another."""
    profits, weights, room = items
    packed, waiting = np.zeros(len(profits), np.bool_), by_efficiency(profits, weights)
    for _ in range(_FILLING_ROUNDS):
        taken = waiting[: fitting(weights[waiting], room)]
        packed[taken], room = True, room - int(weights[taken].sum())
        waiting = waiting[len(taken) :]
        waiting = waiting[weights[waiting] <= room]
    inside, outside = np.flatnonzero(packed), np.flatnonzero(~packed)
    if len(inside) and len(outside):
        outside = outside[np.argsort(weights[outside], kind="stable")]
        richest = np.append(0.0, np.maximum.accumulate(profits[outside]))
        reach = weights[outside].searchsorted(weights[inside] + room, "right")
        gains = richest[reach] - profits[inside]
        if gains[best := gains.argmax()] > 0:
            packed[inside[best]] = False
            packed[outside[profits[outside[: reach[best]]].argmax()]] = True
    return packed
