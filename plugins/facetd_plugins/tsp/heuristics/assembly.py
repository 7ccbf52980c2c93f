"""Edge assembly crossover (Nagata and Kobayashi, 2013), with one cycle for each child.

The edges that only one of two tours has fall into cycles that alternate between the tours. A child
is the first tour with the edges of one cycle exchanged. That may leave subtours, which are joined,
the smallest first, by the cheapest exchange of two edges. Unlike Lin-Kernighan search, this finds
improvements whose parts lie far apart.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, Keys, kernel
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.graph import widen
from facetd_plugins.graphs.metric import Metric, distance
from facetd_plugins.tsp.heuristics.fragments import adjacent_cities
from facetd_plugins.tsp.heuristics.kicks import next_random
from facetd_plugins.tsp.heuristics.local_search import least_gain
from facetd_plugins.tsp.model import TspModel

_LONGEST_CYCLE = 400
"""In edges. A longer one is slow to try, and makes the tours too much alike."""


class Crossover(NamedTuple):
    """The arrays for crossing two tours. Links are the two cities next to each city."""

    metric: Metric
    neighbours: Indices
    """Where to look for a way to join a subtour to another."""
    fixed: Indices
    """The links that must stay, or −1."""
    all_links: Indices
    """For each city, its links in all the tours."""
    entropy_steps: Floats
    """What the tours' entropy gains when an edge that is in so many joins one more."""
    tolerance: float
    places: Indices
    """Where each city is in the first parent."""
    links: Indices
    """Of the first parent, and of a child while it is tried."""
    unused: Indices
    """For each parent, the links that the other lacks and that no cycle has taken, or −1."""
    path: Indices
    seen: Indices
    """Where a city is among the even and the odd places of the path, or −1."""
    changes: Keys
    """Rows of a city, its old link and its new one, for the current child and for the best."""
    pieces: Keys
    """Rows: the places after which the first parent is cut, the subtour of the piece that ends
    at each, and the size of each subtour."""

    @staticmethod
    def of(model: TspModel, tours: Indices, neighbours: Indices) -> "Crossover":
        size = model.size
        all_links = np.hstack([adjacent_cities(tour) for tour in tours])
        links = all_links[:, :2]
        is_fixed = np.isin(edge_keys(np.arange(size)[:, None], links), model.fixed_keys)
        shares = np.arange(len(tours) + 2) / len(tours)
        return Crossover(
            model.metric,
            neighbours,
            fixed=np.where(is_fixed, links, -1).astype(np.int32),
            all_links=all_links,
            entropy_steps=np.diff(-shares * np.log(np.maximum(shares, 1e-300))),
            tolerance=least_gain(model, 2 * _LONGEST_CYCLE),
            places=np.empty(size, np.int32),
            links=np.empty((size, 2), np.int32),
            unused=np.empty((2, size, 2), np.int32),
            path=np.empty(2 * size + 1, np.int32),
            seen=np.full((2, size), -1, np.int32),
            changes=np.empty((2, 3 * _LONGEST_CYCLE, 3), np.int64),
            pieces=np.empty((3, _LONGEST_CYCLE), np.int64),
        )


def breed(work: Crossover, tours: Indices, rng: np.random.Generator) -> Floats:
    """Cross each tour with another, replace it by its best child, and return the gains."""
    order, gains = rng.permutation(len(tours)), np.zeros(len(tours))
    seeds = rng.integers(0, 1 << 32, len(tours)).tolist()
    for first, second, seed in zip(order, np.roll(order, 1), seeds, strict=True):
        _compare(work, tours[first], tours[second])
        gains[first] = _cross(work, tours[first], first, seed)
    return gains


@kernel(allocates=False)
def _compare(work: Crossover, first: Indices, second: Indices) -> None:
    """Fill in the places, the links and the unused links of two parents."""
    links, unused, size = work.links, work.unused, len(first)
    for place in range(size):
        city, before = np.uint32(first[place]), np.uint32(first[place - 1])
        work.places[city], links[city, 0], links[before, 1] = place, before, city
        city, before = np.uint32(second[place]), np.uint32(second[place - 1])
        unused[1, city, 0], unused[1, before, 1] = before, city
    for row in range(size):
        a, b, c, d = links[row, 0], links[row, 1], unused[1, row, 0], unused[1, row, 1]
        unused[0, row, 0] = -1 if (a == c) | (a == d) else a
        unused[0, row, 1] = -1 if (b == c) | (b == d) else b
        unused[1, row, 0] = -1 if (c == a) | (c == b) else c
        unused[1, row, 1] = -1 if (d == a) | (d == b) else d


@kernel(allocates=False)
def _cross(work: Crossover, tour: Indices, member: int, state: int) -> float:
    """Walk the cycles at random, and overwrite `tour` with its best child."""
    unused, path, seen, changes = work.unused, work.path, work.seen, work.changes
    best_merit, best_gain, best_count = 0.0, 0.0, 0
    for start in range(len(tour)):
        path[0], last = start, 0
        while last or max(unused[0, start, 0], unused[0, start, 1]) >= 0:
            city, parent = path[last], last & 1
            seen[parent, city] = last
            state = next_random(state)
            side = state >> 31
            side = side if unused[parent, city, side] >= 0 else 1 - side
            following = unused[parent, city, side]
            unused[parent, city, side] = -1
            unused[parent, following, 0 if unused[parent, following, 0] == city else 1] = -1
            last += 1
            path[last] = following
            first = widen(seen[last & 1, following])
            if first < 0:
                continue
            merit, gain, count = _make_child(work, tour, first, last, best_merit)
            if merit > best_merit:
                best_merit, best_gain, best_count = merit, gain, count
                for row in range(count):
                    for column in range(3):
                        changes[1, row, column] = changes[0, row, column]
            for row in range(count - 1, -1, -1):
                _relink(work.links, changes[0, row, 0], changes[0, row, 2], changes[0, row, 1])
            for step in range(first, last):
                seen[step & 1, path[step]] = -1
            last = first
    if best_count:
        for row in range(best_count):
            _relink(work.links, changes[1, row, 0], changes[1, row, 1], changes[1, row, 2])
        previous, current = widen(work.links[0, 0]), widen(0)
        for place in range(len(tour)):
            tour[place] = current
            work.all_links[current, 2 * member] = work.links[current, 0]
            work.all_links[current, 2 * member + 1] = work.links[current, 1]
            previous, current = current, _beyond(work.links, previous, current)
    return best_gain


@kernel(allocates=False)
def _make_child(
    work: Crossover, tour: Indices, first: int, last: int, needed: float
) -> tuple[float, float, int]:
    """Exchange the cycle between two places of the path: the merit, the gain, the changes made.

    It gives up once the merit is no more than `needed`, since joining subtours seldom adds to it.
    """
    path, gain, count = work.path, 0.0, widen(0)
    for step in range(first, last):
        length = distance(work.metric, widen(path[step]), widen(path[step + 1]))
        gain += -length if step & 1 else length
    if gain <= work.tolerance or last - first > _LONGEST_CYCLE:
        return 0.0, 0.0, count
    cuts, pieces = work.pieces[0], widen(0)
    for step in range(first, last):
        city, after = widen(path[step]), widen(path[step + 1])
        before = widen(path[step - 1 if step > first else last - 1])
        old, new = (before, after) if step & 1 else (after, before)
        count = _change(work, count, city, old, new)
        place = widen(work.places[city])
        if tour[place + 1 - len(tour)] == old:
            slot = pieces
            while slot > 0 and cuts[slot - 1] > place:
                cuts[slot] = cuts[slot - 1]
                slot -= 1
            cuts[slot], pieces = place, pieces + 1
    merit = _merit(work, gain, count)
    if merit > needed:
        for _ in range(_find_subtours(work, tour, pieces) - 1):
            loss, count = _join_smallest(work, tour, pieces, count)
            gain -= loss
            merit = _merit(work, gain, count)
            if merit <= needed:
                break
    return merit, gain, count


@kernel(allocates=False)
def _merit(work: Crossover, gain: float, count: int) -> float:
    """The gain for each unit of entropy lost, so that the tours stay diverse for long."""
    if gain <= work.tolerance:
        return 0.0
    lost = 0.0
    for row in range(count):
        city, old, new = work.changes[0, row, 0], work.changes[0, row, 1], work.changes[0, row, 2]
        with_old = with_new = 0
        for column in range(work.all_links.shape[1]):
            with_old += work.all_links[city, column] == old
            with_new += work.all_links[city, column] == new
        lost += work.entropy_steps[max(with_old - 1, 0)] - work.entropy_steps[with_new]
    return gain / max(lost, 1e-9)


@kernel(allocates=False)
def _find_subtours(work: Crossover, tour: Indices, pieces: int) -> int:
    """Name each piece's subtour by one of its pieces, and count the subtours."""
    cuts, subtours, sizes = work.pieces[0], work.pieces[1], work.pieces[2]
    for piece in range(pieces):
        subtours[piece], sizes[piece] = piece, 0
    found = pieces
    for piece in range(pieces):
        before = cuts[piece - 1] if piece else cuts[pieces - 1] - len(tour)
        sizes[subtours[piece]] += cuts[piece] - before
        for end in range(4):
            city = tour[cuts[piece] if end < 2 else before + 1]
            other = _subtour_of(work, pieces, widen(work.links[city, end & 1]))
            if other != subtours[piece]:
                _rename(work, pieces, other, subtours[piece])
                found -= 1
    return found


@kernel(allocates=False)
def _join_smallest(work: Crossover, tour: Indices, pieces: int, count: int) -> tuple[float, int]:
    """Exchange (a, b) and (c, d) for (a, c) and (b, d). The loss is infinite if there is no way."""
    links, fixed, sizes = work.links, work.fixed, work.pieces[2]
    smallest = widen(-1)
    for piece in range(pieces):
        if sizes[piece] and (smallest < 0 or sizes[piece] < sizes[smallest]):
            smallest = piece
    a = widen(tour[work.pieces[0, smallest]])
    previous, least, best = widen(links[a, 0]), np.inf, (a, a, a, a)
    for _ in range(sizes[smallest]):
        for rank in range(work.neighbours.shape[1]):
            c = widen(work.neighbours[a, rank])
            if _subtour_of(work, pieces, c) == smallest:
                continue
            for sides in range(4):
                b, d = widen(links[a, sides & 1]), widen(links[c, sides >> 1])
                if (
                    (fixed[a, 0] == b)
                    | (fixed[a, 1] == b)
                    | (fixed[c, 0] == d)
                    | (fixed[c, 1] == d)
                ):
                    continue
                loss = 0.0
                for tail, head, sign in ((a, c, 1.0), (b, d, 1.0), (a, b, -1.0), (c, d, -1.0)):
                    loss += sign * distance(work.metric, tail, head)
                if loss < least:
                    least, best = loss, (a, b, c, d)
        previous, a = a, _beyond(links, previous, a)
    if least < np.inf:
        for end in range(4):
            count = _change(work, count, best[end], best[end ^ 1], best[end ^ 2])
        _rename(work, pieces, smallest, _subtour_of(work, pieces, best[2]))
    return least, count


@kernel(inline=True, allocates=False)
def _subtour_of(work: Crossover, pieces: int, city: int) -> int:
    """By binary search for the piece that holds the city."""
    place, low, high = work.places[np.uint32(city)], 0, pieces
    while low < high:
        middle = (low + high) >> 1
        if work.pieces[0, np.uint32(middle)] < place:
            low = middle + 1
        else:
            high = middle
    return widen(work.pieces[1, low if low < pieces else 0])


@kernel(inline=True, allocates=False)
def _rename(work: Crossover, pieces: int, old: int, new: int) -> None:
    for piece in range(pieces):
        if work.pieces[1, piece] == old:
            work.pieces[1, piece] = new
    work.pieces[2, new] += work.pieces[2, old]
    work.pieces[2, old] = 0


@kernel(inline=True, allocates=False)
def _change(work: Crossover, count: int, city: int, old: int, new: int) -> int:
    work.changes[0, count, 0], work.changes[0, count, 1], work.changes[0, count, 2] = city, old, new
    _relink(work.links, city, old, new)
    return count + 1


@kernel(inline=True, allocates=False)
def _relink(links: Indices, city: int, old: int, new: int) -> None:
    links[city, 0 if links[city, 0] == old else 1] = new


@kernel(inline=True, allocates=False)
def _beyond(links: Indices, previous: int, city: int) -> int:
    return widen(links[np.uint32(city), 0] + links[np.uint32(city), 1] - previous)
