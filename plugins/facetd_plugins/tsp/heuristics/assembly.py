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
from facetd_plugins.graphs.metric import Metric, distance, wide
from facetd_plugins.tsp.heuristics.fragments import adjacent_cities
from facetd_plugins.tsp.heuristics.local_search import least_gain
from facetd_plugins.tsp.model import TspModel

_LONGEST_CYCLE = 400
"""In edges. A longer one is slow to try, and makes the tours too much alike."""


class Workshop(NamedTuple):
    """Room for crossing two tours. Links are the two cities next to each city."""

    metric: Metric
    neighbours: Indices
    """Where to look for a way to join a subtour to another."""
    fixed: Indices
    """The links that must stay, or −1."""
    census: Indices
    """For each city, its links in all the tours."""
    entropy_steps: Floats
    """What the tours' entropy gains when an edge that is in so many joins one more."""
    tolerance: float
    places: Indices
    links: Indices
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
    def of(model: TspModel, tours: Indices, neighbours: Indices) -> "Workshop":
        size = model.size
        census = np.hstack([adjacent_cities(tour) for tour in tours])
        links = census[:, :2]
        is_fixed = np.isin(edge_keys(np.arange(size)[:, None], links), model.fixed_keys)
        shares = np.arange(len(tours) + 2) / len(tours)
        return Workshop(
            model.metric,
            neighbours,
            np.where(is_fixed, links, -1).astype(np.int32),
            census,
            np.diff(-shares * np.log(np.maximum(shares, 1e-300))),
            least_gain(model, 2 * _LONGEST_CYCLE),
            np.empty(size, np.int32),
            np.empty((size, 2), np.int32),
            np.empty((2, size, 2), np.int32),
            np.empty(2 * size + 1, np.int32),
            np.full((2, size), -1, np.int32),
            np.empty((2, 3 * _LONGEST_CYCLE, 3), np.int64),
            np.empty((3, _LONGEST_CYCLE), np.int64),
        )


def breed(shop: Workshop, tours: Indices, rng: np.random.Generator) -> Floats:
    """Cross each tour with another, replace it by its best child, and return the gains."""
    order, gains = rng.permutation(len(tours)), np.zeros(len(tours))
    seeds = rng.integers(0, 1 << 32, len(tours)).tolist()
    for first, second, seed in zip(order, np.roll(order, 1), seeds, strict=True):
        _compare(shop, tours[first], tours[second])
        gains[first] = _cross(shop, tours[first], first, seed)
    return gains


@kernel(allocates=False)
def _compare(shop: Workshop, first: Indices, second: Indices) -> None:
    links, unused, size = shop.links, shop.unused, len(first)
    for place in range(size):
        city, before = np.uint32(first[place]), np.uint32(first[place - 1])
        shop.places[city], links[city, 0], links[before, 1] = place, before, city
        city, before = np.uint32(second[place]), np.uint32(second[place - 1])
        unused[1, city, 0], unused[1, before, 1] = before, city
    for row in range(size):
        a, b, c, d = links[row, 0], links[row, 1], unused[1, row, 0], unused[1, row, 1]
        unused[0, row, 0] = -1 if (a == c) | (a == d) else a
        unused[0, row, 1] = -1 if (b == c) | (b == d) else b
        unused[1, row, 0] = -1 if (c == a) | (c == b) else c
        unused[1, row, 1] = -1 if (d == a) | (d == b) else d


@kernel(allocates=False)
def _cross(shop: Workshop, tour: Indices, member: int, state: int) -> float:
    """Walk the cycles at random, and overwrite `tour` with its best child."""
    unused, path, seen, changes = shop.unused, shop.path, shop.seen, shop.changes
    best_merit, best_gain, best_count = 0.0, 0.0, 0
    for start in range(len(tour)):
        path[0], last = start, 0
        while last or max(unused[0, start, 0], unused[0, start, 1]) >= 0:
            city, parent = path[last], last & 1
            seen[parent, city] = last
            state = (state * 1664525 + 1013904223) & 0xFFFFFFFF
            side = state >> 31
            side = side if unused[parent, city, side] >= 0 else 1 - side
            following = unused[parent, city, side]
            unused[parent, city, side] = -1
            unused[parent, following, 0 if unused[parent, following, 0] == city else 1] = -1
            last += 1
            path[last] = following
            first = wide(seen[last & 1, following])
            if first < 0:
                continue
            merit, gain, count = _make_child(shop, tour, first, last, best_merit)
            if merit > best_merit:
                best_merit, best_gain, best_count = merit, gain, count
                for row in range(count):
                    for column in range(3):
                        changes[1, row, column] = changes[0, row, column]
            for row in range(count - 1, -1, -1):
                _relink(shop.links, changes[0, row, 0], changes[0, row, 2], changes[0, row, 1])
            for step in range(first, last):
                seen[step & 1, path[step]] = -1
            last = first
    if best_count:
        for row in range(best_count):
            _relink(shop.links, changes[1, row, 0], changes[1, row, 1], changes[1, row, 2])
        previous, current = wide(shop.links[0, 0]), wide(0)
        for place in range(len(tour)):
            tour[place] = current
            shop.census[current, 2 * member] = shop.links[current, 0]
            shop.census[current, 2 * member + 1] = shop.links[current, 1]
            previous, current = current, _beyond(shop.links, previous, current)
    return best_gain


@kernel(allocates=False)
def _make_child(
    shop: Workshop, tour: Indices, first: int, last: int, needed: float
) -> tuple[float, float, int]:
    """Exchange the cycle between two places of the path: the merit, the gain, the changes made.

    It gives up once the merit is no more than `needed`, since joining subtours seldom adds to it.
    """
    path, gain, count = shop.path, 0.0, wide(0)
    for step in range(first, last):
        length = distance(shop.metric, wide(path[step]), wide(path[step + 1]))
        gain += -length if step & 1 else length
    if gain <= shop.tolerance or last - first > _LONGEST_CYCLE:
        return 0.0, 0.0, count
    cuts, pieces = shop.pieces[0], wide(0)
    for step in range(first, last):
        city, after = wide(path[step]), wide(path[step + 1])
        before = wide(path[step - 1 if step > first else last - 1])
        old, new = (before, after) if step & 1 else (after, before)
        count = _change(shop, count, city, old, new)
        place = wide(shop.places[city])
        if tour[place + 1 - len(tour)] == old:
            slot = pieces
            while slot > 0 and cuts[slot - 1] > place:
                cuts[slot] = cuts[slot - 1]
                slot -= 1
            cuts[slot], pieces = place, pieces + 1
    merit = _merit(shop, gain, count)
    if merit > needed:
        for _ in range(_find_subtours(shop, tour, pieces) - 1):
            loss, count = _join_smallest(shop, tour, pieces, count)
            gain -= loss
            merit = _merit(shop, gain, count)
            if merit <= needed:
                break
    return merit, gain, count


@kernel(allocates=False)
def _merit(shop: Workshop, gain: float, count: int) -> float:
    """The gain for each unit of entropy lost, so that the tours stay diverse for long."""
    if gain <= shop.tolerance:
        return 0.0
    lost = 0.0
    for row in range(count):
        city, old, new = shop.changes[0, row, 0], shop.changes[0, row, 1], shop.changes[0, row, 2]
        with_old = with_new = 0
        for column in range(shop.census.shape[1]):
            with_old += shop.census[city, column] == old
            with_new += shop.census[city, column] == new
        lost += shop.entropy_steps[max(with_old - 1, 0)] - shop.entropy_steps[with_new]
    return gain / max(lost, 1e-9)


@kernel(allocates=False)
def _find_subtours(shop: Workshop, tour: Indices, pieces: int) -> int:
    """Name each piece's subtour by one of its pieces, and count the subtours."""
    cuts, subtours, sizes = shop.pieces[0], shop.pieces[1], shop.pieces[2]
    for piece in range(pieces):
        subtours[piece], sizes[piece] = piece, 0
    found = pieces
    for piece in range(pieces):
        before = cuts[piece - 1] if piece else cuts[pieces - 1] - len(tour)
        sizes[subtours[piece]] += cuts[piece] - before
        for end in range(4):
            city = tour[cuts[piece] if end < 2 else before + 1]
            other = _subtour_of(shop, pieces, wide(shop.links[city, end & 1]))
            if other != subtours[piece]:
                _rename(shop, pieces, other, subtours[piece])
                found -= 1
    return found


@kernel(allocates=False)
def _join_smallest(shop: Workshop, tour: Indices, pieces: int, count: int) -> tuple[float, int]:
    """Exchange (a, b) and (c, d) for (a, c) and (b, d). The loss is infinite if there is no way."""
    links, fixed, sizes = shop.links, shop.fixed, shop.pieces[2]
    smallest = wide(-1)
    for piece in range(pieces):
        if sizes[piece] and (smallest < 0 or sizes[piece] < sizes[smallest]):
            smallest = piece
    a = wide(tour[shop.pieces[0, smallest]])
    previous, least, best = wide(links[a, 0]), np.inf, (a, a, a, a)
    for _ in range(sizes[smallest]):
        for rank in range(shop.neighbours.shape[1]):
            c = wide(shop.neighbours[a, rank])
            if _subtour_of(shop, pieces, c) == smallest:
                continue
            for sides in range(4):
                b, d = wide(links[a, sides & 1]), wide(links[c, sides >> 1])
                if (
                    (fixed[a, 0] == b)
                    | (fixed[a, 1] == b)
                    | (fixed[c, 0] == d)
                    | (fixed[c, 1] == d)
                ):
                    continue
                loss = 0.0
                for tail, head, sign in ((a, c, 1.0), (b, d, 1.0), (a, b, -1.0), (c, d, -1.0)):
                    loss += sign * distance(shop.metric, tail, head)
                if loss < least:
                    least, best = loss, (a, b, c, d)
        previous, a = a, _beyond(links, previous, a)
    if least < np.inf:
        for end in range(4):
            count = _change(shop, count, best[end], best[end ^ 1], best[end ^ 2])
        _rename(shop, pieces, smallest, _subtour_of(shop, pieces, best[2]))
    return least, count


@kernel(inline=True, allocates=False)
def _subtour_of(shop: Workshop, pieces: int, city: int) -> int:
    place, low, high = shop.places[np.uint32(city)], 0, pieces
    while low < high:
        middle = (low + high) >> 1
        if shop.pieces[0, np.uint32(middle)] < place:
            low = middle + 1
        else:
            high = middle
    return wide(shop.pieces[1, low if low < pieces else 0])


@kernel(inline=True, allocates=False)
def _rename(shop: Workshop, pieces: int, old: int, new: int) -> None:
    for piece in range(pieces):
        if shop.pieces[1, piece] == old:
            shop.pieces[1, piece] = new
    shop.pieces[2, new] += shop.pieces[2, old]
    shop.pieces[2, old] = 0


@kernel(inline=True, allocates=False)
def _change(shop: Workshop, count: int, city: int, old: int, new: int) -> int:
    shop.changes[0, count, 0], shop.changes[0, count, 1], shop.changes[0, count, 2] = city, old, new
    _relink(shop.links, city, old, new)
    return count + 1


@kernel(inline=True, allocates=False)
def _relink(links: Indices, city: int, old: int, new: int) -> None:
    links[city, 0 if links[city, 0] == old else 1] = new


@kernel(inline=True, allocates=False)
def _beyond(links: Indices, previous: int, city: int) -> int:
    return wide(links[np.uint32(city), 0] + links[np.uint32(city), 1] - previous)
