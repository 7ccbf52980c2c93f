"""Dynamic programming over an expanding core (Pisinger, 1997; Martello, Pisinger and Toth, 1999).

Start from the load that the prices of `bounds` suggest, and let one item after another flip, those
that lose least first. A state is a set of flips. It is dropped if another is as light and as
profitable, or if its losses leave the bound below the target. Now and then every state is paired
with every later item, which finds the exact fills that end the search on correlated items.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pydantic import Field, NonNegativeInt

from facetd.api import (
    Bools,
    Context,
    Floats,
    Heuristic,
    Indices,
    InfeasibleError,
    Keys,
    Point,
    Relaxation,
    RootPlan,
    kernel,
)
from facetd_plugins.knapsack.bounds import (
    ROUNDOFF,
    Items,
    LoadPrices,
    best_prices,
    fitting,
    target_profit,
)
from facetd_plugins.knapsack.greedy import greedy_load

_FLIPS_PER_STATE = 10
"""The trail may be so many times as long as `max_states`."""
_FLIP, _SHEDDING, _ADDING = range(3)


class _States(NamedTuple):
    """By rising weight and profit."""

    excesses: Keys
    """Of the weight over the capacity."""
    profits: Floats
    losses: Floats
    flips: Indices
    """The number of the last flip in the trail, or −1."""


class _Plan(NamedTuple):
    """The first load, and for each stage its item and what flipping that changes."""

    packed: Bools
    order: Keys
    weights: Keys
    profits: Floats
    losses: Floats
    later_losses: Floats
    """The least that later stages lose by a `_FLIP`, and by `_SHEDDING` or `_ADDING` a unit of
    weight."""


class _Progress:
    """The search runs once for a model, and `item_prices` asks how it ended."""

    def __init__(self, model: object) -> None:
        self.tried = self.finished = False


class ExpandingCore(Heuristic):
    """Find the best load and prove it, or leave the proof to branch and cut.

    Listed first, it starts from the greedy load before any LP. Otherwise it waits for the root's.
    """

    name = "expanding_core"
    problems = ("knapsack",)

    max_depth: NonNegativeInt | None = 0
    max_states: int = Field(2_000_000, ge=1, le=100_000_000)
    """Give up beyond this many states. Each stands for about 150 bytes."""

    def start(self, context: Context) -> None:
        if context.cutoff == math.inf:
            context.submit(context.model.load_of(greedy_load(context.model.items)))
            self._search(context)

    def exploit(self, point: Point, context: Context) -> None:
        self._search(context)

    def _search(self, context: Context) -> None:
        progress = context.derived(_Progress)
        if not progress.tried:
            progress.tried, progress.finished = True, _Search(context).run(self.max_states)
            if progress.finished:
                raise InfeasibleError("no load is better than the incumbent")


class ItemPrices(Relaxation):
    """The simplex method, after the prices from which a checker can repeat `expanding_core`.

    Only a proof run gets here once that has finished, and there the checker works out their bound.
    """

    name = "item_prices"
    problems = ("knapsack",)

    def plan(self, context: Context) -> RootPlan:
        model, load = context.model, context.incumbent
        if load is None or not context.derived(_Progress).finished:
            return RootPlan()
        target = target_profit(context)
        prices = best_prices(model.items, target, context.should_stop)
        value = math.fsum(model.profits[load].tolist())
        if (model.profits % 1).any():
            # Halfway into the tolerance, which spares the checker all loads that tie.
            value = (value + target) / 2
        return RootPlan(certificate=np.array([prices.per_weight, prices.per_item, value]))


class _Search:
    def __init__(self, context: Context) -> None:
        self._context, items = context, context.model.items
        self._prices = best_prices(items, target_profit(context), context.should_stop)
        self._plan = plan = _plan(items, self._prices)
        excess = items.weights[plan.packed].sum() - items.capacity
        profit = math.fsum(items.profits[plan.packed].tolist())
        self._states = _States(
            np.array([excess]), np.array([profit]), np.zeros(1), np.full(1, -1, np.int32)
        )
        self._trail: list[Indices] = []
        """For each stage, the flip before each of its flips."""
        self._firsts = [0]
        """For each stage, the number of its first flip."""
        self._best = -math.inf
        self._refused = False
        """Whether the engine turned down a better load, so that the search proves nothing."""

    def run(self, most: int) -> bool:
        """Whether it has been through every load that could beat the incumbent."""
        context, plan, work = self._context, self._plan, math.inf
        if self._states.excesses[0] <= 0:
            self._submit(plan.packed.copy())
        for stage in range(len(plan.order)):
            # Pairing with all later items may take as long as the stages since it was last done.
            end, work = (len(plan.order), 0) if work > len(plan.order) else (stage + 1, work)
            self._pair(stage, end)
            gap = (self._prices.bound - target_profit(context)) * (1 + 1e-9)
            change = plan.weights[stage], plan.profits[stage], plan.losses[stage]
            self._states, before = _merge(
                self._states, change, plan.later_losses[stage], gap, self._firsts[-1]
            )
            self._trail.append(before.copy())
            self._firsts.append(self._firsts[-1] + len(before))
            count = len(self._states.flips)
            work += count
            if count == 0:
                break
            if count > most or self._firsts[-1] > _FLIPS_PER_STATE * most or context.should_stop():
                return False
        context.count("knapsack_states", self._firsts[-1])
        return not self._refused

    def _pair(self, stage: int, end: int) -> None:
        """Submit the best load that is a state and the flip of one of these stages."""
        plan, states = self._plan, self._states
        partners = states.excesses.searchsorted(-plan.weights[stage:end], "right") - 1
        profits = np.where(partners >= 0, states.profits[partners] + plan.profits[stage:end], -1.0)
        best = int(profits.argmax())
        if profits[best] > max(self._best, 0):
            self._best, packed = profits[best], plan.packed.copy()
            stages = [stage + best, *self._stages(int(states.flips[partners[best]]))]
            packed[plan.order[stages]] ^= True
            self._submit(packed)

    def _stages(self, flip: int) -> Iterator[int]:
        """Those of a flip and of all before it in the trail."""
        firsts = np.array(self._firsts)
        while flip >= 0:
            yield (stage := int(firsts.searchsorted(flip, "right")) - 1)
            flip = int(self._trail[stage][flip - firsts[stage]])

    def _submit(self, packed: Bools) -> None:
        context = self._context
        load = context.model.load_of(packed)
        if -context.model.verify(load) <= context.cutoff:
            self._refused |= not context.submit(load)


def _plan(items: Items, prices: LoadPrices) -> _Plan:
    profits, weights, capacity = items
    # Margins that differ by little more than rounding count as equal.
    noise = 2.0**20 * ROUNDOFF * profits.max(initial=1.0)
    margins = np.rint(prices.margins / noise)
    ranking = np.lexsort((weights / profits, -margins))
    count = min(fitting(weights[ranking], capacity), int((margins >= 0).sum()))
    ranks = ranking.argsort()
    packed = ranks < count
    # Among equal margins, take turns on either side of the break item.
    order = np.lexsort((np.abs(ranks - count + 0.25), np.abs(margins)))
    signs = np.where(packed, -1, 1)[order]
    losses = np.maximum(-signs * prices.margins[order], 0)
    rates = np.divide(losses, weights[order], np.full(len(order), np.inf), where=weights[order] > 0)
    least = np.column_stack(
        [losses, np.where(signs < 0, rates, np.inf), np.where(signs > 0, rates, np.inf)]
    )
    least = np.vstack([least[1:], np.full(3, np.inf)])
    later_losses = np.minimum.accumulate(least[::-1])[::-1].copy()
    # Room that stays empty loses its price.
    later_losses[:, _ADDING] = np.minimum(later_losses[:, _ADDING], prices.per_weight)
    return _Plan(
        packed, order, signs * weights[order], signs * profits[order], losses, later_losses
    )


@kernel
def _merge(
    old: _States,
    change: tuple[int, float, float],
    later_losses: Floats,
    gap: float,
    first_flip: int,
) -> tuple[_States, Indices]:
    """The states, with and without a flip, that another flip could make better than the incumbent.

    With them comes the flip before each new one.
    """
    size, (weight, profit, loss) = len(old.flips), change
    excesses, profits, losses = np.empty(2 * size, np.int64), np.empty(2 * size), np.empty(2 * size)
    flips, before = np.empty(2 * size, np.int32), np.empty(size, np.int32)
    kept, flipped, count, new_flips, richest = 0, 0, 0, 0, -math.inf
    while kept < size or flipped < size:
        takes_flip = kept == size
        if kept < size and flipped < size:
            lead = old.excesses[kept] - old.excesses[flipped] - weight
            takes_flip = lead > 0 or (
                lead == 0 and old.profits[flipped] + profit > old.profits[kept]
            )
        source = flipped if takes_flip else kept
        kept, flipped = kept + (not takes_flip), flipped + takes_flip
        value = old.profits[source] + takes_flip * profit
        if value <= richest:
            continue
        richest = value
        excess, lost = (
            old.excesses[source] + takes_flip * weight,
            old.losses[source] + takes_flip * loss,
        )
        loss_to_fit = (
            excess * later_losses[_SHEDDING] if excess > 0 else -excess * later_losses[_ADDING]
        )
        if lost + max(later_losses[_FLIP], loss_to_fit) <= gap:
            excesses[count], profits[count], losses[count] = excess, value, lost
            flips[count] = first_flip + new_flips if takes_flip else old.flips[source]
            if takes_flip:
                before[new_flips] = old.flips[source]
                new_flips += 1
            count += 1
    return _States(excesses[:count], profits[:count], losses[:count], flips[:count]), before[
        :new_flips
    ]
