"""Bounds from the capacity and from the number of items (Martello, Pisinger and Toth, 1999).

With a price `λ ≥ 0` on weight and `μ` on each item, an item's margin is `p − λ·w − μ`. No load is
worth more than `λ·c + μ·k` plus the positive margins, if it has at most `k` items for `μ > 0`, or
at least `k` for `μ < 0`. Each item that goes against the sign of its margin loses that much more.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from facetd.api import Context, Floats, Keys

ROUNDOFF = 2.0**-50
"""More than the relative error of a few operations on floats."""
_BISECTIONS = 50


class Items(NamedTuple):
    """Items that fit, and have positive profits."""

    profits: Floats
    weights: Keys
    capacity: int


class LoadPrices(NamedTuple):
    per_weight: float
    per_item: float
    margins: Floats
    bound: float
    """Raised by more than the rounding errors of itself and of all margins."""
    item_count: float
    """Of the items in the best fractional load at these prices."""


def target_profit(context: Context) -> float:
    """No load that improves on the incumbent is worth less, without the model's offset."""
    model, value = context.model, -context.cutoff
    exact = model.granularity and model.granularity.is_integer()
    return value - model.offset - (0 if exact else ROUNDOFF * (abs(value) + abs(model.offset)))


def by_efficiency(profits: Floats, weights: Keys) -> Keys:
    """The items with positive profits, the most profit for their weight first."""
    items = np.flatnonzero(profits > 0)
    return items[np.argsort(weights[items] / profits[items], kind="stable")]


def fitting(weights: Keys, room: int) -> int:
    """How many fit, in this order."""
    return int(np.cumsum(weights).searchsorted(room, "right"))


def most_items(weights: Keys, capacity: int) -> int:
    """No load with more items fits."""
    return fitting(np.sort(weights[weights <= capacity]), capacity)


def fewest_items(profits: Floats, target: float) -> int:
    """No load with fewer items is worth `target`."""
    sums = np.cumsum(np.sort(profits[profits > 0])[::-1])
    if (profits % 1).any():
        sums *= 1 + len(sums) * ROUNDOFF
    return int(sums.searchsorted(target)) + 1 if target > 0 else 0


def prices_at(items: Items, per_item: float, limit: int) -> LoadPrices:
    """The best price of weight beside this price of an item: that of the break item.

    `limit` is the most items of a load if `per_item` is positive, and else the fewest.
    """
    profits, weights, capacity = items
    order = by_efficiency(profits - per_item, weights)
    whole = fitting(weights[order], capacity)
    per_weight, count = 0.0, float(whole)
    if whole < len(order):
        per_weight = float((profits[order[whole]] - per_item) / weights[order[whole]])
        count += (capacity - weights[order[:whole]].sum()) / weights[order[whole]]
    margins = profits - per_weight * weights - per_item
    size = (profits + per_weight * weights + abs(per_item)).sum() + per_weight * capacity
    gains = float(margins.clip(0).sum())
    bound = per_weight * capacity + per_item * limit + gains
    return LoadPrices(per_weight, per_item, margins, bound + ROUNDOFF * (size + 8 * gains), count)


def best_prices(items: Items, target: float, should_stop: Callable[[], bool]) -> LoadPrices:
    """Prices that hold for every load worth at least `target`."""
    best = prices_at(items, 0.0, 0)
    most, fewest = most_items(items.weights, items.capacity), fewest_items(items.profits, target)
    if fewest <= best.item_count <= most:
        return best
    sign, limit = (1, most) if best.item_count > most else (-1, fewest)
    low, high, trial = 0.0, math.inf, float(items.profits.max(initial=1.0))
    for _ in range(_BISECTIONS):
        if should_stop():
            break
        prices = prices_at(items, sign * trial, limit)
        best = min(best, prices, key=lambda prices: prices.bound)
        low, high = (trial, high) if sign * (prices.item_count - limit) > 0 else (low, trial)
        trial = min(2 * trial, (low + high) / 2)
    return best
