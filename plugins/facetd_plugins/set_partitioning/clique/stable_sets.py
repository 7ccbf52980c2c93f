"""Stable sets of a graph, each of which holds at most one node of a clique."""

import numpy as np

from facetd.api import Bools, Floats, Indices, Keys, kernel
from facetd_plugins.set_partitioning.incidence import Incidence

_MOST_WORK = 3_000_000_000
_ENTRIES_PER_PAIR = 16
_MOST_ENTRIES = 20_000_000


def stable_cover(apart: Bools) -> Incidence | None:
    """Maximal stable sets, with members in any order, that between them hold every `apart` pair.

    None if they would be too large. Each starts from an uncovered pair, and grows by the node that
    covers the most new pairs.
    """
    room = min(int(apart.sum()) * _ENTRIES_PER_PAIR, _MOST_ENTRIES) + len(apart) ** 2 // 2
    starts, members = np.zeros(room // 2 + 2, np.int64), np.empty(room + len(apart), np.int32)
    count = _cover(apart, apart.copy(), starts, members)
    if count < 0:
        return None
    return Incidence(starts[: count + 1].copy(), members[: starts[count]].copy())


@kernel
def _cover(apart: Bools, uncovered: Bools, starts: Keys, members: Indices) -> int:
    """Fill in `starts` and `members`. The number of sets, or -1 if room or work runs out."""
    size, count, work = len(apart), 0, 0
    candidates, gains = np.empty(size, np.int32), np.empty(size, np.int32)
    open_pairs = np.zeros(size, np.int64)
    for node in range(size):
        for other in range(size):
            open_pairs[node] += uncovered[node, other]
    for seed in range(size):
        while open_pairs[seed]:
            if work > _MOST_WORK or starts[count] + size > len(members):
                return -1
            for other in range(size):
                candidates[other], gains[other] = other, 0
            node, left, filled = seed, size, starts[count]
            while node >= 0:
                for entry in range(starts[count], filled):
                    other = members[entry]
                    if uncovered[node, other]:
                        uncovered[node, other] = uncovered[other, node] = False
                        open_pairs[node] -= 1
                        open_pairs[other] -= 1
                members[filled] = node
                filled, work = filled + 1, work + left
                kept, chosen, best = 0, -1, -1
                for place in range(left):
                    other = candidates[place]
                    if apart[node, other]:
                        candidates[kept], gains[kept] = other, gains[place] + uncovered[node, other]
                        score = gains[kept] * size + open_pairs[other]
                        if score > best:
                            chosen, best = other, score
                        kept += 1
                node, left = chosen, kept
            count += 1
            starts[count] = filled
    return count


@kernel
def colouring_bound(apart: Bools, weights: Floats, order: Keys) -> float:
    """The cost of greedy stable sets that between them pay for the weight of every node."""
    unpaid, members, total = weights.copy(), np.empty(len(order), np.int64), 0.0
    for first in range(len(order)):
        price, count = unpaid[order[first]], 0
        if price <= 0:
            continue
        total += price
        for place in range(first, len(order)):
            node, member = order[place], 0
            if unpaid[node] > 0:
                while member < count and apart[node, members[member]]:
                    member += 1
                if member == count:
                    members[count] = node
                    unpaid[node] -= price
                    count += 1
    return total
