"""The bound that prices prove, in the solver's own arithmetic. `proof.py` has the exact twin."""

import math

import numpy as np

from facetd.api import Floats, InvalidSolutionError
from facetd_plugins.knapsack.bounds import ROUNDOFF, Items, fewest_items, most_items

_MOST_WORK = 20_000_000


def certified_bound(items: Items, certificate: Floats) -> float:
    """From a price of weight, a price of an item, and a value that a load has to beat."""
    given = np.asarray(certificate, np.float64)
    if given.shape != (3,) or not np.isfinite(given).all() or given[0] < 0:
        raise InvalidSolutionError("it takes three finite numbers, of which the first is 0 or more")
    (per_weight, per_item, value), (profits, weights, capacity) = given.tolist(), items
    is_whole = not (profits % 1).any() and profits.sum() < 2.0**53
    goal = math.floor(value) + 1 if is_whole else value
    count = most_items(weights, capacity) if per_item >= 0 else fewest_items(profits, goal)
    margins = profits - per_weight * weights - per_item
    size = (profits + per_weight * weights + abs(per_item)).sum() + per_weight * capacity
    error = (len(profits) + 8) * ROUNDOFF * float(size + abs(per_item) + abs(goal))
    ceiling = per_weight * capacity + per_item * count + float(margins.clip(0).sum()) + error
    best = _best_load(items, margins, ceiling - goal)
    if best is None:
        return ceiling
    return max(best, goal - 1.0) if is_whole else max(best * (1 + len(profits) * ROUNDOFF), goal)


def _best_load(items: Items, margins: Floats, gap: float) -> float | None:
    """The best load that loses at most `gap` of the margins, or None if there are too many."""
    packed = margins > gap
    loads = np.array([items.weights[packed].sum()])
    values, losses, work = np.array([items.profits[packed].sum()]), np.zeros(1), 0
    for item in np.argsort(-np.abs(margins)).tolist():
        if abs(margin := margins[item]) > gap:
            continue
        if (work := work + len(loads)) > _MOST_WORK:
            return None
        loads = np.append(loads, loads + items.weights[item])
        values = np.append(values, values + items.profits[item])
        losses = np.append(losses + max(margin, 0), losses + max(-margin, 0))
        order = np.lexsort((-values, loads))
        order = order[(loads[order] <= items.capacity) & (losses[order] <= gap)]
        order = order[np.diff(np.maximum.accumulate(values[order]), prepend=-1) > 0]
        loads, values, losses = loads[order], values[order], losses[order]
    return float(values[loads <= items.capacity].max(initial=-math.inf))
