"""Or-opt with segments of any length: the one 3-exchange that reverses nothing.

It swaps two neighbouring segments of the tour. A kick puts three in the opposite order, which no
single such move undoes.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Context, Floats, Indices, Keys, kernel

_SLICE = 500
_LONGEST_KICKED = 30


class _Search(NamedTuple):
    costs: Floats
    neighbours: Indices
    tolerance: float
    tour: Indices
    places: Indices
    best: Indices
    spare: Indices
    stack: Indices
    """The cities whose outgoing arc is still to be tried. Its last entry counts them."""
    stacked: Indices


def improved(
    context: Context, costs: Floats, neighbours: Indices, start: Indices, kicks: int
) -> Indices:
    """A local optimum of reduced `costs`, after so many kicks or once its cost is zero."""
    size = len(start)
    tour, places = start.astype(np.int32), np.argsort(start).astype(np.int32)
    stack, stacked = np.arange(size + 1, dtype=np.int32), np.ones(size, np.int32)
    tolerance = float(costs.max()) * 2.0**-48
    search = _Search(
        costs, neighbours, tolerance, tour, places, tour.copy(), tour.copy(), stack, stacked
    )
    _descend(search)
    search.best[:] = tour
    longest = min(_LONGEST_KICKED, (size - 1) // 3)
    for done in range(0, kicks if longest else 0, _SLICE):
        if context.should_stop() or costs[tour, np.roll(tour, -1)].sum() <= tolerance:
            break
        shape = min(_SLICE, kicks - done), 4
        _chain(search, context.rng.integers([0, 1, 1, 1], [size, *[longest + 1] * 3], shape))
    return tour


@kernel(allocates=False)
def _chain(search: _Search, kicks: Keys) -> None:
    """Each kick is a place and the lengths of the three segments that start there."""
    tour, best = search.tour, search.best
    for kick in range(len(kicks)):
        place, first, second, third = kicks[kick, 0], kicks[kick, 1], kicks[kick, 2], kicks[kick, 3]
        gain = _swap(search, place, first, second + third) + _swap(search, place, second, third)
        if gain + _descend(search) >= 0:
            for stop in range(len(tour)):
                best[stop] = tour[stop]
        else:
            for stop in range(len(tour)):
                tour[stop], search.places[best[stop]] = best[stop], stop


@kernel(allocates=False)
def _descend(search: _Search) -> float:
    """Returns the gain."""
    costs, neighbours, tour, places = search.costs, search.neighbours, search.tour, search.places
    size, total = len(tour), 0.0
    while search.stack[size]:
        search.stack[size] -= 1
        city = search.stack[search.stack[size]]
        search.stacked[city] = 0
        place = (places[city] + 1) % size
        after = tour[place]
        most, first, second = search.tolerance, 0, 0
        for middle in neighbours[city]:
            opened = costs[city, after] - costs[city, middle]
            if opened <= 0 or middle == city:
                continue
            length, before = (places[middle] - place) % size, tour[places[middle] - 1]
            for end in neighbours[before]:
                last = tour[places[end] - 1]
                gain = opened + (costs[before, middle] - costs[before, end])
                gain += costs[last, end] - costs[last, after]
                both = (places[end] - place) % size
                if gain > most and both > length:
                    most, first, second = gain, length, both - length
        if first:
            # Of the three segments of a cycle, swapping any two gives the same tour.
            third = size - first - second
            if first > max(second, third):
                place, first, second = place + first, second, third
            elif second > third:
                place, first, second = place + first + second, third, first
            total += _swap(search, place, first, second)
    return total


@kernel(allocates=False)
def _swap(search: _Search, place: int, first: int, second: int) -> float:
    """Swap the segments of these lengths that start at `place`. Returns the gain."""
    costs, tour, size = search.costs, search.tour, len(search.tour)
    gain = 0.0
    for step in (0, first, first + second):
        city = tour[(place + step - 1) % size]
        gain += costs[city, tour[(place + step) % size]]
        if not search.stacked[city]:
            search.stacked[city], search.stack[search.stack[size]] = 1, city
            search.stack[size] += 1
    for step in range(first + second):
        moved = step + second if step < first else step - first
        search.spare[moved] = tour[(place + step) % size]
    for step in range(first + second):
        stop = (place + step) % size
        tour[stop], search.places[search.spare[step]] = search.spare[step], stop
    for step in (0, second, first + second):
        gain -= costs[tour[(place + step - 1) % size], tour[(place + step) % size]]
    return gain
