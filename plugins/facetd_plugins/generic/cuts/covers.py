"""Lifted cover inequalities (Gu, Nemhauser and Savelsbergh, 1998).

Not all items of a cover fit their knapsack. With the items at 1 held there, start from a minimal
cover of the fractional ones. Lift the other fractional items, release those at 1, then lift the
rest. Each coefficient is exact, from a table of the least weight that reaches each left-hand side.
A row costs its length times the cut's right-hand side.
"""

import math

import numpy as np

from facetd.api import Context, Floats, Point, kernel
from facetd_plugins.generic.cuts.families import CoverCut
from facetd_plugins.generic.cuts.knapsacks import Knapsacks, knapsacks_of, ordered, over_variables
from facetd_plugins.generic.cuts.system import WitnessedSeparator, base_system

_TABLE_SIZE = 2000
_MOST_WORK = 100_000_000
_WAITING, _HELD, _LIFTED = 0, 1, 2
"""An item is taken to be 0, is taken to be 1, or has its coefficient."""


class LiftedCovers(WitnessedSeparator):
    """Sequentially lifted covers of the base rows."""

    name = "lifted_covers"

    def separate(self, point: Point, context: Context) -> list[CoverCut]:
        if (system := base_system(point, context, self.fixings)) is None:
            return []
        knapsacks = knapsacks_of(system)
        knapsacks = ordered(knapsacks, -knapsacks.values[knapsacks.items.indices].round(6))
        starts, literals, _ = knapsacks.items
        lifted, sides, efficacies = _lift_all(knapsacks)
        cuts = []
        for line in np.argsort(-efficacies)[: min(self.max_cuts, np.count_nonzero(efficacies))]:
            used = starts[line] + np.flatnonzero(lifted[starts[line] : starts[line + 1]])
            is_lower, row = divmod(line, system.rows.lines)
            inequality = over_variables(system.keys, literals[used], lifted[used], sides[line])
            cuts.append(CoverCut.of(*inequality, (np.array([row]), np.array([1.0 - 2 * is_lower]))))
        return cuts


@kernel
def _lift_all(knapsacks: Knapsacks) -> tuple[Floats, Floats, Floats]:
    """A coefficient for each item; for each line a side, and an efficacy that is 0 for no cut."""
    items, count = knapsacks.items, len(knapsacks.capacities)
    lifted, values = np.zeros(len(items.values)), np.empty(len(items.values))
    sides, efficacies, table = np.zeros(count), np.zeros(count), np.empty(_TABLE_SIZE)
    for entry in range(len(values)):
        values[entry] = knapsacks.values[items.indices[entry]]
    work = 0
    for line in range(count):
        first, end = items.starts[line], items.starts[line + 1]
        if first == end or items.values[first:end].min() == items.values[first:end].max() == 1:
            continue
        capacity = knapsacks.capacities[line]
        side = _lift(items.values[first:end], values[first:end], capacity, lifted[first:end], table)
        violation, norm = -float(side), 0.0
        for entry in range(first, end):
            violation += lifted[entry] * values[entry]
            norm += lifted[entry] ** 2
        if side >= 0 and violation > 1e-3:
            sides[line], efficacies[line] = side, violation / math.sqrt(norm)
        work += (end - first) * (side if side >= 0 else 1)
        if work > _MOST_WORK:
            break
    return lifted, sides, efficacies


@kernel
def _lift(weights: Floats, values: Floats, capacity: float, lifted: Floats, table: Floats) -> int:
    """Fill in `lifted` for items by falling value. The right-hand side, or −1 for no cut."""
    size = len(weights)
    states = np.zeros(size, np.int8)
    end, excess = 0, -capacity
    while end < size and excess <= 0 and values[end] > 1e-6:
        excess += weights[end]
        end += 1
    if excess <= 0:
        return -1
    table[0], top, room = 0.0, 0, capacity
    for item in range(end - 1, -1, -1):
        if values[item] > 1 - 1e-6 and top > 0:
            states[item] = _HELD
            room -= weights[item]
        elif weights[item] < excess:
            excess -= weights[item]
        else:
            states[item], lifted[item] = _LIFTED, 1
            top = _add_to_table(table, top, 1, weights[item])
    if room < 0:
        return -1
    side = _most_that_fits(table, top, room)
    # The three passes of lifting, each over the items of one state with at least some value.
    for state, least in ((_WAITING, 1e-6), (_HELD, -1.0), (_WAITING, -1.0)):
        for item in range(size):
            if states[item] != state or values[item] < least:
                continue
            if state == _HELD:
                room += weights[item]
                coefficient = max(_most_that_fits(table, top, room) - side, 0)
                side += coefficient
            elif weights[item] <= room or least < 0:
                coefficient = max(side - _most_that_fits(table, top, room - weights[item]), 0)
            else:
                continue
            states[item], lifted[item] = _LIFTED, coefficient
            top = _add_to_table(table, top, coefficient, weights[item])
            # Entries above the full capacity can never be asked for.
            top = _most_that_fits(table, top, capacity * (1 + 1e-9))
            if top == len(table) - 1:
                return -1
    return side if top < len(table) - 1 else -1


@kernel(allocates=False)
def _add_to_table(table: Floats, top: int, coefficient: int, weight: float) -> int:
    """Let the table, of least weights to reach at least 0 to `top`, use one more item."""
    new_top = min(top + coefficient, len(table) - 1)
    for value in range(new_top if coefficient else 0, 0, -1):
        without = table[value] if value <= top else math.inf
        table[value] = min(without, table[max(value - coefficient, 0)] + weight)
    return new_top


@kernel(allocates=False)
def _most_that_fits(table: Floats, top: int, room: float) -> int:
    """The highest left-hand side that a weight of at most `room` reaches."""
    while top > 0 and table[top] > room:
        top -= 1
    return top
