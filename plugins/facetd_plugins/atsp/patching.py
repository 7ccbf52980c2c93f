"""Tours from cycles (Karp's patching) and from weighted arcs."""

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.atsp.model import tour_of


def patched(costs: Floats, successors: Indices) -> Indices:
    """Joins the cycles of a permutation, each time the smallest to its cheapest partner."""
    following = successors.copy()
    _patch(costs, following, *np.zeros((2, len(costs)), np.int32))
    return tour_of(following)


def greedy_cycles(size: int, tails: Indices, heads: Indices) -> Indices:
    """Successors: paths of the arcs, taken in turn, with each path closed on itself."""
    successors = np.full(size, -1, np.int32)
    other_end = np.arange(size, dtype=np.int32)
    _grow_paths(tails, heads, successors, other_end, np.zeros(size, np.int32))
    return np.where(successors < 0, other_end, successors)


@kernel(allocates=False)
def _grow_paths(
    tails: Indices, heads: Indices, successors: Indices, other_end: Indices, entered: Indices
) -> None:
    for arc in range(len(tails)):
        tail, head = tails[arc], heads[arc]
        if successors[tail] < 0 and not entered[head] and other_end[tail] != head:
            successors[tail], entered[head] = head, 1
            first, last = other_end[tail], other_end[head]
            other_end[first], other_end[last] = last, first


@kernel(allocates=False)
def _patch(costs: Floats, successors: Indices, cycle_of: Indices, sizes: Indices) -> None:
    """A cycle is named after one of its cities."""
    size = len(costs)
    for city in range(size):
        cycle_of[city] = -1
    for first in range(size):
        city = first
        while cycle_of[city] < 0:
            cycle_of[city] = first
            sizes[first] += 1
            city = successors[city]
    while True:
        small = int(cycle_of[0])
        for cycle in range(size):
            if 0 < sizes[cycle] < sizes[small]:
                small = cycle
        if sizes[small] == size:
            return
        least, inside, outside = np.inf, 0, 0
        for city in range(size):
            if cycle_of[city] != small:
                continue
            after = successors[city]
            for other in range(size):
                if cycle_of[other] != small:
                    change = costs[city, successors[other]] - costs[city, after]
                    change += costs[other, after] - costs[other, successors[other]]
                    if change < least:
                        least, inside, outside = change, city, other
        successors[inside], successors[outside] = successors[outside], successors[inside]
        sizes[cycle_of[outside]] += sizes[small]
        sizes[small] = 0
        for city in range(size):
            if cycle_of[city] == small:
                cycle_of[city] = cycle_of[outside]
