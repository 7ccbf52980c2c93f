"""Orders from sorting, improved by moving one item at a time to its best place."""

import numpy as np
from pydantic import NonNegativeInt

from facetd.api import Context, Floats, Heuristic, Indices, Keys, Point, kernel
from facetd_plugins.linear_ordering.dicycles import precedences

# Work is kicks times the square of the number of items.
_SLICE = 10_000_000
_MOST_WORK = 30 * _SLICE
_MOVES_PER_KICK = 8


class InsertionSearch(Heuristic):
    """Iterated local search, from the incumbent or from the items sorted by net weight."""

    name = "insertion_search"
    problems = ("linear-ordering",)

    kicks_per_item: NonNegativeInt = 10
    """The length of the search. Beyond a few hundred items there are fewer."""

    def start(self, context: Context) -> Indices:
        model, start = context.model, context.incumbent
        if start is None:
            start = _by_score(model.gains.sum(axis=1))
        return _improved(context, start, self.kicks_per_item * model.size)


class LpSorting(Heuristic):
    """Sorts the items by what the LP solution puts after them, then moves single items.

    It tries the weight of those items (Jünger, Reinelt and Thienel 1994, section 4.4), and their
    number.
    """

    name = "lp_sorting"
    problems = ("linear-ordering",)

    kicks: NonNegativeInt = 50
    """Those of the iterated local search from each of the two orders."""

    def exploit(self, point: Point, context: Context) -> Indices:
        model, before = context.model, point.derived(precedences)
        scores = (model.weights * before).sum(axis=1), before.sum(axis=1)
        orders = (_improved(context, _by_score(score), self.kicks) for score in scores)
        return max(orders, key=model.verify)


def _by_score(scores: Floats) -> Indices:
    return np.argsort(-scores, kind="stable").astype(np.int32)


def _improved(context: Context, start: Indices, kicks: int) -> Indices:
    """An order that no single move improves, and that is no worse than `start`."""
    gains, size = context.model.gains, len(start)
    tolerance = float(np.abs(gains).sum(axis=1).max()) * size * 2.0**-52
    best = start.astype(np.int32)
    while _sweep(gains, best, tolerance) and not context.should_stop():
        pass
    kicks, step = min(kicks, _MOST_WORK // size**2), _SLICE // size**2
    for done in range(0, kicks if step else 0, step or 1):
        if context.should_stop():
            break
        moves = context.rng.integers(size, size=(min(step, kicks - done), _MOVES_PER_KICK, 2))
        _kick_and_improve(gains, best, best.copy(), moves, tolerance)
    return best


@kernel(allocates=False)
def _kick_and_improve(
    gains: Floats, best: Indices, order: Indices, moves: Keys, tolerance: float
) -> None:
    """Each kick moves a few items at random. Its local optimum is kept unless it is worse."""
    for kick in range(len(moves)):
        total = 0.0
        for move in range(moves.shape[1]):
            total += _move(gains, order, moves[kick, move, 0], moves[kick, move, 1])
        gain = 1.0
        while gain:
            gain = _sweep(gains, order, tolerance)
            total += gain
        kept, lost = (order, best) if total >= 0 else (best, order)
        for place in range(len(order)):
            lost[place] = kept[place]


@kernel(allocates=False)
def _sweep(gains: Floats, order: Indices, tolerance: float) -> float:
    """Move the item at each place to its best one. Returns the gain."""
    total = 0.0
    for place in range(len(order)):
        line = gains[order[place]]
        most, target, gain = tolerance, place, 0.0
        # Unsigned indices spare the loops a test for negative ones.
        for other in range(place - 1, -1, -1):
            gain += line[np.uint32(order[np.uint64(other)])]
            if gain > most:
                most, target = gain, other
        gain = 0.0
        for other in range(place + 1, len(order)):
            gain -= line[np.uint32(order[np.uint64(other)])]
            if gain > most:
                most, target = gain, other
        total += _move(gains, order, place, target)
    return total


@kernel(allocates=False)
def _move(gains: Floats, order: Indices, place: int, target: int) -> float:
    """Move the item at `place` to `target`. Returns the gain."""
    item, step, gain = order[place], 1 if target > place else -1, 0.0
    for other in range(place, target, step):
        order[other] = order[other + step]
        gain -= step * gains[item, order[other]]
    order[target] = item
    return gain
