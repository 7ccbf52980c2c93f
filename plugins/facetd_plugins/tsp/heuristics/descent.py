"""Lin and Kernighan's variable-depth search, with a sequential 3-opt move as its step.

The tour is opened at an edge (t1, t2). A step adds (t2, t3), removes (t3, t4), adds (t4, t5) and
removes (t5, t6), where t3 and t5 come from lists of candidates and the gain so far stays positive.
If closing the path at t4 or t6 shortens the tour, the move is made. Otherwise the step with the
most gain stands, and the search goes on from t6. No edge that it has added is removed again. A
single step covers 2-opt and Or-opt.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Indices, Keys, kernel
from facetd_plugins.graphs.graph import widen
from facetd_plugins.graphs.metric import Metric, distance
from facetd_plugins.tsp.heuristics.candidates import Candidates
from facetd_plugins.tsp.heuristics.tours import LOCKED, Move, Tour, locate, make_move, wrap


class Queue(NamedTuple):
    """The cities to search from: those whose don't-look bit is off."""

    ring: Indices
    waiting: Bools
    span: Keys
    """The first slot in use, and the number in use."""


class TourSearch(NamedTuple):
    metric: Metric
    candidates: Candidates
    tour: Tour
    settled: Tour
    """The tour before the last kick."""
    move: Move
    queue: Queue
    depth: int
    """The most steps in a move."""
    tolerance: float
    """A smaller gain may be rounding error."""


@kernel(inline=True, allocates=False)
def enqueue(queue: Queue, city: int) -> None:
    if not queue.waiting[city]:
        queue.waiting[city] = True
        queue.ring[wrap(queue.span[0] + queue.span[1], len(queue.ring))] = city
        queue.span[1] += 1


@kernel(allocates=False)
def descend(search: TourSearch, budget: int, enough: float) -> float:
    """Search from up to `budget` waiting cities, and return the gain.

    It stops at a gain of just `enough`, which is taken to mean that a kick has been undone.
    """
    tour, queue, size = search.tour, search.queue, len(search.tour.cities)
    total = 0.0
    while queue.span[1] and budget:
        budget -= 1
        city = queue.ring[queue.span[0]]
        queue.span[0], queue.span[1] = wrap(queue.span[0] + 1, size), queue.span[1] - 1
        queue.waiting[city] = False
        if abs(total - enough) < search.tolerance:
            continue
        for direction in range(-1, 2, 2):
            gain = _improve(search, widen(tour.places[city]), direction)
            if gain > 0.0:
                total += gain
                break
    return total


@kernel(inline=True, allocates=False)
def _improve(search: TourSearch, origin: int, direction: int) -> float:
    """Make a move whose t2 is at `origin`, with t1 behind it. Returns its gain, or 0 for none."""
    tour, move = search.tour, search.move
    cities, legs, size = tour.cities, tour.legs, len(tour.cities)
    behind = wrap(origin - direction, size)
    move.cuts[0] = behind if direction > 0 else origin
    t1, t2 = widen(cities[behind]), widen(cities[origin])
    gain = move.cut_lengths[0] = legs[move.cuts[0]]
    legs[move.cuts[0]] = LOCKED
    reversals, cuts = widen(0), widen(1)
    for _ in range(search.depth):
        step = _best_step(search, origin, direction, reversals, t1, t2, gain)
        gain, closed, t2, first_leg, second_leg, third, fifth, shape = step
        if first_leg < 0:
            break
        for leg in (first_leg, second_leg):
            if leg >= 0:
                move.cuts[cuts], move.cut_lengths[cuts], legs[leg] = leg, legs[leg], LOCKED
                cuts += 1
        reversals = _add_reversals(move.reversals, reversals, third, fifth, shape)
        if closed:
            for cut in range(cuts):
                enqueue(search.queue, widen(cities[move.cuts[cut]]))
                enqueue(search.queue, widen(cities[wrap(move.cuts[cut] + 1, size)]))
            make_move(search.metric, tour, move, origin, direction, reversals, cuts)
            return gain
    for cut in range(cuts):
        legs[move.cuts[cut]] = move.cut_lengths[cut]
    return 0.0


# With t3 and t5 at the indices p and q of the path, t4 and t6 are at:
_TWO_OPT = 0  # p − 1, and there is no t5
_TWICE = 1  # p − 1, and the side of q that keeps a path
_SWAP = 2  # p + 1 and q + 1
_TURN = 3  # p + 1 and q − 1


@kernel(inline=True, allocates=False)
def _best_step(
    search: TourSearch, origin: int, direction: int, reversals: int, t1: int, t2: int, gain: float
) -> tuple[float, bool, int, int, int, int, int, int]:
    """The gain, whether the step closes the tour, t6, the two legs cut, p, q and the shape."""
    neighbours, lengths = search.candidates
    cities, places, legs = search.tour
    size, flips = len(cities), search.move.reversals
    best = (0.0, False, t2, -1, -1, 0, 0, 0)
    for rank3 in range(neighbours.shape[1]):
        gain3 = gain - lengths[np.uint32(t2), rank3]
        if gain3 <= 0.0:
            break
        place3 = widen(places[np.uint32(neighbours[np.uint32(t2), rank3])])
        if abs(place3 - places[np.uint32(t2)]) == 1:
            continue
        p, turn3 = locate(flips, reversals, wrap((place3 - origin) * direction, size))
        if p < 2 or p == size - 1:
            continue
        for side4 in range(-1, 2, 2):
            place4 = wrap(place3 + side4 * turn3 * direction, size)
            leg4 = place3 if side4 * turn3 == direction else place4
            gain4, t4 = gain3 + legs[np.uint32(leg4)], widen(cities[np.uint32(place4)])
            if gain4 == LOCKED:
                continue
            if side4 < 0:
                closing = gain4 - distance(search.metric, t4, t1)
                if closing > search.tolerance:
                    return closing, True, t4, leg4, -1, p, 0, _TWO_OPT
            for rank5 in range(neighbours.shape[1]):
                gain5 = gain4 - lengths[np.uint32(t4), rank5]
                if gain5 <= 0.0:
                    break
                place5 = widen(places[np.uint32(neighbours[np.uint32(t4), rank5])])
                if abs(place5 - place4) == 1:
                    continue
                q, turn5 = locate(flips, reversals, wrap((place5 - origin) * direction, size))
                if abs(q - p - side4) == 1 or q == size - 1 or (side4 > 0 and q > p):
                    continue
                # After t4 at p + 1 the path's start is a cycle, which opens on either side of t5.
                side6 = 1 if q < p else -1
                for _ in range(2 if side4 > 0 else 1):
                    place6 = wrap(place5 + side6 * turn5 * direction, size)
                    leg6 = place5 if side6 * turn5 == direction else place6
                    gain6, t6 = gain5 + legs[np.uint32(leg6)], widen(cities[np.uint32(place6)])
                    shape = _TWICE if side4 < 0 else _SWAP if side6 > 0 else _TURN
                    side6 = -side6
                    if gain6 == LOCKED:
                        continue
                    closing = gain6 - distance(search.metric, t6, t1)
                    if closing > search.tolerance:
                        return closing, True, t6, leg4, leg6, p, q, shape
                    if gain6 > best[0] and gain6 > lengths[np.uint32(t6), 0]:
                        best = (gain6, False, t6, leg4, leg6, p, q, shape)
    return best


@kernel(inline=True, allocates=False)
def _add_reversals(rows: Keys, count: int, p: int, q: int, shape: int) -> int:
    """Append the reversals that make up a step, and return how many there are now."""
    rows[count, 0] = rows[count + 1, 0] = 0
    if shape == _SWAP:
        rows[count, 1], rows[count + 1, 1] = p, p - q - 1
        rows[count + 2, 0], rows[count + 2, 1] = p - q, p
        return count + 3
    if shape == _TURN:
        rows[count, 1], rows[count + 1, 0], rows[count + 1, 1] = q - 1, q, p
        return count + 2
    rows[count, 1], rows[count + 1, 1] = p - 1, q - 1 if q > p else p - q - 2
    return count + (1 if shape == _TWO_OPT else 2)
