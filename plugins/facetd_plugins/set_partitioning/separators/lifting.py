"""Odd holes and antiholes, lifted sequentially (Eső, sections 5.4.2 and 5.4.3).

A ring of k columns holds at most (k − 1)/2 chosen ones if it is a hole, and 2 if it is an antihole.
Further columns, the hubs, join one by one, each with the largest coefficient that keeps the cut
valid; the one that adds most to the left-hand side goes first. To find a coefficient we go through
the stable sets of the hubs so far. What each leaves of the ring is easy to count.
"""

from typing import ClassVar

import numpy as np
from pydantic import NonNegativeInt

from facetd.api import Bools, Context, Cut, Floats, Indices, Keys, Point, kernel
from facetd_plugins.set_partitioning.cuts import LEAST_VIOLATION, LiftedAntihole, LiftedHole
from facetd_plugins.set_partitioning.separators.holes import HoleSeparator
from facetd_plugins.set_partitioning.support import conflicts, support

_MOST_HUBS = 62
"""A set of hubs is the bits of one integer."""
_MOST_STABLE_SETS = 512
"""Lifting ends once the hubs have this many, which also keeps a cut cheap to check."""


class _LiftingSeparator(HoleSeparator):
    anti: ClassVar[bool]

    hubs: NonNegativeInt = 100
    """The most candidates for lifting into one cut, those of highest value."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        nodes, adjacent = point.derived(support), point.derived(conflicts)
        if self.anti:
            graph, costs = ~adjacent, -nodes.values
            np.fill_diagonal(graph, False)
        else:
            graph, costs = adjacent, 1 - 2 * nodes.values
        family = LiftedAntihole if self.anti else LiftedHole
        cuts: list[Cut] = []
        for ring in self.find_holes(graph, costs, context):
            if context.should_stop():
                break
            rhs = 2 if self.anti else len(ring) // 2
            hubs, weights = _lift(adjacent, nodes.values, ring, self.anti, self.hubs)
            if nodes.values[ring].sum() + nodes.values[hubs] @ weights > rhs + LEAST_VIOLATION:
                cuts.append(family(nodes.columns[ring], nodes.columns[hubs], weights, rhs))
        return cuts


class LiftedOddHoles(_LiftingSeparator):
    """Odd holes of the conflict graph, with hubs."""

    name = "lifted_odd_holes"
    anti = False


class LiftedOddAntiholes(_LiftingSeparator):
    """Odd holes of the conflict graph's complement, with hubs."""

    name = "lifted_odd_antiholes"
    anti = True


@kernel
def _lift(
    adjacent: Bools, values: Floats, ring: Indices, anti: bool, most: int
) -> tuple[Keys, Keys]:
    """The hubs in order, and their coefficients. Sets of hubs and of ring places are bits."""
    size = len(ring)
    rhs, whole = 2 if anti else size // 2, (1 << size) - 1
    nodes, spared = np.zeros(len(values), np.int64), np.zeros(len(values), np.int64)
    count = 0
    for node in range(len(values)):
        free, outside = 0, True
        for place in range(size):
            outside &= ring[place] != node
            if not adjacent[ring[place], node]:
                free |= 1 << place
        if outside and count < most and _stable_size(free, size, anti) < rhs:
            nodes[count], spared[count] = node, free
            count += 1

    # `rivals` is the most that can be chosen along with a candidate; `barred` its adjacent hubs.
    rivals, barred = np.zeros(count, np.int64), np.zeros(count, np.int64)
    hubs, weights = np.zeros(_MOST_HUBS, np.int64), np.zeros(_MOST_HUBS, np.int64)
    # For each stable set of hubs: its members, its weight, and the places that it leaves free.
    room = 2 * _MOST_STABLE_SETS
    sets, sums, left = np.zeros(room, np.int64), np.zeros(room, np.int64), np.zeros(room, np.int64)
    left[0] = whole
    lifted, seen, listed = 0, 0, 1
    while lifted < _MOST_HUBS and listed <= _MOST_STABLE_SETS:
        best, best_gain = -1, 0.0
        for i in range(count):
            for s in range(seen, listed):
                if rivals[i] < rhs and not sets[s] & barred[i]:
                    rest = _stable_size(left[s] & spared[i], size, anti)
                    rivals[i] = max(rivals[i], sums[s] + rest)
            if (rhs - rivals[i]) * values[nodes[i]] > best_gain:
                best, best_gain = i, (rhs - rivals[i]) * values[nodes[i]]
        if best < 0:
            break
        hubs[lifted], weights[lifted], rivals[best] = nodes[best], rhs - rivals[best], rhs
        seen = listed
        for s in range(seen):
            if not sets[s] & barred[best]:
                sets[listed], sums[listed] = sets[s] | 1 << lifted, sums[s] + weights[lifted]
                left[listed] = left[s] & spared[best]
                listed += 1
        for i in range(count):
            if adjacent[nodes[best], nodes[i]]:
                barred[i] |= 1 << lifted
        lifted += 1
    return hubs[:lifted], weights[:lifted]


@kernel(inline=True)
def _stable_size(places: int, size: int, anti: bool) -> int:
    """The most of these places of the ring that can be chosen together."""
    if anti:
        return 2 if places & (places >> 1 | places << (size - 1)) else min(places, 1)
    if places == (1 << size) - 1:
        return size // 2
    # Turn the ring until no path runs over its end, and then take every other place of each.
    while places & 1:
        places = places >> 1 | 1 << (size - 1)
    count = 0
    while places:
        count += places & 1
        places >>= 1 + (places & 1)
    return count
